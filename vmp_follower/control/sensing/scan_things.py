"""Small things followed from sweep to sweep, and what earlier sweeps say of a place."""

from collections import deque
from enum import Enum
from math import inf, sqrt

from vmp_follower.control.sensing.scan_blobs import Blob
from vmp_follower.control.sensing.scan_sweep import RANGE_NOISE, Sweep
from vmp_follower.model.scenario import Range

STRIDE = 0.1  # Metres, beyond its radius, by which a thing must move to have moved.
_SMOOTHING = 0.4  # Seconds over which a thing's velocity is averaged.
_WIDTHS = 16  # Sweeps over which a thing's width is judged.
_ROUNDING = 0.41  # Spacings: the standard deviation of a width that is counted in beams.
_LASTING = 0.1  # Spacings of that error which stay, when the same beams hit a thing at rest.
_PLACES = 48  # Sweeps over which a thing's motion is judged: 4 s at the quickest.
_STEADY = 5  # Places from which driving can be told from a hop between two things.
_SWERVE = 0.3  # The share of a stride by which a place may be off a steady drive. A hop gives 0.5.
_SPACING = 0.5  # Seconds between the sweeps that are remembered.
_REMEMBERED = 30  # Sweeps: 15 s, over which odometry drifts by centimetres.
_SMEAR = 0.02  # Metres by which odometry misplaces a thing, for each metre of driving and of range.
_EMPTY = 3.0  # Clear looks at a place that show it to have been empty.
_LONG_EMPTY = 5.0  # Too many in a row to have all missed something that is there.
_FIXTURE = 0.25  # The share of looks that hit a thin thing which is there, at worst.


class Past(Enum):
    """What a place held."""

    UNKNOWN = 0
    EMPTY = 1
    OCCUPIED = 2


class Thing:
    """A blob's history. `anchor` is where it was at `anchored`, and moves up as the thing does."""

    def __init__(self, blob: Blob, stamp: float) -> None:
        self.place = self.anchor = blob.centre
        self.velocity = 0j
        self.stamp = self.anchored = stamp - blob.age
        self.born = self.seen = stamp
        self.blob, self.sweeps, self.points = blob, 1, blob.hits
        self.speed = 0.0  # Between its last two anchors.
        self.alongside = 0  # Sweeps in which the leader was seen elsewhere.
        self.foreign = False  # Whether it has been where the leader could not have got to.
        self.starter = False  # Whether it was at the start pose when the lidar first looked.
        self.wide = False  # Whether it has been too wide for the marker.
        self.drove = False  # Whether it has been seen to move as the leader does.
        self.past, self.judged = Past.UNKNOWN, complex(inf)  # What a place held, and which place.
        self._widths = deque([(blob.width, 1 / blob.vagueness)] if blob.width else [], _WIDTHS)
        self._places = deque([(self.stamp, blob.centre)], _PLACES)

    @property
    def measured(self) -> int:
        """In how many of its sweeps it was seen from edge to edge, up to those that are kept."""
        return len(self._widths)

    def at(self, stamp: float) -> complex:
        """Return where it is expected."""
        return self.place + self.velocity * (stamp - self.stamp)

    def add(self, blob: Blob, stamp: float, stride: float) -> None:
        """Take its next blob. The anchor moves up once it is `stride` metres behind."""
        instant = stamp - blob.age
        span, expected = max(instant - self.stamp, 0.0), self.at(instant)
        miss = blob.centre - expected
        trust = 0.4 if blob.hits == 1 else 0.7  # One point may be a stray, or the marker's edge.
        self.place = expected + trust * miss
        self.velocity += trust * miss / (span + _SMOOTHING)
        self.stamp, self.seen, self.blob = instant, stamp, blob
        self.sweeps += 1
        self.points += blob.hits
        self._places.append((instant, self.place))
        if blob.width:
            self._widths.append((blob.width, 1 / blob.vagueness))
        if (moved := abs(self.place - self.anchor)) > stride and instant > self.anchored:
            self.speed = moved / (instant - self.anchored)
            self.anchor, self.anchored = self.place, instant

    def size(self) -> Range:
        """Return its width and that estimate's standard error: infinite if never seen whole."""
        if not self._widths:
            return 0.0, inf
        total = first = second = squares = 0.0
        for width, weight in self._widths:
            total, squares = total + weight, squares + weight * weight
            first, second = first + weight * width, second + weight * width * width
        mean, spacing = first / total, self.blob.spacing
        scatter = max(second / total - mean * mean, (_ROUNDING * spacing) ** 2)
        return mean, sqrt(scatter * squares / total**2 + (_LASTING * spacing) ** 2)

    def fits(self, width: float, shares: Range, sigmas: float = 0.0) -> bool:
        """Tell whether it is within some shares of a width, with standard errors to spare.

        Negative `sigmas` ask only whether it may be.
        """
        mean, error = self.size()
        spare = sigmas * error if error < inf else inf
        return shares[0] * width <= mean - spare and mean + spare <= shares[1] * width

    def drive(self, stride: float, pace: float) -> complex | None:
        """Return where it was a `stride` ago, if it has come from there steadily within a pace."""
        (now, here), since = self._places[-1], []
        for stamp, place in reversed(self._places):
            since.append((stamp, place))
            if abs(place - here) >= stride and len(since) >= _STEADY:
                break
        else:
            return None
        if abs(place - here) >= pace * (now - stamp):
            return None
        velocity = (here - place) / (now - stamp)
        swerve = max(abs(here + velocity * (then - now) - there) for then, there in since)
        return place if swerve <= _SWERVE * stride else None


