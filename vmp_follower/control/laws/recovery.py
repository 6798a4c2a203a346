"""Outside the box: face the leader, keep clear of it, and close to the box's distance."""

from math import atan2, copysign, cos, hypot, sin

from vmp_follower.control.laws.wheels import share_wheels
from vmp_follower.model.link import Link
from vmp_follower.model.pose import REST, Pose, Velocity, clip, wrap

_AIM = 0.8  # Of the box's angular half width: the bearing that is good enough to rest at.
_LEAST_AIM = 0.1  # Radians, so that a narrow box does not make the follower hunt.
_CORRECTION = 0.3  # The share of a bearing error taken out in one latency, without overshoot.
_CLOSING = 0.6  # The gap's gain as a share of the bearing's, so that it turns before it closes.
_CYCLE = 0.1  # Seconds: the longest wait for the next command, and so the least latency assumed.
_ARRIVED = 0.35  # The share of the tolerances at which it parks; it sets off again at the whole.
_LEAST_PROJECTION = 0.5  # Cosine of an orbit's bearing below which more speed closes no gap.
_LEAST_RANGE = 0.1  # Of the usual gap: nearer than this, the bearing's rate is not fed forward.
_THREAT = 3  # Usual gaps within which a leader that drives at the follower is made way for.
_ASIDE = (
    1.3  # Radians from that leader's heading at which to leave its lane: a little away from it.
)
_VERGE = 1.5  # Lanes from its path within which the follower lets it pass, and does not close.
_DECELERATION = 2.0  # m/s², assumed of a base that states no limit.


class Recovery:
    """Pursuit. Behind a moving leader the heading then lines up by itself, as a trailer's does."""

    def __init__(self, link: Link, may_reverse: bool) -> None:
        self._link = link
        x, y, _ = link.centre
        self._range, self._bearing = hypot(x, y), atan2(y, x)
        self._cone = max(_AIM * atan2(link.box.half_width, self._range), _LEAST_AIM)
        self._slowest = min(link.follower.speed[0], 0.0) if may_reverse else 0.0
        self._gain = _CORRECTION / max(link.errors.latency, _CYCLE)
        low, high = link.turn_range
        self._turn_range = min(low, 0.0), max(high, 0.0)
        self._last, self._lane = may_reverse, (link.contact + link.nearest) / 2
        self._parked = False

    def begin(self) -> None:
        """Start a new recovery, which moves even if the last one ended at rest."""
        self._parked = False

    def command(self, leader: Pose, velocity: Velocity) -> Velocity:
        """Return the command for a leader at this pose in the follower's frame."""
        link, distance, bearing = self._link, hypot(leader.x, leader.y), atan2(leader.y, leader.x)
        off, excess = wrap(bearing - self._bearing), distance - self._range
        if excess < 0 and not self._slowest:
            wanted = 0.0
        else:
            wanted = abs(excess) / (link.box.half_length + link.errors.position)
        if abs(velocity.speed) > link.rest_speed:
            self._parked = False
        else:
            # Behind a leader at rest it moves once, decisively, and then stays put.
            self._parked = max(wanted, abs(off) / self._cone) < (1.0 if self._parked else _ARRIVED)
            velocity = REST
        if self._parked:
            return REST
        place = leader.inverse()
        oncoming = self._last and velocity.speed > 0 and 0 < place.x < _THREAT * self._range
        if oncoming and abs(place.y) < self._lane:
            return self._make_way(place)
        away, across = (velocity.speed * f(leader.yaw - bearing) for f in (cos, sin))
        speed = (away + _CLOSING * self._gain * excess) / max(cos(self._bearing), _LEAST_PROJECTION)
        speed = clip(speed, self._slowest, link.follower.speed[1]) * max(cos(off), 0.0) ** 2
        speed = min(speed, safe_speed(link, leader, velocity))
        if oncoming and abs(place.y) < _VERGE * self._lane:
            speed = min(speed, 0.0)
        swing = (across + speed * sin(bearing)) / max(distance, _LEAST_RANGE * self._range)
        return share_wheels(link, speed, clip(self._gain * off + swing, *self._turn_range))

    def step_aside(self, leader: Pose) -> Velocity | None:
        """Return the command that leaves a leader's lane, or None if the follower is not in it."""
        place = leader.inverse()
        in_lane = 0 < place.x < _THREAT * self._range and abs(place.y) < self._lane
        return self._make_way(place) if in_lane else None

    def _make_way(self, place: Pose) -> Velocity:
        """Leave the lane of an oncoming leader, in whose frame the follower is at `place`."""
        link = self._link
        side = place.y + self._lane / 2 * sin(place.yaw)
        off = wrap(copysign(_ASIDE, side) - place.yaw)
        speed = max(link.follower.speed[1] * cos(off) ** 3, self._slowest)
        return share_wheels(link, speed, clip(self._gain * off, *self._turn_range))


def safe_speed(link: Link, leader: Pose, velocity: Velocity) -> float:
    """Return the greatest forward speed from which the follower stops well short of the leader."""
    if leader.x <= 0:
        return 0.0
    clear = hypot(leader.x, leader.y) - (link.contact + link.nearest) / 2
    closing = min(velocity.speed * cos(leader.yaw - atan2(leader.y, leader.x)), 0.0)
    return max(clear / stopping_time(link) + closing, 0.0)


def stopping_time(link: Link, cycle: float = _CYCLE) -> float:
    """Return the seconds' worth of driving that a stop takes, with commands a `cycle` apart."""
    braking = link.follower.speed[1] / 2 / (link.follower.body.acceleration or _DECELERATION)
    return link.errors.latency + braking + cycle
