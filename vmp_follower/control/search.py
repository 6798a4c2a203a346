"""Looking for a leader that has gone out of sight."""

from math import atan2, copysign, inf

from vmp_follower.control.sensing.sighting_filter import SightingFilter
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, Velocity, clip, wrap

SEARCH_TIME = 5.0  # Seconds: half a turn, and time to settle.
SWEEP_TIME = 15.0  # Seconds in which a leader turns on the spot and drives out of a camera's range.
_LEAD = 1.0  # Seconds for which the leader is taken to have driven on.
_FACING = 0.1  # Radians of bearing that any sensor covers.
_TURN_RATE = 1.0  # Radians a second. Faster turning blurs a tag.
_CORRECTION = 0.4  # The share of the bearing taken out in one latency, without overshoot.
_QUICKEST = 0.2  # Seconds: the least latency assumed, since a search runs on ticks.
_TURNED_AWAY = 0.7  # Of the angle at which a tag is readable: one lost beyond this has turned away.
_PAUSE = 1.5  # Seconds for which such a leader is still turning, and may turn back.
_SWEPT = (0.2, 2.2)  # Radians from its last bearing between which its tag can show again.


class Search:
    """Turns on the spot toward where the leader last was: once, and for a bounded time.

    A tag that was turning away shows again as its leader drives off to that side, so the follower
    then looks to and fro on that side.
    """

    def __init__(self, link: Link) -> None:
        low, high = link.turn_range
        self._range = max(min(low, 0.0), -_TURN_RATE), min(max(high, 0.0), _TURN_RATE)
        self._gain = _CORRECTION / max(link.errors.latency, _QUICKEST)
        sensor = link.follower.sensor
        self._readable = min(sensor.tag_angle, sensor.view_angle) if sensor else inf
        self._sighting = self._began = self._until = -inf
        self._side, self._outward = 0.0, True

    def command(self, now: float, own: Pose, sighted: SightingFilter) -> Velocity | None:
        """Return the turn, or None once the follower has looked or the time is up."""
        if sighted.received == -inf:
            return None
        x, y, yaw = own.sees(sighted.raw)
        if sighted.received != self._sighting:
            away = wrap(yaw - atan2(y, x))
            self._side = copysign(1.0, away) if abs(away) > _TURNED_AWAY * self._readable else 0.0
            self._sighting, self._began, self._outward = sighted.received, now, True
            self._until = now + (SWEEP_TIME if self._side else SEARCH_TIME)
        if now > self._until:
            return None
        if self._side and now - self._began >= _PAUSE:
            looking = -self._side * atan2(y, x)
            self._outward = looking < _SWEPT[self._outward]
            return Velocity(0.0, self._range[self._outward == (self._side > 0)])
        x, y, _ = own.sees(sighted.pose.advance(sighted.velocity, _LEAD))
        bearing = atan2(y, x)
        if abs(bearing) > _FACING:
            return Velocity(0.0, clip(self._gain * bearing, *self._range))
        if self._side:
            return Velocity(0.0, 0.0)
        self._until = -inf
        return None

    def cancel(self, sighted: SightingFilter) -> None:
        """Do not search for this sighting."""
        self._sighting, self._until = sighted.received, -inf
