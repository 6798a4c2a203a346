"""Correcting the odometries by sightings, and keeping both stories when they disagree."""

from math import atan2, hypot, inf, isnan
from typing import NamedTuple

from vmp_follower.control.sensing.alignment import Alignment, Chords, HeadingFit, Odometers
from vmp_follower.control.sensing.noise import (
    HEADING_RUN,
    OUTAGE,
    Run,
    Spread,
    noise_of,
    outlier_gate,
)
from vmp_follower.control.sensing.sight import Sight, miss_of
from vmp_follower.control.sensing.zoom import ZOOMED, Zoom
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, wrap

KNOWN_HEADING = 0.2  # Radians of spread beyond which a heading is of no use.
_GAINS = (0.25, 0.1)  # Least shares of a miss taken in position and heading, as drift is slow.
_EXPLAINED = 2.5  # Error bounds between a sound sighting and a sound belief.
_LEAN = 0.4  # Of the heading error: what averaging leaves of it, at three standard deviations.
_SCATTER_GAIN = 0.05  # Sightings' noise is measured over about twenty of them.
_SCATTERS = 2  # Mean changes between two misses that noise reaches, and error bounds that it may.
_DISPUTE = (2, 3)  # Sightings in a row that dispute a position, or a heading: no chance outlier.
_LOOK_BACK = 1.0  # Seconds. A sighting must also fit an alignment from once to twice this long ago.
_STEADY = 1.0  # Seconds of agreement after which odometry steers again.
_CORROBORATED = 2.0  # Seconds of agreement that settle a dispute which slip can explain.
_MOST_SHUNNED = 0.25  # Of the gap: more drift than this is across the line of sight, not along it.
_MOST_WIDENED = 4  # Error bounds. More would only blind the checks: the claim has lapsed at one.


class Rival(NamedTuple):
    """An alignment that was given up, and is still plausible. Nothing excuses a `firm` one."""

    alignment: Alignment
    reason: str
    firm: bool


