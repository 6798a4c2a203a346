"""A scan made sound: its points in the follower's odometry frame, each from where it was taken."""

from math import asin, atan2, ceil, floor, hypot, inf, tau
from typing import NamedTuple

import numpy as np

from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.pose import Pose, wrap
from vmp_follower.model.scenario import Range

RANGE_NOISE = 0.03  # Metres by which a TurtleBot's lidar may misjudge a range near one metre.
_AROUND = 16  # Beams on each side that tell open floor from lost beams.
_OPEN = 0.8  # The share of them with no return on open floor. On real things up to 0.6 are lost.
_SPECKLED = 6  # How many more sweeps change their count of things than keep it, if some are strays.
_LIVELY = 5  # Scans in a row, each with other beams lost, that show a lidar to be noisy.
_ARM = 0.5  # Metres from the lidar at which its turning is measured as a motion.


class Look(NamedTuple):
    """How many of the beams `aimed` at a place ended on it, before it, and beyond it."""

    hit: int
    blocked: int
    beyond: int
    aimed: int

    @property
    def emptiness(self) -> int:
        """The evidence that the place was empty, in beams."""
        return 0 if self.hit or self.blocked else self.beyond


def flaw(scan: Scan) -> str | None:
    """Say why a scan cannot be used, if it cannot."""
    step = abs(scan.angle_increment)
    if len(scan.ranges) < 2:
        return 'empty'
    if not abs(scan.stamp) < inf:
        return 'unusable (its stamp is no number)'
    if not (abs(scan.angle_min) <= 2 * tau and 1e-6 < step * (len(scan.ranges) - 1) < 1.5 * tau):
        return 'unusable (its angles are not those of one turn, in radians)'
    return None


class Freshness:
    """Notices a driver that sends one scan over and over, under new stamps.

    A simulator without noise does that too, but only while the lidar stands still, and it loses no
    single beams at random.
    """

    def __init__(self) -> None:
        self._ranges, self._losses, self._base, self._lively = b'', b'', Pose(), 0
        self._hits, self._flickers, self._things, self._speckle = b'', 0, 0, 0

    def frozen(self, sweep: 'Sweep') -> bool:
        """Take a sweep, and tell whether it is a stale copy."""
        ranges, hit = sweep.ranges.tobytes(), sweep.ranges < inf
        if ranges == self._ranges and np.count_nonzero(hit) > _AROUND:
            return self._lively >= _LIVELY or sweep.has_moved(self._base)
        if ranges == self._ranges and self._flickers >= _LIVELY and hit.any():
            # On open floor, only flicker and stray points show noise.
            return self._speckle >= _SPECKLED or sweep.has_moved(self._base)
        things, self._things = self._things, int(np.count_nonzero(hit[1:] > hit[:-1]))
        self._speckle = max(self._speckle + (1 if things != self._things else -1), 0)
        hits = hit.tobytes()
        self._flickers, self._hits = (self._flickers + 1) * (hits != self._hits), hits
        if self._lively < _LIVELY:
            losses = np.flatnonzero(hit[:-2] & hit[2:] & ~hit[1:-1])
            lively = len(losses) > 2 and losses.tobytes() != self._losses
            self._lively, self._losses = (self._lively + 1) * lively, losses.tobytes()
        self._ranges, self._base = ranges, sweep.base
        return False


class Sweep:
    """`points` are complex numbers in beam order, out to `horizon`, with their `beams` and `ages`.

    The base moved from `before` to `base` during the `duration` of the turn. Returns from within
    `body` metres of the base are the robot's own parts, and they block their beams.
    """

    def __init__(
        self,
        scan: Scan,
        stamp: float,
        duration: float,
        before: Pose,
        base: Pose,
        mount: Pose,
        limits: Range,
        body: float,
        horizon: float,
    ) -> None:
        self.stamp, self.base, self.duration = stamp, base, duration
        first, last = before.compose(mount), base.compose(mount)
        self.origin = complex(last.x, last.y)
        self.turned = wrap(last.yaw - first.yaw)
        self.step, self.way = abs(scan.angle_increment), 1 if scan.angle_increment > 0 else -1
        self.blind = max(limits[0], scan.range_min)  # `max` and `min` pass over a second NaN.
        share = self.step / tau  # Of the turn, for each beam.
        self._first = last.yaw + scan.angle_min
        self._step = scan.angle_increment - self.turned * share

        ranges = np.array(scan.ranges, dtype=float)
        farthest = scan.range_max if scan.range_max > 0 else inf
        ranges[~((ranges > 0) & (ranges <= farthest))] = inf
        self.ranges = ranges
        # A return from nearer than the lidar can measure is still something to keep off.
        beams = np.flatnonzero(ranges <= min(horizon, limits[1]))
        origins = self.origin + beams * (share * (complex(first.x, first.y) - self.origin))
        points = origins + ranges[beams] * np.exp(1j * (self._first + self._step * beams))
        centres = origins + (complex(base.x, base.y) - self.origin)
        outside = np.abs(points - centres) > body
        self.points, self.beams = points[outside], beams[outside]
        self.beam_time = duration * share

    def has_moved(self, then: Pose) -> bool:
        """Tell whether the base is further from an earlier pose than noise would hide."""
        x, y, yaw = then.sees(self.base)
        return hypot(x, y) + abs(yaw) * _ARM > 2 * RANGE_NOISE

    def look(self, place: complex, radius: float) -> Look:
        """Return what became of the beams that were aimed at a disc."""
        offset = place - self.origin
        distance, step = hypot(offset.real, offset.imag), abs(self._step)
        if distance - radius < self.blind:
            return Look(0, 1, 0, 1)
        angle = self.way * (atan2(offset.imag, offset.real) - self._first)
        middle, half = angle % tau / step, max(asin(min(radius / distance, 1.0)) / step, 0.5)
        low, high = ceil(middle - half), floor(middle + half) + 1
        ranges = self._between(low, high)
        near, far = distance - radius - RANGE_NOISE, distance + radius + RANGE_NOISE
        lost = ranges.count(inf)
        blocked = sum(each < near for each in ranges)
        beyond = sum(each > far for each in ranges) - lost
        hit = len(ranges) - lost - blocked - beyond
        if lost and lost == len(ranges):
            around = self._between(low - _AROUND, high + _AROUND)
            if around.count(inf) >= _OPEN * len(around):
                beyond = (lost + 1) // 2
        return Look(hit, blocked, beyond, len(ranges))

    def _between(self, low: int, high: int) -> list[float]:
        """Return the ranges of some neighbouring beams, across the seam if they reach it."""
        turn = round(tau / abs(self._step))
        ranges = self.ranges[max(low, 0) : high].tolist()
        if low < 0:
            ranges += self.ranges[max(turn + low, 0) :].tolist()
        elif high > turn:
            ranges += self.ranges[: high - turn].tolist()
        return ranges
