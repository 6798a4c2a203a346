"""Reading TF, where tf2_ros is installed. Nothing is loaded or subscribed to until it is needed."""

import time
from collections.abc import Callable
from importlib.util import find_spec
from math import inf
from typing import Any, NamedTuple

from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from vmp_follower.control.sensing.sighting import Rotation
from vmp_follower.model.pose import Triple
from vmp_follower.ros.messages import seconds_of
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.quaternion import rotation_of

_DEPTH = 100  # Messages, as in tf2's own listener.
_SETTLING = 1.5  # Seconds after subscribing in which TF's publishers are found and heard.


class Placement(NamedTuple):
    """A pose in space. `rotation` holds the rows of its matrix."""

    position: Triple
    rotation: Rotation

    def compose(self, other: 'Placement') -> 'Placement':
        """Return a pose that is given in this one's frame, in this one's parent."""
        x, y, z = self._turn(other.position)
        a, b, c = (self._turn(column) for column in zip(*other.rotation, strict=True))
        rows = (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2])
        return Placement((self.position[0] + x, self.position[1] + y, self.position[2] + z), rows)

    def _turn(self, vector: tuple[float, ...]) -> Triple:
        x, y, z = (a * vector[0] + b * vector[1] + c * vector[2] for a, b, c in self.rotation)
        return x, y, z


def placement_of(p: Any, q: Any) -> Placement:
    """Return the two parts of a Pose or a Transform as a placement."""
    return Placement((p.x, p.y, p.z), rotation_of((q.x, q.y, q.z, q.w)))


class Transforms:
    """A node's view of TF. `on_change` is called after each message."""

    def __init__(self, node: VmpNode) -> None:
        self._node, self._since, self._heard = node, -inf, -inf
        self._frames: set[str] = set()
        self._buffer: Any = None
        self._topics: set[str] = set()
        self.available = find_spec('tf2_ros') is not None
        self.on_change: Callable[[], None] = lambda: None

    def listen(self, moving: bool) -> None:
        """Subscribe to the fixed transforms, and perhaps to the `moving` ones, which cost more."""
        if self.available:
            self._subscribe('/tf_static', DurabilityPolicy.TRANSIENT_LOCAL)
            if moving:
                self._subscribe('/tf', DurabilityPolicy.VOLATILE)

    @property
    def settled(self) -> bool:
        """Whether a frame that is missing now is unlikely to come."""
        return time.monotonic() - self._since > _SETTLING

    def knows(self, frame: str) -> bool:
        """Tell whether a frame is in any tree."""
        return frame in self._frames

    def find(self, base: str, frame: str, stamp: Any = None) -> tuple[float, Placement] | None:
        """Return a frame's pose in `base` at a stamp, or at the latest, with its own stamp."""
        if not self._buffer:
            return None
        try:
            when = Time.from_msg(stamp) if stamp and stamp.sec >= 0 else Time()
            found = self._buffer.lookup_transform_core(base.lstrip('/'), frame.lstrip('/'), when)
        except self._failure:
            return None
        pose = found.transform
        return seconds_of(found.header.stamp), placement_of(pose.translation, pose.rotation)

    def _subscribe(self, topic: str, durability: Any) -> None:
        if topic in self._topics:
            return
        import tf2_py
        from tf2_msgs.msg import TFMessage

        if not self._buffer:
            self._buffer, self._failure = tf2_py.BufferCore(), tf2_py.TransformException
        add = self._buffer.set_transform if topic == '/tf' else self._buffer.set_transform_static

        def take(message: Any) -> None:
            now, before = self._node.now(), self._heard
            self._heard = now
            if now < before:  # Simulated time has started again, and TF would refuse the past.
                self._buffer.clear()
            for each in message.transforms:
                add(each, topic)
                self._frames |= {each.header.frame_id.lstrip('/'), each.child_frame_id.lstrip('/')}
            self.on_change()

        quality = QoSProfile(depth=_DEPTH, durability=durability)
        self._node.create_subscription(TFMessage, topic, take, quality)
        self._topics.add(topic)
        self._since = time.monotonic()
