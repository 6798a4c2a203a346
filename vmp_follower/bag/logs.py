"""Reducing a bag's messages, as they stream past, to a few numbers each."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import atan2, nan
from typing import Any

import numpy as np

from vmp_follower.bag.library import message_types
from vmp_follower.bag.reader import Bag
from vmp_follower.bag.salvage import Message, decompress
from vmp_follower.bag.topics import robot_topics
from vmp_follower.sim.run import Change

# The columns of every stream. One that has no pose or no velocity holds zeros there.
RECEIVED, STAMP, POSE, VELOCITY = 0, 1, slice(2, 5), slice(5, 7)
_CLOCK = '/clock'
_ZSTD = b'\x28\xb5\x2f\xfd'


@dataclass(frozen=True, eq=False)
class Log:
    """What one robot published, a row a message, in order of receipt. Times are in seconds.

    `sightings` are poses of the robot ahead, and `reports` the follower's own relative states.
    """

    name: str
    odometry: np.ndarray
    truth: np.ndarray
    commands: np.ndarray
    sightings: np.ndarray
    reports: np.ndarray
    statuses: tuple[Change, ...]


def read_logs(bag: Bag, names: Sequence[str], progress: Callable[[str], None]) -> list[Log]:
    """Return the log of each namespace. What had to be left out goes to the bag's warnings."""
    robots = [robot_topics(bag.topics, name) for name in names]
    wanted = {topic for streams in robots for topic in streams.values()}
    if bag.topics.get(_CLOCK) == 'rosgraph_msgs/msg/Clock':
        wanted.add(_CLOCK)
    numbers: dict[str, array] = defaultdict(lambda: array('d'))
    texts: dict[str, list[tuple[float, str]]] = defaultdict(list)
    skipped: Counter[str] = Counter()
    for count, message in enumerate(bag.messages(wanted)):
        if count % 2000 == 0:
            progress(f'read {count} messages')
        topic, time, content = message.topic, message.time_ns / 1e9, _decode(message)
        if content is None:
            skipped[f'on {topic} could not be decoded'] += 1
        elif isinstance(content, str):
            if not texts[topic] or texts[topic][-1][1] != content:
                texts[topic].append((time, content))
        elif message.message_type.endswith('/PoseStamped') and _elsewhere(content.header.frame_id):
            skipped[f"on {topic} were left out, not being in the follower's base frame"] += 1
        else:
            stamp, *values = _numbers(message.message_type.rpartition('/')[2], content)
            numbers[topic].extend((time, stamp or time, *values))
    bag.warnings += [f'messages {why} ({count})' for why, count in skipped.items()]

    def table(topic: str) -> np.ndarray:
        rows = np.array(numbers[topic]).reshape(-1, 7)
        return rows[np.argsort(rows[:, RECEIVED], kind='stable')]

    retime = _simulated_time(table(_CLOCK if numbers[_CLOCK] else robots[0].get('truth', '')))
    logs = []
    for name, streams in zip(names, robots, strict=True):
        keys = 'odometry', 'truth', 'commands', 'sightings', 'reports'
        tables = {key: table(streams.get(key, '')) for key in keys}
        for rows in tables.values():
            unstamped = rows[:, STAMP] == rows[:, RECEIVED]
            rows[:, RECEIVED] = retime(rows[:, RECEIVED])
            rows[unstamped, STAMP] = rows[unstamped, RECEIVED]
        statuses = tuple(
            Change(float(retime(time)), *text.partition(': ')[::2])
            for time, text in sorted(texts[streams.get('statuses', '')], key=lambda each: each[0])
        )
        logs.append(Log(name, statuses=statuses, **tables))
    return logs


def _decode(message: Message) -> Any:
    """Return the message, or a String's text, or None if its bytes make no sense."""
    try:
        cdr = decompress(message.cdr, 'zstd') if message.cdr[:4] == _ZSTD else message.cdr
        content = message_types().deserialize_cdr(cdr, message.message_type)
    except Exception:  # rosbags' generated decoders raise whatever they run into.
        return None
    return content.data if message.message_type == 'std_msgs/msg/String' else content


def _elsewhere(frame: str) -> bool:
    """Tell a camera's frame, whose mounting only the node knew, or a fixed one from the base's."""
    return bool(re.search('optical|camera|(^|/)(map|world|odom|earth)$', frame.lower()))


def _numbers(kind: str, content: Any) -> tuple[float, ...]:
    """Return the stamp, the pose and the velocity."""
    if kind in ('Twist', 'TwistStamped'):
        return 0, 0, 0, 0, *_velocity(getattr(content, 'twist', content))
    stamp = content.clock if kind == 'Clock' else content.header.stamp
    time = stamp.sec + stamp.nanosec / 1e9
    if kind == 'Odometry':
        return time, *_pose(content.pose.pose), *_velocity(content.twist.twist)
    if kind == 'PoseStamped':
        return time, *_pose(content.pose), 0, 0
    if kind == 'Vector3Stamped':
        return time, content.vector.x, content.vector.y, content.vector.z, 0, 0
    return time, 0, 0, 0, 0, 0


def _pose(pose: Any) -> tuple[float, float, float]:
    q = pose.orientation
    across, along = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    return pose.position.x, pose.position.y, atan2(across, along) if across or along else nan


def _velocity(twist: Any) -> tuple[float, float]:
    return twist.linear.x, twist.angular.z


def _simulated_time(clock: np.ndarray) -> Callable[[Any], Any]:
    """Return the map from the recorder's time to a simulator's, if that ran at another rate."""
    wall, steps = clock[:, RECEIVED], np.diff(clock[:, STAMP])
    steps = np.where((steps < 0) | (steps > np.diff(wall) + 10), 0, steps)  # A restart or a jump.
    if len(steps) < 10 or not steps.any():
        return lambda time: time
    simulated = clock[0, STAMP] + np.append(0, steps.cumsum())
    # Only the quickest messages tell of the clocks. The others tell of a busy recorder.
    if np.ptp([part.min() for part in np.array_split(wall - simulated, 5)]) < 0.1:
        return lambda time: time
    return lambda time: np.interp(time, wall, simulated)
