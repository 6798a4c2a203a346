"""Typed access to a document. Each error gives the key, its line and the likely fix."""

import difflib
import math
from collections.abc import Collection
from dataclasses import dataclass

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.document import Item
from vmp_follower.model.files.numbers import parse_number
from vmp_follower.model.pose import Triple
from vmp_follower.model.scenario import Range


def suggest(word: str, known: Collection[str]) -> str:
    """Return advice for a word that is not among the known ones."""
    close = difflib.get_close_matches(word.lower()[:80], list(known), n=1)
    return f'Did you mean {close[0]}?' if close else f'Use one of: {", ".join(known)}'


@dataclass(frozen=True)
class Field:
    """One place in a document. It is false when the key is absent or has no value."""

    item: Item
    source: str
    path: str = ''

    def __bool__(self) -> bool:
        return self.item.value is not None

    def __getitem__(self, key: str) -> 'Field':
        children = self.item.value if isinstance(self.item.value, dict) else {}
        child = children.get(key, Item(None, self.item.line))
        return Field(child, self.source, f'{self.path}.{key}' if self.path else key)

    def error(self, problem: str) -> InputError:
        """Return the error for a problem with this field."""
        key = f' {self.path[:120]}:' if self.path else ''
        return InputError(f'{self.source}, line {self.item.line}:{key} {problem}')

    def allow(self, *keys: str) -> 'Field':
        """Check that this is absent, or a mapping with no other keys."""
        if self and not isinstance(self.item.value, dict):
            raise self.error(f'expected "key: value" entries, from: {", ".join(keys)}')
        for key in self.item.value if isinstance(self.item.value, dict) else ():
            if key not in keys:
                advice = suggest(key, keys)
                if key[0].isdigit():
                    advice = 'Write decimals with a point, not a comma'
                elif ':' in key:
                    advice = 'Put a space after the colon'
                raise self[key].error(f'unknown key. {advice}')
        return self

    def omitted(self) -> bool:
        """Tell whether a default applies. A forgotten bound must not pass for a bound of zero."""
        if self.item.blank:
            raise self.error('has no value. Give one, or remove the key')
        return not self

    def text(self) -> str:
        """Return a single value as it was written."""
        if not self:
            raise self.error('is missing. Add it, with a value')
        if not isinstance(self.item.value, str):
            raise self.error('expected a single value, not a list or a mapping')
        return self.item.value

    def choice(self, options: Collection[str], default: str | None = None) -> str:
        """Return one of `options`."""
        if default is not None and self.omitted():
            return default
        word = self.text().lower()
        if word not in options:
            raise self.error(f'{self.text()[:40]!r} is not known. {suggest(word, options)}')
        return word

    def number(self, default: float | None = None, angular: bool = False) -> float:
        """Return a number of either sign. Only an `angular` one may be in degrees."""
        if default is not None and self.omitted():
            return default
        try:
            return parse_number(self.text(), angular)
        except ValueError as error:
            raise self.error(str(error)) from None

    def bound(self, default: float | None = None, angular: bool = False) -> float:
        """Return a number that is zero or more."""
        value = self.number(default, angular)
        if value < 0:
            raise self.error(f'{value:g} is negative. Give its size, {-value:g}')
        return value

    def positive(self, default: float | None = None, angular: bool = False) -> float:
        """Return a number above zero."""
        value = self.bound(default, angular)
        if value == 0:
            raise self.error('is zero. Give a value above zero')
        return value

    def at_most(self, value: float, most: float, unit: str = 'rad') -> float:
        """Check an angle or a turn rate; one that is too large was probably meant in degrees."""
        if abs(value) > most * (1 + 1e-12):
            advice = f'The most is {most:.4g} ({math.degrees(most):.0f} deg)'
            if math.radians(abs(value)) <= most and not self.text().endswith(('deg', '°')):
                advice += f'. For degrees write "{value:g} deg"'
            raise self.error(f'{value:g} {unit} is too large. {advice}')
        return value

    def angle(self, most: float, default: float | None = None) -> float:
        """Return an angle above zero and up to `most`."""
        return self.at_most(self.positive(default, angular=True), most)

    def integer(self) -> int:
        """Return a whole number."""
        value = self.number()
        if value != int(value):
            raise self.error(f'{value:g} is not a whole number')
        return int(value)

    def items(self, form: str, length: int | None = None) -> list['Field']:
        """Return the entries of a list; `form` shows the user what is expected."""
        entries = self.item.value
        if not self:
            raise self.error(f'is missing. Add it, as {form}')
        if not isinstance(entries, list) or not entries:
            raise self.error(f'expected {form}')
        if length is not None and len(entries) != length:
            comma = '. Write decimals with a point' if len(entries) > length else ''
            raise self.error(f'expected {form}, but found {len(entries)} values{comma}')
        return [Field(item, self.source, f'{self.path}[{i}]') for i, item in enumerate(entries)]

    def triple(self, form: str) -> Triple:
        """Return two lengths and an angle."""
        x, y, angle = self.items(form, 3)
        return x.number(), y.number(), angle.at_most(angle.number(angular=True), math.pi)

    def range(self, default: Range | None = None) -> Range:
        """Return [min, max]."""
        if default is not None and self.omitted():
            return default
        low, high = (entry.number() for entry in self.items('[min, max]', 2))
        if low > high:
            raise self.error(f'the limits are reversed. Write [{high:g}, {low:g}]')
        return low, high
