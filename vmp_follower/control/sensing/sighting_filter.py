"""The leader's pose and velocity from sightings alone, in the follower's odometry frame."""

from collections import deque
from math import atan2, cos, hypot, inf, isnan, nan, sin

from vmp_follower.control.sensing.conduct import TOO_FAST, Conduct
from vmp_follower.control.sensing.noise import (
    HEADING_RUN,
    NOISE_BOUNDS,
    POSITION_RUN,
    Run,
    noise_of,
    outlier_gate,
)
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity, wrap

_SPAN = 0.5  # Seconds over which the velocity is measured.
_PERIODS = 1.9  # And at least so many periods, since one step of a slow detector is mostly noise.
_LONG_SPAN = 1.5  # Seconds beyond which a velocity predicts nothing.
_BEHIND = 1.25  # Thresholds up to which an excess of speed is remembered, so that it clears soon.
_GAINS = (0.6, 0.4)  # Shares of a miss taken in position and heading: high, as nothing else steers.
_PREDICTED = 0.3  # Seconds after which a prediction is worth less than a sighting.
_KEPT = 400  # Sightings: a whole span, even from motion capture.
_STILL = 1.2  # Position errors by which a smoothed leader at rest may seem to move.
_OVERSPEED = 1.5  # Times the top speed at which a leader still counts as driving, not jumping.
_SPIN = 1.0  # Radians a second at which it still counts as turning, not as a flipped tag.
_COURSE = 6  # Position errors of travel that give a course to about a fifth of a radian.


