"""overview_node: joins real followers' markers, each in a frame of its own, into one picture."""

from functools import partial
from typing import Any

from visualization_msgs.msg import MarkerArray

from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.ros.frame_names import OVERVIEW, OVERVIEW_HEAD
from vmp_follower.ros.frames import Frames
from vmp_follower.ros.messages import SENSED, fill_pose
from vmp_follower.ros.names import namespaces
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.quaternion import yaw_of
from vmp_follower.ros.spin import spin


class OverviewNode(VmpNode):
    """Draws in the first follower's odometry frame.

    Each later follower is placed so that the leader it sees lies on the robot ahead. That needs
    no TF, so robots whose frames share a name do no harm.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__('overview_node', **options)
        self._names = namespaces(self.load_design(), self.values['robots'])[1:]
        self._origins = {0: ORIGIN}  # Each follower's odometry frame, once it is known.
        self._places: dict[int, Pose] = {}
        self._frames = Frames(self)
        self._publisher = self.create_publisher(MarkerArray, '~/markers', 2 * len(self._names))
        for index, name in enumerate(self._names):
            topic, callback = f'{name}/follower_node/markers', partial(self._on_markers, index)
            self.create_subscription(MarkerArray, topic, callback, SENSED)

    def _on_markers(self, index: int, message: Any) -> None:
        poses = {marker.ns: _pose_of(marker) for marker in message.markers}
        if index - 1 in self._places and 'leader' in poses:
            ahead, leader = self._places[index - 1], poses['leader']
            if 'leader heading' not in poses and index in self._origins:
                # The robots stood in line at first. Since then only the position can be matched.
                ahead = ahead._replace(yaw=self._origins[index].yaw + leader.yaw)
            self._origins[index] = ahead.compose(leader.inverse())
        if index not in self._origins or 'follower' not in poses:
            return
        origin = self._origins[index]
        self._places[index] = origin.compose(poses['follower'])
        for marker in message.markers:
            fill_pose(
                marker.pose.position, marker.pose.orientation, origin.compose(poses[marker.ns])
            )
            marker.header.frame_id, marker.ns = OVERVIEW, f'{self._names[index]} {marker.ns}'
        self._publisher.publish(message)
        if not index:
            head = poses.get('leader', poses['follower'])
            self._frames.send(self.get_clock().now().to_msg(), [(OVERVIEW, OVERVIEW_HEAD, head)])


def _pose_of(marker: Any) -> Pose:
    p, q = marker.pose.position, marker.pose.orientation
    return Pose(p.x, p.y, yaw_of((q.x, q.y, q.z, q.w)))


def main() -> int:
    """Run the node."""
    return spin([OverviewNode])
