"""One detector's sightings: their clock, and refusing those that cannot be true."""

from math import atan2, hypot, inf, isinf, isnan, nan, pi

from vmp_follower.control.sensing.clock import Clock
from vmp_follower.control.sensing.odometry import usable
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose

_FURTHEST = 100  # Gaps. A leader beyond this is a fault of the frames.
_NEAREST = 0.5  # Of the nearest that bodies and sensor allow: no error of range goes this far.
_BESIDE = 0.5  # Radians beyond the field of view that a wrong mount or lens can explain.
_LIVELY = 3  # Sightings in a row that differ, which show that a detector has noise.
_JITTERY = (0.1, 0.3)  # The gain of the share of steps that turn back, and what only noise gives.
_ROUNDING = 1e-5  # Metres by which a detector without noise may vary.


class Camera:
    """`fault` says why the last sighting was refused. `repeats` counts exact copies of one."""

    def __init__(self, link: Link, timeout: float) -> None:
        self._sensor, self._furthest = link.follower.sensor, _FURTHEST * link.box.distance
        least = self._sensor.range[0] if self._sensor else 0.0
        self._nearest = _NEAREST * (max(link.contact, least) or link.nearest / 2)
        half = self._sensor.field_of_view / 2 if self._sensor else inf
        self._widest = max(half + _BESIDE, pi / 2)
        self.clock = Clock(timeout)
        self.fault, self.refused = '', 0
        self.repeats = self._changes = 0
        self._last, self._step, self._zigzags = complex(nan, nan), 0j, 0.0

    @property
    def lively(self) -> bool:
        """Whether the sightings varied before they began to repeat, as real ones always do."""
        return self._changes >= _LIVELY

    @property
    def jittery(self) -> bool:
        """Whether they also went to and fro, so that they would vary even at rest."""
        return self.lively and self._zigzags > _JITTERY[1]

    def accept(self, now: float, stamp: float, seen: Pose) -> bool:
        """Take the leader's pose in the follower's frame, and tell whether to use it."""
        self.fault = self._impossibility(seen)
        self.refused = self.refused + 1 if self.fault else 0
        if self.fault or not self.clock.accept(now, stamp):
            return False
        place = complex(seen.x, seen.y)
        step, self._last = place - self._last, place
        if step == 0:
            self.repeats += 1
        else:
            self._changes = self._changes + 1 if abs(step) > _ROUNDING and not self.repeats else 0
            back = (step * self._step.conjugate()).real < 0
            self._zigzags += _JITTERY[0] * (back - self._zigzags)
            self.repeats, self._step = 0, step
        return True

    def _impossibility(self, seen: Pose) -> str:
        if isinf(seen.yaw) or not usable(seen._replace(yaw=0.0) if isnan(seen.yaw) else seen):
            return 'off the floor, or nowhere'
        distance = hypot(seen.x, seen.y)
        if distance < self._nearest:
            return 'inside the follower'
        if distance > self._furthest:
            return 'far too distant'
        if self._sensor:
            x, y, _ = self._sensor.mount.sees(Pose(seen.x, seen.y))
            if abs(atan2(y, x)) > self._widest:
                return 'behind the sensor'
        return ''
