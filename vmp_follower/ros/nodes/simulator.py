"""simulator_node: the built-in world, in real time, with each robot under its own namespace."""

import time
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.commands import TYPES, velocity_of
from vmp_follower.ros.frame_names import WORLD, base_frame, odom_frame
from vmp_follower.ros.frames import Frames, robot_steps
from vmp_follower.ros.launch.scene import NO_LIDAR, load_tour
from vmp_follower.ros.messages import fill_pose, fill_twist, stamp_of
from vmp_follower.ros.names import namespaces
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.nodes.senses import Senses
from vmp_follower.ros.spin import spin
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.world import Effects, World, sampling_period

_FASTEST = 0.02  # Seconds between steps, at least.
_SETTLING = 1.5  # Seconds between the last follower's first answer and the head's start.


class SimulatorNode(VmpNode):
    """Publishes `odom`, `ground_truth`, `leader/pose` and `scan`, and obeys `cmd_vel`."""

    def __init__(self, **options: Any) -> None:
        super().__init__('simulator_node', **options)
        design, values = self.load_design(), self.values
        self._names = names = namespaces(design, values['robots'])
        period, tour = max(sampling_period(design), _FASTEST), load_tour(values['tour_file'])
        self._world = World(design, _effects(design, values), period, tour=tour)
        self._motion = leader_motion(design, values['seed']) if values['drive_head'] else None
        self._silent = set(range(1, len(names)))
        self._start: float | None = None
        self._stepped, self._steps = time.monotonic(), 0
        self._odometry = [self._outlet(name, 'odom', odom_frame(name)) for name in names]
        self._truth = [self._outlet(name, 'ground_truth', WORLD) for name in names]
        self._senses = Senses(self, self._world, names)
        self._ticker = self.create_publisher(Clock, '/clock', 10) if self.simulated else None
        self._frames = Frames(self)
        for index, name in list(enumerate(names))[self._motion is not None :]:
            kind, callback = TYPES[values['cmd_vel_type']], partial(self._on_command, index)
            self.create_subscription(kind, f'{name}/cmd_vel', callback, 10)
        self.every(self._world.period, self._step)

    def _outlet(self, name: str, topic: str, frame: str) -> tuple[Any, Any]:
        message = Odometry(child_frame_id=base_frame(name))
        message.header.frame_id = frame
        return self.create_publisher(Odometry, f'{name}/{topic}', 10), message

    def _elapsed(self) -> float:
        """Return the world's time now. If this process is starved, the world waits for it."""
        return self._world.time + min(time.monotonic() - self._stepped, 1.5 * self._world.period)

    def _on_command(self, index: int, message: Any) -> None:
        command = velocity_of(message)
        if abs(command.speed) + abs(command.turn_rate) < 1e9:
            self._world.robots[index].send(self._elapsed(), command)
            self._silent.discard(index)

    def _step(self) -> None:
        world, wall, began = self._world, self.now(), time.monotonic()
        world.advance(self._elapsed())  # The time that this takes belongs to the next step.
        self._stepped, self._steps = began, self._steps + 1
        if self._start is None and not self._silent:
            self._start = world.time + _SETTLING
        if self._motion and self._start is not None and world.time >= self._start:
            world.robots[0].send(world.time, self._motion(world.time - self._start))
        self.announce('waiting: a follower has not answered' if self._silent else 'running: all up')
        stamp = stamp_of(now := world.time if self.simulated else wall)
        if self._ticker:
            self._ticker.publish(Clock(clock=stamp))
        readings = [robot.odometry(world.time) for robot in world.robots]
        # From the tail forward, so that each follower has its own pose before its leader's.
        for outlet, reading in zip(reversed(self._odometry), reversed(readings), strict=True):
            _publish(outlet, stamp, reading.pose, reading.velocity)
        for outlet, robot in zip(self._truth, world.robots, strict=True):
            if outlet[0].get_subscription_count():
                _publish(outlet, stamp, robot.pose, robot.velocity)
        self._senses.step(now)
        if self._steps % 2 or not world.effects.leader_odometry:
            self._senses.look(now)
        if self._steps % 2:
            self._publish_frames(stamp, [reading.pose for reading in readings])

    def _publish_frames(self, stamp: Any, counted: list[Pose]) -> None:
        robots = zip(self._names, self._world.robots, counted, strict=True)
        steps = (robot_steps(name, robot.pose, pose) for name, robot, pose in robots)
        self._frames.send(stamp, chain.from_iterable(steps))


def _effects(design: Scenario, values: dict[str, Any]) -> Effects:
    given = {key: value for key, value in values.items() if key in Effects.__dataclass_fields__}
    given['lidar'] = '' if values['lidar'] == NO_LIDAR else values['lidar']
    if not values['flaws']:
        return Effects(**given)
    real = Effects.real(design, leader_odometry=values['leader_odometry'])
    return replace(replace(real, **given), drift=values['drift'] or real.drift)


def _publish(outlet: tuple[Any, Any], stamp: Any, pose: Pose, velocity: Velocity) -> None:
    publisher, message = outlet
    message.header.stamp = stamp
    fill_pose(message.pose.pose.position, message.pose.pose.orientation, pose)
    fill_twist(message.twist.twist, velocity)
    publisher.publish(message)


def main() -> int:
    """Run the node."""
    return spin([SimulatorNode])
