"""What a parameter is, the kinds of value, and the parameters that most nodes share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Pose

COMMAND_TYPES = ('auto', 'twist', 'twist_stamped')


@dataclass(frozen=True)
class Kind:
    """A type of value: how the docs name it, and how to read it or raise ValueError."""

    name: str
    read: Callable[[Any], Any]


def _require(good: bool, value: Any) -> Any:
    if not good:
        raise ValueError
    return value


def _number(value: Any, low: float = -1e6, high: float = 1e6) -> float:
    return float(_require(type(value) in (int, float) and low <= value <= high, value))


def between(low: float, high: float) -> Kind:
    """Return the kind of a number in a closed range."""
    return Kind(f'a number from {low:g} to {high:g}', lambda value: _number(value, low, high))


def whole(low: int, high: int) -> Kind:
    """Return the kind of a whole number in a closed range."""

    def read(value: Any) -> int:
        return int(_require(_number(value, low, high) == int(value), value))

    return Kind(f'a whole number from {low} to {high}', read)


def choice(options: Sequence[str]) -> Kind:
    """Return the kind of one word from a list."""
    return Kind(' or '.join(options), lambda value: _require(value in options, value))


def _pose(value: Any) -> Pose:
    if isinstance(value, str):  # The only way to mix 1 and 0.5: ROS refuses such a list.
        return _pose([float(part) for part in value.strip('[] ').replace(',', ' ').split()])
    x, y, yaw = map(_number, value)
    return Pose(x, y, _number(yaw, -6.3, 6.3))


def _names(value: Any) -> list[str]:
    names = value.strip('[]').replace(',', ' ').split() if isinstance(value, str) else list(value)
    return [_require(isinstance(name, str), name) for name in names]


TEXT = Kind('text', lambda value: _require(isinstance(value, str), value))
FLAG = Kind('true or false', lambda value: bool(_require(value in (0, 1), value)))
POSE = Kind('[x, y, yaw] in metres and radians', _pose)
NAMES = Kind('a list of namespaces', _names)


@dataclass(frozen=True)
class Parameter:
    """A parameter. A default of None is explained by the description."""

    name: str
    kind: Kind
    default: Any
    description: str
    changeable: bool = False

    def read(self, value: Any) -> Any:
        """Return a given value in its plain form, or the default if none was given."""
        if value is None:
            return self.default
        try:
            return self.kind.read(value)
        except (ValueError, TypeError):
            shown = list(value) if hasattr(value, 'tolist') else value
            raise InputError(
                f'the parameter {self.name} is {shown!r}, but must be {self.kind.name}'
            ) from None


DESIGN = Parameter('design_file', TEXT, None, 'The file that `vmp design -o` wrote. Required.')
ROBOTS = Parameter(
    'robots',
    NAMES,
    None,
    "The robots' namespaces, head first. By default `leader` and `follower` for a pair, and "
    '`robot0`, `robot1` and so on for a chain.',
)
