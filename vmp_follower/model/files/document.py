"""YAML bytes to a tree of text that remembers its lines, within fixed limits."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import yaml

from vmp_follower.model.exceptions import InputError

MAX_BYTES = 2 * 1024 * 1024
MAX_DEPTH = 16
MAX_ALIASES = 5000
MAX_VALUES = 200_000  # Counted with every alias written out.

_TOO_DEEP = f'nested deeper than the limit of {MAX_DEPTH} levels'
_MARKS = (
    (codecs.BOM_UTF32_LE, 'utf-32'),
    (codecs.BOM_UTF32_BE, 'utf-32'),
    (codecs.BOM_UTF16_LE, 'utf-16'),
    (codecs.BOM_UTF16_BE, 'utf-16'),
)
_TYPOGRAPHY = str.maketrans(
    {'\xa0': ' ', '\u202f': ' ', '\u2009': ' ', '“': '"', '”': '"', '‘': "'", '’': "'"}
    | dict.fromkeys('\ufeff\u200b\x1a', '')
)
_FENCE = re.compile(r'^```\w* *$', re.MULTILINE)  # Comes along when a page is copied.
_PLAIN_TAGS = {f'tag:yaml.org,2002:{name}' for name in ('str', 'int', 'float', 'seq', 'map')}


@dataclass(frozen=True)
class Item:
    """Text, a list, a mapping or nothing, with its line and the count of values inside.

    It is `blank` if nothing at all was written, where `null` or `~` say so on purpose.
    """

    value: 'str | list[Item] | dict[str, Item] | None'
    line: int
    size: int = 1
    blank: bool = False


def decode(data: bytes) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b'\0' in data[:2]:
        wide = 'utf-32' if b'\0\0' in data[:4] else 'utf-16'
        encoding = wide + ('-be' if data[0] == 0 else '-le')
    try:
        text = data.decode(encoding or 'utf-8')
    except UnicodeDecodeError:
        text = data.decode(encoding or 'cp1252', errors='replace')
    return re.sub(r'\r+\n|\r', '\n', text).translate(_TYPOGRAPHY)


def parse(data: bytes, source: str) -> Item:
    """Return the one YAML document in `data`; `source` names it in messages."""
    if len(data) > MAX_BYTES:
        raise InputError(f'{source}: larger than the limit of {MAX_BYTES // 2**20} MiB')
    text = _FENCE.sub('', decode(data))
    for number, line in enumerate(text.split('\n'), 1):
        content = line.lstrip(' \t')
        if content and content[0] != '#' and '\t' in line[: len(line) - len(content)]:
            raise InputError(f'{source}, line {number}: a tab indents this line. Use spaces')
    loader = getattr(yaml, 'CSafeLoader', yaml.SafeLoader)
    try:
        return _Builder(yaml.parse(text.replace('\t', ' '), loader), source).document()
    except yaml.MarkedYAMLError as error:
        marks = (error.context_mark, error.problem_mark)
        lines = ' to '.join(dict.fromkeys(str(mark.line + 1) for mark in marks if mark))
        if 'nesting' in str(error.problem):  # A newer libyaml looks ahead and stops first.
            raise InputError(f'{source}, line {lines}: {_TOO_DEEP}') from None
        raise InputError(
            f'{source}, line {lines}: not valid YAML ({error.problem}). '
            'Check the indentation, the brackets, and that a space follows each colon'
        ) from None
    except yaml.YAMLError:
        raise InputError(f'{source}: holds control characters. Is it a text file?') from None


class _Builder:
    """Reads parser events one by one, so that a file is refused as soon as it passes a limit."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, Item] = {}
        self._aliases = 0
        self._values = 0

    def document(self) -> Item:
        root = Item(None, 1)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                item = self._item(event, 1)
                if item.value is not None and root.value is not None:
                    raise self._error(event, 'a second document starts here. Keep one to a file')
                root = root if item.value is None else item
        return root

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f'{self._source}, line {event.start_mark.line + 1}: {problem}')

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise self._error(
                event, f'more than the limit of {MAX_VALUES} values, aliases included'
            )

    def _item(self, event: Any, depth: int) -> Item:
        if depth > MAX_DEPTH:
            raise self._error(event, _TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if event.tag not in (None, '!') and event.tag not in _PLAIN_TAGS:
            raise self._error(event, f'the tag {event.tag!r} is not allowed. Remove it')
        before = self._values
        self._count(event, 1)
        value: str | list[Item] | dict[str, Item] | None
        blank = False
        if isinstance(event, yaml.ScalarEvent):
            text = event.value.strip()
            value, blank = None if text.lower() in ('', '~', 'null') else text, not text
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._item(child, depth + 1) for child in self._children()]
        else:
            value = self._mapping(depth + 1)
        item = Item(value, event.start_mark.line + 1, self._values - before, blank)
        if event.anchor:
            self._anchors[event.anchor] = item
        return item

    def _alias(self, event: Any) -> Item:
        self._aliases += 1
        if self._aliases > MAX_ALIASES:
            raise self._error(event, f'more than the limit of {MAX_ALIASES} aliases')
        if event.anchor not in self._anchors:
            raise self._error(event, f'the alias *{event.anchor} has no finished anchor above it')
        self._count(event, self._anchors[event.anchor].size)
        return self._anchors[event.anchor]

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Item]:
        own: dict[str, Item] = {}
        for event in self._children():
            key, item = self._item(event, depth), self._item(next(self._events), depth)
            if not isinstance(key.value, str):
                raise self._error(event, 'a key must be a plain word')
            if key.value in own:
                first = own[key.value].line
                raise self._error(event, f'{key.value} is repeated from line {first}. Keep one')
            own[key.value] = replace(item, line=key.line)
        merge = own.pop('<<', Item([], 0))
        for part in merge.value if isinstance(merge.value, list) else [merge]:
            if not isinstance(part.value, dict):
                raise InputError(f'{self._source}, line {merge.line}: << takes a mapping')
            own.update({key: item for key, item in part.value.items() if key not in own})
        return own
