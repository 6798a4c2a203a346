"""Bags of simulated runs, with the topics that real nodes would publish."""

from functools import cache
from math import atan2, cos, sin
from random import Random

import numpy as np
import pytest

from vmp_follower.bag.library import message_types
from vmp_follower.control.follower import Follower, Settings
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.sim.goals import GoalDriver
from vmp_follower.sim.lidar import Lidar
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.run import Recorder
from vmp_follower.sim.world import Effects, World

EPOCH = 1.8e9
NO_TRUTH = ('ground_truth',)
BARE = ('ground_truth', 'pose', 'relative_state', 'status')  # Only what the bases publish.


def _make(name, *values):
    return message_types().types[name.replace('/', '/msg/')](*values)


def _header(stamp, frame='base_link'):
    seconds, nanoseconds = divmod(round(stamp * 1e9), 10**9)
    return _make('std_msgs/Header', _make('builtin_interfaces/Time', seconds, nanoseconds), frame)


def _pose(x, y, yaw):
    turn = _make('geometry_msgs/Quaternion', 0.0, 0.0, sin(yaw / 2), cos(yaw / 2))
    return _make('geometry_msgs/Pose', _make('geometry_msgs/Point', x, y, 0.0), turn)


def _vector(x=0.0, y=0.0, z=0.0):
    return _make('geometry_msgs/Vector3', x, y, z)


def twist(velocity):
    return _make('geometry_msgs/Twist', _vector(velocity[0]), _vector(z=velocity[1]))


def odometry(stamp, pose, velocity):
    place = _make('geometry_msgs/PoseWithCovariance', _pose(*pose), np.zeros(36))
    motion = _make('geometry_msgs/TwistWithCovariance', twist(velocity), np.zeros(36))
    return _make('nav_msgs/Odometry', _header(stamp, 'odom'), 'base_link', place, motion)


def posed(stamp, pose, frame='base_link', covariance=False):
    """Return a PoseStamped, or one with a covariance. A pose in space is (place, quaternion)."""
    pose = (
        _pose(*pose) if len(pose) == 3 else _make('geometry_msgs/Pose', *_spatial(*pose, 'Point'))
    )
    if not covariance:
        return _make('geometry_msgs/PoseStamped', _header(stamp, frame), pose)
    pose = _make('geometry_msgs/PoseWithCovariance', pose, np.zeros(36))
    return _make('geometry_msgs/PoseWithCovarianceStamped', _header(stamp, frame), pose)


def transform(stamp, parent, child, place, quaternion):
    step = _make('geometry_msgs/Transform', *_spatial(place, quaternion, 'Vector3'))
    stamped = _make('geometry_msgs/TransformStamped', _header(stamp, parent), child, step)
    return _make('tf2_msgs/TFMessage', [stamped])


def _spatial(place, quaternion, kind):
    return _make(f'geometry_msgs/{kind}', *place), _make('geometry_msgs/Quaternion', *quaternion)


def pose_of(pose):
    yaw = 2 * atan2(pose.orientation.z, pose.orientation.w)
    return Pose(pose.position.x, pose.position.y, yaw)


def burger(command, duration, start=Pose(0, 0, 2.9), lag=0.0, miss=(0, 0), seed=0):  # noqa: B008
    """Yield (seconds, pose, twist) with the oddities of a real TurtleBot3's odometry.

    Its wheels are read every 21 ms and its stamps jitter, so its twist scatters by half. As its
    heading crosses pi, the turn rate spikes and one step is counted backward.
    """
    random, true, pose, clock, last = Random(seed), start, start, 0.0, -0.05
    for step in range(round(duration / 0.05)):
        time, before = 0.05 * step + random.uniform(0, 0.012), true
        while clock + 0.021 <= 0.05 * step:
            for part in range(3):
                asked = command(clock + 0.007 * (part + 0.5) - lag)
                done = [a + m * any(asked) for a, m in zip(asked, miss, strict=True)]
                true = true.advance(done, 0.007)
            clock += 0.021
        x, y, turn = before.sees(true)
        wrapped = abs(true.yaw - before.yaw) > 3
        pose = pose.compose(Pose(-x if wrapped else x, y, turn))
        yield time, pose, (x / (time - last), (true.yaw - before.yaw) / (time - last))
        last = time


def laser(scan, frame='base_scan'):
    ranges, step = np.array(scan.ranges, np.float32), scan.angle_increment
    angles = scan.angle_min, scan.angle_min + step * (len(ranges) - 1), step
    rest = 0.0, scan.scan_time, scan.range_min, scan.range_max, ranges, ranges[:0]
    return _make('sensor_msgs/LaserScan', _header(scan.stamp, frame), *angles, *rest)


