"""monitor_node: judges a simulated run by its true poses, and records it."""

import time
from functools import partial
from math import dist
from typing import Any

from geometry_msgs.msg import PoseArray, PoseStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

from vmp_follower.bag.writer import BagWriter
from vmp_follower.control.claim import claimed
from vmp_follower.control.follower import Mode
from vmp_follower.control.sensing.odometry import Odometry as Reading
from vmp_follower.model.link import links
from vmp_follower.model.pose import REST
from vmp_follower.report.output import check_format, write_report
from vmp_follower.ros.commands import CommandInput, velocity_of
from vmp_follower.ros.instants import Instants
from vmp_follower.ros.launch.scene import load_tour
from vmp_follower.ros.messages import LATCHED, SENSED, odometry_of
from vmp_follower.ros.names import namespaces
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.nodes.driver import ARRIVED
from vmp_follower.ros.nodes.senses import Point, legs_of
from vmp_follower.ros.spin import spin
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.rooms.judging import together
from vmp_follower.sim.run import Recorder

_PATIENCE = 60.0  # Seconds that a run with an end waits for true poses and its followers.
_BACKLOG = 1000  # True poses of a robot that wait, so that none is lost during a long verdict.
_SETTLED = 2.0  # Seconds of rest at the last goal that end a tour.
_RUNNING = (Mode.HOLDING, Mode.FOLLOWING, Mode.RECOVERING)