class Fusion:
    """Keeps the believed `alignment`, and its `rival` while sources disagree.

    While `slipping`, the odometries do not predict the sightings. `nearer` is by how much the last
    sighting was nearer than believed. `placings` counts the times that the leader was put afresh.
    """

    def __init__(self, link: Link) -> None:
        self._noise, self._gate = noise_of(link), outlier_gate(link)
        self._drift, self._gap = link.errors.drift, hypot(*link.centre[:2])
        self._pace = link.law.top_speed(link)
        self._top = max(self._pace, link.follower.speed[1])
        self._fit = HeadingFit(self._noise.position, self._drift)
        self.placings, self.zoom = 0, Zoom()
        self.clear()

    def clear(self) -> None:
        """Forget how the frames are related."""
        self.alignment: Alignment | None = None
        self.rival: Rival | None = None
        self.slipping = self.confirmed = self._leapt = False
        self.nearer = 0.0
        self._source, self._missed, self._flips = 'the odometry', 0, Run(*HEADING_RUN)
        self._scatter, self._askew = [0.0, 0.0], 0
        self._fit.clear()
        self.chords = Chords()
        self.zoom.clear()
        self.rewind()

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        self.agreed = self._upset = self._saved = -inf
        self._last: tuple[float, Pose, float] | None = None
        self._earlier: list[Alignment] = []

    def place(self, alignment: Alignment, source: str = 'the odometry') -> None:
        """Relate the frames on the word of a `source`, which no sighting has confirmed."""
        self.alignment, self._source, self.confirmed = alignment, source, False
        self._earlier, self._last = [], None

    def widen(self, position: float, heading: float) -> None:
        """Allow for motion that may not have happened."""
        if self.alignment:
            (p, h), (n, a) = self.alignment.spread, self._noise
            wider = p + min(position, _MOST_WIDENED * n), h + min(heading, _MOST_WIDENED * a)
            self.alignment = self.alignment._replace(spread=Spread(*wider))

    def correct(self, before: Pose, after: Pose, reason: str) -> None:
        """Believe a localiser that has jumped. `before` and `after` a transform undo the jump."""
        if self.alignment:
            old = self.rival.alignment if self.rival else self.alignment
            old = old._replace(transform=before.compose(old.transform).compose(after))
            self.rival, self._earlier, self._last = Rival(old, reason, False), [], None
            self._fit.clear()

    def spread(self, alignment: Alignment, odometers: Odometers) -> Spread:
        """Return how far an alignment may be wrong by now, beyond the design's errors."""
        return alignment.drifted(odometers, self._drift, self._gap)

    def rival_place(self, counted: Pose, odometers: Odometers) -> tuple[Pose, float] | None:
        """Return where the rival puts the leader, and to within how many metres.

        Drop it once drift can explain the difference.
        """
        if not self.rival or not self.alignment:
            return None
        pose = self.rival.alignment.transform.compose(counted)
        x, y, yaw = self.alignment.transform.compose(counted).sees(pose)
        position, heading = self.spread(self.rival.alignment, odometers)
        close = hypot(x, y) <= position + self._noise[0] and abs(yaw) <= heading + self._gate[1]
        if close and not self.slipping:
            self.rival = None
        return pose, min(position, _MOST_SHUNNED * self._gap)

    @property
    def disagreement(self) -> str | None:
        """What disagrees with what, if anything does."""
        if self.rival:
            return self.rival.reason
        if self.slipping or self._missed >= _DISPUTE[0]:
            return f'the sightings disagree with {self._source}'
        if self._flips.count >= _DISPUTE[1]:
            return f"the sightings disagree with {self._source} on the leader's heading"
        return ZOOMED if self.zoom.scale else None

    @property
    def noisy(self) -> str | None:
        """The key of the error that the sightings' noise exceeds, if there is one."""
        if self._scatter[0] > _SCATTERS * self._noise[0]:
            return 'errors.position'
        return 'errors.heading' if self._scatter[1] > _SCATTERS * self._noise[1] else None

    def give_up_sightings(self) -> None:
        """Go back to the rival, since the sightings that leapt away from it have ceased."""
        if self.rival and self.rival.firm:
            self._restore(self.rival)

    def add(self, now: float, sight: Sight) -> None:
        """Take a sighting."""
        alignment = self.alignment
        if alignment is None or alignment.spread.heading == inf:
            if sight.used:
                self._orient(now, sight)
            return
        rival = self.rival
        self.chords.restart()
        if rival and not sight.repeated and self._vindicates(rival, alignment, sight):
            alignment = self._restore(rival)
        miss, spread = miss_of(alignment, sight), self.spread(alignment, sight.odometers)
        if sight.frozen and -miss.x <= self._tolerance(0):
            return
        self.nearer = -miss.x - max(sight.error - self._noise.position, 0.0)
        leap = self._note_change(sight, miss)
        self.zoom.add(sight.own, sight.seen, leap, self._noise.position + sight.error)
        earlier = self._earlier[0] if self._earlier else alignment
        if self._explains(sight, miss, spread) and (
            earlier is alignment or self._fits(earlier, sight)
        ):
            self._missed, self._leapt = 0, False
            self.zoom.dismiss()
            self._blend(now, alignment, sight, miss, spread)
            self._settle(now, sight)
            return
        self._missed, self._leapt = self._missed + 1, self._leapt or leap is not None
        if self._missed >= _DISPUTE[0] and sight.used:
            self._yield(now, earlier, sight, hypot(miss.x, miss.y))

    def _explains(self, sight: Sight, miss: Pose, spread: Spread) -> bool:
        tolerance = max(self._tolerance(0), (_EXPLAINED - 1) * self._noise.position + sight.error)
        return hypot(miss.x, miss.y) <= tolerance + spread.position

    def _tolerance(self, axis: int) -> float:
        return max(_EXPLAINED * self._noise[axis], _SCATTERS * self._scatter[axis])

    def _fits(self, alignment: Alignment, sight: Sight) -> bool:
        spread = self.spread(alignment, sight.odometers)
        return self._explains(sight, miss_of(alignment, sight), spread)

    def _vindicates(self, rival: Rival, alignment: Alignment, sight: Sight) -> bool:
        """Tell whether a sighting fits the rival, and no longer the belief."""
        miss, spread = (
            miss_of(rival.alignment, sight),
            self.spread(rival.alignment, sight.odometers),
        )
        turned = abs(miss.yaw) > self._gate.heading + spread.heading
        return (
            self._explains(sight, miss, spread) and not turned and not self._fits(alignment, sight)
        )

    def _restore(self, rival: Rival) -> Alignment:
        self.alignment, self.rival, self.slipping = rival.alignment, None, False
        self.zoom.suspend()
        self._earlier, self._last, self._missed = [], None, 0
        self.placings += 1
        self._fit.clear()
        return rival.alignment

    def _note_change(self, sight: Sight, miss: Pose) -> Pose | None:
        """Measure the sightings' noise. Return their change if no robot moves so fast."""
        last, self._last = self._last, (sight.stamp, miss, sight.odometers.own)
        if not last:
            return None
        moved, turned = hypot(miss.x - last[1].x, miss.y - last[1].y), abs(miss.yaw - last[1].yaw)
        if moved <= self._gate.position:
            self._scatter[0] += _SCATTER_GAIN * (moved - self._scatter[0])
            if turned <= self._gate.heading:
                self._scatter[1] += _SCATTER_GAIN * (turned - self._scatter[1])
        span = sight.stamp - last[0]
        reach = self._top * span
        if span > OUTAGE:  # A follower that has counted little can have slipped by little.
            reach = min(reach, max(self._pace * span, sight.odometers.own - last[2]))
        leapt = moved > self._tolerance(0) + reach
        return Pose(miss.x - last[1].x, miss.y - last[1].y) if leapt else None

    def _blend(
        self, now: float, alignment: Alignment, sight: Sight, miss: Pose, spread: Spread
    ) -> None:
        believed, seen = alignment.transform.compose(sight.counted), sight.seen
        gain = max(_GAINS[0], spread.position / (spread.position + self._noise.position))
        turn, heading = self._turn(now, alignment, sight, miss.yaw, spread.heading)
        x, y = believed.x + gain * (seen.x - believed.x), believed.y + gain * (seen.y - believed.y)
        self._anchor(sight, Pose(x, y, believed.yaw + turn), (1 - gain) * spread.position, heading)
        self.agreed, self.confirmed = now, True

    def _turn(
        self, now: float, alignment: Alignment, sight: Sight, miss: float, spread: float
    ) -> tuple[float, float]:
        """Return the correction of the heading, and the spread that it leaves."""
        fit, noise = self._fit, self._noise.heading
        fitted = fit.add(_point(sight.counted), _point(sight.seen), sight.odometers.wear)
        off = wrap(fit.heading - alignment.transform.yaw)
        if abs(miss) <= self._gate.heading + spread:
            self._flips.count = 0
            self._askew = self._askew + 1 if abs(miss) > self._tolerance(1) + spread else 0
            spread = abs(miss) - noise if self._askew >= _DISPUTE[0] else spread
            gain = max(_GAINS[1], spread / (spread + noise))
            return gain * miss, (1 - gain) * spread if self._askew < _DISPUTE[0] else spread
        if isnan(miss):
            self._flips.count = 0
        # The way that the leader drives outvotes a tag's heading.
        elif self._flips.extend(now) and not abs(off) + fit.error < abs(miss) / 2:
            self._flips.count, self._earlier = 0, []
            self.placings += 1
            return miss, noise
        if fitted and (fit.error < spread + noise or abs(off) > fit.error + spread + noise):
            return off, max(fit.error - noise, 0.0)
        return 0.0, spread

    def _settle(self, now: float, sight: Sight) -> None:
        """Count a sighting that agrees toward the end of a dispute."""
        if sight.repeated and self.rival and self._upset > -inf:
            self._upset = max(self._upset, now - _STEADY)  # A frozen camera corroborates nothing.
        self.slipping &= now - self._upset < _STEADY
        if self.rival and not self.rival.firm and now - self._upset >= _CORROBORATED:
            self.rival = None
        if not self.rival:
            self._source = 'the odometry'
        if now - self._saved >= _LOOK_BACK and self.alignment:
            self._earlier, self._saved = [*self._earlier[-1:], self.alignment], now

    def _yield(self, now: float, earlier: Alignment, sight: Sight, miss: float) -> None:
        """Believe the sightings, and keep what was believed as the rival."""
        assert self.alignment
        undone = self.zoom.accept()
        if not self.rival or undone:
            firm = self._leapt and self.confirmed and not undone
            self.rival = Rival(earlier, f'the sightings disagree with {self._source}', firm)
        self.placings += miss > self._gate.position
        self.slipping, self._upset, self._missed, self._leapt = True, now, 0, False
        self._earlier, self._last, self._saved = [], None, -inf
        self._fit.clear()
        if isnan(sight.seen.yaw):
            yaw = self.alignment.transform.compose(sight.counted).yaw
            self._anchor(sight, sight.seen._replace(yaw=yaw), 0.0, inf)
        else:
            self._anchor(sight, sight.seen, self._noise.position, self._noise.heading)

    def _orient(self, now: float, sight: Sight) -> None:
        """Take a sighting as it is, and learn the heading from it or from the leader's motion."""
        fit, seen, (position, heading) = self._fit, sight.seen, self._noise
        self.placings += self.alignment is None
        fit.add(_point(sight.counted), _point(seen), sight.odometers.wear)
        tolerance = self._tolerance(0) + max(sight.error, position)
        self.chords.add(now, _point(sight.counted), _point(seen), tolerance)
        if not isnan(seen.yaw):
            self._anchor(sight, seen, position / 2, heading / 2)
        elif fit.error <= KNOWN_HEADING:
            yaw = fit.heading + sight.counted.yaw
            self._anchor(sight, seen._replace(yaw=yaw), position / 2, fit.error)
        else:
            away = atan2(seen.y - sight.own.y, seen.x - sight.own.x)
            self._anchor(sight, seen._replace(yaw=away), 0.0, inf)
        self.agreed, self.confirmed = now, True
        if self.rival:  # Until it is oriented, only time can corroborate the sightings.
            self._settle(now, sight)
            self._earlier = []

    def _anchor(self, sight: Sight, pose: Pose, position: float, heading: float) -> None:
        transform = pose.compose(sight.counted.inverse())
        lean = _LEAN * self._noise.heading
        self.alignment = Alignment(transform, sight.odometers, Spread(position, heading), lean)


def _point(pose: Pose) -> complex:
    return complex(pose.x, pose.y)
