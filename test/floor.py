"""A lab floor for node tests: real rclpy and DDS, with the robots played by the simulator."""

import math
import os
import signal
import socket
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from random import Random
from types import SimpleNamespace
from unittest import mock

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from discovery import discovery_server
from forks import Fork
from geometry_msgs.msg import (
    PointStamped,
    PoseStamped,
    PoseWithCovarianceStamped,
    Twist,
    Vector3Stamped,
)
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

import vmp_follower
from vmp_follower.model.files.storage import save
from vmp_follower.model.pose import REST
from vmp_follower.ros.commands import velocity_of
from vmp_follower.ros.launch.description import Plan, describe
from vmp_follower.ros.launch.host import host_command
from vmp_follower.ros.launch.processes import loopback_environment
from vmp_follower.ros.messages import LATCHED, SENSED, fill_pose, fill_twist, stamp_of
from vmp_follower.sim.faults import Stream
from vmp_follower.sim.lidar import Lidar
from vmp_follower.sim.world import Effects, World

PATIENCE = 30.0  # Seconds to wait for anything. It only bounds a failure.
ANSWERING = 'holding', 'following', 'recovering'
ROOT = str(Path(vmp_follower.__file__).resolve().parents[1])


def claim_domain():
    """Return a ROS domain that no other test uses, and the lock that holds it."""
    for domain in range(11, 50):
        lock = socket.socket(socket.AF_UNIX)
        try:
            lock.bind(f'\0vmp_follower_test_domain_{domain}')
            return domain, lock
        except OSError:
            lock.close()
    raise RuntimeError('no free ROS domain')


def environment(domain):
    paths = os.pathsep.join(filter(None, [ROOT, os.environ.get('PYTHONPATH')]))
    return loopback_environment() | {'ROS_DOMAIN_ID': str(domain), 'PYTHONPATH': paths}


