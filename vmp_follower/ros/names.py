"""The robots' namespaces."""

import re
from collections.abc import Sequence

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.scenario import Scenario

_TOKEN = '[A-Za-z_][A-Za-z0-9_]*'


def namespaces(design: Scenario, given: Sequence[str] | None = None) -> list[str]:
    """Return one namespace a robot, head first, as '/name'. The root namespace is ''."""
    count = len(design.followers) + 1
    if not given:
        given = ['leader', 'follower'] if count == 2 else [f'robot{i}' for i in range(count)]
    if len(given) != count:
        raise InputError(f'the design has {count} robots, but {len(given)} namespaces are given')
    names = [f'/{name.strip("/")}'.rstrip('/') for name in given]
    for name in names:
        if not re.fullmatch(f'(/{_TOKEN})*', name) or len(name) > 200:
            raise InputError(
                f'{name!r} is not a namespace. Use letters, digits and _, and start with a letter'
            )
    if len(set(names)) < count:
        raise InputError(f'each robot needs a namespace of its own, not: {", ".join(given)}')
    return names
