"""driver_node: plays the design's `leader.motion` into the governor, as a person would drive."""

from typing import Any

from geometry_msgs.msg import Twist
from std_msgs.msg import Float64, String

from vmp_follower.model.pose import REST, clip
from vmp_follower.ros.messages import LATCHED, SENSED, fill_twist
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.spin import spin
from vmp_follower.sim.motion import leader_motion


class DriverNode(VmpNode):
    """Its script advances at the chain's pace, so the head's path is the same at any pace."""

    def __init__(self, **options: Any) -> None:
        super().__init__('driver_node', **options)
        self._motion = leader_motion(self.load_design(), self.values['seed'])
        self._pace = self._played = self._last = 0.0
        self._publisher = self.create_publisher(Twist, 'cmd_vel_in', 1)
        self.create_subscription(Float64, 'chain/pace', self._on_pace, SENSED)
        self._waiting = self.values['judged']
        self.create_subscription(String, '/monitor_node/status', self._on_monitor, LATCHED)
        self.every(0.05, self._tick)

    def _on_monitor(self, message: Any) -> None:
        self._waiting = False

    def _on_pace(self, message: Any) -> None:
        self._pace = 0.0 if self._waiting else message.data

    def _tick(self) -> None:
        now, twist = self.now(), Twist()
        self._played += self._pace * clip(now - self._last, 0.0, 0.2)
        self._last = now
        fill_twist(twist, self._motion(self._played).scaled(self._pace) if self._pace else REST)
        self._publisher.publish(twist)


def main() -> int:
    """Run the node."""
    return spin([DriverNode])