class Floor:
    """With `lockstep` it is the clock too, and steps as fast as the last follower answers.

    With `server`, everything on it is a plain client of a Discovery Server.
    """

    def __init__(
        self,
        design,
        folder,
        lockstep=False,
        effects=None,
        kind=Twist,
        qos=10,
        server=False,
        period=0.05,
        poses=None,
    ):
        self.design, self.folder, self.lockstep = design, folder, lockstep
        self.domain, self._lock = claim_domain()
        save(design, folder / 'design.yaml')
        self.plan = Plan(design, str(folder / 'design.yaml'), 'robots', use_sim_time=lockstep)
        self.names = self.plan.names
        self.world = World(design, effects or Effects(latency=0.0), period)
        self.streams = [Stream([], Random(0)) for _ in self.names]
        self.skews, self.silent = [0.0] * len(self.names), set()
        self.haste = 1  # Times real time, in lockstep with no answers to wait for.
        self.forks = True  # Otherwise each node gets an interpreter of its own.
        self.clock_period = None  # By default /clock comes at each step.
        self.leader, self.epoch, self.on_step = REST, 100.0, None
        self.commands, self.heard, self.uses = defaultdict(list), defaultdict(list), []
        self.children, self._executors, self._drivers, self._discovery = {}, [], [], {}
        if server:
            self.children['server'], self._discovery = discovery_server(folder)
        self.node = self.participant('floor')
        self._executor = self._executors[0]
        self._clock = self.node.create_publisher(Clock, '/clock', 10)
        self.odometry = [
            self.node.create_publisher(each, f'{name}/odom', qos)
            for name, each in zip(self.names, poses or [Odometry] * len(self.names), strict=True)
        ]
        self.bases = {}
        for index, name in enumerate(self.names):
            if kind:
                self.add_base(index, kind)
            self.listen(String, f'{name}/follower_node/status', LATCHED)
        self.listen(Vector3Stamped, f'{self.names[1]}/follower_node/relative_state', SENSED)
        self.listen(DiagnosticArray, '/diagnostics')
        self._stepped = time.monotonic()

    def participant(self, name):
        """Return a node that DDS takes for another process. It is spun at each step."""
        context = rclpy.Context()
        with mock.patch.dict(os.environ, self._discovery):
            rclpy.init(context=context, domain_id=self.domain, args=[])
            node = rclpy.create_node(name, context=context, start_parameter_services=False)
        self._executors.append(SingleThreadedExecutor(context=context))
        self._executors[-1].add_node(node)
        return node

    def add_base(self, index, kind, topic='cmd_vel', qos=50):
        def obey(message):
            self.commands[index].append(message)
            self.world.robots[index].send(self.world.time, velocity_of(message))

        topic = f'{self.names[index]}/{topic}'
        self.bases[index] = self.node.create_subscription(kind, topic, obey, qos)

    def listen(self, kind, topic, qos=10):
        self.node.create_subscription(kind, topic, self.heard[topic].append, qos)

    def start(self, executable='follower_node', robot=1, remappings=(), files=(), **parameters):
        """Start a node as `backend:=robots` would, with some parameters changed."""
        namespace = '' if robot is None else self.names[robot]
        (spec,) = (
            node
            for (node,) in describe(self.plan)
            if (node.executable, node.namespace) == (executable, namespace)
        )
        spec.parameters.update(parameters)
        spec.remappings.update(remappings)
        log = self.folder / f'{executable}{robot}.log'
        command = host_command([spec], self.folder, [str(file) for file in files])
        env = environment(self.domain) | self._discovery | {'ROS_LOG_DIR': str(self.folder)}
        with log.open('wb') as file:
            if self.forks:
                child = Fork(command, env, log)
            else:
                child = subprocess.Popen(command, env=env, stdout=file, stderr=file)
        child.log = log
        self.children[executable, robot] = child
        topic = f'{namespace}/{executable}/status'
        if executable != 'follower_node':
            self.listen(String, topic, LATCHED)
        child.status = lambda: self.heard[topic][-1].data if self.heard[topic] else ''
        return child

    def follow(self, **parameters):
        """Start the follower of a pair, and wait until it is ready behind a resting leader."""
        child = self.start(**parameters)
        self.until(lambda: self.status().startswith('holding') and self.commands[1])
        return child

    def status(self, robot=1):
        heard = self.heard[f'{self.names[robot]}/follower_node/status']
        return heard[-1].data if heard else ''

    def command(self, robot=1):
        return velocity_of(self.commands[robot][-1]) if self.commands[robot] else None

    def state(self, index=0):
        ahead, own = self.world.robots[index : index + 2]
        return self.world.links[index].state(own.pose.sees(ahead.pose))

    def diagnostics(self, name):
        statuses = [
            s for array in self.heard['/diagnostics'] for s in array.status if s.name == name
        ]
        return {pair.key: pair.value for pair in statuses[-1].values} if statuses else {}

    def now(self):
        return self.epoch + self.world.time if self.lockstep else time.time()

    def step(self):
        """Publish one round of odometry, take the answers, and drive for one period."""
        world, now, before = self.world, self.now(), len(self.commands[1])
        self._now = now
        if self.leader is not None:
            world.robots[0].send(world.time, self.leader)
        if self.lockstep:
            lag = now % self.clock_period if self.clock_period else 0.0
            self._clock.publish(Clock(clock=stamp_of(now - lag)))
        sent = 0
        for index in reversed(range(len(self.names))):
            reading = world.robots[index].odometry(now + self.skews[index])
            readings = (
                [] if index in self.silent else self.streams[index].carry(world.time, reading)
            )
            for each in readings:
                publisher = self.odometry[index]
                publisher.publish(_converted(_message(self.names[index], each), publisher.msg_type))
            sent = len(readings)
        sensed = [publish() for publish in self._drivers]
        if 0 in self.silent:  # Then the follower answers its sensor.
            sent = any(sensed)
        if self.on_step:
            self.on_step(now)
        quick = self.lockstep and sent and self.commands[1] and self.status().startswith(ANSWERING)
        deadline = self._stepped + (0.2 if quick else world.period / self.haste)
        while (left := deadline - time.monotonic()) > 0:
            self._executor.spin_once(timeout_sec=left)
            if quick and len(self.commands[1]) >= before + sent:
                break
        for executor in self._executors:
            _drain(executor)
        self._stepped = time.monotonic()
        world.advance(world.time + world.period)
        self.uses.append(world.links[0].box.use(self.state()))

    def run(self, seconds, leader=None):
        self.leader = self.leader if leader is None else leader
        for _ in range(round(seconds / self.world.period)):
            self.step()

    def until(self, condition, step=None):
        """Step until a condition holds, and return the world's seconds that it took."""
        start, deadline = self.world.time, time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline or 1 in (c.poll() for c in self.children.values()):
                pytest.fail('\n'.join(c.log.read_text()[-3000:] for c in self.children.values()))
            (step or self.step)()
        return self.world.time - start

    def idle(self):
        """Take messages without publishing any."""
        self._executor.spin_once(timeout_sec=0.02)

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        future = client.call_async(kind.Request(**fields))
        self.until(future.done)
        return future.result()

    def drive(self, topic, wish, kind=Twist, node=None):
        """Return a driver that publishes its `wish` at each step, unless that is None."""
        driver = SimpleNamespace(wish=wish)
        driver.publisher = (node or self.node).create_publisher(kind, topic, 1)

        def publish():
            if driver.wish is not None:
                message = kind()
                fill_twist(getattr(message, 'twist', message), driver.wish)
                driver.publisher.publish(message)

        self._drivers.append(publish)
        return driver

    def sight(self, topic='leader/pose', frame='follower/base_link', place=None, kind=PoseStamped):
        """Publish a sighting at each step. `place` gives its pose in the frame, from the base's."""
        publisher = self.node.create_publisher(kind, f'{self.names[1]}/{topic}', 5)
        camera = SimpleNamespace(on=True)

        def publish():
            if camera.on and (seen := self.world.sighting(0)):
                message, pose = Odometry(), place(seen) if place else seen
                message.header.stamp, message.header.frame_id = stamp_of(self._now), frame
                fill_pose(message.pose.pose.position, message.pose.pose.orientation, pose)
                publisher.publish(_converted(message, kind))
                return True
            return False

        self._drivers.append(publish)
        return camera

    def scan(self, robot=1, qos=SENSED, change=lambda message: None):
        """Publish a robot's simulated lidar, after any `change` to each message."""
        publisher = self.node.create_publisher(LaserScan, f'{self.names[robot]}/scan', qos)
        lidar = Lidar(self.world, robot - 1)

        def publish():
            if scan := lidar.scan(self._now):
                names = 'angle_min', 'angle_increment', 'range_min', 'range_max', 'scan_time'
                message = LaserScan(
                    ranges=scan.ranges, **{n: float(getattr(scan, n)) for n in names}
                )
                message.header.stamp, message.header.frame_id = stamp_of(scan.stamp), 'base_scan'
                change(message)
                publisher.publish(message)
            return bool(scan)

        self._drivers.append(publish)

    def gap(self, index=0):
        ahead, own = self.world.robots[index : index + 2]
        return math.hypot(*own.pose.sees(ahead.pose)[:2])

    def close(self):
        for child in self.children.values():
            child.terminate()  # A killed process leaves shared memory that delays discovery.
            child.send_signal(signal.SIGCONT)
        for child in self.children.values():
            with suppress(subprocess.TimeoutExpired):
                child.wait(5)
            child.kill()
            child.wait()
        if self._discovery:  # Fast DDS keeps the last server until it reads an empty variable.
            self._discovery = {'ROS_DISCOVERY_SERVER': ''}
            self.participant('forgetful')
        for executor in self._executors:
            nodes = executor.get_nodes()
            executor.shutdown()
            for node in nodes:
                node.destroy_node()
            executor.context.try_shutdown()
        self._lock.close()


