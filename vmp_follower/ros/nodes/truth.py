"""truth_node: lets Gazebo's true poses stand in for the followers' sensors, and for TF."""

from functools import partial
from typing import Any

from nav_msgs.msg import Odometry

from vmp_follower.ros.frames import Frames, robot_steps
from vmp_follower.ros.instants import Instants
from vmp_follower.ros.launch.scene import NO_LIDAR, RENDERED, load_tour
from vmp_follower.ros.messages import SENSED, odometry_of
from vmp_follower.ros.names import namespaces
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.nodes.senses import Senses
from vmp_follower.ros.spin import spin
from vmp_follower.sim.world import Effects, World

_PERIOD = 0.095  # Seconds that pass at least between sightings, for about 10 Hz.


class TruthNode(VmpNode):
    """It keeps the built-in world at those poses, and publishes what the sensors see there."""

    def __init__(self, **options: Any) -> None:
        super().__init__('truth_node', **options)
        design, values = self.load_design(), self.values
        self._names = names = namespaces(design, values['robots'])
        lidar = '' if values['lidar'] in (NO_LIDAR, RENDERED) else values['lidar']
        effects = Effects(values['seed'], camera=values['camera'], lidar=lidar)
        self._world = World(design, effects, tour=load_tour(values['tour_file']))
        self._senses = Senses(self, self._world, names)
        if values['lidar'] == RENDERED:
            self._senses.publish_mounts(self)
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
        if readings := self._truths.add(index, odometry_of(message)):
            now = readings[0].stamp
            self._world.place(now, [each.pose for each in readings])
            self._senses.step(now)
            if abs(now - self._sighted) >= _PERIOD or not self.values['leader_odometry']:
                self._sighted = now
                self._senses.look(now, exact=True)
        if self._framing:
            self._on_pair(0, index, message)

    def _on_pair(self, source: int, index: int, message: Any) -> None:
        if pair := self._pairs[index].add(source, odometry_of(message)):
            steps = robot_steps(self._names[index], pair[0].pose, pair[1].pose)
            self._frames.send(message.header.stamp, steps)


def main() -> int:
    """Run the node."""
    return spin([TruthNode])
