"""What the subcommands share: argument types, progress, and JSON."""

import argparse
import json
import math
import os
import sys
import time
from typing import Any

from vmp_follower.model.exceptions import InputError


class Progress:
    """Shows on standard error what long work is doing. Quick work shows nothing."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._next = time.monotonic() + 0.5
        self._dirty = False

    def __call__(self, text: str) -> None:
        if (now := time.monotonic()) >= self._next:
            self._next, self._dirty = now + (0.1 if self._live else 5.0), self._live
            line = f'\r\033[K{text}' if self._live else f'{text}\n'
            print(line, end='', file=sys.stderr, flush=True)

    def __enter__(self) -> 'Progress':
        return self

    def __exit__(self, *_: object) -> None:
        if self._dirty:
            print('\r\033[K', end='', file=sys.stderr, flush=True)


def seconds(text: str) -> float:
    """Read a duration from the command line."""
    value = amount(text)
    if not value:
        raise argparse.ArgumentTypeError('expected a number of seconds above zero')
    return value


def amount(text: str) -> float:
    """Read a number that is zero or more from the command line."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1e7:
        raise argparse.ArgumentTypeError(f'expected a number from 0 to 1e7, not {text!r}')
    return value


def check_output(path: str, source: str | os.PathLike[str] | None = None) -> None:
    """Refuse, before any long work, an output that cannot be written or would replace `source`."""
    target = os.path.realpath(os.path.expanduser(path))
    if os.path.isdir(target):
        raise InputError(f'cannot write {path}: it is a folder')
    if not os.path.isdir(os.path.dirname(target)):
        raise InputError(f'cannot write {path}: its folder does not exist')
    if source and os.path.exists(target) and os.path.samefile(target, source):
        raise InputError(f'{path} is the input, which would be lost. Choose another name')


def print_json(result: dict[str, Any]) -> None:
    """Print one object. A number that JSON cannot hold becomes null."""
    plain = json.loads(json.dumps(result), parse_constant=lambda name: None)
    print(json.dumps(plain, indent=2))
