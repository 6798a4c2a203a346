"""Noticing that a detector's ranges have changed their scale, as with a tag of another size."""

from math import exp, hypot, log

from vmp_follower.model.pose import Pose

ZOOMED = "the sightings' range has leapt as no leader can: call realign if it is right"
_RADIAL = 0.3  # Of a leap along the line of sight: the most across it, at one bearing.
_CURED = 3  # Sightings that agree with the old belief again: more than outliers give.
_UNDONE = 0.5  # Of a leap: what may be left of it when the ranges have leapt back.


class Zoom:
    """Drift soon explains any wrong place, but never a wrong scale, so that is remembered apart."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Take the ranges at their word."""
        self._range = self._pending = self._suspended = self.scale = 0.0  # Scales are logarithms.
        self._agreed, self._before = 0, 0.0  # The range before a run of leaps.

    def suspend(self) -> None:
        """Note a sighting that is back where it belongs. It may yet prove to be an outlier."""
        self._suspended, self.scale, self._agreed = self.scale or self._suspended, 0.0, 0

    def add(self, own: Pose, seen: Pose, leap: Pose | None, noise: float) -> None:
        """Take a sighting, and by how much its miss leapt along the line of sight and across."""
        last, self._range = self._range, hypot(seen.x - own.x, seen.y - own.y)
        if leap is None:
            return
        # If the range itself did not leap, an odometry did.
        own_leap = abs(self._range - last - leap.x) <= noise + _RADIAL * abs(leap.x)
        radial = own_leap and abs(leap.y) <= noise + _RADIAL * abs(leap.x)
        before = self._before = self._before or last  # An outlier's two leaps then cancel.
        self._pending = log(self._range / before) if radial and before and self._range else 0.0

    def dismiss(self) -> None:
        """Note a sighting that agrees, so that any leap before it was an outlier's."""
        self._pending, self._before, self._agreed = 0.0, 0.0, self._agreed + 1
        if self._agreed >= _CURED:
            self._suspended = 0.0

    def accept(self) -> bool:
        """Note that the last leap has lasted. Tell whether it undid the one before."""
        was, scale = self.scale, self._suspended or self.scale + self._pending
        self.scale = scale if abs(scale) > _UNDONE * abs(self.scale) else 0.0
        self._pending = self._suspended = self._before = 0.0
        return bool(was and not self.scale)

    @property
    def excess(self) -> float:
        """The metres by which the last range may have been too long."""
        return self._range * (1 - exp(-self.scale)) if self.scale > 0 else 0.0