class MonitorNode(VmpNode):
    """Samples from when every follower is up, and ends with status 1 if the run did not hold."""

    def __init__(self, **options: Any) -> None:
        super().__init__('monitor_node', **options)
        design, values = self.load_design(), self.values
        self._names = names = namespaces(design, values['robots'])
        if values['report']:
            check_format(values['report'])
        self._links, tour = links(design), load_tour(values['tour_file'])
        self._recorder = Recorder(design, values['source'], tour)
        self._limit = values['duration'] or (tour.allowance(design) if tour and tour.stops else 0)
        self._arrived, self._busy = False, 0.0
        self._legs: list[Point] | None = None if tour and tour.passers else []
        self._bag = BagWriter(values['record']) if values['record'] else None
        self._instants = Instants(len(names))
        self._commands = [REST] * (len(names) - 1)
        self._statuses = [('waiting', 'it has not been heard')] * (len(names) - 1)
        self._first: float | None = None
        self._elapsed, self._next_verdict, self._progressed = 0.0, 10.0, time.monotonic()
        self._inputs = []
        for index, name in enumerate(names):
            on_truth = partial(self._on_truth, index)
            self._listen(Odometry, f'{name}/ground_truth', on_truth, _BACKLOG)
            if index:
                on_status = partial(self._on_status, index - 1)
                self._listen(String, f'{name}/follower_node/status', on_status, LATCHED)
            topic = f'{name}/cmd_vel'
            on_command = partial(self._on_command, index - 1) if index else None
            self._inputs.append(CommandInput(self, topic, partial(self._take, topic, on_command)))
            if self._bag:
                self._listen(Odometry, f'{name}/odom')
            if self._bag and index:
                self._listen(PoseStamped, f'{name}/leader/pose')
                self._listen(LaserScan, f'{name}/scan')
                self._listen(Vector3Stamped, f'{name}/follower_node/relative_state')
        if tour:
            self.create_subscription(PoseArray, 'legs', self._on_legs, SENSED)
        if tour and (tour.room or not values['duration']):
            driver = f'{names[0]}/driver_node/status'
            self.create_subscription(String, driver, self._on_driver, LATCHED)
        self.every(0.25, self._tick)

    def on_shutdown(self) -> None:
        if self._bag:
            self._bag.close()
        if not len(self._recorder):
            return
        run = self._recorder.run()
        if self.values['run_file']:
            run.save(self.values['run_file'])
            return
        outcome = judge(run)
        self.announce(f'finished: {outcome.verdict}')
        if path := self.values['report']:
            write_report(run, outcome, path)
            self.get_logger().info(f'wrote {path}')
        overdue = not self.values['duration'] and 0 < self._limit <= self._elapsed
        if overdue or not outcome.holds:
            self._fail(outcome.verdict)

    def _fail(self, cause: str) -> None:
        if self.exit_status != 1:
            self.exit_status = 1
            self.get_logger().error(cause)

    def _listen(self, kind: Any, topic: str, callback: Any = None, quality: Any = SENSED) -> None:
        self.create_subscription(kind, topic, partial(self._take, topic, callback), quality)

    def _take(self, topic: str, callback: Any, message: Any) -> None:
        if self._bag:
            kind = f'{type(message).__module__.partition(".")[0]}/msg/{type(message).__name__}'
            self._bag.write(topic, kind, round(self.now() * 1e9), serialize_message(message))
        if callback:
            callback(message)

    def _on_command(self, index: int, message: Any) -> None:
        self._commands[index] = velocity_of(message)

    def _on_status(self, index: int, message: Any) -> None:
        mode, _, reason = message.data.partition(': ')
        self._statuses[index] = mode, reason

    def _on_legs(self, message: Any) -> None:
        self._legs = legs_of(message)

    def _on_driver(self, message: Any) -> None:
        self._arrived = message.data == ARRIVED

    def _on_truth(self, index: int, message: Any) -> None:
        if readings := self._instants.add(index, odometry_of(message)):
            self._sample(readings[0].stamp, readings)

    def _sample(self, stamp: float, readings: list[Reading]) -> None:
        if self._legs is None:
            return
        if self._first is None:
            if not all(mode in _RUNNING for mode, _ in self._statuses):
                return
            self._first = stamp
            self.announce('running: every follower is up')
        elif stamp - self._first <= self._elapsed:
            if self._elapsed - (stamp - self._first) > 1:  # Simulated time has started again.
                self._first = stamp - self._elapsed
            return
        self._elapsed, self._progressed = stamp - self._first, time.monotonic()
        poses = [reading.pose for reading in readings]
        claims, whole = zip(*(claimed(reason) for _, reason in self._statuses), strict=True)
        commands = [readings[0].velocity, *self._commands]
        self._recorder.sample(self._elapsed, poses, commands, claims, whole, self._legs)
        for index, status in enumerate(self._statuses):
            self._recorder.status(self._elapsed, index, *status)
        if not (self._arrived and self._at_rest(readings)):
            self._busy = self._elapsed
        over = 0 < self._limit <= self._elapsed or self._elapsed - self._busy >= _SETTLED
        if over and self.exit_status is None:
            self.exit_status = 0

    def _at_rest(self, readings: list[Reading]) -> bool:
        """Tell whether every follower stands still, and is with its leader."""
        return all(
            abs(own.velocity.speed) <= link.rest_speed
            and together(link, dist(own.pose[:2], ahead.pose[:2]))
            for link, ahead, own in zip(self._links, readings, readings[1:], strict=False)
        )

    def _tick(self) -> None:
        if self._elapsed < 5:
            for each in self._inputs:
                each.connect()
        stuck = self._limit and time.monotonic() - self._progressed > _PATIENCE
        if stuck:
            pairs = zip(self._names[1:], self._statuses, strict=True)
            why = [
                f'{name} is {mode}: {text}' for name, (mode, text) in pairs if mode not in _RUNNING
            ]
            self._fail(f'the run is not advancing; {(why or ["no true poses come"])[0]}')
        elif self.values['run_file']:
            print(
                'starting the nodes' if self._first is None else f'ran {self._elapsed:.0f}',
                flush=True,
            )
        elif self._elapsed >= self._next_verdict:
            self._next_verdict = max(self._elapsed + 10, 1.1 * self._elapsed)
            self.announce(f'running: {judge(self._recorder.run()).verdict}')


def main() -> int:
    """Run the node."""
    return spin([MonitorNode])
