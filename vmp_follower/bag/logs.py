"""Reducing a bag's messages, as they stream past, to a few numbers each."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import atan2, nan
from typing import Any

import numpy as np

from vmp_follower.bag.library import message_types
from vmp_follower.bag.reader import Bag
from vmp_follower.bag.rows import RECEIVED, STAMP, WIDTH
from vmp_follower.bag.salvage import Message, decompress
from vmp_follower.bag.sightings import Detector, sightings
from vmp_follower.bag.topics import robot_topics, tf_topics
from vmp_follower.bag.transforms import SPATIAL_WIDTH, Edge, Tree
from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.pose import Pose
from vmp_follower.sim.run import Change

_CLOCK = '/clock'
_ZSTD = b'\x28\xb5\x2f\xfd'
_BASE_FRAME = 'base_link'  # REP 105's name, for a robot whose poses name no child frame.
_SIMULATED = 1e6  # Seconds. A smaller stamp is a simulator's, which counts from zero.


@dataclass(frozen=True, eq=False)
class Log:
    """What one robot published, a row a message, in order of receipt. Times are in seconds.

    `sightings` are poses of the robot ahead, and `reports` the follower's own relative states.
    A row of `scans` has its index in `sweeps` where other rows have x.
    """

    name: str
    odometry: np.ndarray
    truth: np.ndarray
    commands: np.ndarray
    sightings: np.ndarray
    reports: np.ndarray
    scans: np.ndarray
    sweeps: tuple[Scan, ...]
    statuses: tuple[Change, ...]


class _Collector:
    """The numbers of every message so far, by topic, and for poses in space by frame too."""

    def __init__(self, sighted: set[str]) -> None:
        self._sighted = sighted
        self._numbers: dict[str, array] = defaultdict(lambda: array('d'))
        self._spatial: dict[tuple[str, str, str], array] = defaultdict(lambda: array('d'))
        self.texts: dict[str, list[tuple[float, str]]] = defaultdict(list)
        self.sweeps: dict[str, list[Scan]] = defaultdict(list)
        self.frames: dict[str, str] = {}  # What an odometry calls its base, and a scan its lidar.

    def add(self, topic: str, kind: str, time: float, content: Any) -> None:
        if kind == 'String':
            if not self.texts[topic] or self.texts[topic][-1][1] != content.data:
                self.texts[topic].append((time, content.data))
        elif kind == 'TFMessage':
            for each in content.transforms:
                place, turn = each.transform.translation, each.transform.rotation
                self._add_spatial(topic, time, each.header, each.child_frame_id, place, turn)
        elif kind == 'LaserScan':
            stamp, sweeps = _seconds(content.header.stamp) or time, self.sweeps[topic]
            self._numbers[topic].extend((time, stamp, len(sweeps), 0, 0, nan, nan))
            beams = content.angle_min, content.angle_increment, content.ranges
            sweeps.append(
                Scan(stamp, *beams, content.range_min, content.range_max, content.scan_time)
            )
            self.frames[topic] = content.header.frame_id.lstrip('/')
        elif topic in self._sighted:
            pose = getattr(content.pose, 'pose', content.pose)
            self._add_spatial(topic, time, content.header, '', pose.position, pose.orientation)
        else:
            stamp, *values = _numbers(kind, content)
            self._numbers[topic].extend((time, stamp or time, *values))
            if kind == 'Odometry':
                self.frames[topic] = content.child_frame_id.lstrip('/')

    def table(self, topic: str) -> np.ndarray:
        return _sorted(self._numbers[topic], WIDTH)

    def poses(self, topic: str) -> dict[tuple[str, str], np.ndarray]:
        """Return a topic's poses in space, by the frame that they are in and that they are of."""
        tables = self._spatial.items()
        return {key[1:]: _sorted(rows, SPATIAL_WIDTH) for key, rows in tables if key[0] == topic}

    def _add_spatial(self, topic: str, time: float, header: Any, of: str, p: Any, q: Any) -> None:
        row = time, _seconds(header.stamp) or time, p.x, p.y, p.z, q.x, q.y, q.z, q.w
        self._spatial[topic, header.frame_id.lstrip('/'), of.lstrip('/')].extend(row)