class Memory:
    """Recent sweeps, each with where the leader was in it. Those up to its loss are kept apart.

    All within `clearance` of the marker is the leader's own.
    """

    def __init__(self, clearance: float) -> None:
        self._clearance = clearance
        self._held: deque[tuple[Sweep, complex | None]] = deque(maxlen=_REMEMBERED)
        self._lost: deque[tuple[Sweep, complex | None]] = deque(maxlen=_REMEMBERED)
        self._last = -inf

    def add(self, sweep: Sweep, leader: complex | None) -> None:
        """Offer a sweep."""
        if sweep.stamp - self._last < _SPACING:
            return
        self._last = sweep.stamp
        self._lost.append((sweep, leader))
        if leader is not None:
            self._held += self._lost
            self._lost.clear()

    def past(self, place: complex, radius: float, now: Sweep, since: float = -inf) -> Past:
        """Say whether a disc has been empty, or else held something other than the leader."""
        hits = looks = 0
        first, run, longest = -1.0, 0.0, 0.0  # Clear looks: before any hit, since one, at most.
        for sweep, leader in (*self._held, *self._lost):
            apart = inf if leader is None else abs(leader - place)
            if apart < self._clearance - radius and since == -inf:  # It drove over the place.
                return Past.EMPTY
            if apart < self._clearance + radius or sweep.stamp < since:
                continue
            look = sweep.look(place, radius)
            if leader is not None:
                hits, looks = hits + (look.hit > 0), looks + (look.hit > 0 or look.emptiness > 0)
            if look.emptiness:  # So it seems, but the odometry has drifted since.
                distance = abs(place - sweep.origin)
                smear = RANGE_NOISE + _SMEAR * (abs(now.origin - sweep.origin) + 1) * distance
                look = sweep.look(place, radius + smear)
                run += look.emptiness / look.aimed * min(radius / (distance * sweep.step), 1.0)
                longest = max(longest, run)
            elif look.hit:
                first, run = run if first < 0 else first, 0.0
        if longest >= _LONG_EMPTY or (run if first < 0 else first) >= _EMPTY:
            return Past.EMPTY
        return Past.OCCUPIED if hits > 1 and hits >= _FIXTURE * looks else Past.UNKNOWN
