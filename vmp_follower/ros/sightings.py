"""Sightings of the leader, from `leader/pose` or from TF."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.time import Time

from vmp_follower.control.sensing.sighting import flatten
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.model.scenario import Sensor
from vmp_follower.ros.messages import SENSED, seconds_of
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.quaternion import rotation_of

_POLL = 0.02
_FIXED_FRAMES = ('map', 'world', 'odom', 'earth')


class Sightings:
    """Hands on each sighting as a stamp and the leader's base in the follower's base frame."""

    def __init__(
        self, node: VmpNode, sensor: Sensor | None, callback: Callable[[float, Pose], None]
    ) -> None:
        self._node, self._callback, self._values = node, callback, node.values
        self._mount = sensor.mount if sensor else ORIGIN
        self.base_frame = ''  # What the odometry calls the base.
        self.fault = ''
        self._stamp: float | None = None
        node.create_subscription(PoseStamped, 'leader/pose', self._on_pose, SENSED)
        if node.values['leader_frame']:
            try:
                import tf2_ros
            except ImportError:
                raise InputError(
                    'leader_frame needs tf2_ros. Install it, or publish leader/pose instead'
                ) from None
            self._buffer, self._failure = tf2_ros.Buffer(), tf2_ros.TransformException
            self._listener = tf2_ros.TransformListener(self._buffer, node)
            node.every(_POLL, self._look_up)

    def _on_pose(self, message: Any) -> None:
        frame, axes = message.header.frame_id.lower(), self._values['camera_axes']
        if frame.rpartition('/')[2] in _FIXED_FRAMES:
            self.fault = f'leader/pose is in the fixed frame {frame}, not as the follower sees it'
            self._node.get_logger().warning(self.fault, once=True)
            return
        optical = axes == 'optical' or (axes == 'auto' and 'optical' in frame)
        mount = self._mount if optical or 'camera' in frame else ORIGIN
        pose, camera = message.pose, self._values['camera_pose'] or mount
        self._hand_on(message.header.stamp, pose.position, pose.orientation, optical, camera)

    def _look_up(self) -> None:
        base, target = self._values['base_frame'] or self.base_frame, self._values['leader_frame']
        try:
            found = self._buffer.lookup_transform(base.lstrip('/'), target.lstrip('/'), Time())
        except self._failure:
            self.fault = f'no transform from {base or "the base"} to {target}'
            return
        if (stamp := seconds_of(found.header.stamp)) != self._stamp:
            self._stamp, transform = stamp, found.transform
            self._hand_on(
                found.header.stamp, transform.translation, transform.rotation, False, ORIGIN
            )

    def _hand_on(self, stamp: Any, p: Any, q: Any, optical: bool, camera: Pose) -> None:
        rotation, tag = rotation_of((q.x, q.y, q.z, q.w)), self._values['tag_pose'] or ORIGIN
        seen = flatten((p.x, p.y, p.z), rotation, optical, self._values['target_axes'], camera, tag)
        self.fault = ''
        self._callback(seconds_of(stamp), seen)
