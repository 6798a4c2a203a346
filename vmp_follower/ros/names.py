"""The robots' namespaces."""

import re
from collections.abc import Sequence

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.scenario import Scenario

_TOKEN = '[A-Za-z_][A-Za-z0-9_]*'


def absolute(name: str) -> str:
    """Return a namespace as '/name', however its slashes were written. The root is ''."""
    return f'/{name.strip("/")}'.rstrip('/')


def namespaces(design: Scenario, given: Sequence[str] | None = None) -> list[str]:
    """Return one namespace a robot, head first, each in its absolute form."""
    count = len(design.followers) + 1
    if not given:
        given = ['leader', 'follower'] if count == 2 else [f'robot{i}' for i in range(count)]
    if len(given) != count:
        raise InputError(f'the design has {count} robots, but {len(given)} namespaces are given')
    names = [absolute(name) for name in given]
    for name in names:
        if not re.fullmatch(f'(/{_TOKEN})*', name) or len(name) > 200:
            raise InputError(
                f'{name!r} is not a namespace. Use letters, digits and _, and start with a letter'
            )
    if len(set(names)) < count:
        raise InputError(f'each robot needs a namespace of its own, not: {", ".join(given)}')
    return names
