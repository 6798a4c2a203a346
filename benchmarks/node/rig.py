"""Nodes under test, each in its own process and namespace, and the odometry that feeds them."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from benchmarks.processes import ros_environment, running
from vmp_follower.model.files.storage import save
from vmp_follower.model.pose import ORIGIN, Velocity
from vmp_follower.model.scenario import Scenario

RATE = 50
CRUISE = Velocity(0.14, 0.07)  # Both robots drive one circle, well inside the design's limits.
_MAIN = 'from vmp_follower.ros.nodes.follower import main; sys.exit(main())'


class Side:
    """One node under test. Its answers are timed by the stamp that DDS gives them when sent."""

    def __init__(self, node: Any, namespace: str, pid: int, gap: float) -> None:
        from geometry_msgs.msg import Twist
        from nav_msgs.msg import Odometry

        self.pid, self._lead, self._message = pid, gap / CRUISE.speed, Odometry()
        self.own = node.create_publisher(Odometry, f'{namespace}/odom', 5)
        self.leader = node.create_publisher(Odometry, f'{namespace}/leader/odom', 5)
        self._answers = node.create_subscription(Twist, f'{namespace}/cmd_vel', lambda _: None, 100)
        self.moving = False

    def odometry(self, stamp: float, elapsed: float, leader: bool) -> bytes:
        """Return a serialised message, so that sending it costs the feeder next to nothing."""
        from rclpy.serialization import serialize_message

        from vmp_follower.ros.messages import fill_pose, fill_twist, stamp_of

        message, pose = self._message, ORIGIN.advance(CRUISE, elapsed + self._lead * leader)
        message.header.stamp = stamp_of(stamp)
        fill_pose(message.pose.pose.position, message.pose.pose.orientation, pose)
        fill_twist(message.twist.twist, CRUISE)
        return bytes(serialize_message(message))

    def answers(self) -> list[int]:
        """Return when each command since the last call was published, in nanoseconds."""
        found, subscription = [], self._answers
        while taken := subscription.handle.take_message(subscription.msg_type, False):
            self.moving = taken[0].linear.x > 0
            found.append(taken[1]['source_timestamp'])
        return found


class Rig:
    """Starts nodes under test, and holds the node that feeds them."""

    def __init__(self, stack: ExitStack, folder: Path, node: Any) -> None:
        self._stack, self._folder, self.node = stack, folder, node
        self._sides: list[Side] = []

    def bare(self, *words: str) -> Side:
        """Start the bare node."""
        return self._start(['-m', 'benchmarks.node.bare', *words, '--ros-args'], 0.5)

    def follower(self, design: Scenario, *parameters: str, hidden: str | None = None) -> Side:
        """Start follower_node. It cannot import the module `hidden`."""
        path, box = self._folder / f'design{len(self._sides)}.yaml', design.followers[0].box
        assert box
        save(design, path)
        hide = f'sys.modules[{hidden!r}] = None; ' if hidden else ''
        words = ['-c', f'import sys; {hide}{_MAIN}', '--ros-args']
        for parameter in f'design_file:={path}', 'alignment:=shared', *parameters:
            words += ['-p', parameter]
        return self._start(words, box.distance)

    def connect(self) -> None:
        """Wait until every node listens."""
        deadline = time.monotonic() + 60
        while not all(side.leader.get_subscription_count() for side in self._sides):
            if time.monotonic() > deadline:
                raise RuntimeError('a node under test has not come up')
            time.sleep(0.1)
        time.sleep(1.0)

    def _start(self, words: list[str], gap: float) -> Side:
        name = f'side{len(self._sides)}'
        command = [sys.executable, *words, '-r', f'__ns:=/{name}']
        process = running(command, dict(os.environ), self._folder / f'{name}.log')
        self._sides.append(Side(self.node, name, self._stack.enter_context(process), gap))
        return self._sides[-1]


@contextmanager
def rig(domain: int) -> Iterator[Rig]:
    """Yield a rig. This process joins the loopback domain for as long as it lasts."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix='vmp_bench_')))
        environment = ros_environment(domain, folder)
        stack.callback(_adopt, dict(os.environ))
        _adopt(environment)
        import rclpy
        from rclpy.signals import SignalHandlerOptions

        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        stack.callback(rclpy.shutdown)
        node = rclpy.create_node('feeder')
        stack.callback(node.destroy_node)
        yield Rig(stack, folder, node)


def _adopt(environment: dict[str, str]) -> None:
    os.environ.clear()
    os.environ.update(environment)
