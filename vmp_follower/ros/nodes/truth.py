"""truth_node: lets Gazebo's true poses stand in for the followers' cameras, and for TF."""

from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry

from vmp_follower.model.pose import Pose
from vmp_follower.ros.frame_names import base_frame
from vmp_follower.ros.frames import Frames, robot_steps
from vmp_follower.ros.instants import Instants
from vmp_follower.ros.messages import SENSED, fill_pose, odometry_of
from vmp_follower.ros.names import namespaces
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.spin import spin

_PERIOD = 0.095  # Seconds that pass at least between sightings, for about 10 Hz.


class TruthNode(VmpNode):
    """A follower gets a sighting only while its sensor, as mounted, can see its leader."""

    def __init__(self, **options: Any) -> None:
        super().__init__('truth_node', **options)
        design = self.load_design()
        self._names = names = namespaces(design, self.values['robots'])
        self._sensors = [follower.sensor for follower in design.followers]
        watchers = names[1:] if self.values['camera'] else []
        self._cameras = [
            self.create_publisher(PoseStamped, f'{name}/leader/pose', 5) for name in watchers
        ]
        self._truths, self._sighted = Instants(len(names)), 0.0
        self._frames, self._pairs = Frames(self), [Instants(2) for _ in names]
        self._framing = False
        self._subscribe('ground_truth', self._on_truth)
        self.every(0.5, self._tick)

    def _subscribe(self, topic: str, callback: Any) -> None:
        for index, name in enumerate(self._names):
            self.create_subscription(Odometry, f'{name}/{topic}', partial(callback, index), SENSED)

    def _tick(self) -> None:
        if not self._framing and self._frames.wanted:  # Until then, odometry is needless work.
            self._framing = True
            self._subscribe('odom', partial(self._on_pair, 1))

    def _on_truth(self, index: int, message: Any) -> None:
        readings = self._truths.add(index, odometry_of(message))
        if readings and abs(readings[0].stamp - self._sighted) >= _PERIOD:
            self._sighted = readings[0].stamp
            self._publish_sightings(message.header.stamp, [each.pose for each in readings])
        if self._framing:
            self._on_pair(0, index, message)

    def _on_pair(self, source: int, index: int, message: Any) -> None:
        if pair := self._pairs[index].add(source, odometry_of(message)):
            steps = robot_steps(self._names[index], pair[0].pose, pair[1].pose)
            self._frames.send(message.header.stamp, steps)

    def _publish_sightings(self, stamp: Any, poses: list[Pose]) -> None:
        for index, publisher in enumerate(self._cameras):
            seen, sensor = poses[index + 1].sees(poses[index]), self._sensors[index]
            if not sensor or sensor.sees(seen):
                message = PoseStamped()
                message.header.stamp = stamp
                message.header.frame_id = base_frame(self._names[index + 1])
                fill_pose(message.pose.position, message.pose.orientation, seen)
                publisher.publish(message)


def main() -> int:
    """Run the node."""
    return spin([TruthNode])
