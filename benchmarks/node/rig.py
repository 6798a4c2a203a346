"""Nodes under test, each in its own process and namespace, and the messages that feed them."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from benchmarks.node.scenes import Scene
from benchmarks.processes import ros_environment, running
from vmp_follower.model.files.storage import save

_MAIN = 'from vmp_follower.ros.nodes.follower import main; sys.exit(main())'


class Side:
    """One node under test. Its answers are timed by the stamp that DDS gives them when sent."""

    def __init__(self, node: Any, namespace: str, pid: int, scene: Scene) -> None:
        from geometry_msgs.msg import Twist
        from nav_msgs.msg import Odometry
        from sensor_msgs.msg import LaserScan

        self.pid, self.scene, self._message, self._scan = pid, scene, Odometry(), LaserScan()
        self.own = node.create_publisher(Odometry, f'{namespace}/odom', 5)
        self.leader = node.create_publisher(Odometry, f'{namespace}/leader/odom', 5)
        self.lidar = node.create_publisher(LaserScan, f'{namespace}/scan', 5)
        self._answers = node.create_subscription(Twist, f'{namespace}/cmd_vel', lambda _: None, 100)
        self.moving, self.scanned = False, 0

    def odometry(self, start: float, elapsed: float, leader: bool) -> bytes:
        """Return a serialised message, so that sending it costs the feeder next to nothing."""
        from rclpy.serialization import serialize_message

        from vmp_follower.ros.messages import fill_pose, fill_twist, stamp_of

        message, (pose, velocity) = self._message, self.scene.reading(elapsed, leader)
        message.header.stamp = stamp_of(start + elapsed)
        fill_pose(message.pose.pose.position, message.pose.pose.orientation, pose)
        fill_twist(message.twist.twist, velocity)
        return bytes(serialize_message(message))

    def scan(self, start: float, elapsed: float) -> bytes | None:
        """Return the next scan, serialised, if it has ended by now."""
        from rclpy.serialization import serialize_message

        from vmp_follower.ros.messages import stamp_of

        message, scans = self._scan, self.scene.scans
        if self.scanned == len(scans) or (scan := scans[self.scanned]).stamp > elapsed:
            return None
        self.scanned += 1
        message.header.stamp, message.ranges = stamp_of(start + scan.stamp), scan.ranges
        for name in 'angle_min', 'angle_increment', 'range_min', 'range_max', 'scan_time':
            setattr(message, name, float(getattr(scan, name)))
        return bytes(serialize_message(message))

    def answers(self) -> list[int]:
        """Return when each command since the last call was published, in nanoseconds."""
        found, subscription = [], self._answers
        while taken := subscription.handle.take_message(subscription.msg_type, False):
            self.moving = bool(taken[0].linear.x or taken[0].angular.z)
            found.append(taken[1]['source_timestamp'])
        return found


class Rig:
    """Starts nodes under test, and holds the node that feeds them."""

    def __init__(self, stack: ExitStack, folder: Path, node: Any) -> None:
        self._stack, self._folder, self.node = stack, folder, node
        self._sides: list[Side] = []

    def bare(self, scene: Scene, *words: str) -> Side:
        """Start the bare node."""
        return self._start(['-m', 'benchmarks.node.bare', *words, '--ros-args'], scene)

    def follower(self, scene: Scene, *parameters: str, hidden: str | None = None) -> Side:
        """Start follower_node. It cannot import the module `hidden`."""
        save(scene.design, path := self._folder / f'design{len(self._sides)}.yaml')
        hide = f'sys.modules[{hidden!r}] = None; ' if hidden else ''
        words = ['-c', f'import sys; {hide}{_MAIN}', '--ros-args']
        for parameter in f'design_file:={path}', *scene.parameters, *parameters:
            words += ['-p', parameter]
        return self._start(words, scene)

    def connect(self) -> None:
        """Wait until every node listens."""
        deadline = time.monotonic() + 60
        while not all(side.own.get_subscription_count() for side in self._sides):
            if time.monotonic() > deadline:
                raise RuntimeError('a node under test has not come up')
            time.sleep(0.1)
        time.sleep(1.0)

    def _start(self, words: list[str], scene: Scene) -> Side:
        name = f'side{len(self._sides)}'
        command = [sys.executable, *words, '-r', f'__ns:=/{name}']
        process = running(command, dict(os.environ), self._folder / f'{name}.log')
        self._sides.append(Side(self.node, name, self._stack.enter_context(process), scene))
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
