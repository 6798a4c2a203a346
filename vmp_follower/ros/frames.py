"""Publishing TF, where tf2_ros is installed."""

from collections.abc import Iterable, Iterator
from typing import Any

from geometry_msgs.msg import TransformStamped

from vmp_follower.model.pose import Pose
from vmp_follower.ros.frame_names import WORLD, base_frame, odom_frame
from vmp_follower.ros.messages import fill_pose
from vmp_follower.ros.node import VmpNode

Step = tuple[str, str, Pose]  # A parent, its child, and the child's pose in the parent.


def robot_steps(namespace: str, true: Pose, counted: Pose) -> Iterator[Step]:
    """Yield world -> odom -> base_link, as REP 105 has it, from the true pose and the odometry."""
    yield WORLD, odom_frame(namespace), true.compose(counted.inverse())
    yield odom_frame(namespace), base_frame(namespace), counted


class Frames:
    """A node's outlet for transforms."""

    def __init__(self, node: VmpNode) -> None:
        self._node = node
        try:
            from tf2_ros import TransformBroadcaster
        except ImportError:
            self._broadcaster: Any = None
        else:
            self._broadcaster = TransformBroadcaster(node)

    @property
    def wanted(self) -> bool:
        """Whether transforms can be sent, and someone listens."""
        return bool(self._broadcaster and self._node.count_subscribers('/tf'))

    def send(self, stamp: Any, steps: Iterable[Step]) -> None:
        """Publish transforms, if they are wanted."""
        if not self.wanted:
            return
        transforms = []
        for parent, child, pose in steps:
            each = TransformStamped(child_frame_id=child)
            each.header.stamp, each.header.frame_id = stamp, parent
            fill_pose(each.transform.translation, each.transform.rotation, pose)
            transforms.append(each)
        self._broadcaster.sendTransform(transforms)
