"""Deciding how far to believe a sighting that disagrees with what was expected."""

from math import hypot, inf

from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, wrap

_POSITION_RUN = (4, 0.3)  # Sightings and seconds of agreement that overrule the expectation.
_HEADING_RUN = (8, 1.5)  # Longer, because a flat tag's heading can stay flipped for a while.
NOISE_BOUNDS = 3  # Error bounds that two measurements and the step between them can add up to.
_REACH = 0.08  # Of the gap: what a detector's range error adds, as it grows with distance.
_TURN = 0.1  # Radians: a tag's usual heading error, allowed even to a design without errors.
_DISPUTE = 3  # Sightings in a row that are turned down: too many for chance outliers.


class Gate:
    """Blends sightings in, drops outliers and flipped headings, and yields to a lasting change."""

    def __init__(self, link: Link, position_gain: float, heading_gain: float) -> None:
        self._gains = position_gain, heading_gain
        self._reach = _REACH * link.box.distance + NOISE_BOUNDS * link.errors.position
        self._turn = _TURN + NOISE_BOUNDS * link.errors.heading
        self._run: list[tuple[float, Pose]] = []
        self.agreed = -inf

    @property
    def disputed(self) -> bool:
        """Whether several sightings in a row have been turned down."""
        return len(self._run) >= _DISPUTE

    def blend(self, now: float, expected: Pose, seen: Pose) -> Pose | None:
        """Return the corrected pose, or None for an outlier."""
        miss = Pose(seen.x - expected.x, seen.y - expected.y, wrap(seen.yaw - expected.yaw))
        near, aligned = hypot(miss.x, miss.y) <= self._reach, abs(miss.yaw) <= self._turn
        if near and aligned:
            self._run.clear()
            self.agreed = now
        elif self._overruled(now, miss, _HEADING_RUN if near else _POSITION_RUN):
            return seen
        elif not near:
            return None
        moved = expected.toward(seen, self._gains[0])
        return moved._replace(yaw=expected.yaw + aligned * self._gains[1] * miss.yaw)

    def _overruled(self, now: float, miss: Pose, needed: tuple[int, float]) -> bool:
        if self._run:
            x, y, yaw = self._run[-1][1]
            if hypot(miss.x - x, miss.y - y) > self._reach or abs(miss.yaw - yaw) > self._turn:
                self._run.clear()
        self._run.append((now, miss))
        if len(self._run) < needed[0] or now - self._run[0][0] < needed[1]:
            del self._run[needed[0] : -1]
            return False
        self._run.clear()
        return True
