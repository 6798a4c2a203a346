"""driver_node: drives a simulated head, by the design's `leader.motion` or from goal to goal."""

from functools import partial
from typing import Any

from geometry_msgs.msg import PoseArray, Twist
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64, String

from vmp_follower.model.pose import REST, Pose, Velocity, clip
from vmp_follower.ros.launch.scene import load_tour
from vmp_follower.ros.messages import LATCHED, SENSED, fill_twist, read_odometry
from vmp_follower.ros.names import namespaces
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.nodes.senses import Point, legs_of
from vmp_follower.ros.spin import spin
from vmp_follower.sim.goals import GoalDriver
from vmp_follower.sim.motion import leader_motion

ARRIVED = 'arrived: the head is at its last goal'
_PERIOD = 0.05  # Seconds between commands.
_STALL = 0.2  # Seconds: a longer step is a stall, and a true pose of this age is not steered by.


class DriverNode(VmpNode):
    """A script advances at the chain's pace, so the head's path is the same at any pace."""

    def __init__(self, **options: Any) -> None:
        super().__init__('driver_node', **options)
        design, tour = self.load_design(), load_tour(self.values['tour_file'])
        self._motion = leader_motion(design, self.values['seed'])
        self._goals = GoalDriver(design, tour) if tour else None
        self._pace = self._played = self._last = self._placed = 0.0
        self._publisher = self.create_publisher(Twist, 'cmd_vel_in', 1)
        self.create_subscription(Float64, 'chain/pace', self._on_pace, SENSED)
        self._waiting = self.values['judged']
        self.create_subscription(String, '/monitor_node/status', self._on_monitor, LATCHED)
        self._names = namespaces(design, self.values['robots'])
        self._poses: dict[int, Pose] = {}
        self._legs: list[Point] = []
        if tour:
            for index, name in enumerate(self._names):
                on_truth = partial(self._on_truth, index)
                self.create_subscription(
                    Odometry, f'{name}/ground_truth', on_truth, SENSED, raw=True
                )
            self.create_subscription(PoseArray, 'legs', self._on_legs, SENSED)
        self.every(_PERIOD, self._tick)

    def _on_monitor(self, message: Any) -> None:
        self._waiting = False

    def _on_pace(self, message: Any) -> None:
        self._pace = 0.0 if self._waiting else message.data

    def _on_truth(self, index: int, data: bytes) -> None:
        self._poses[index] = read_odometry(data)[0].pose
        if not index:
            self._placed = self.now()

    def _on_legs(self, message: Any) -> None:
        self._legs = legs_of(message)

    def _tick(self) -> None:
        now, twist = self.now(), Twist()
        self._played += self._pace * clip(now - self._last, 0.0, _STALL)
        self._last = now
        fill_twist(twist, self._wish(now).scaled(self._pace) if self._pace else REST)
        self._publisher.publish(twist)

    def _wish(self, now: float) -> Velocity:
        if not self._goals:
            return self._motion(self._played)
        if len(self._poses) < len(self._names) or now - self._placed > _STALL:
            return REST
        head, *others = (self._poses[index] for index in range(len(self._names)))
        wish = self._goals.command(head, others, self._legs)
        self.announce(ARRIVED if self._goals.done else 'driving: to the next goal')
        return wish


def main() -> int:
    """Run the node."""
    return spin([DriverNode])
