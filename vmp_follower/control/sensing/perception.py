"""Where the leader is: both odometries and the sightings, brought into one frame and instant."""

from math import hypot, inf, isnan, nan, pi

from vmp_follower.control.sensing.alignment import Alignment
from vmp_follower.control.sensing.clock import TIME_ROUNDING
from vmp_follower.control.sensing.conduct import Conduct
from vmp_follower.control.sensing.detectors import DETECTOR_DELAY, LIDAR_COAST, MISSED, Detectors
from vmp_follower.control.sensing.fusion import KNOWN_HEADING, Fusion
from vmp_follower.control.sensing.noise import Spread, noise_of
from vmp_follower.control.sensing.odometries import Odometries, silence
from vmp_follower.control.sensing.odometry import Odometry, OdometryFilter
from vmp_follower.control.sensing.sight import Sight
from vmp_follower.control.sensing.sighting_filter import SightingFilter
from vmp_follower.control.sensing.start import Start
from vmp_follower.control.sensing.view import View
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, Pose, wrap

__all__ = ['ALIGNMENTS', 'Perception', 'View']
ALIGNMENTS = ('start', 'shared', 'sighting')
UNSEEN = 'no sighting of the leader'
_JUMPED = 'has jumped, which disagrees with its motion: call realign if it is right'
_FURTHEST = 100  # Box distances. A leader beyond this is a fault of the frames.
_BLUR = 0.75  # Of the leader's way between two sightings: how far a prediction may miss it.
_ENCROACHING = 1.2  # Position errors by which a last sighting is nearer than noise often makes it.


