"""Small things followed from sweep to sweep, and what earlier sweeps say of a place."""

from collections import deque
from enum import Enum
from math import inf

from vmp_follower.control.sensing.scan_blobs import Blob
from vmp_follower.control.sensing.scan_sweep import RANGE_NOISE, Sweep
from vmp_follower.model.pose import clip
from vmp_follower.model.scenario import Range

_SMOOTHING = 0.4  # Seconds over which a thing's velocity is averaged.
_WIDTHS = 12  # Sweeps over which a thing's width is judged.
_SPACING = 0.5  # Seconds between the sweeps that are remembered.
_REMEMBERED = 30  # Sweeps: 15 s, over which odometry drifts by centimetres.
_EMPTY = 4.0  # Beams through a place that show it to have been empty.
_LONG_EMPTY = 3 * _EMPTY  # Too many in a row to have all missed something that is there.
_FIXTURE = 0.25  # The share of looks that hit a thin thing which is there, at worst.


class Thing:
    """A blob's history. `anchor` is where it was at `anchored`, and moves up as the thing does."""

    def __init__(self, blob: Blob, stamp: float) -> None:
        self.place = self.anchor = blob.centre
        self.velocity = 0j
        self.stamp = self.anchored = stamp - blob.age
        self.born = self.seen = stamp
        self.blob, self.sweeps, self.points = blob, 1, blob.hits
        self.speed = 0.0  # Between its last two anchors.
        self.left: complex | None = None  # The anchor before this one.
        self.alongside = 0  # Sweeps in which the leader was seen elsewhere.
        self.foreign = False  # Whether it has been where the leader could not have got to.
        self.starter = False  # Whether it was at the start pose when the lidar first looked.
        self.arrived = False  # Whether it is known to have moved to where it is.
        self.judged = -inf
        self.past = Past.UNKNOWN
        self._widths = deque([(blob.width, blob.widest, blob.hits)] if blob.width else [], _WIDTHS)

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
        if blob.width:
            self._widths.append((blob.width, blob.widest, blob.hits))
        if (moved := abs(self.place - self.anchor)) > stride and instant > self.anchored:
            self.speed = moved / (instant - self.anchored)
            self.left, self.anchor, self.anchored = self.anchor, self.place, instant

    def size(self) -> Range:
        """Return a low and a high estimate of its width, or zeros if it was never seen whole.

        Lost beams only ever narrow it, so its widest looks count, less the very widest.
        """
        count, spacing = len(self._widths), self.blob.spacing
        if not count:
            return 0.0, 0.0
        widths, bounds, hits = map(sorted, zip(*self._widths, strict=True))
        high = widths[-1 - (count > _WIDTHS // 2)] - spacing / 3
        lost = clip(high * count / (spacing * sum(hits)) - 1, 0.0, 1.5)  # Beams for each hit.
        return min(high + lost * spacing, bounds[count // 3] - spacing / 2), high

    def fits(self, width: float, shares: Range) -> bool:
        """Tell whether it is within some shares of a width."""
        low, high = self.size()
        return shares[0] * width <= low and high <= shares[1] * width


class Past(Enum):
    """What a place held."""

    UNKNOWN = 0
    EMPTY = 1
    OCCUPIED = 2


class Memory:
    """A few recent sweeps, each with where the leader was in it."""

    def __init__(self) -> None:
        self._sweeps: deque[tuple[Sweep, complex | None]] = deque(maxlen=_REMEMBERED)

    def add(self, sweep: Sweep, leader: complex | None) -> None:
        """Offer a sweep."""
        if not self._sweeps or sweep.stamp - self._sweeps[-1][0].stamp >= _SPACING:
            self._sweeps.append((sweep, leader))

    def past(self, place: complex, radius: float, since: float, until: float) -> Past:
        """Say whether anything but the leader stood in a disc between two stamps."""
        hits = looks = 0
        emptiness = run = longest = 0.0  # In all, since the last hit, and at most between hits.
        for sweep, leader in self._sweeps:
            own = leader is not None and abs(leader - place) < 2 * (radius + RANGE_NOISE)
            if since <= sweep.stamp < until and not own:
                look = sweep.look(place, radius)
                hits += look.hit > 0
                looks += look.hit > 0 or look.emptiness > 0
                emptiness += look.emptiness
                run = 0.0 if look.hit else run + min(look.emptiness, _EMPTY)
                longest = max(longest, run)
        if longest >= _LONG_EMPTY:  # Whatever was hit there comes and goes.
            return Past.EMPTY if run >= _EMPTY else Past.UNKNOWN
        if hits and hits >= _FIXTURE * looks:
            return Past.OCCUPIED if hits > 1 else Past.UNKNOWN
        return Past.EMPTY if emptiness >= _EMPTY else Past.UNKNOWN
