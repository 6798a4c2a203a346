"""Where other frames are from the follower's base: by its own odometry, or by TF."""

from collections import deque
from itertools import pairwise
from math import cos, sin
from typing import Any

from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.pose import Pose
from vmp_follower.ros.messages import seconds_of
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.transforms import Placement, Transforms

_HISTORY = 200  # Readings: two seconds of the fastest odometry, for the latest of detectors.


class OwnFrames:
    """Knows the base's frame, and the frame of its odometry, which needs no TF."""

    def __init__(self, node: VmpNode) -> None:
        self.tf = Transforms(node)
        self._given = node.values['base_frame'].lstrip('/')
        self.base, self.odometry = self._given or 'base_link', ''
        self._readings: deque[Odometry] = deque(maxlen=_HISTORY)

    def add(self, reading: Odometry, frame: str, child: str) -> None:
        """Take the follower's odometry, with its two frames."""
        self.base, self.odometry = self._given or child.lstrip('/') or self.base, frame.lstrip('/')
        self._readings.append(reading)

    def find(self, frame: str, stamp: Any) -> Placement | None:
        """Return a frame's pose from the base at a stamp, if that is known by now."""
        if frame == self.odometry:
            return _placement(pose.inverse()) if (pose := self._own(seconds_of(stamp))) else None
        self.tf.listen(moving=True)
        found = self.tf.find(self.base, frame, stamp)
        return found[1] if found else None

    def _own(self, stamp: float) -> Pose | None:
        if stamp in (0.0, self._readings[-1].stamp):  # As in TF, zero means the latest.
            return self._readings[-1].pose
        for after, before in pairwise(reversed(self._readings)):
            if before.stamp <= stamp < after.stamp:
                share = (stamp - before.stamp) / (after.stamp - before.stamp)
                return before.pose.toward(after.pose, share)
        return None


def _placement(pose: Pose) -> Placement:
    c, s = cos(pose.yaw), sin(pose.yaw)
    return Placement((pose.x, pose.y, 0.0), ((c, -s, 0.0), (s, c, 0.0), (0.0, 0.0, 1.0)))
