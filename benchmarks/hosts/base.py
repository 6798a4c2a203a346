"""One simulated base, on its own host: `python -m benchmarks.hosts.base DESIGN NUMBER FOLDER`.

It obeys `cmd_vel` and publishes `odom`. Its true motion goes to a file, out of the network's
reach, as does the age of each message that it hears from the robot ahead.
"""

import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

from vmp_follower.model.files.storage import load
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.commands import velocity_of
from vmp_follower.ros.messages import SENSED, fill_pose, fill_twist, seconds_of, stamp_of
from vmp_follower.ros.names import namespaces
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.spin import spin
from vmp_follower.sim.world import Effects, World


class Base(VmpNode):
    """Keeps its last command for ever, as a TurtleBot3 does."""

    def __init__(self, design: Scenario, number: int, truth: TextIO, heard: TextIO) -> None:
        names = namespaces(design)
        super().__init__('simulator_node', namespace=names[number])
        world = World(design, Effects(latency=0.0))  # The network takes that share of the latency.
        self._robot, self._time = world.robots[number], self.now()
        self._truth, self._heard, self._message = truth, heard, Odometry()
        self._publisher = self.create_publisher(Odometry, 'odom', 10)
        self.create_subscription(Twist, 'cmd_vel', self._on_command, 10)
        if number:
            self.create_subscription(Odometry, f'{names[number - 1]}/odom', self._on_ahead, SENSED)
        self.every(world.period, self._step)

    def _on_command(self, message: Any) -> None:
        self._robot.send(self.now(), velocity_of(message))

    def _on_ahead(self, message: Any) -> None:
        stamp = seconds_of(message.header.stamp)
        print(stamp, self.now() - stamp, file=self._heard, flush=True)

    def _step(self) -> None:
        robot, message, now = self._robot, self._message, self.now()
        robot.advance(self._time, now)
        self._time, reading = now, robot.odometry(now)
        message.header.stamp = stamp_of(now)
        fill_pose(message.pose.pose.position, message.pose.pose.orientation, reading.pose)
        fill_twist(message.twist.twist, reading.velocity)
        self._publisher.publish(message)
        print(now, *robot.pose, *robot.command, file=self._truth, flush=True)


def main() -> int:
    """Run the base."""
    design, number, folder = load(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3])
    with ExitStack() as stack:
        files = (
            stack.enter_context((folder / f'{n}{number}').open('w')) for n in ('truth', 'heard')
        )
        return spin([partial(Base, design, number, *files)])


if __name__ == '__main__':
    sys.exit(main())