def read_logs(
    bag: Bag,
    names: Sequence[str],
    progress: Callable[[str], None],
    detectors: Sequence[Detector] = (),
    renamed: Mapping[str, str] | None = None,
) -> list[Log]:
    """Return the log of each namespace. What had to be left out goes to the bag's warnings.

    `detectors` are the followers', in order. Without them no sighting is read. `renamed`
    gives other topics for some of the first robot's streams.
    """
    robots = [robot_topics(bag.topics, name) for name in names]
    if len(robots) > 1:
        robots[0].pop('scans', None)  # The head follows nothing.
    robots[0].update(renamed or {})
    wanted = {topic for streams in robots for topic in streams.values()}
    wanted |= {topic for name in names[1:] for topic in tf_topics(bag.topics, name)}
    if bag.topics.get(_CLOCK) == 'rosgraph_msgs/msg/Clock':
        wanted.add(_CLOCK)
    found = _Collector({streams['sightings'] for streams in robots if 'sightings' in streams})
    skipped: Counter[str] = Counter()
    for count, message in enumerate(bag.messages(wanted)):
        if count % 2000 == 0:
            progress(f'read {count} messages')
        if (content := _decode(message)) is None:
            skipped[message.topic] += 1
        else:
            kind = message.message_type.rpartition('/')[2]
            found.add(message.topic, kind, message.time_ns / 1e9, content)
    bag.warnings += [f'messages on {t} could not be decoded ({n})' for t, n in skipped.items()]
    retime, logs = _simulated_time(_clock(found, robots[0])), []
    for index, (name, streams) in enumerate(zip(names, robots, strict=True)):
        keys = 'odometry', 'truth', 'commands', 'reports', 'scans'
        tables = {key: found.table(streams.get(key, '')) for key in keys}
        tables['sightings'] = np.empty((0, WIDTH))
        sweeps = found.sweeps[streams.get('scans', '')]
        if index and detectors:
            tree = _tree(found, tf_topics(bag.topics, name))
            base = found.frames.get(streams.get('odometry', '')) or _base_frame(tree, name)
            poses = {k[0]: rows for k, rows in found.poses(streams.get('sightings', '')).items()}
            tables['sightings'] = sightings(poses, tree, base, detectors[index - 1], bag.warnings)
            sweeps = _mounted(sweeps, tree, base, found.frames.get(streams.get('scans', ''), ''))
        for rows in tables.values():
            unstamped = rows[:, STAMP] == rows[:, RECEIVED]
            rows[:, RECEIVED] = retime(rows[:, RECEIVED])
            rows[unstamped, STAMP] = rows[unstamped, RECEIVED]
        texts = sorted(found.texts[streams.get('statuses', '')], key=lambda each: each[0])
        statuses = tuple(Change(float(retime(t)), *text.partition(': ')[::2]) for t, text in texts)
        logs.append(Log(name, sweeps=tuple(sweeps), statuses=statuses, **tables))
    return logs


def _tree(found: _Collector, topics: Sequence[str]) -> Tree:
    return Tree(
        (child, Edge(parent, rows, topic.endswith('_static')))
        for topic in topics
        for (parent, child), rows in found.poses(topic).items()
    )


def _mounted(sweeps: list[Scan], tree: Tree, base: str, frame: str) -> list[Scan]:
    """Give scans the mount that TF has for their lidar, if it has one. That may be upside down."""
    if not sweeps or (found := tree.lookup(base, frame, np.array([sweeps[0].stamp]))) is None:
        return sweeps
    (xx, _, _, x), (yx, _, _, y), (_, _, up, _), _ = found[0].tolist()
    mount, way = Pose(x, y, atan2(yx, xx)), -1 if up < 0 else 1
    return [
        each._replace(
            angle_min=way * each.angle_min, angle_increment=way * each.angle_increment, mount=mount
        )
        for each in sweeps
    ]


def _base_frame(tree: Tree, namespace: str) -> str:
    prefixed = f'{namespace.strip("/")}/{_BASE_FRAME}'
    frames = {*tree, *(edge.parent for edge in tree.values())}
    return prefixed if prefixed in frames else _BASE_FRAME


def _sorted(numbers: array, width: int) -> np.ndarray:
    rows = np.array(numbers).reshape(-1, width)
    return rows[np.argsort(rows[:, RECEIVED], kind='stable')]


def _decode(message: Message) -> Any:
    """Return the message, or None if its bytes make no sense."""
    try:
        cdr = decompress(message.cdr, 'zstd') if message.cdr[:4] == _ZSTD else message.cdr
        return message_types().deserialize_cdr(cdr, message.message_type)
    except Exception:  # rosbags' generated decoders raise whatever they run into.
        return None


def _seconds(stamp: Any) -> float:
    return stamp.sec + stamp.nanosec / 1e9


def _numbers(kind: str, content: Any) -> tuple[float, ...]:
    """Return the stamp, the pose and the velocity."""
    if kind in ('Twist', 'TwistStamped'):
        return 0, 0, 0, 0, *_velocity(getattr(content, 'twist', content))
    if kind == 'Clock':
        return _seconds(content.clock), 0, 0, 0, nan, nan
    time = _seconds(content.header.stamp)
    if kind == 'Vector3Stamped':
        return time, content.vector.x, content.vector.y, content.vector.z, nan, nan
    velocity = _velocity(content.twist.twist) if kind == 'Odometry' else (nan, nan)
    return time, *_pose(getattr(content.pose, 'pose', content.pose)), *velocity


def _pose(pose: Any) -> tuple[float, float, float]:
    q = pose.orientation
    across, along = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    return pose.position.x, pose.position.y, atan2(across, along) if across or along else nan


def _velocity(twist: Any) -> tuple[float, float]:
    return twist.linear.x, twist.angular.z


def _clock(found: _Collector, head: dict[str, str]) -> np.ndarray:
    """Return the rows whose stamps are a simulator's time, if there are any."""
    for topic in _CLOCK, head.get('truth', ''):
        if len(rows := found.table(topic)):
            return rows
    rows = found.table(head.get('odometry', ''))
    return rows[rows[:, STAMP] < _SIMULATED]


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
