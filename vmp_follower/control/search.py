"""Looking for a leader that has gone out of sight."""

from math import atan2, inf

from vmp_follower.control.sensing.sighting_filter import SightingFilter
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, Velocity, clip

SEARCH_TIME = 5.0  # Seconds: half a turn, and time to settle.
_LEAD = 1.0  # Seconds for which the leader is taken to have driven on.
_FACING = 0.1  # Radians of bearing that any sensor covers.
_TURN_RATE = 1.0  # Radians a second. Faster turning blurs a tag.
_CORRECTION = 0.4  # The share of the bearing taken out in one latency, without overshoot.
_QUICKEST = 0.2  # Seconds: the least latency assumed, since a search runs on ticks.


class Search:
    """Turns on the spot toward where the leader last was: once, and for a bounded time."""

    def __init__(self, link: Link) -> None:
        low, high = link.turn_range
        self._range = max(min(low, 0.0), -_TURN_RATE), min(max(high, 0.0), _TURN_RATE)
        self._gain = _CORRECTION / max(link.errors.latency, _QUICKEST)
        self._sighting, self._until = -inf, -inf

    def command(self, now: float, own: Pose, sighted: SightingFilter) -> Velocity | None:
        """Return the turn, or None once the follower faces that place or the time is up."""
        if sighted.received == -inf:
            return None
        if sighted.received != self._sighting:
            self._sighting, self._until = sighted.received, now + SEARCH_TIME
        x, y, _ = own.sees(sighted.pose.advance(sighted.velocity, _LEAD))
        bearing = atan2(y, x)
        if abs(bearing) <= _FACING or now > self._until:
            self._until = -inf
            return None
        return Velocity(0.0, clip(self._gain * bearing, *self._range))

    def cancel(self, sighted: SightingFilter) -> None:
        """Do not search for this sighting."""
        self._sighting, self._until = sighted.received, -inf
