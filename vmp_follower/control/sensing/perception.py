"""Where the leader is: both odometries and the sightings, brought into one frame and instant."""

from math import hypot, inf
from typing import NamedTuple

from vmp_follower.control.sensing.clock import JITTER, Clock
from vmp_follower.control.sensing.gate import NOISE_BOUNDS, Gate
from vmp_follower.control.sensing.odometry import Odometry, OdometryFilter, usable
from vmp_follower.control.sensing.sighting_filter import SightingFilter
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, Pose, Velocity

ALIGNMENTS = ('start', 'shared', 'sighting')
_BRIDGE = 2.0  # Seconds without a sighting for which odometry is still vouched for.
_FURTHEST = 100  # Box distances. A leader beyond this is a fault of the frames.
_GAINS = (0.25, 0.1)  # Shares of a miss taken in position and heading: low, since drift is slow.
_DETECTOR_DELAY = 1.0  # Seconds that a detector may take. Beyond it, its clock is another one.
_STIRRED = 2  # Heading errors between two noisy readings of a robot at rest.


class View(NamedTuple):
    """Both robots at one instant, in the follower's odometry frame, and the leader as seen."""

    own: Pose
    leader: Pose
    relative: Pose
    velocity: Velocity


class Perception:
    """Keeps `transform`, which takes the leader's odometry frame to the follower's."""

    def __init__(self, link: Link, alignment: str, start_pose: Pose, timeout: float) -> None:
        self._link, self._alignment, self._timeout = link, alignment, timeout
        self._start_pose = start_pose
        top, shared = max(link.leader.speed[1], link.follower.speed[1]), alignment == 'shared'
        self.own, self.leader = (
            OdometryFilter(top, link.errors, timeout, shared) for _ in range(2)
        )
        self._window = link.errors.latency + JITTER
        self._camera, self._sighted = Clock(timeout), SightingFilter(link, timeout)
        self._gate = Gate(link, *_GAINS)
        self.sightings = 0
        self.transform: Pose | None = None
        self.alignments = 0  # How often the leader has been placed afresh.
        self.realign()

    def realign(self) -> None:
        """Relate the frames again, in the way that `alignment` says."""
        self.transform = None
        self._breaks = self.own.breaks + self.leader.breaks
        self._resting: tuple[int, Pose, Pose] | None = None
        for track in self.own, self.leader:
            track.restarted = track.established = False
            track.clock.backlog = track.clock.hidden = 0.0
            if self._alignment == 'shared':
                track.unjoin()

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        self.own.rewind()
        self.leader.rewind()
        self._camera, self._sighted = (
            Clock(self._timeout),
            SightingFilter(self._link, self._timeout),
        )
        self._gate.agreed = -inf

    @property
    def by_sight(self) -> bool:
        """Whether sightings are all that there is of the leader."""
        return self.sightings > 0 and not self.leader.count

    @property
    def received(self) -> float:
        """When the leader's last usable pose arrived."""
        return self._sighted.received if self.by_sight else self.leader.received

    def add_leader(self, now: float, message: Odometry) -> None:
        """Take the leader's odometry."""
        sighted = self.by_sight and now - self._sighted.received <= self._timeout
        if not self.leader.add(now, message):
            return
        if sighted and self._alignment != 'shared':  # It knows better than `start_pose` by now.
            self.transform = self._sighted.pose.compose(self.leader.pose.inverse())
        if self._resting:
            self._average()

    def add_sighting(self, now: float, stamp: float, seen: Pose) -> None:
        """Take the leader's pose in the follower's frame, as it was at `stamp`."""
        stamp, camera, own = stamp or now, self._camera, self.own
        if now - own.received > self._timeout or not usable(seen) or not camera.accept(now, stamp):
            return
        if hypot(seen.x, seen.y) > _FURTHEST * self._link.box.distance:
            return
        self.sightings += 1
        # A detector takes its time, so a long delay is far likelier than a clock just behind.
        instant = camera.translate(stamp, own.clock, max(self._window, _DETECTOR_DELAY))
        here = own.at(instant)
        if not self.leader.count:
            self._sighted.add(now, instant, here.compose(seen))
            return
        if now - self.leader.received > self._timeout:
            return
        there = self.leader.at(own.clock.translate(instant, self.leader.clock, self._window))
        believed: Pose | None = seen
        if self.transform is None or self._broken:
            self._breaks = own.breaks + self.leader.breaks
            self.alignments += 1
        else:
            believed = self._gate.blend(now, here.sees(self.transform.compose(there)), seen)
            self.alignments += believed is seen
        if believed:
            self.transform, self._resting = here.compose(believed).compose(there.inverse()), None

    def view(self, now: float, patience: float) -> View | str:
        """Return the present view, or the reason why there is none."""
        own, leader = self.own, self.leader
        if now - own.received > patience:
            return _silence('odom', own)
        if now - self.received > patience:
            return 'no sighting of the leader' if self.by_sight else _silence('leader/odom', leader)
        if self.by_sight:
            here, there = own.at(self._sighted.stamp), self._sighted.pose
            return View(here, there, here.sees(there), self._sighted.velocity)
        if (own.clock.backlog or leader.clock.backlog) and (late := self._backlog()):
            return late
        if own.restarted or leader.restarted:
            self.realign()
        if self._broken:
            return 'an odometry was reset unseen while moving: call realign, or give a sighting'
        here = own.at(leader.clock.translate(leader.stamp, own.clock, self._window))
        if self.transform is None:
            if self._alignment == 'sighting':
                return 'no sighting of the leader to align with'
            self._align(here)
        assert self.transform is not None
        there = leader.pose if self.transform is ORIGIN else self.transform.compose(leader.pose)
        relative = here.sees(there)
        if hypot(relative[0], relative[1]) > _FURTHEST * self._link.box.distance:
            return 'the leader seems far too distant: check the alignment parameter'
        own.established = leader.established = True
        return View(here, there, relative, leader.velocity)

    def doubt(self, now: float) -> str | None:
        """Say why the view may be worse than the design's errors allow, if there is a reason."""
        if self.by_sight:
            return "the leader's speed is estimated from sightings"
        if self.leader.spiking:
            return 'the leader reports a startling velocity'
        if self.sightings and (self._gate.disputed or now - self._gate.agreed > _BRIDGE):
            return 'no recent sighting agrees with the odometry'
        return None

    @property
    def _broken(self) -> bool:
        return self._breaks != self.own.breaks + self.leader.breaks

    def _backlog(self) -> str | None:
        own, leader = self.own.clock, self.leader.clock
        if own.foreign and abs(own.backlog - leader.backlog) <= self._window:
            own.backlog = leader.backlog = 0.0  # A clock that both share has stood still.
        for name, clock in ('odom', own), ('leader/odom', leader):
            if clock.backlog > self._timeout:
                return f'{name} arrives later than the timeout allows'
        return None

    def _align(self, here: Pose) -> None:
        self.alignments += 1
        if self._alignment == 'shared':
            self.transform = ORIGIN
        else:
            self.transform = here.compose(self._start_pose).compose(self.leader.pose.inverse())
            self._resting = 1, here, self.leader.pose

    def _average(self) -> None:
        """Until a robot first moves, average the noise out of the start alignment."""
        assert self._resting
        (count, here, there), slack = self._resting, self._link.slack
        errors = self._link.errors
        for track, mean in (self.own, here), (self.leader, there):
            x, y, yaw = mean.sees(track.pose)
            moving = abs(track.velocity[0]) > slack[0] or abs(track.velocity[1]) > slack[1]
            if (
                moving
                or hypot(x, y) > NOISE_BOUNDS * errors.position
                or abs(yaw) > _STIRRED * errors.heading
            ):
                self._resting = None
                return
        count += 1
        here, there = (
            here.toward(self.own.pose, 1 / count),
            there.toward(self.leader.pose, 1 / count),
        )
        self._resting = count, here, there
        self.transform = here.compose(self._start_pose).compose(there.inverse())


def _silence(topic: str, track: OdometryFilter) -> str:
    if track.fault:
        return f'{topic} is {track.fault}'
    return f'{topic} has gone silent' if track.count else f'no message on {topic}'
