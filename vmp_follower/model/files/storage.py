"""Finding, loading and saving files."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.document import MAX_BYTES
from vmp_follower.model.files.fields import suggest
from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.files.writer import scenario_text
from vmp_follower.model.scenario import Scenario


def config_folder() -> Path:
    """Return the shipped config folder: of the checkout, or under the install prefix."""
    package = Path(__file__).resolve().parents[2]
    prefixes = (*package.parents, Path(sys.prefix))
    folders = (package.parent / 'config', *(p / 'share/vmp_follower/config' for p in prefixes))
    for folder in folders:
        if (folder / 'paper_basic.yaml').is_file():
            return folder
    raise InputError('the shipped scenarios are missing. Install vmp_follower again')


def shipped_scenarios() -> dict[str, Path]:
    """Return the shipped scenarios by name."""
    return {path.stem: path for path in sorted(config_folder().glob('*.yaml'))}


def locate(name: str | os.PathLike[str]) -> Path:
    """Return the file at this path or, failing that, the shipped scenario of this name."""
    path = Path(os.path.expanduser(name))
    if os.path.exists(path) and not path.is_dir():
        return path
    shipped, word = shipped_scenarios(), os.fspath(name).removesuffix('.yaml')
    if word in shipped:
        return shipped[word]
    if os.path.isdir(path):
        raise InputError(f'{name} is a folder. Name a scenario file')
    raise InputError(f'{name}: no such file, and no shipped scenario. {suggest(word, shipped)}')


def load(name: str | os.PathLike[str]) -> Scenario:
    """Read a scenario or design, given its path or the name of a shipped scenario."""
    path = locate(name)
    try:
        with path.open('rb') as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f'cannot read {path}: {error.strerror}') from None
    return read_scenario(data, str(path))


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario or design. The file is replaced whole or not at all."""
    with replacing(path) as draft:
        draft.write_text(scenario_text(scenario), encoding='utf-8')


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` once the block has succeeded."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    draft = target.parent / f'.{os.getpid()}.{target.name}'
    if os.path.exists(target) and not target.is_file():
        raise InputError(f'cannot write {path}: it is not a regular file')
    try:
        yield draft
        with draft.open('rb') as file:
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f'cannot write {path}: {error.strerror}') from None
    finally:
        if os.path.exists(draft):
            draft.unlink()