class Perception:
    """Gives the view by odometry, corrected by sightings, or `by_sight` where that fails.

    For a law that goes `by_position`, a sighting is given as it was measured, an unknown heading
    is NaN, and the leader's odometry may come and go. For any other the view is of the present,
    and has a guess for such a heading.
    """

    def __init__(
        self,
        link: Link,
        alignment: str,
        start_pose: Pose,
        timeout: float,
        by_position: bool = False,
    ) -> None:
        self._link, self._alignment, self._timeout = link, alignment, timeout
        self._by_position, self._noise = by_position, noise_of(link)
        self.both = Odometries(link, timeout, alignment == 'shared')
        self.own, self.leader = self.both.own, self.both.leader
        self._start, self._conduct = Start(link, start_pose), Conduct(link)
        self.detectors, self.fusion = Detectors(link, timeout), Fusion(link)
        self._marker = Pose(*link.marker.mount[:2]) if link.marker else ORIGIN
        self.deaf = self.by_sight = False
        self.realign()

    def realign(self) -> None:
        """Relate the frames again, in the way that `alignment` says."""
        self.fusion.clear()
        self._start.end()
        self.both.start_afresh()
        self.sighted.leap, self._encroached = None, False

    def inherit(self, before: 'Perception') -> None:
        """Keep another's relation between the frames, and all by which that may be wrong."""
        old = before.fusion.alignment
        if old and not before.both.broken and self._alignment != 'shared':
            transform = before.own.frame.inverse().compose(old.transform)
            drifted = before.fusion.spread(old, before.both.read())
            parts = zip(drifted, before._noise, self._noise, strict=True)
            spread = Spread(*(each + max(was - now, 0.0) for each, was, now in parts))
            self.fusion.place(
                Alignment(
                    transform.compose(before.leader.frame), self.both.read(), spread, old.lean
                )
            )

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        for part in self.own, self.leader, self.fusion, self.detectors:
            part.rewind()

    @property
    def sighted(self) -> SightingFilter:
        """The leader by its sightings alone."""
        return self.detectors.sighted

    @property
    def sightings(self) -> int:
        """How many sightings there have been, by camera or lidar."""
        return self.detectors.count

    @property
    def by_lidar(self) -> bool:
        """Whether the last of them was the lidar's."""
        return self.detectors.by_lidar

    @property
    def transform(self) -> Pose | None:
        """What takes the leader's odometry frame to the follower's."""
        return self.fusion.alignment.transform if self.fusion.alignment else None

    @property
    def alignments(self) -> int:
        """How often the leader has been placed afresh."""
        return self.fusion.placings

    @property
    def received(self) -> float:
        """When the leader's last usable pose arrived."""
        return self.sighted.received if self.by_sight else self.leader.received

    @property
    def conduct(self) -> Conduct:
        """The leader's conduct, by the source of the view."""
        return self.sighted.conduct if self.by_sight else self._conduct

    def age(self, now: float) -> float:
        """Return how long ago the leader was where the view has it."""
        if self.by_sight:
            return self.own.age(now) + self.own.stamp - self.sighted.stamp
        return self.leader.age(now)

    def add_own(self, now: float, message: Odometry) -> bool:
        """Take the follower's own odometry, and tell whether it was used."""
        if used := self.own.add(now, message):
            self._heed(self.own)
        return used

    def add_leader(self, now: float, message: Odometry) -> None:
        """Take the leader's odometry."""
        leader = self.leader
        if not leader.add(now, message):
            return
        motion, (span, progress, turn) = leader.motion, leader.step
        still = motion.resting and abs(motion.velocity[1]) <= self._link.slack[1]
        self._conduct.add(span, progress, turn, still)
        if not motion.estimated and motion.turn.trusted:
            self._conduct.report(motion)
        self._heed(leader)
        sighted = self.sighted
        if leader.count == 1 and now - sighted.received <= self._timeout:
            if self._alignment != 'shared' and not isnan(sighted.raw.yaw):
                # The sightings know better than `start_pose` by now.
                seen = Sight(
                    sighted.stamp, self.own.pose, sighted.pose, leader.pose, self.both.read()
                )
                self.fusion.add(now, seen)
        elif transform := self._start.average(self.own, leader):
            self.fusion.place(Alignment(transform, self.both.read()), 'start_pose')

    def add_sighting(self, now: float, stamp: float, seen: Pose) -> bool:
        """Take the leader's pose in the follower's frame at `stamp`; tell whether it counted."""
        instant = self.detectors.admit(now, stamp or now, seen, self.own, self.both.heard(now))
        if instant is None:
            return False
        here = self.own.at(instant)
        return self._add(now, instant, here, here.compose(seen), False, 0.0)

    def add_fix(self, now: float, stamp: float, x: float, y: float, error: float = 0.0) -> bool:
        """Take the leader's marker in the follower's odometry frame, at a stamp of that."""
        return self._add(now, stamp, self.own.at(stamp), Pose(x, y, nan), True, error)

    def expected(self, stamp: float) -> tuple[float, float, float] | None:
        """Return where the other sources put the marker at a stamp, and their uncertainty."""
        alignment, sighted, error = self.fusion.alignment, self.sighted, self._noise.position
        if not self.by_lidar and abs(stamp - sighted.stamp) <= DETECTOR_DELAY:
            run = self._link.law.top_speed(self._link) * abs(stamp - sighted.stamp)
            return sighted.raw.x, sighted.raw.y, error + hypot(*self._marker[:2]) + run
        if alignment is None or self.fusion.slipping or not self.both.heard(self.own.received):
            return None
        x, y, _ = alignment.transform.compose(self.both.leader_pose(stamp).compose(self._marker))
        return x, y, error + self.fusion.spread(alignment, self.both.read()).position

    def view(self, now: float, patience: float) -> View | str:
        """Return the present view, or the reason why there is none."""
        own, leader, fusion = self.own, self.leader, self.fusion
        self.deaf = now - own.received > patience
        if self.deaf:
            return silence('odom', own)
        if now - leader.received > patience:
            self.by_sight = self.sightings > 0 and (self._by_position or not leader.count)
            if self.by_sight:
                return self._seen(now, max(patience, LIDAR_COAST * self.by_lidar))
            if leader.count or leader.fault:
                return silence('leader/odom', leader)
            if self._by_position and not self.detectors.refusal:
                sensed = 'no message on scan' if self.detectors.lidar_first else UNSEEN
                return f'{sensed}, and no message on leader/odom'
            return self.detectors.refusal or silence('leader/odom', leader)
        if (own.clock.backlog or leader.clock.backlog) and (late := self.both.backlog()):
            return late
        if own.restarted or leader.restarted:
            self.realign()
        if self.both.broken:
            return 'an odometry was reset unseen while moving: call realign, or give a sighting'
        here = self.both.own_pose()
        if fusion.alignment is None and not self._align(here):
            return self.detectors.refusal or f'{UNSEEN} to align with'
        self.by_sight = self.sightings > 0 and self._distrusts_odometry(now)
        if self.by_sight:
            return self._seen(now, max(patience, self.detectors.wait))
        assert fusion.alignment
        transform, spread = fusion.alignment[0], fusion.spread(fusion.alignment, self.both.read())
        there = leader.pose if transform is ORIGIN else transform.compose(leader.pose)
        relative = here.sees(there)
        if hypot(relative[0], relative[1]) > _FURTHEST * self._link.box.distance:
            return 'the leader seems far too distant: check the alignment parameter'
        own.established = leader.established = True
        if self._by_position and spread.heading > KNOWN_HEADING:
            relative = relative._replace(yaw=nan)
        return View(here, there, relative, leader.velocity, spread, leader.motion.estimated)

    def disagreement(self, now: float) -> str | None:
        """Name the sources that disagree, if any do."""
        if self.detectors.refusing:
            return self.detectors.refusal
        if self.detectors.dissent(now):
            return 'the camera disagrees with the lidar'
        if self.both.heard(now):
            return self.fusion.disagreement
        if self.sighted.leap is not None:
            return 'the sightings leapt as no leader can: call realign if they are right'
        return None

    def _add(
        self, now: float, stamp: float, here: Pose, seen: Pose, lidar: bool, error: float
    ) -> bool:
        if not self.detectors.take(now, stamp, seen, lidar, error):
            return False
        fusion, repeated, frozen = self.fusion, self.detectors.repeating, self.detectors.frozen
        used = self.sighted.add(now, stamp, here, seen, sure=lidar)
        if not self.both.heard(now):
            self.by_sight = self._by_position or not self.leader.count
            return True
        if self.both.broken:
            self.both.mend()
            fusion.clear()
        elif fusion.alignment is None:
            self._align(self.own.pose)
        self._start.end()
        alignment, counted = fusion.alignment, self.both.leader_pose(stamp)
        unvouched = self._by_position and self._alignment == 'start' and not fusion.confirmed
        if alignment and unvouched and isnan(seen.yaw):  # Nobody need set it down square.
            fusion.alignment = alignment._replace(spread=Spread(0.0, inf))
        odometers = self.both.read(self.own.pose.sees(here), self.leader.pose.sees(counted))
        counted = counted.compose(self._marker) if lidar else counted
        fusion.add(
            now, Sight(stamp, here, seen, counted, odometers, used, repeated, error, bool(frozen))
        )
        self._encroached = used and not lidar and self._at_blind_edge(here.sees(seen))
        return True

    def _at_blind_edge(self, seen: Pose) -> bool:
        """Tell whether the leader, nearer than believed, is about to be too near to be seen."""
        link, noise = self._link, self._noise.position
        if self.fusion.nearer <= _ENCROACHING * noise or not (sensor := link.follower.sensor):
            return False
        distance = hypot(seen.x - sensor.mount.x, seen.y - sensor.mount.y)
        return distance < sensor.range[0] + noise + link.follower.speed[1] * self.sighted.period

    def _distrusts_odometry(self, now: float) -> bool:
        fusion, unseen = self.fusion, now - self.sighted.received
        if fusion.slipping and unseen > self.detectors.wait and not self._encroached:
            fusion.give_up_sightings()
        assert fusion.alignment
        if fusion.alignment.spread.heading == inf:
            return fusion.slipping or unseen <= self.detectors.wait
        overdue = unseen > (MISSED - 1) * self.sighted.period
        return fusion.slipping or (self._encroached and overdue)

    def _seen(self, now: float, wait: float) -> View | str:
        own, sighted = self.own, self.sighted
        if now - sighted.received > wait:
            if fault := self.detectors.refusal or self.detectors.frozen:
                return fault
            found = self.disagreement(now) or self.fusion.disagreement
            if self._encroached and not found:
                found = 'the sightings disagree with the odometry'
            return f'{UNSEEN}, after {found}' if found else UNSEEN
        spread, velocity = Spread(0.0, inf if isnan(sighted.raw.yaw) else 0.0), sighted.velocity
        if self._by_position and self.age(now) <= self._link.errors.latency + TIME_ROUNDING:
            here, there = own.at(sighted.stamp), sighted.raw
        elif self._by_position and self.by_lidar:  # Its gaps are brief, or the leader is hidden.
            here, there = own.pose, sighted.raw
        else:
            ahead = min(own.stamp - sighted.stamp, wait + DETECTOR_DELAY)
            here, there = own.pose, sighted.pose.advance(velocity, ahead)
            if self._by_position and spread.heading:
                there = there._replace(yaw=nan)
            elif spread.heading and there.sees(here).x > 0:
                # A course does not show which end is the front, and a leader faces away.
                there = there._replace(yaw=wrap(there.yaw + pi))
                velocity = velocity._replace(speed=-velocity.speed)
        link, slow = self._link, sighted.period > self._link.errors.latency + TIME_ROUNDING
        blur = _BLUR * link.law.top_speed(link) * sighted.period * (slow and not self.by_lidar)
        return View(here, there, here.sees(there), velocity, spread, True, blur)

    def _heed(self, track: OdometryFilter) -> None:
        """Pass on what an odometry has just shown of its own faults."""
        if track.surprise is not None:
            self.fusion.widen(*track.surprise)
        if (shift := track.correction) is None or not track.established:
            return
        if track is self.own:
            self.fusion.correct(shift, ORIGIN, f'odom {_JUMPED}')
            self.detectors.sighted = SightingFilter(self._link)
        else:
            self.fusion.correct(ORIGIN, shift.inverse(), f'leader/odom {_JUMPED}')

    def _align(self, here: Pose) -> bool:
        if self._alignment == 'sighting':
            return False
        self.fusion.placings += 1
        if self._alignment == 'shared':
            self.fusion.place(Alignment(ORIGIN, self.both.read()), 'the shared frame')
        else:
            transform = self._start.begin(here, self.leader.pose)
            self.fusion.place(Alignment(transform, self.both.read()), 'start_pose')
        return True
