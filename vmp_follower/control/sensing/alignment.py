"""How the two odometry frames are related, and how far that may have drifted since."""

from cmath import phase
from math import exp, inf, sqrt
from typing import NamedTuple

from vmp_follower.control.sensing.noise import Spread
from vmp_follower.model.pose import Pose

TURN_TRAVEL = 0.5  # Metres of driving that cost an odometry as much as a radian of turning.
_FIT_LENGTH = 0.3  # Metres over which a fit forgets: longer averages more noise, but more drift.
_FIT_STEP = 0.01  # Metres between two points of a fit, so that a leader at rest adds none.
_SIGMAS = 3  # Standard deviations that count as a bound.
_CHORD = 0.5  # Metres over which travel is compared: too few for drift to show.
_DISPUTED = 2.0  # Seconds: long enough for a slow leader to show the same difference again.
_SCALES = (0.6, 1.5)  # Seen over counted travel. Outside this, the two are not of one motion.


class Odometers(NamedTuple):
    """The metres and radians that the leader and the follower have ever driven and turned."""

    leader: float = 0.0
    leader_turn: float = 0.0
    own: float = 0.0
    own_turn: float = 0.0

    @property
    def wear(self) -> float:
        """The metres of driving that both odometries have had to count."""
        return self[0] + self[2] + TURN_TRAVEL * (self[1] + self[3])


class Alignment(NamedTuple):
    """`transform` takes the leader's odometry frame to the follower's.

    `spread` is its error beyond the design's errors when the odometers read `marks`, and has an
    infinite heading while that is unknown. `lean` is the heading error within the design's.
    """

    transform: Pose
    marks: Odometers
    spread: Spread = Spread()
    lean: float = 0.0

    def drifted(self, now: Odometers, drift: float, gap: float) -> Spread:
        """Return the spread at these odometers. Distances err by half of `drift`."""
        marks, (position, heading) = self.marks, self.spread
        ahead, own = max(now[0] - marks[0], 0.0), max(now[2] - marks[2], 0.0)
        ahead_turn = TURN_TRAVEL * max(now[1] - marks[1], 0.0)
        own_worn = own + TURN_TRAVEL * max(now[3] - marks[3], 0.0)
        position += ahead * (min(heading, 2.0) + self.lean) + drift * (
            (ahead + own) / 2 + ahead * (ahead / 2 + ahead_turn) + own_worn * (gap + own / 2)
        )
        return Spread(position, heading + drift * (ahead + ahead_turn + own_worn))


class Chords:
    """Compares how far two frames have one point move, which needs no heading between them."""

    def __init__(self) -> None:
        self._from: tuple[complex, complex] | None = None
        self._differed = -inf

    def restart(self) -> None:
        """Measure from the next point."""
        self._from = None

    def add(self, now: float, counted: complex, seen: complex, tolerance: float) -> None:
        """Take the point in the leader's frame and the follower's."""
        before = self._from or (counted, seen)
        chords = abs(counted - before[0]), abs(seen - before[1])
        differ = abs(chords[0] - chords[1]) > tolerance
        self._differed = now if differ else self._differed
        self._from = (counted, seen) if differ or max(chords) > _CHORD else before

    def disputed(self, now: float) -> bool:
        """Tell whether the two have lately differed."""
        return 0 <= now - self._differed < _DISPUTED


class HeadingFit:
    """The turn between two frames, from where each puts one moving point: least squares.

    It shows only as the point moves, so `error`, a bound, is infinite until then. Points are
    complex numbers, kept about their weighted means.
    """

    def __init__(self, noise: float, drift: float) -> None:
        self._noise, self._drift = noise, drift
        self.clear()

    def clear(self) -> None:
        """Forget every point."""
        self._weight = self._counted_size = self._seen_size = self._wear = self._age = 0.0
        self._counted = self._seen = self._product = self._last = 0j
        self.heading, self.error = 0.0, inf

    def add(self, counted: complex, seen: complex, wear: float) -> bool:
        """Take the point in the leader's frame and the follower's; tell whether it was used."""
        if self._weight and abs(counted - self._last) < max(_FIT_STEP, self._noise):
            return False
        worn, self._wear, self._last = max(wear - self._wear, 0.0), wear, counted
        kept = exp(-worn / (2 * _FIT_LENGTH))  # Both robots' travel is in the wear.
        self._weight = weight = kept * self._weight + 1
        p, q, share = seen - self._seen, counted - self._counted, 1 - 1 / weight
        self._seen, self._counted = self._seen + p / weight, self._counted + q / weight
        self._product = kept * self._product + share * p * q.conjugate()
        self._seen_size = kept * self._seen_size + share * abs(p) ** 2
        self._counted_size = size = kept * self._counted_size + share * abs(q) ** 2
        self._age = share * (self._age + worn)
        match, self.error = abs(self._product), inf
        if size and _SCALES[0] < match / size < _SCALES[1]:
            residual = (self._seen_size + size - 2 * match) / (2 * weight)
            sigma = sqrt(max(residual, self._noise**2 / 3) / size)
            self.heading = phase(self._product)
            self.error = _SIGMAS * sigma + 2 * self._drift * self._age
        return True
