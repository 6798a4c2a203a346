"""Which topics of a bag belong to which robot."""

from collections.abc import Mapping, Sequence

from vmp_follower.model.exceptions import InputError

_POSES = 'geometry_msgs/msg/PoseStamped', 'geometry_msgs/msg/PoseWithCovarianceStamped'
# What a robot may have recorded: the topic under its namespace, and the types that it may have.
STREAMS = {
    'odometry': ('odom', ('nav_msgs/msg/Odometry', *_POSES)),
    'truth': ('ground_truth', ('nav_msgs/msg/Odometry', *_POSES)),
    'commands': ('cmd_vel', ('geometry_msgs/msg/Twist', 'geometry_msgs/msg/TwistStamped')),
    'sightings': ('leader/pose', _POSES),
    'scans': ('scan', ('sensor_msgs/msg/LaserScan',)),
    'reports': ('follower_node/relative_state', ('geometry_msgs/msg/Vector3Stamped',)),
    'statuses': ('follower_node/status', ('std_msgs/msg/String',)),
}
_LISTED = 40


def topic_name(namespace: str, stream: str) -> str:
    """Return the full name of one of a robot's STREAMS. The namespace '/' is the root."""
    return '/' + '/'.join(filter(None, (namespace.strip('/'), STREAMS[stream][0])))


def robot_topics(topics: Mapping[str, str], namespace: str) -> dict[str, str]:
    """Return the topic of each stream that the bag has for a robot."""
    names = {stream: topic_name(namespace, stream) for stream in STREAMS}
    return {key: name for key, name in names.items() if topics.get(name) in STREAMS[key][1]}


def tf_topics(topics: Mapping[str, str], namespace: str) -> list[str]:
    """Return the topics that may hold a robot's frames: the global ones, and then its own."""
    prefixes = dict.fromkeys(['', f'/{namespace.strip("/")}'.rstrip('/')])
    names = [f'{prefix}/{name}' for prefix in prefixes for name in ('tf_static', 'tf')]
    return [name for name in names if topics.get(name) == 'tf2_msgs/msg/TFMessage']


def find_robots(topics: Mapping[str, str], count: int, given: Sequence[str] = ()) -> list[str]:
    """Return the namespaces of `count` robots, the head first, or say what the bag has instead."""
    if given and len(given) != count:
        raise InputError(f'the design has {count} robots, but --namespaces names {len(given)}')
    if len({name.strip('/') for name in given}) < len(given):
        raise InputError('--namespaces names a robot twice')
    usual = [['leader', 'follower']] * (count == 2) + [[f'robot{n}' for n in range(count)]]
    choices = [list(given)] if given else usual
    best = min(choices, key=lambda names: len(_lacking(topics, names)))
    if not (lacking := _lacking(topics, best)):
        return best
    robots = [
        topic.removesuffix('/odom').lstrip('/') or '/'
        for topic in sorted(topics)
        if topic.endswith('/odom') and topics[topic] in STREAMS['odometry'][1]
    ]
    lines = [f'the design has {count} robots, but the bag has no odometry on {_some(lacking)}.']
    if robots:
        lines.append(f'It has odometry in: {_some(robots)}. Give --namespaces, the leader first.')
    raise InputError('\n'.join([*lines, *_listing(topics)]))


def find_driven(topics: Mapping[str, str], given: str | None = None) -> str:
    """Return the namespace of the one robot that has odometry and commands, or say what lacks."""
    names = {topic.rpartition('/')[0].lstrip('/') or '/' for topic in topics}
    choices = sorted(names) if given is None else [given]
    driven = [n for n in choices if {'odometry', 'commands'} <= set(robot_topics(topics, n))]
    if len(driven) == 1:
        return driven[0]
    if driven:
        raise InputError(
            f'the bag has several robots: {_some(driven)}. Choose one with --namespace'
        )
    where = 'in one namespace' if given is None else f'in {given}'
    line = (
        f'the bag needs both odom and cmd_vel {where}. For other names give --odom and --cmd-vel.'
    )
    raise InputError('\n'.join([line, *_listing(topics)]))


def check_topic(topics: Mapping[str, str], topic: str, stream: str) -> str:
    """Return the full name of a topic that a user gave for a stream, if the bag has it so."""
    if topics.get(name := '/' + topic.lstrip('/')) in STREAMS[stream][1]:
        return name
    line = f'the bag has no {name} of the type {" or ".join(STREAMS[stream][1])}.'
    raise InputError('\n'.join([line, *_listing(topics)]))


def _listing(topics: Mapping[str, str]) -> list[str]:
    lines = ['Its topics:', *(f'  {t}  {topics[t]}' for t in sorted(topics)[:_LISTED])]
    return lines + [f'  and {len(topics) - _LISTED} more'] * (len(topics) > _LISTED)


def _lacking(topics: Mapping[str, str], names: Sequence[str]) -> list[str]:
    """Return the topics without which these robots cannot be placed."""
    found = [robot_topics(topics, name) for name in names]
    if all('truth' in streams for streams in found):
        return []
    # A head that may be seen needs no odometry.
    first = int(bool({'sightings', 'scans'} & set(found[1]) or tf_topics(topics, names[1])))
    pairs = zip(names[first:], found[first:], strict=True)
    return [topic_name(name, 'odometry') for name, streams in pairs if 'odometry' not in streams]


def _some(names: Sequence[str]) -> str:
    return ', '.join(names[:6]) + (f' and {len(names) - 6} more' if len(names) > 6 else '')
