"""The supervisor: one follower's mode, its command, and whether the guarantee holds."""

from dataclasses import dataclass, replace
from enum import Enum
from math import hypot, inf
from typing import NamedTuple

from vmp_follower.control.laws import PILOTS
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.control.laws.pilot import Steering
from vmp_follower.control.laws.trail_message import TrailMessage
from vmp_follower.control.sensing.clock import JITTER, TIME_ROUNDING
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.control.sensing.perception import ALIGNMENTS, Perception, View
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.writer import doubt
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import REST, Pose, Triple, Velocity
from vmp_follower.model.scenario import Scenario

TICKS = 5  # How often `tick` is to be called in one timeout.
GUARANTEED = 'the guarantee holds'
_PROBATION = 0.5  # Seconds without any doubt before the guarantee is claimed again.
_LATE_TICK = 1.3  # Tick periods that may pass between two ticks on a busy machine.


def patience(timeout: float) -> float:
    """Return the silence at which to stop, so that even a late tick is within the timeout."""
    return timeout * (1 - _LATE_TICK / TICKS)


class Mode(str, Enum):
    """What a follower is doing. It drives only when following or recovering."""

    WAITING = 'waiting'  # It has never had what it needs.
    DISABLED = 'disabled'
    STOPPED = 'stopped'  # It has lost what it needs, and resumes when that is back.
    HOLDING = 'holding'  # The leader is at rest, in the box.
    FOLLOWING = 'following'
    RECOVERING = 'recovering'
    SEARCHING = 'searching'  # It has lost sight of the leader, and turns to where that was.


class Decision(NamedTuple):
    """A command with its mode and reason. `state` is (dp1, p2, beta), when it is known."""

    command: Velocity
    mode: Mode
    reason: str
    state: Triple | None = None
    guaranteed: bool = False

    @property
    def status(self) -> str:
        """The mode and the reason on one line."""
        return f'{self.mode.value}: {self.reason}'


@dataclass(frozen=True)
class Settings:
    """The choices that a design leaves open. `link` counts from 1, behind the head."""

    link: int = 1
    alignment: str = ALIGNMENTS[0]
    start_pose: Pose | None = None
    timeout: float = 0.5
    autostart: bool = True


