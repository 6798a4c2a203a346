"""Numbers as people write them: 2, 4e-1, pi/4, 45 deg. Nothing is evaluated as code."""

import math
import re

LARGEST = 1e6
SMALLEST = 1e-9

_DECIMAL = r'(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?'
_NUMBER = re.compile(
    rf'(?P<sign>[+-]?) ?(?P<top>{_DECIMAL})? ?(?:(?:\* ?)?(?P<pi>pi|π))?'
    rf' ?(?:/ ?(?P<bottom>{_DECIMAL}))? ?(?P<unit>deg|degrees?|°|º|rad)?(?P<rate>/s)?'
)


def parse_number(text: str, angular: bool = False) -> float:
    """Return the value in SI units, or raise ValueError with the cause and the likely fix."""
    plain = ' '.join(text.lower().replace('−', '-').replace('–', '-').split())
    shown = repr(text if len(text) <= 40 else text[:40] + '...')
    if plain.lstrip('+-.') in ('nan', 'inf', 'infinity'):
        raise ValueError(f'{shown} is not a finite number. Give the real value')
    if re.fullmatch(r'[+-]?[0-9]+,[0-9]+.*', plain[:40]):
        raise ValueError(f'{shown} has a comma. Write decimals with a point, as in 0.4')
    match = _NUMBER.fullmatch(plain) if len(plain) <= 64 else None
    if not match or not (match['top'] or match['pi']) or (match['rate'] and not match['unit']):
        forms = '2, 0.4, 4e-1, pi/4 or 45 deg' if angular else '2, 0.4 or 4e-1, in SI, with no unit'
        raise ValueError(f'{shown} is not a number. Write it like {forms}')
    if match['unit'] and not angular:
        raise ValueError(f'{shown} is an angle, and this key is not. Remove the unit')
    divisor = float(match['bottom'] or 1)
    if divisor == 0:
        raise ValueError(f'{shown} divides by zero')
    value = float(match['top'] or 1) * (math.pi if match['pi'] else 1.0) / divisor
    if match['unit'] not in (None, 'rad'):
        value = math.radians(value)
    if not (value == 0 or SMALLEST <= value <= LARGEST):
        raise ValueError(f'{shown} is out of range. Use 0, or {SMALLEST:g} to {LARGEST:g} in size')
    return -value if match['sign'] == '-' and value else value
