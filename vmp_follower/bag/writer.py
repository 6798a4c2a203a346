"""Writing a rosbag2 from messages that are already serialised."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final

from vmp_follower.bag.library import message_types
from vmp_follower.model.exceptions import InputError

_VERSION: Final = 8  # The last whose metadata Humble parses. Its built-in storage is SQLite.


def check_bag_path(path: str | os.PathLike[str]) -> None:
    """Refuse, before any long work, a bag that could not be written."""
    target = os.path.abspath(os.path.expanduser(path))
    if os.path.lexists(target):
        raise InputError(f'{path} exists already. A bag is a new folder: choose another name')
    if not os.path.isdir(os.path.dirname(target)):
        raise InputError(f'cannot write {path}: its folder does not exist')
    if set(target) & set('?#%'):  # rosbags hands the path to SQLite as a URI, unescaped.
        raise InputError(f'cannot write {target}: the path of a bag cannot contain ?, # or %')
    message_types()


class BagWriter:
    """A new bag. It is completed on leaving a `with` block, even through an exception."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        check_bag_path(path)
        from rosbags.rosbag2 import Writer

        self._path = path
        self._connections: dict[tuple[str, str], Any] = {}
        self._writer = Writer(Path(os.path.abspath(os.path.expanduser(path))), version=_VERSION)
        with self._explained():
            self._writer.open()
        self._open = True

    def write(self, topic: str, message_type: str, time_ns: int, cdr: bytes) -> None:
        """Add a message of a type such as 'nav_msgs/msg/Odometry', received at `time_ns`."""
        key = topic, message_type
        with self._explained():
            if key not in self._connections:
                self._connections[key] = self._writer.add_connection(
                    topic, message_type, typestore=message_types()
                )
            self._writer.write(self._connections[key], time_ns, cdr)

    def close(self) -> None:
        """Write the metadata. Closing again does nothing."""
        if self._open:
            self._open = False
            with self._explained():
                self._writer.close()

    def __enter__(self) -> 'BagWriter':
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            reason = getattr(error, 'strerror', None) or error
            raise InputError(f'cannot write {self._path}: {reason}') from None
