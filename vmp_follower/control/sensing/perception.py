"""Where the leader is: both odometries and the sightings, brought into one frame and instant."""

from math import hypot, inf, isnan, nan
from typing import NamedTuple

from vmp_follower.control.sensing.alignment import Alignment, Odometers
from vmp_follower.control.sensing.camera import Camera
from vmp_follower.control.sensing.clock import JITTER, TIME_ROUNDING
from vmp_follower.control.sensing.conduct import Conduct
from vmp_follower.control.sensing.fusion import KNOWN_HEADING, Fusion, Sight
from vmp_follower.control.sensing.noise import Spread, noise_of
from vmp_follower.control.sensing.odometry import Odometry, OdometryFilter
from vmp_follower.control.sensing.sighting_filter import SightingFilter
from vmp_follower.control.sensing.start import Start
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, Pose, Velocity

ALIGNMENTS = ('start', 'shared', 'sighting')
UNSEEN = 'no sighting of the leader'
_JUMPED = 'has jumped, which disagrees with its motion: call realign if it is right'
_FURTHEST = 100  # Box distances. A leader beyond this is a fault of the frames.
_DETECTOR_DELAY = 2.0  # Seconds that a detector may take. Beyond it, its clock is another one.
_MISSED = 2.5  # Periods without a sighting after which they have ceased: one may be dropped.
_COAST = 0.8  # Seconds for which a lidar's fix is good: its tracker says before then if it is lost.
_PREFERRED = 0.3  # Seconds after a sighting by the design's sensor in which others are not used.
_ENCROACHING = 1.2  # Position errors by which a last sighting is nearer than noise often makes it.
_REFUSALS = 2  # Impossible sightings in a row that are no chance outlier.


