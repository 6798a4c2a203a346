"""Finding the settings that ROS would drop in silence, and what was probably meant.

ROS gives a node only the parameters whose section matches its name and namespace, and ignores
those that the node does not declare. It ignores a remapping of a topic that the node lacks too.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from vmp_follower.ros.parameters import TABLE
from vmp_follower.ros.parameters.robots import TOPICS

_KEY = 'ros__parameters'
_ROS_OWN = {'use_sim_time', 'start_type_description_service'}
_LIKENESS = 0.7  # difflib's ratio from which a word passes for a slip of another.


class Section(NamedTuple):
    """Parameters from one `source`, for the nodes whose full names match `pattern`."""

    source: str
    pattern: str
    keys: list[str]

    def matches(self, name: str) -> bool:
        """Tell whether it applies to a node. `*` stands for one name, and `**` for any number."""
        wild = {'*': r'/\w+', '**': r'(/\w+)*'}
        parts = self.pattern.lstrip('/').split('/')
        return bool(re.fullmatch(''.join(wild.get(p) or f'/{re.escape(p)}' for p in parts), name))


class Finding(NamedTuple):
    """A warning. It is void if a running node matches the section `unless`."""

    text: str
    unless: Section | None = None


def audit(
    executable: str, name: str, arguments: Sequence[str], given: Collection[str]
) -> list[Finding]:
    """Return what is amiss in a node's `arguments`, of which ROS has `given` it some keys."""
    own = {row.name for row in TABLE[executable]} | _ROS_OWN
    found, sourced = [*_misplaced(arguments, own), *_unmapped(executable, name, arguments)], set()
    for section in _sections(arguments):
        if section.matches(name) and set(section.keys) <= set(given):
            found += _unknown(executable, section, own)
            sourced.update(section.keys)
        else:
            found += _unmatched(executable, name, section, own)
    found += _unknown(executable, Section('the overrides', '', sorted({*given} - sourced)), own)
    return found


def _unknown(executable: str, section: Section, own: set[str]) -> Iterator[Finding]:
    shared = section.pattern.endswith('*') and section.source != 'the command line'
    for key in section.keys:
        homes = [node for node, rows in TABLE.items() if key in {row.name for row in rows}]
        if key in own or key.startswith('qos_overrides.') or (homes and shared):
            continue
        if homes:
            advice = f'It belongs to {homes[0]}'
        elif (topic := key.removesuffix('_topic')) in TOPICS.get(executable, ()):
            advice = f'To move that topic, write: --ros-args -r {topic}:=TOPIC'
        elif like := get_close_matches(key.rpartition('.')[2].lower(), own, 1, _LIKENESS):
            advice = f'Did you mean {like[0]}?'
        else:
            advice = f'It has: {", ".join(row.name for row in TABLE[executable])}'
        yield Finding(
            f'{key} in {section.source} is ignored: {executable} has no such parameter. {advice}'
        )


def _unmatched(executable: str, name: str, section: Section, own: set[str]) -> Iterator[Finding]:
    space, _, node = section.pattern.lstrip('/').rpartition('/')
    short, keys = name.rpartition('/')[2], set(section.keys)
    if node in TABLE and node not in (short, executable):
        return
    nearest = get_close_matches(node, {short, *TABLE}, 1, _LIKENESS)
    named = bool(nearest) and nearest[0] in (short, executable)
    if not (named or (keys - _ROS_OWN and keys <= own)):
        return
    # With a namespace or a name of its own, it may be meant for another robot's node.
    certain = section.matches(name) or (named and (not space or node not in (short, executable)))
    yield Finding(
        f"{', '.join(section.keys)} under '{section.pattern}' in {section.source} is ignored: "
        f"this node is {name}. Write '{name}' there, or '/**/{short}' for any namespace",
        None if certain else section,
    )


def _misplaced(arguments: Sequence[str], own: set[str]) -> Iterator[Finding]:
    """Yield the parameters that were given as remappings, or without --ros-args."""
    for flag, word, inside in _words(arguments):
        key, assigns, _ = word.partition(':=')
        if flag == '--params-file' and not inside:
            yield Finding(f'{word} is ignored. Write: --ros-args --params-file {word}')
        elif assigns and key.lstrip('_') in own and not (inside and flag in ('-p', '--param')):
            yield Finding(f'{word} sets no parameter. Write: --ros-args -p {word.lstrip("_")}')


def _unmapped(executable: str, name: str, arguments: Sequence[str]) -> Iterator[Finding]:
    """Yield the remappings that narrowly miss a topic. A group may share any others."""
    space, own = name.rpartition('/')[0], TOPICS.get(executable, ())

    def expanded(topic: str) -> str:
        return topic if topic.startswith('/') else f'{space}/{topic}'

    known = {expanded(topic) for topics in TOPICS.values() for topic in topics}
    for flag, word, inside in _words(arguments):
        source = word.partition(':=')[0]
        if inside and flag in ('-r', '--remap') and ':' not in source:
            like = get_close_matches(source, own, 1, _LIKENESS)
            if like and expanded(source) not in known:
                yield Finding(
                    f'the remapping {word} is ignored: {name} has no topic {expanded(source)}. '
                    f'Did you mean {like[0]}?'
                )


def _sections(arguments: Sequence[str]) -> Iterator[Section]:
    for flag, word, inside in _words(arguments):
        if inside and flag in ('-p', '--param'):
            node, _, key = word.partition(':=')[0].rpartition(':')
            yield Section('the command line', node or '/**', [key])
        elif inside and flag == '--params-file':
            try:
                # BaseLoader keeps every scalar as text, as ROS does with keys.
                document = yaml.load(Path(word).read_bytes(), yaml.BaseLoader)
            except (OSError, yaml.YAMLError):  # ROS has read it, or has said why not.
                continue
            yield from _walk(word, document, [])


def _words(arguments: Sequence[str]) -> Iterator[tuple[str, str, bool]]:
    """Yield each word after the one before it, and whether it is one of ROS's."""
    inside, before = False, ''
    for word in arguments:
        inside = word == '--ros-args' or (inside and word != '--')
        yield before, word, inside
        before = word


def _walk(source: str, tree: Any, path: list[str]) -> Iterator[Section]:
    for key, value in tree.items() if isinstance(tree, Mapping) else ():
        if key == _KEY:
            yield Section(source, '/'.join(path).replace('//', '/'), list(_keys(value)))
        else:
            yield from _walk(source, value, [*path, key])


def _keys(tree: Any, prefix: str = '') -> Iterator[str]:
    for key, value in tree.items() if isinstance(tree, Mapping) else ():
        if isinstance(value, Mapping):
            yield from _keys(value, f'{prefix}{key}.')
        else:
            yield prefix + key