def _drain(executor):
    with suppress(TimeoutException):
        for _ in range(20):
            (task := executor.wait_for_ready_callbacks(timeout_sec=0)[0])()
            task.result()


def _message(name, reading):
    message = Odometry(child_frame_id=f'{name}/base_link'[1:])
    message.header.stamp, message.header.frame_id = stamp_of(reading.stamp), 'odom'
    pose = message.pose.pose
    if math.isnan(reading.pose.yaw):
        fill_pose(pose.position, pose.orientation, reading.pose._replace(yaw=0.0))
        pose.orientation.w = 0.0
    else:
        fill_pose(pose.position, pose.orientation, reading.pose)
    fill_twist(message.twist.twist, reading.velocity)
    return message


def _converted(odometry, kind):
    if kind is PoseStamped:
        return kind(header=odometry.header, pose=odometry.pose.pose)
    if kind is PointStamped:
        return kind(header=odometry.header, point=odometry.pose.pose.position)
    if kind is PoseWithCovarianceStamped:
        return kind(header=odometry.header, pose=odometry.pose)
    return odometry


def python(*words, domain, **options):
    """Run this Python on loopback, and return the finished process."""
    command = [sys.executable, *map(str, words)]
    return subprocess.run(
        command, env=environment(domain), capture_output=True, text=True, timeout=180, **options
    )