class View(NamedTuple):
    """Both robots at one instant, in the follower's odometry frame, and the leader as seen.

    `spread` is the uncertainty of `relative` beyond the design's errors. An `estimated` speed
    comes from poses or sightings, and lags.
    """

    own: Pose
    leader: Pose
    relative: Pose
    velocity: Velocity
    spread: Spread = Spread()
    estimated: bool = False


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
        top, shared = max(link.leader.speed[1], link.follower.speed[1]), alignment == 'shared'
        self.own, self.leader = (
            OdometryFilter(top, link.errors, timeout, shared, self._noise, link.rest_speed)
            for _ in range(2)
        )
        self._window = link.errors.latency + JITTER
        self._start, self._conduct = Start(link, start_pose), Conduct(link)
        self._camera, self.sighted = Camera(link, timeout), SightingFilter(link)
        self.fusion = Fusion(link)
        self._marker = Pose(*link.marker.mount[:2]) if link.marker else ORIGIN
        self._lidar_first = link.lidar is not None and link.lidar is link.follower.sensor
        self.sightings, self._sighted_at = 0, -inf
        self.deaf = self.by_sight = self.by_lidar = self._encroached = self._frozen = False
        self.realign()

    def realign(self) -> None:
        """Relate the frames again, in the way that `alignment` says."""
        self.fusion.clear()
        self._start.end()
        self._breaks = self.own.breaks + self.leader.breaks
        self.sighted.leap, self._encroached = None, False
        for track in self.own, self.leader:
            track.restarted = track.established = False
            track.clock.backlog = track.clock.hidden = 0.0
            if self._alignment == 'shared':
                track.unjoin()

    def inherit(self, before: 'Perception') -> None:
        """Keep another's relation between the frames, and all by which that may be wrong."""
        old = before.fusion.alignment
        if old and not before._broken and self._alignment != 'shared':
            transform = before.own.frame.inverse().compose(old.transform)
            drifted = before.fusion.spread(old, before._read())
            parts = zip(drifted, before._noise, self._noise, strict=True)
            spread = Spread(*(each + max(was - now, 0.0) for each, was, now in parts))
            self.fusion.place(
                Alignment(transform.compose(before.leader.frame), self._read(), spread, old.lean)
            )

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        for part in self.own, self.leader, self.fusion:
            part.rewind()
        self._camera, self.sighted = Camera(self._link, self._timeout), SightingFilter(self._link)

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

    @property
    def repeating(self) -> bool:
        """Whether the last sighting was an exact copy of the one before."""
        return self._camera.repeats > 0 and not self.by_lidar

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
                seen = Sight(sighted.stamp, self.own.pose, sighted.pose, leader.pose, self._read())
                self.fusion.add(now, seen)
        elif transform := self._start.average(self.own, leader):
            self.fusion.place(Alignment(transform, self._read()), 'start_pose')

    def add_sighting(self, now: float, stamp: float, seen: Pose) -> bool:
        """Take the leader's pose in the follower's frame at `stamp`; tell whether it counted."""
        stamp, camera, own = stamp or now, self._camera, self.own
        if now - own.received > self._timeout or not camera.accept(now, stamp, seen):
            return False
        # A detector takes its time, so a long delay is far likelier than a clock just behind.
        instant = camera.clock.translate(stamp, own.clock, max(self._window, _DETECTOR_DELAY))
        here = own.at(instant)
        moved = not own.motion.resting and (camera.lively or bool(self.sighted.speeding))
        self._frozen = camera.repeats >= _REFUSALS and (self._frozen or moved)
        if self._frozen and not self._heard(now):
            self.sighted.count = 0  # Whatever comes next is no leap.
            return False
        return self._add(now, instant, here, here.compose(seen), lidar=False)

    def add_fix(self, now: float, stamp: float, x: float, y: float) -> bool:
        """Take the leader's marker in the follower's odometry frame, at a stamp of that."""
        return self._add(now, stamp, self.own.at(stamp), Pose(x, y, nan), lidar=True)

    def expected(self, stamp: float) -> tuple[float, float, float] | None:
        """Return where the other sources put the marker at a stamp, and their uncertainty."""
        alignment, sighted, error = self.fusion.alignment, self.sighted, self._noise.position
        if not self.by_lidar and abs(stamp - sighted.stamp) <= _DETECTOR_DELAY:
            run = self._link.law.top_speed(self._link) * abs(stamp - sighted.stamp)
            return sighted.raw.x, sighted.raw.y, error + hypot(*self._marker[:2]) + run
        if alignment is None or self.fusion.slipping or not self._heard(self.own.received):
            return None
        x, y, _ = alignment.transform.compose(self._counted(stamp).compose(self._marker))
        return x, y, error + self.fusion.spread(alignment, self._read()).position

    def view(self, now: float, patience: float) -> View | str:
        """Return the present view, or the reason why there is none."""
        own, leader, fusion = self.own, self.leader, self.fusion
        self.deaf = now - own.received > patience
        if self.deaf:
            return _silence('odom', own)
        if now - leader.received > patience:
            self.by_sight = self.sightings > 0 and (self._by_position or not leader.count)
            if self.by_sight:
                return self._seen(now, max(patience, _COAST * self.by_lidar))
            if self._camera.fault and not leader.count:
                return self._refusal()
            return _silence('leader/odom', leader)
        if (own.clock.backlog or leader.clock.backlog) and (late := self._backlog()):
            return late
        if own.restarted or leader.restarted:
            self.realign()
        if self._broken:
            return 'an odometry was reset unseen while moving: call realign, or give a sighting'
        here = own.at(leader.clock.translate(leader.stamp, own.clock, self._window))
        if fusion.alignment is None and not self._align(here):
            return self._refusal() if self._camera.fault else f'{UNSEEN} to align with'
        self.by_sight = self.sightings > 0 and self._distrusts_odometry(now)
        if self.by_sight:
            return self._seen(now, max(patience, self._wait()))
        assert fusion.alignment
        transform, spread = fusion.alignment[0], fusion.spread(fusion.alignment, self._read())
        there = leader.pose if transform is ORIGIN else transform.compose(leader.pose)
        relative = here.sees(there)
        if hypot(relative[0], relative[1]) > _FURTHEST * self._link.box.distance:
            return 'the leader seems far too distant: check the alignment parameter'
        own.established = leader.established = True
        if self._by_position and spread.heading > KNOWN_HEADING:
            relative = relative._replace(yaw=nan)
        return View(here, there, relative, leader.velocity, spread, leader.motion.estimated)

    def plausible(self, now: float) -> list[Pose]:
        """Return the other places where the leader may be, in the follower's frame."""
        fusion, sighted, own = self.fusion, self.sighted, self.own.pose
        found = []
        if self._heard(now):
            if fusion.rival and (pose := fusion.rival_pose(self.leader.pose, self._read())):
                found.append(own.sees(pose))
            if fusion.nearer > self._noise.position and fusion.agreed < sighted.received:
                found += [own.sees(sighted.raw)] * (now - sighted.received <= self._wait())
        elif sighted.leap and sighted.leap > 0:
            x, y, _ = own.sees(sighted.raw)
            share = max(1 - sighted.leap / (hypot(x, y) or inf), self._noise.position)
            found.append(Pose(share * x, share * y))
        if (stray := sighted.stray) and now - self._sighted_at <= self._wait():
            found.append(own.sees(stray))
        return found

    def disagreement(self, now: float) -> str | None:
        """Name the sources that disagree, if any do."""
        if self._camera.refused >= _REFUSALS and not self.by_lidar:
            return self._refusal()
        if self._heard(now):
            return self.fusion.disagreement
        if self.sighted.leap is not None:
            return 'the sightings leapt as no leader can: call realign if they are right'
        return None

    def _add(self, now: float, stamp: float, here: Pose, seen: Pose, lidar: bool) -> bool:
        sighted, fusion, switched = self.sighted, self.fusion, lidar != self.by_lidar
        second = switched and lidar != self._lidar_first and now - sighted.received <= _PREFERRED
        if second or stamp <= sighted.stamp:
            return False
        self.sightings += 1
        self.by_lidar, self._sighted_at = lidar, now
        used = sighted.add(now, stamp, here, seen, sure=lidar)
        if not self._heard(now):
            self.by_sight = self._by_position or not self.leader.count
            return True
        if self._broken:
            self._breaks = self.own.breaks + self.leader.breaks
            fusion.clear()
        elif fusion.alignment is None:
            self._align(self.own.pose)
        self._start.end()
        alignment, counted = fusion.alignment, self._counted(stamp)
        unvouched = self._by_position and self._alignment == 'start' and not fusion.confirmed
        if (
            alignment and unvouched and isnan(seen.yaw)
        ):  # Nobody need set down such a leader square.
            fusion.alignment = alignment._replace(spread=Spread(0.0, inf))
        odometers = self._read(self.own.pose.sees(here), self.leader.pose.sees(counted))
        counted = counted.compose(self._marker) if lidar else counted
        fusion.add(now, Sight(stamp, here, seen, counted, odometers, used, self.repeating))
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
        fusion, silence = self.fusion, now - self.sighted.received
        if fusion.slipping and silence > self._wait() and not self._encroached:
            fusion.give_up_sightings()
        assert fusion.alignment
        if fusion.alignment.spread.heading == inf:
            return fusion.slipping or silence <= self._wait()
        overdue = silence > (_MISSED - 1) * self.sighted.period
        return fusion.slipping or (self._encroached and overdue)

    def _seen(self, now: float, wait: float) -> View | str:
        own, sighted = self.own, self.sighted
        if now - sighted.received > wait:
            if self._camera.fault and not self.by_lidar:
                return self._refusal()
            if self._frozen:
                return 'the sightings are frozen: they repeat exactly while the follower moves'
            found = self.disagreement(now) or self.fusion.disagreement
            if self._encroached and not found:
                found = 'the sightings disagree with the odometry'
            return f'{UNSEEN}, after {found}' if found else UNSEEN
        spread = Spread(0.0, inf if isnan(sighted.raw.yaw) else 0.0)
        if not self._by_position:
            ahead = min(own.stamp - sighted.stamp, wait + _DETECTOR_DELAY)
            here, there = own.pose, sighted.pose.advance(sighted.velocity, ahead)
        elif self.age(now) > self._link.errors.latency + TIME_ROUNDING:
            here, there = own.pose, sighted.raw
        else:
            here, there = own.at(sighted.stamp), sighted.raw
        return View(here, there, here.sees(there), sighted.velocity, spread, True)

    def _wait(self) -> float:
        """Return the silence after which sightings have ceased."""
        return _COAST if self.by_lidar else _MISSED * (self.sighted.period or self._timeout)

    def _refusal(self) -> str:
        return f'a sighting puts the leader {self._camera.fault}: check camera_axes and the mount'

    def _heard(self, now: float) -> bool:
        return now - self.leader.received <= self._timeout

    def _counted(self, stamp: float) -> Pose:
        """Return the leader's own pose at a stamp of the follower's odometry."""
        return self.leader.at(self.own.clock.translate(stamp, self.leader.clock, self._window))

    def _read(self, own_back: Pose = ORIGIN, leader_back: Pose = ORIGIN) -> Odometers:
        """Read the odometers, as they were when each robot was at a pose behind its present one."""
        own, leader = self.own.motion, self.leader.motion
        return Odometers(
            leader.speed.travel - abs(leader_back[0]),
            leader.turn.travel - abs(leader_back[2]),
            own.speed.travel - abs(own_back[0]),
            own.turn.travel - abs(own_back[2]),
        )

    def _heed(self, track: OdometryFilter) -> None:
        """Pass on what an odometry has just shown of its own faults."""
        if track.surprise is not None:
            self.fusion.widen(*track.surprise)
        if (shift := track.correction) is None or not track.established:
            return
        if track is self.own:
            self.fusion.correct(shift, ORIGIN, f'odom {_JUMPED}')
            self.sighted = SightingFilter(self._link)
        else:
            self.fusion.correct(ORIGIN, shift.inverse(), f'leader/odom {_JUMPED}')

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

    def _align(self, here: Pose) -> bool:
        if self._alignment == 'sighting':
            return False
        self.fusion.placings += 1
        if self._alignment == 'shared':
            self.fusion.place(Alignment(ORIGIN, self._read()), 'the shared frame')
        else:
            transform = self._start.begin(here, self.leader.pose)
            self.fusion.place(Alignment(transform, self._read()), 'start_pose')
        return True


def _silence(topic: str, track: OdometryFilter) -> str:
    if track.fault:
        return f'{topic} is {track.fault}'
    return f'{topic} has gone silent' if track.count else f'no message on {topic}'
