"""The package's one family of exceptions."""

from dataclasses import dataclass


class VmpError(Exception):
    """Any failure that has a message for the user."""


class InputError(VmpError):
    """A file, argument or parameter is wrong, or something that is needed is not installed."""


@dataclass(frozen=True)
class Shortfall:
    """A limit that stands in the way of a design, and a value of it that would not."""

    key: str
    given: float
    needed: float
    unit: str

    def __str__(self) -> str:
        way = 'low' if self.needed > self.given else 'high'
        return (
            f'{self.key} is {self.given:.4g}{" " * bool(self.unit)}{self.unit}, '
            f'{abs(self.needed - self.given):.4g} too {way}: {self.needed:.10g} would work'
        )


class NoDesignError(VmpError):
    """The scenario is well formed, but nothing can be certified for it."""

    def __init__(self, reason: str, shortfalls: tuple[Shortfall, ...] = ()) -> None:
        super().__init__('; '.join([reason, *map(str, shortfalls)]))
        self.reason = reason
        self.shortfalls = shortfalls