def text(words):
    return _make('std_msgs/String', words)


@cache
def record(design, duration=12.0, effects=Effects(), stamped=False, swerve=False, tour=None):  # noqa: B008
    """Return the true run, and (seconds, topic, message) for all that was published in it."""
    world, motion = World(design, effects, tour=tour), leader_motion(design, effects.seed)
    count = len(design.followers)
    names = ['leader', 'follower'] if count == 1 else [f'robot{n}' for n in range(count + 1)]
    followers = [Follower(design, Settings(link=n + 1)) for n in range(count)]
    recorder, messages = Recorder(design, 'simulation', tour), []
    lidars = [Lidar(world, n) for n in range(count) if effects.lidar]
    driver = tour and GoalDriver(design, tour)
    for step in range(round(duration / world.period)):
        time = step * world.period
        now, trail = EPOCH + time, None
        head, *others = (robot.pose for robot in world.robots)
        wish = driver.command(head, others) if driver else motion(time)
        world.robots[0].send(time, Velocity(0.14, 1.2) if swerve and time > 6 else wish)
        heard = [robot.odometry(now) for robot in world.robots]
        for name, robot, message in zip(names, world.robots, heard, strict=True):
            truth = odometry(now, robot.pose, robot.velocity)
            messages.append((time + 1e-3, f'/{name}/odom', odometry(*message)))
            messages.append((time + 1e-3, f'/{name}/ground_truth', truth))
        for index, (name, follower) in enumerate(zip(names[1:], followers, strict=True)):
            follower.on_odometry(now, heard[index + 1])
            if trail:
                follower.on_trail(now, trail)
            sent = {}
            if effects.camera and step % 2 and (seen := world.sighting(index)):
                follower.on_sighting(now, now, seen)
                sent['leader/pose'] = _make('geometry_msgs/PoseStamped', _header(now), _pose(*seen))
            if lidars and (scan := lidars[index].scan(now)):
                follower.on_scan(now, scan)
                sent['scan'] = laser(scan)
            decision, trail = follower.on_leader(now, heard[index]), follower.trail_message()
            world.robots[index + 1].send(time, decision.command)
            sent['cmd_vel'] = twist(decision.command)
            if stamped:
                sent['cmd_vel'] = _make('geometry_msgs/TwistStamped', _header(now), sent['cmd_vel'])
            sent['follower_node/status'] = text(decision.status)
            if decision.state:
                sent['follower_node/relative_state'] = _make(
                    'geometry_msgs/Vector3Stamped', _header(now), _vector(*decision.state)
                )
            messages += [(time + 2e-3, f'/{name}/{topic}', each) for topic, each in sent.items()]
        poses, commands = zip(*((robot.pose, robot.command) for robot in world.robots), strict=True)
        recorder.sample(time, poses, commands, [f.decision.guaranteed for f in followers])
        world.advance(time + world.period)
    return recorder.run(), tuple(messages)


def write_bag(path, messages, without=(), storage='mcap', compression=None):
    """Write a bag, leaving out the topics that end in one of `without`. Bytes go in as they are."""
    from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

    writer = Writer(path, version=9, storage_plugin=StoragePlugin[storage.upper()])
    if compression:
        writer.set_compression(CompressionMode[compression.upper()], CompressionFormat.ZSTD)
    store, connections = message_types(), {}
    with writer:
        for time, topic, message in sorted(messages, key=lambda each: each[0]):
            if topic.endswith(without):
                continue
            if topic not in connections:
                kind = message.__msgtype__
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            if not isinstance(message, bytes):
                message = store.serialize_cdr(message, message.__msgtype__)
            writer.write(connections[topic], round(EPOCH * 1e9) + round(time * 1e9), message)
    return path


def uses(result):
    return [link['box_use'] for link in result.json['links']]


def true_uses(run, tolerance):
    return pytest.approx([link.box_use for link in judge(run).links], abs=tolerance)


def altered(messages, topic, change):
    """Pass each odometry on a topic through change(time, stamp, pose, velocity)."""
    for time, name, message in messages:
        if name == topic:
            stamp, pose, twist = message.header.stamp, message.pose.pose, message.twist.twist
            place, velocity = pose_of(pose), (twist.linear.x, twist.angular.z)
            message = odometry(*change(time, stamp.sec + stamp.nanosec / 1e9, place, velocity))
        yield time, name, message
