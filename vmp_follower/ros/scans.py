"""Laser scans, with the lidar's mount from TF."""

from collections.abc import Callable
from math import atan2, copysign
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import LaserScan

from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.pose import Pose
from vmp_follower.ros.messages import seconds_of
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.own_frames import OwnFrames
from vmp_follower.ros.transforms import Placement

_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # Matches any publisher.
_LEVEL = 0.98  # The upward part of its axis at 11 degrees, at which beams meet the floor in 1 m.


class Scans:
    """Hands on each scan. Its mount is None, for the design's, where TF does not have it."""

    def __init__(self, node: VmpNode, frames: OwnFrames, callback: Callable[[Scan], None]) -> None:
        self._node, self._frames, self._callback = node, frames, callback
        self._mounts: dict[tuple[str, str], Placement] = {}
        self._tilted = ''
        node.create_subscription(LaserScan, 'scan', self._on_scan, _NEWEST)

    def fault(self) -> str:
        """Say why no scan can be used, if the ROS graph or TF shows why."""
        types = {each.topic_type for each in self._node.get_publishers_info_by_topic('scan')}
        if 'sensor_msgs/msg/LaserScan' in types:
            return self._tilted
        topic = self._node.resolve_topic_name('scan')
        return f'{topic} has the wrong type: {min(types)}' if types else f'no publisher on {topic}'

    def _on_scan(self, message: Any) -> None:
        frame, mount, up = message.header.frame_id.lstrip('/'), None, 1.0
        if found := self._mount(frame):
            (x, y, _), rows = found
            mount, up = Pose(x, y, atan2(rows[1][0], rows[0][0])), rows[2][2]
        elif not self._frames.tf.settled:  # The wrong mount could make it take the wrong thing.
            return
        self._tilted = '' if abs(up) > _LEVEL else f'by TF, the lidar {frame} is not level'
        if self._tilted:
            self._node.get_logger().warning(f'scans are ignored: {self._tilted}', once=True)
            return
        way = copysign(1.0, up)  # A lidar that hangs upside down turns the other way.
        angles = way * message.angle_min, way * message.angle_increment
        limits = message.range_min, message.range_max
        stamp = seconds_of(message.header.stamp)
        self._callback(Scan(stamp, *angles, message.ranges, *limits, message.scan_time, mount))

    def _mount(self, frame: str) -> Placement | None:
        base, tf = self._frames.base, self._frames.tf
        if (base, frame) not in self._mounts:
            tf.listen(moving=False)
            # Some drivers leave out the prefix that the robot's other frames have.
            for name in frame, f'{base.rpartition("/")[0]}/{frame}':
                if frame and tf.knows(name.lstrip('/')) and (found := tf.find(base, name)):
                    self._mounts[base, frame] = found[1]
                    break
        return self._mounts.get((base, frame))
