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
from vmp_follower.ros.topics import Input
from vmp_follower.ros.transforms import Placement

_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # Matches any publisher.
_LEVEL = 0.98  # The upward part of its axis at 11 degrees, at which beams meet the floor in 1 m.


class Scans(Input):
    """Hands on each scan. Its mount is None, for the design's, where TF does not have it.

    `tilted` says why scans are ignored, if they are.
    """

    def __init__(self, node: VmpNode, frames: OwnFrames, callback: Callable[[Scan], None]) -> None:
        super().__init__(node, 'scan', {LaserScan: self._on_scan}, qos=_NEWEST)
        self._frames, self._callback = frames, callback
        self._mounts: dict[tuple[str, str], Placement] = {}
        self.tilted = self._said = ''

    def _on_scan(self, message: Any) -> None:
        frame, mount, up = message.header.frame_id.lstrip('/'), None, 1.0
        if found := self._mount(frame):
            (x, y, _), rows = found
            mount, up = Pose(x, y, atan2(rows[1][0], rows[0][0])), rows[2][2]
        elif not (self._said or self._frames.tf.settled):
            return  # The wrong mount could make it take the wrong thing.
        self._say(mount)
        self.tilted = '' if abs(up) > _LEVEL else f'by TF, the lidar {frame} is not level'
        if self.tilted:
            self.warn('tilt', f'scans are ignored: {self.tilted}')
            return
        way = copysign(1.0, up)  # A lidar that hangs upside down turns the other way.
        angles = way * message.angle_min, way * message.angle_increment
        limits = message.range_min, message.range_max
        stamp = seconds_of(message.header.stamp)
        self._callback(Scan(stamp, *angles, message.ranges, *limits, message.scan_time, mount))

    def _say(self, mount: Pose | None) -> None:
        """Log where the lidar is taken to be, when the source of that changes."""
        if (source := 'TF' if mount else 'the design') != self._said:
            self._said = source
            place = ': [{:.3f}, {:.3f}, {:.3f}]'.format(*mount) if mount else ', as TF lacks it'
            self._node.get_logger().info(f"the lidar's mount is from {source}{place}")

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
