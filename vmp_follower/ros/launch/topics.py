"""Where real robots publish what a follower reads, and where its commands go."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from vmp_follower.model.exceptions import InputError

_TOPIC = re.compile(r'/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*', re.ASCII)


@dataclass(frozen=True)
class Topics:
    """Each is one topic for all, or one a robot: poses for every robot, the rest for followers.

    A topic with no leading slash is in its robot's namespace.
    """

    pose: Sequence[str] = ('odom',)
    scan: Sequence[str] = ('scan',)
    tf: Sequence[str] = ('/tf',)
    command: Sequence[str] = ('cmd_vel',)

    def remappings(self, names: Sequence[str]) -> list[dict[str, str]]:
        """Return each follower's remappings, given every robot's namespace."""
        poses = _resolve('pose_topic', self.pose, names, shared=False)
        scans = _resolve('scan_topic', self.scan, names[1:], shared=False)
        frames = _resolve('tf_topic', self.tf, names[1:], shared=True)
        commands = _resolve('cmd_vel_topic', self.command, names[1:], shared=False)
        found, rows = [], zip(poses, poses[1:], scans, frames, commands, strict=False)
        for ahead, own, scan, tf, command in rows:
            found.append({'odom': own, 'leader/odom': ahead, 'scan': scan, 'cmd_vel': command})
            if tf != '/tf':
                found[-1] |= {'/tf': tf, '/tf_static': f'{tf}_static'}
        return found


def _resolve(argument: str, given: Sequence[str], names: Sequence[str], shared: bool) -> list[str]:
    robots = ', '.join(name or '/' for name in names)
    if len(given) not in (1, len(names)):
        raise InputError(f'{argument} has {len(given)} topics. Give one, or one each for: {robots}')
    for topic in given:
        if not _TOPIC.fullmatch(topic):
            raise InputError(f'{argument}: {topic!r} is not the name of a topic')
    pairs = zip(names, list(given) * len(names), strict=False)
    topics = [topic if topic.startswith('/') else f'{name}/{topic}' for name, topic in pairs]
    if not shared and len(set(topics)) < len(topics):
        raise InputError(f'{argument} gives two robots one topic. Give one each for: {robots}')
    return topics
