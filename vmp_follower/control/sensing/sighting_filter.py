"""The leader's pose and velocity from sightings alone, for a leader that sends no odometry."""

from collections import deque
from math import inf

from vmp_follower.control.sensing.gate import Gate
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity

_SPAN = 0.5  # Seconds over which the velocity is measured.
_GAINS = (0.6, 0.4)  # Shares of a miss taken in position and heading: high, as nothing else steers.
_KEPT = 200  # Sightings: a whole span, even from motion capture.
_STILL = 1.2  # Position errors by which a smoothed leader at rest may seem to move.


class SightingFilter:
    """Smooths sightings in the follower's odometry frame, and differences them."""

    def __init__(self, link: Link, timeout: float) -> None:
        self._link, self._timeout = link, timeout
        self._gate = Gate(link, *_GAINS)
        self._recent: deque[tuple[float, Pose]] = deque(maxlen=_KEPT)
        self.pose = ORIGIN
        self.velocity = REST
        self.stamp = self.received = -inf

    def add(self, now: float, stamp: float, seen: Pose) -> None:
        """Take the leader's pose at a stamp of the follower's own odometry."""
        pose: Pose | None = seen
        if 0 < stamp - self.stamp <= self._timeout:
            pose = self._gate.blend(now, self.pose.advance(self.velocity, stamp - self.stamp), seen)
        else:
            self._recent.clear()
        if pose is None:
            return
        if pose is seen:
            self._recent.clear()
        self._recent.append((stamp, pose))
        while len(self._recent) > 2 and stamp - self._recent[1][0] >= _SPAN:
            self._recent.popleft()
        self.pose, self.stamp, self.received = pose, stamp, now
        since, before = self._recent[0]
        span, step = max(stamp - since, _SPAN / 2), before.sees(pose)
        still = abs(step.x) <= max(
            _STILL * self._link.errors.position, self._link.rest_speed * span
        )
        self.velocity = REST if still else Velocity(step.x / span, step.yaw / span)