class Follower:
    """Takes messages with their times of receipt, in seconds, and decides what to command."""

    def __init__(
        self, design: Scenario, settings: Settings | None = None, *, drift: float | None = None
    ) -> None:
        """`drift` stands in for `errors.drift`: zero for poses that cannot drift."""
        settings, count = settings or Settings(), len(design.followers)
        if not 1 <= settings.link <= count:
            raise InputError(f'link is {settings.link}, but the design has links 1 to {count}')
        if settings.alignment not in ALIGNMENTS:
            raise InputError(f'alignment must be one of: {", ".join(ALIGNMENTS)}')
        if drift is not None and not 0 <= drift < inf:
            raise InputError(f'drift is {drift}, but must be zero or more')
        link = design_link(design, settings.link - 1)
        if drift is not None:
            link = replace(link, errors=replace(link.errors, drift=drift))
        self.link = link
        self.enabled = settings.autostart
        self.blocked: str | None = None  # Why no command can reach the base, if none can.
        self.perception = Perception(
            link, settings.alignment, settings.start_pose or link.centre, settings.timeout
        )
        first, last = settings.link == 1, settings.link == count
        self._pilot = PILOTS[design.law](link, self.perception, first, last)
        self.trail = self._pilot if self._pilot.relays else None  # The pilot, if it passes one on.
        self._patience = patience(settings.timeout)
        self._flaw = doubt(design)
        self._now = self._doubted = -inf
        self._true_at = inf
        self._doubt = 'it has only just started'
        self._has_run = False
        self.view: View | None = None
        self.tracking: Triple = (0.0, 0.0, 0.0)  # The state that the box bounds, under any law.
        self.decision = Decision(REST, Mode.WAITING, 'no message on odom')

    def on_odometry(self, now: float, message: Odometry) -> None:
        """Take the follower's own odometry."""
        self._clock(now)
        self.perception.own.add(now, message)

    def on_leader(self, now: float, message: Odometry) -> Decision:
        """Take the leader's odometry, and answer it."""
        self._clock(now)
        self.perception.add_leader(now, message)
        return self._decide(now)

    def on_sighting(self, now: float, stamp: float, leader: Pose) -> Decision | None:
        """Take the leader's pose in the follower's frame. Answer if there is no leader odometry."""
        self._clock(now)
        self.perception.add_sighting(now, stamp, leader)
        return self._decide(now) if self.perception.by_sight else None

    def on_trail(self, now: float, message: TrailMessage) -> None:
        """Take the trail from the follower ahead."""
        self._clock(now)
        self._pilot.on_trail(now, message)

    def on_leeway(self, now: float, leeway: Leeway) -> None:
        """Take the leeway from the follower behind."""
        self._clock(now)
        self._pilot.on_leeway(now, leeway)

    def leeway(self, now: float | None = None) -> Leeway | None:
        """Return how fast the robot ahead may drive, under a law whose robots wait."""
        return self._pilot.leeway(self._now if now is None else now)

    @property
    def leader(self) -> Pose | None:
        """The leader in the follower's frame, with a NaN yaw if that is unknown. None if lost."""
        view = self.perception.view(self._now, self._patience)
        return None if isinstance(view, str) else view.relative

    @property
    def lost(self) -> str:
        """Why `leader` is None, if it is."""
        view = self.perception.view(self._now, self._patience)
        return view if isinstance(view, str) else ''

    @property
    def tag_guaranteed(self) -> bool:
        """Whether the guarantee covers the leader's tag as well as its centre."""
        return self.decision.guaranteed and not self._pilot.tag_doubt

    def tick(self, now: float) -> Decision:
        """Check for silence. The command is either the last one or zero."""
        self._clock(now)
        view = self._look(now)
        if isinstance(view, str):
            return self.halt(view)
        if self.decision.guaranteed and now - self._true_at > self.link.errors.latency:
            self._doubted, self._doubt = now, 'input is later than designed for'
            reason = f'no guarantee, since {self._doubt}'
            self.decision = self.decision._replace(reason=reason, guaranteed=False)
        return self.decision

    def enable(self, enabled: bool) -> Decision:
        """Allow or forbid driving."""
        self.enabled = enabled
        if not enabled:
            self._rest(Mode.DISABLED, 'call enable to start', self.decision.state)
        return self.decision

    def realign(self) -> Decision:
        """Stop, and relate the two odometry frames afresh."""
        self.perception.realign()
        return self.halt('it is aligning again')

    def halt(self, reason: str) -> Decision:
        """Stop for a reason. The next leader message may start the follower again."""
        self.view = None
        if not self.enabled:
            return self._rest(Mode.DISABLED, 'call enable to start')
        return self._rest(Mode.STOPPED if self._has_run else Mode.WAITING, reason)

    def trail_message(self) -> TrailMessage | None:
        """Return what the follower behind needs of the trail, once there is any."""
        if not self._has_run:
            return None
        return self._pilot.trail_message(self.decision.mode in (Mode.FOLLOWING, Mode.RECOVERING))

    def on_baton(self, now: float, baton: TrailMessage) -> None:
        """Do as `on_trail`, under its released name."""
        self.on_trail(now, baton)

    def baton(self) -> TrailMessage | None:
        """Do as `trail_message`, under its released name."""
        return self.trail_message()

    def lag(self) -> float:
        """Return by how many half lengths of the box the gap is too large."""
        if self.view is None:
            return 0.0
        gap = hypot(*self.view.relative[:2]) - hypot(*self.link.centre[:2])
        return gap / self.link.box.half_length

    def _clock(self, now: float) -> None:
        if now < self._now:
            self.perception.rewind()
            self._pilot.rewind()
            self._doubted = -inf
        self._now = now

    def _look(self, now: float) -> View | str:
        view, link = self.perception.view(now, self._patience), self.link
        if isinstance(view, str):
            return view
        if self._pilot.trail_age(now) > self._patience:
            return 'no trail from the follower ahead'
        blind = now - self.perception.received
        if blind > link.errors.latency + JITTER:
            # The leader may have stopped dead just after it was last heard.
            speed = max(self.decision.command.speed, view.velocity.speed)
            run = speed * (blind + link.errors.latency + self._patience / 2)
            if run > hypot(*view.relative[:2]) - link.contact - link.errors.position:
                return 'the leader has not been heard for as long as the gap allows'
        return view

    def _decide(self, now: float) -> Decision:
        view = self._look(now)
        if isinstance(view, str):
            return self.halt(view)
        if not self._has_run:
            self._doubted = now
        self.view, self._has_run = view, True
        steering = self._pilot.steer(now, view)
        state = self.link.state(view.relative)
        self.tracking = steering.state
        if not self.enabled:
            return self._rest(Mode.DISABLED, 'call enable to start', state)
        if silence := self._pilot.silence(now):
            return self._rest(Mode.STOPPED, silence, state)
        if self.blocked:
            return self._rest(Mode.WAITING, self.blocked, state)
        if found := self._find_doubt(now, steering):
            self._doubted, self._doubt = now, found
        self._true_at = now - self.perception.leader.age(now)
        guaranteed = now - self._doubted >= _PROBATION
        reason = GUARANTEED if guaranteed else f'no guarantee, since {self._doubt}'
        if not steering.lawful:
            mode = Mode.RECOVERING
        elif steering.command == REST and abs(view.velocity.speed) <= self.link.rest_speed:
            mode = Mode.HOLDING
        else:
            mode = Mode.FOLLOWING
        self.decision = Decision(steering.command, mode, reason, state, guaranteed)
        return self.decision

    def _find_doubt(self, now: float, steering: Steering) -> str | None:
        if not steering.lawful:
            return 'the leader is outside the box'
        if found := self._flaw or self.perception.doubt(now):
            return found
        latency, perception = self.link.errors.latency, self.perception
        if not latency:
            return 'the design allows no latency'
        # The last command was in force until now, so its age counts as well.
        age = max(now - self._true_at, perception.leader.age(now), perception.own.age(now))
        if age > latency + TIME_ROUNDING or self._pilot.trail_age(now) > latency:
            self._pilot.interrupt()
            return 'input is later than designed for'
        return steering.doubt

    def _rest(self, mode: Mode, reason: str, state: Triple | None = None) -> Decision:
        self._pilot.halt(self._now)
        self._doubted, self._doubt, self._true_at = self._now, 'it has only just started', inf
        self.decision = Decision(REST, mode, reason, state)
        return self.decision
