"""The messages of a rosbag2, streamed, as far as its files can be read."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from vmp_follower.bag.library import message_types
from vmp_follower.bag.salvage import Message, pending_log, salvage
from vmp_follower.model.exceptions import InputError

_STORAGE = ('.mcap', '.db3')
_METADATA = 'metadata.yaml'


class Bag:
    """A bag's folder, or one storage file. `topics` gives the type of each that has messages.

    What a damaged file raises depends on the library that meets the damage, so every exception
    from reading counts as damage, and ends up in `warnings`.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        message_types()
        self.path = Path(os.path.expanduser(path))
        self.topics: dict[str, str] = {}
        self.warnings: list[str] = []
        self._readers: dict[Path, Any] = {}  # None for a file that has to be salvaged.
        try:
            self.files = self._find_files()
        except OSError as error:
            raise InputError(f'cannot read {path}: {error.strerror}') from None
        for file in self.files:
            self._open(file)
        if not self.topics:
            self.close()
            raise InputError('; '.join([f'{path} holds no message to read', *self.warnings]))

    def messages(self, wanted: Collection[str]) -> Iterator[Message]:
        """Yield the messages of some topics, file by file."""
        for file, reader in self._readers.items():
            try:
                if reader is None:
                    yield from salvage(file, wanted)
                elif chosen := [each for each in reader.connections if each.topic in wanted]:
                    for connection, time, data in reader.messages(chosen):
                        yield Message(connection.topic, connection.msgtype, time, data)
            except Exception as error:
                if reader:
                    self.warnings.append(f'{file.name} was read only up to damage ({error})')

    def close(self) -> None:
        """Close the files."""
        while self._readers:
            if reader := self._readers.popitem()[1]:
                reader.close()

    def __enter__(self) -> 'Bag':
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _find_files(self) -> list[Path]:
        if self.path.name == _METADATA and self.path.is_file():
            self.path = self.path.parent
        if not self.path.exists():
            raise InputError(f'{self.path}: no such bag')
        if self.path.is_file() and self.path.suffix in _STORAGE:
            return [self.path]
        inside = [p for p in self.path.iterdir() if p.is_file()] if self.path.is_dir() else []
        if any(file.suffix == '.zstd' for file in inside):
            return [self.path]  # Only rosbags' reader of folders unpacks compressed files.
        if not (files := [file for file in inside if file.suffix in _STORAGE]):
            raise InputError(
                f'{self.path} is not a ROS 2 bag. Name the folder that ros2 bag record made, '
                'or a .mcap or .db3 file in it'
            )
        self._check_metadata({file.name for file in files})
        return sorted(files, key=lambda file: [int(n) for n in re.findall('[0-9]+', file.stem)])

    def _check_metadata(self, present: set[str]) -> None:
        try:
            information = yaml.safe_load((self.path / _METADATA).read_bytes())
            names = information['rosbag2_bagfile_information']['relative_file_paths']
            missing = sorted({Path(name).name for name in names} - present)
        except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError, RecursionError):
            self.warnings.append(
                f'{_METADATA} is missing or unreadable, so the recording may have been cut short'
            )
            return
        if missing:
            self.warnings.append(f'part of the bag is missing: {", ".join(missing)}')

    def _open(self, file: Path) -> None:
        from rosbags.rosbag2 import Reader

        with suppress(Exception):
            if not pending_log(file):
                reader = Reader(file)
                reader.open()
                self._readers[file] = reader
                self.topics |= {c.topic: c.msgtype for c in reader.connections if c.msgcount}
                return
        self._readers[file], count, cause = None, 0, ''
        try:
            for message in salvage(file):
                self.topics[message.topic] = message.message_type
                count += 1
        except Exception as error:
            cause = '' if count or file.is_dir() else f' ({error})'
        self.warnings.append(
            f'{file.name} is truncated or damaged: {count} messages could be read{cause}'
        )
