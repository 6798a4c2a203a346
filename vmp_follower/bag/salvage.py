"""Reading storage files that were cut short, from the front. rosbags needs their ends."""

import shutil
import sqlite3
import struct
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO, NamedTuple

_MAGIC = b'\x89MCAP0\r\n'
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 2, 3, 4, 5, 6
_LARGEST_RECORD = 2**30


class Message(NamedTuple):
    """A serialised message, with the time at which the recorder received it."""

    topic: str
    message_type: str
    time_ns: int
    cdr: bytes


def decompress(data: bytes, method: str) -> bytes:
    """Undo 'zstd' or 'lz4' with whichever libraries rosbags has brought."""
    from rosbags.rosbag2.storage_mcap import DECOMPRESSORS

    return DECOMPRESSORS[method](data, _LARGEST_RECORD)


def salvage(path: Path, wanted: Collection[str] | None = None) -> Iterator[Message]:
    """Yield the messages of the wanted topics, or of all, up to the damage. That may raise."""
    messages = _scan_mcap(path) if path.suffix == '.mcap' else _scan_sqlite(path)
    return (each for each in messages if wanted is None or each.topic in wanted)


def _scan_mcap(path: Path) -> Iterator[Message]:
    types: dict[int, str] = {}
    channels: dict[int, tuple[str, str]] = {}
    with path.open('rb') as file:
        if file.read(len(_MAGIC)) != _MAGIC:
            raise ValueError('it is not an MCAP file')
        for kind, body in _records(file):
            if kind == _SCHEMA:
                types[struct.unpack_from('<H', body)[0]] = _string(body, 2)
            elif kind == _CHANNEL:
                channel, schema = struct.unpack_from('<HH', body)
                channels[channel] = _string(body, 4), types.get(schema, 'unknown')
            elif kind == _MESSAGE:
                channel, _, time = struct.unpack_from('<HIQ', body)
                yield Message(*channels[channel], time, body[22:])


def _records(file: BinaryIO, in_chunk: bool = False) -> Iterator[tuple[int, bytes]]:
    """Yield each whole record, those in chunks too, even in an uncompressed chunk that is cut."""
    while len(head := file.read(9)) == 9:
        kind, size = struct.unpack('<BQ', head)
        if kind in (0, _FOOTER):  # A power cut can leave zeros.
            return
        body = file.read(min(size, _LARGEST_RECORD))
        if kind == _CHUNK and not in_chunk:
            method = _string(body, 28)
            yield from _records(BytesIO(decompress(body[40 + len(method) :], method)), True)
        elif len(body) == size:
            yield kind, body


def _string(body: bytes, offset: int) -> str:
    (size,) = struct.unpack_from('<I', body, offset)
    return body[offset + 4 : offset + 4 + size].decode(errors='replace')


def pending_log(path: Path) -> Path | None:
    """Return the write-ahead log that a killed recorder left beside a database, if it did."""
    log = path.with_name(path.name + '-wal')
    return log if log.is_file() and log.stat().st_size else None


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a database without changing it. Applying a log does change it, so that takes a copy."""
    with ExitStack() as stack:
        address = f'{path.resolve().as_uri()}?immutable=1'
        if log := pending_log(path):
            folder = Path(stack.enter_context(TemporaryDirectory()))
            for file in path, log:
                shutil.copyfile(file, folder / file.name)
            address = (folder / path.name).as_uri()
        database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        database.execute('PRAGMA writable_schema = ON')  # Lets a file be shorter than it says.
        yield database


def _scan_sqlite(path: Path) -> Iterator[Message]:
    with _database(path) as database:
        topics, rows = {}, database.execute('SELECT id, name, type FROM topics')
        with suppress(sqlite3.DatabaseError):  # Topics that appeared late may be past the cut.
            for number, name, message_type in rows:
                topics[number] = str(name), str(message_type)
        query = 'SELECT topic_id, timestamp, data FROM messages ORDER BY id'
        for number, time, data in database.execute(query):
            if number in topics and isinstance(time, int) and isinstance(data, bytes):
                yield Message(*topics[number], time, data)
