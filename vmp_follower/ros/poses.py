"""A robot's pose, from wheel odometry, a localiser or motion capture."""

from collections.abc import Callable
from math import nan
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry as OdometryMessage

from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.ros.messages import read_odometry, seconds_of
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.quaternion import yaw_of
from vmp_follower.ros.topics import Input

_NO_TWIST = Velocity(nan, nan)


class PoseInput(Input):
    """Hands on each message as a reading. `frame` and `child` are the last one's frames."""

    def __init__(self, node: VmpNode, name: str, callback: Callable[[Odometry], None]) -> None:
        self._callback = callback
        self.frame = self.child = ''
        callbacks = {
            OdometryMessage: self._on_odometry,
            PoseWithCovarianceStamped: lambda each: self._on_pose(each.header, each.pose.pose),
            PoseStamped: lambda each: self._on_pose(each.header, each.pose),
        }
        super().__init__(node, name, callbacks, raw=[OdometryMessage])

    def _on_odometry(self, data: bytes) -> None:
        reading, self.frame, self.child = read_odometry(data)
        self._callback(reading)

    def _on_pose(self, header: Any, pose: Any) -> None:
        p, q, self.frame = pose.position, pose.orientation, header.frame_id
        flat = Pose(p.x, p.y, yaw_of((q.x, q.y, q.z, q.w)))
        self._callback(Odometry(seconds_of(header.stamp), flat, _NO_TWIST))