class SightingFilter:
    """Drops outliers and flipped headings, yields to a lasting change, and smooths the rest.

    `raw` is the last sighting that was used, with a NaN yaw if it gave none. `pose` is smoothed,
    and takes the course for a missing heading. `leap` is None, or by how much the range rose when
    the sightings moved as no leader can, and have not moved back.
    """

    def __init__(self, link: Link) -> None:
        self._link, self._gate, self._noise = link, outlier_gate(link), noise_of(link).position
        self._top = link.law.top_speed(link)
        self._reach = _OVERSPEED * max(self._top, link.follower.speed[1])
        self._recent: deque[tuple[float, Pose]] = deque(maxlen=_KEPT)
        self._chaser = 0j
        self._moved, self._turned = Run(*POSITION_RUN), Run(*HEADING_RUN)
        self._stray = self._waypoint = self.pose = self.raw = ORIGIN
        self._headed: tuple[float, Pose] | None = None  # The last sighting with a heading.
        self.velocity, self.conduct = REST, Conduct(link)
        self.stamp = self.received = -inf
        self.period = self._unseen = 0.0
        self.count = 0
        self.leap: float | None = None
        self.speeding: str | None = None

    @property
    def stray(self) -> Pose | None:
        """The last sighting, if it was turned down."""
        return self._stray if self._moved.count else None

    def add(self, now: float, stamp: float, own: Pose, seen: Pose, sure: bool = False) -> bool:
        """Take the leader's pose at a stamp of the follower's odometry; tell whether it was used.

        A `sure` sighting has been checked by its source.
        """
        span, pose = stamp - self.stamp, self.pose
        if span <= 0:
            return False
        step = hypot(seen.x - self.raw.x, seen.y - self.raw.y)
        # Time spent on sightings that were turned down does not make them likelier.
        unseen = min(span, self._unseen + self.period) if self._moved.count else span
        if self.count and not sure and step > self._gate.position + self._reach * unseen:
            self._unseen = self._unseen if self._moved.count else span
            if not self._overruled(now, own, seen):
                return False
            self.count = 0
        self._moved.count = 0
        if not self.count:
            self._restart(own, seen)
        else:
            self.period = min(span, 2 * self.period) if self.period else span
            seen = self._checked(now, stamp, seen)
            late = min(span / _PREDICTED, 1.0)
            guess = pose.advance(self.velocity, min(span, _LONG_SPAN))
            x, y, _ = guess.toward(Pose(seen.x, seen.y), max(_GAINS[0], late))
            if isnan(seen.yaw):
                self.pose = Pose(x, y, self._course(seen))
            else:
                yaw = guess.yaw + max(_GAINS[1], late) * wrap(seen.yaw - guess.yaw)
                self.pose, self._waypoint = Pose(x, y, yaw), seen
        self.raw, self.stamp, self.received = seen, stamp, now
        self.count += 1
        self._measure(stamp, span, seen)
        return True

    def _restart(self, own: Pose, seen: Pose) -> None:
        self._recent.clear()
        self._chaser = complex(seen.x, seen.y)
        away = atan2(seen.y - own.y, seen.x - own.x)
        self.pose = seen._replace(yaw=away) if isnan(seen.yaw) else seen
        self._waypoint, self._headed = seen, None

    def _overruled(self, now: float, own: Pose, seen: Pose) -> bool:
        apart = hypot(seen.x - self._stray.x, seen.y - self._stray.y)
        if apart > self._gate.position + self._reach * self.period:
            self._moved.count = 0
        self._stray = seen
        if not self._moved.extend(now):
            return False
        if self.leap is None and self.count >= POSITION_RUN[0]:
            before, after = (hypot(p.x - own.x, p.y - own.y) for p in (self.raw, seen))
            self.leap = after - before
        else:
            self.leap = None
        return True

    def _checked(self, now: float, stamp: float, seen: Pose) -> Pose:
        """Return a sighting without its heading, if that has flipped and not for long."""
        if self._headed and not isnan(seen.yaw):
            since, last = self._headed
            since = stamp - self.period if self._turned.count else since
            flipped = abs(wrap(seen.yaw - last.yaw)) > self._gate.heading + _SPIN * (stamp - since)
            if flipped and not self._turned.extend(now):
                return seen._replace(yaw=nan)
            self._turned.count = 0
        return seen

    def _course(self, seen: Pose) -> float:
        """Return the heading that the leader's way shows. One that turns back is reversing."""
        dx, dy, yaw = seen.x - self._waypoint.x, seen.y - self._waypoint.y, self.pose.yaw
        if hypot(dx, dy) < _COURSE * self._noise:
            return yaw
        self._waypoint = seen
        return atan2(dy, dx) if dx * cos(yaw) + dy * sin(yaw) >= 0 else atan2(-dy, -dx)

    def _measure(self, stamp: float, elapsed: float, seen: Pose) -> None:
        since, before = _oldest(self._recent, stamp, self.pose, max(_SPAN, _PERIODS * self.period))
        span, step = max(stamp - since, _SPAN / 2), before.sees(self.pose)
        still = abs(step.x) <= max(_STILL * self._noise, self._link.rest_speed * span)
        turn_rate = 0.0 if isnan(seen.yaw) else step.yaw / span
        self.velocity = REST if still else Velocity(step.x / span, turn_rate)
        self._chase(elapsed, complex(seen.x, seen.y))
        if not isnan(seen.yaw):
            if self._headed:
                since, last = self._headed
                turn = wrap(seen.yaw - last.yaw)
                yaw = last.yaw + turn / 2
                progress = (seen.x - last.x) * cos(yaw) + (seen.y - last.y) * sin(yaw)
                self.conduct.add(stamp - since, progress, turn, still)
            self._headed = stamp, seen

    def _chase(self, elapsed: float, place: complex) -> None:
        """Pursue the sightings with a point at the top speed. A faster leader leaves it behind."""
        way, far = place - self._chaser, NOISE_BOUNDS * self._noise
        left = max(abs(way) - (self._top + self._link.slack.speed) * elapsed, 0.0)
        self._chaser = place - way / (abs(way) or 1.0) * min(left, _BEHIND * far)
        self.speeding = TOO_FAST if left > far else None


def _oldest(
    kept: deque[tuple[float, Pose]], stamp: float, pose: Pose, span: float
) -> tuple[float, Pose]:
    """Add a pose, and return the newest that is at least a span older, or else the oldest."""
    kept.append((stamp, pose))
    while len(kept) > 2 and stamp - kept[1][0] >= span:
        kept.popleft()
    return kept[0]
