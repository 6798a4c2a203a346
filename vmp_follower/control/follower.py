"""The supervisor: one follower's mode, its command, and whether the guarantee holds."""

from __future__ import annotations

from dataclasses import replace
from math import hypot, inf, isnan, nan
from typing import TYPE_CHECKING

from vmp_follower.control.claim import GUARANTEED, Claim
from vmp_follower.control.decision import Decision, Mode
from vmp_follower.control.guard import MAKING_WAY, Guard
from vmp_follower.control.laws import PILOTS
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.control.laws.pilot import Steering
from vmp_follower.control.laws.trail_message import TrailMessage
from vmp_follower.control.search import Search
from vmp_follower.control.sensing.clock import JITTER, TIME_ROUNDING, Timebase
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.control.sensing.perception import ALIGNMENTS, Perception, View
from vmp_follower.control.sensing.scan import Scan
from vmp_follower.control.settings import TICKS, Settings, patience
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.writer import doubt
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import REST, Pose, Triple, Velocity
from vmp_follower.model.scenario import Scenario

if TYPE_CHECKING:
    from vmp_follower.control.room.lookout import Lookout

__all__ = ['GUARANTEED', 'TICKS', 'Decision', 'Follower', 'Mode', 'Settings', 'patience']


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
        pilot, timeout = PILOTS[design.law], settings.timeout
        self._start, self._timeout = settings.start_pose or link.centre, timeout
        self.perception = Perception(
            link, settings.alignment, self._start, timeout, pilot.by_position
        )
        self._pilot = pilot(link, self.perception, settings.link == 1, settings.link == count)
        self.trail = self._pilot if self._pilot.relays else None  # The pilot, if it passes one on.
        self._claim = Claim(link, doubt(design), self.perception, self._pilot)
        self._guard, self._search = Guard(link, self.perception, timeout / TICKS), Search(link)
        self._lookout: Lookout | None = None
        self._inherited: Pose | None = None
        self._patience, self._time = patience(timeout), Timebase()
        self._has_run = False
        self.view: View | None = None
        self.tracking: Triple = (0.0, 0.0, 0.0)  # The state that the box bounds, under any law.
        self.decision = Decision(REST, Mode.WAITING, 'no message on odom')

    def on_odometry(self, now: float, message: Odometry) -> Decision | None:
        """Take the follower's own odometry. Answer only while steering between slow sightings."""
        now = self._clock(now, message.stamp, own=True)
        if self.perception.add_own(now, message):
            self._guard.watch(*self.perception.own.step[:2])
        return self._decide(now) if self._between_sightings(now) else None

    def on_leader(self, now: float, message: Odometry) -> Decision:
        """Take the leader's odometry, and answer it."""
        now = self._clock(now, message.stamp)
        self.perception.add_leader(now, message)
        return self._decide(now)

    def on_sighting(self, now: float, stamp: float, leader: Pose) -> Decision | None:
        """Take the leader's pose in the follower's frame, with a NaN yaw if it is unknown.

        Answer unless the leader's odometry steers.
        """
        now = self._clock(now)
        self.perception.add_sighting(now, stamp, leader)
        return self._decide(now) if self._unaided(now) else None

    def on_scan(self, now: float, scan: Scan) -> Decision | None:
        """Take a turn of the lidar. Answer unless the leader's odometry steers."""
        now = self._clock(now)
        if self._lookout is None:
            from vmp_follower.control.room.lookout import Lookout

            start = self._inherited or self._start
            self._lookout = Lookout(self.link, self.perception, start, self._timeout)
        self._lookout.add(now, scan, self.view)
        return self._decide(now) if self._unaided(now) else None

    def on_trail(self, now: float, message: TrailMessage) -> None:
        """Take the trail from the follower ahead."""
        self._pilot.on_trail(self._clock(now), message)

    def on_leeway(self, now: float, leeway: Leeway) -> None:
        """Take the leeway from the follower behind."""
        self._pilot.on_leeway(self._clock(now), leeway)

    def tick(self, now: float) -> Decision:
        """Check for silence, and steer where no message does."""
        now = self._clock(now)
        view = self._look(now)
        if isinstance(view, str):
            return self._miss(now, view)
        if self._between_sightings(now) or (self.view and self._pilot.silence(now)):
            return self._decide(now)
        if self._claim.expire(now):
            self.decision = self.decision._replace(reason=self._claim.reason, guaranteed=False)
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
        self._guard.clear()
        if self._inherited:
            self._inherited = self._lookout = None
        elif self._lookout:
            self._lookout.reset()
        return self.halt('it is aligning again')

    def inherit(self, before: Follower) -> None:
        """Take over from this robot's follower of another design, and keep its leader."""
        self.perception.inherit(before.perception)
        if seen := before.leader:  # A lidar looks for it there, until `realign`.
            self._inherited = seen._replace(yaw=0.0) if isnan(seen.yaw) else seen

    def halt(self, reason: str) -> Decision:
        """Stop for a reason. The next leader message may start the follower again."""
        self.view = None
        if not self.enabled:
            return self._rest(Mode.DISABLED, 'call enable to start')
        return self._rest(Mode.STOPPED if self._has_run else Mode.WAITING, reason)

    @property
    def leader(self) -> Pose | None:
        """The leader in the follower's frame, with a NaN yaw if that is unknown. None if lost."""
        view = self._perceive(self._time.now)
        if isinstance(view, str):
            return self._lookout.unplaced(self._time.now) if self._lookout else None
        seen = view.relative
        if self.perception.by_lidar:  # The follower may have turned since the last fix.
            seen = self.perception.own.pose.sees(view.leader)
        return (
            seen._replace(yaw=nan)
            if view.spread.heading == inf or isnan(view.relative.yaw)
            else seen
        )

    @property
    def lost(self) -> str:
        """Why `leader` is None, if it is."""
        view = self._perceive(self._time.now)
        return view if isinstance(view, str) else ''

    @property
    def tag_guaranteed(self) -> bool:
        """Whether the guarantee covers the leader's tag as well as its centre."""
        return self._claim.tag_holds

    def leeway(self, now: float | None = None) -> Leeway | None:
        """Return how fast the robot ahead may drive, under a law whose robots wait."""
        return self._pilot.leeway(self._time.now if now is None else max(now, self._time.now))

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

    def _clock(self, reading: float, stamp: float = 0.0, own: bool = False) -> float:
        if self._time.read(reading, stamp, own):
            self.perception.rewind()
            self._pilot.rewind()
            self._claim.withdraw(-inf)
            if self._lookout:
                self._lookout.rewind()
        return self._time.now

    def _unaided(self, now: float) -> bool:
        return self.perception.by_sight or now - self.perception.leader.received > self._patience

    def _between_sightings(self, now: float) -> bool:
        """Tell whether the follower steers by a sighting that its own motion has outdated."""
        perception = self.perception
        if not perception.by_sight or self.view is None or now - perception.received < JITTER:
            return False
        stale = perception.age(now) > self.link.errors.latency + TIME_ROUNDING
        return stale or not self._pilot.by_position

    def _perceive(self, now: float) -> View | str:
        view = self.perception.view(now, self._patience)
        return self._lookout.vet(now, view) if self._lookout else view

    def _look(self, now: float) -> View | str:
        view, link, perception = self._perceive(now), self.link, self.perception
        if isinstance(view, str):
            return view
        if self._pilot.trail_age(now) > self._patience:
            return 'no trail from the follower ahead'
        blind = now - perception.received
        if blind > link.errors.latency + JITTER and not perception.by_sight:
            # The leader may have stopped dead just after it was last heard.
            speed = max(self.decision.command.speed, view.velocity.speed)
            run = speed * (blind + link.errors.latency + self._patience / 2)
            if run > hypot(*view.relative[:2]) - link.contact - link.errors.position:
                return 'the leader has not been heard for as long as the gap allows'
        return view

    def _decide(self, now: float) -> Decision:
        view, pilot, claim = self._look(now), self._pilot, self._claim
        if isinstance(view, str):
            return self._miss(now, view)
        self.view, self._has_run = view, True
        steering = pilot.steer(now, view)
        state = self.link.state(view.relative)
        self.tracking = steering.state
        if not self.enabled:
            return self._rest(Mode.DISABLED, 'call enable to start', state)
        if self.blocked:
            return self._rest(Mode.WAITING, self.blocked, state)
        if silence := pilot.silence(now):
            return self._rest(Mode.STOPPED, silence, state)
        command, overruled = self._amend(now, view, steering)
        claim.judge(now, view, steering, overruled)
        if not steering.lawful:
            mode = Mode.RECOVERING
        elif command == REST and abs(view.velocity.speed) <= self.link.rest_speed:
            mode = Mode.HOLDING
        else:
            mode = Mode.FOLLOWING
        reason = f'{claim.reason}; {pilot.waiting}' if pilot.waiting else claim.reason
        return self._issue(Decision(command, mode, reason, state, claim.holds))

    def _amend(self, now: float, view: View, steering: Steering) -> tuple[Velocity, str | None]:
        """Return what the room and the guard leave of the law's command, and why."""
        command, overruled, pilot = steering.command, None, self._pilot
        if aside := self._guard.make_way(now, view):
            command = aside
        if self._lookout:
            command, overruled = self._lookout.amend(view, command)
        vouched = self._claim.sound and pilot.by_position and steering.lawful
        speed = self._guard.limit(now, view, command, vouched)
        if speed != command.speed:
            # A law that steers by the metre keeps its arc. Any other must go on facing the leader.
            arc = steering.lawful and not pilot.by_position
            command = Velocity(speed, command.turn_rate * (speed / command.speed if arc else 1.0))
        command, outside = pilot.amend(now, command)
        return command, MAKING_WAY if aside else self._guard.doubt or overruled or outside

    def _miss(self, now: float, reason: str) -> Decision:
        """Without a view: drive on to where a wall hid the leader, search for it, or stop."""
        perception, pilot, command = self.perception, self._pilot, None
        free = self.enabled and self._has_run and not self.blocked and not perception.deaf
        if free and not pilot.silence(now) and pilot.trail_age(now) <= self._patience:
            if self._lookout and (command := self._lookout.bridge(now, reason)):
                mode, reason = Mode.RECOVERING, f'{reason}, so it drives to where that was'
            elif perception.by_sight and not perception.by_lidar:
                command = self._search.command(now, perception.own.pose, perception.sighted)
                does = 'it is searching' if command else 'the leader is lost'
                mode, reason = Mode.SEARCHING, f'{reason}; {does}'
        else:
            self._search.cancel(perception.sighted)
        if command is None:
            return self.halt(reason)
        self.view = None
        pilot.halt(now)
        self._claim.withdraw(now)
        return self._issue(Decision(pilot.amend(now, command)[0], mode, reason))

    def _rest(self, mode: Mode, reason: str, state: Triple | None = None) -> Decision:
        self._pilot.halt(self._time.now)
        self._claim.withdraw(self._time.now)
        return self._issue(Decision(REST, mode, reason, state))

    def _issue(self, decision: Decision) -> Decision:
        self._guard.note(self._time.now, decision.command)
        self.decision = decision
        return decision
