"""Lower bounds over a unit cube, by halving the cells on which they are loose."""

from collections.abc import Callable
from itertools import product

import numpy as np

from vmp_follower.design.proof.interval import Interval
from vmp_follower.design.proof.numbers import Number

_FIRST = 8  # Cells along each side at the start. A power of two, so that every edge is exact.
_HALVINGS = 10
_MAX_CELLS = 60_000  # At one depth.
_LOSS = 0.3  # The share of the least value seen that a bound may give away.


def lower_bounds(margins: Callable[..., dict[str, Number]], sides: int) -> dict[str, float]:
    """Bound each margin from below, for all `sides` arguments from 0 to 1.

    A margin may have leading axes of its own, and is then bounded over those too.
    """
    low = np.indices((_FIRST,) * sides).reshape(sides, -1) / _FIRST
    halves = np.array(list(product((0.0, 1.0), repeat=sides))).T[:, :, None]
    width, seen, bounds = 1 / _FIRST, dict[str, float](), dict[str, float]()
    for left in range(_HALVINGS, -1, -1):
        for name, value in margins(*map(Interval.of, low + width / 2)).items():
            seen[name] = min(seen.get(name, np.inf), float(np.min(value.low)))
        found = {
            name: _by_cell(value.low, low.shape[1])
            for name, value in margins(*(Interval(x, x + width) for x in low)).items()
        }
        wanted = {name: value - _LOSS * abs(value) for name, value in seen.items()}
        loose = np.any([rows < wanted[name] for name, rows in found.items()], axis=0)
        if not left or loose.sum() * 2**sides > _MAX_CELLS:
            loose[:] = False
        for name, rows in found.items():
            bounds[name] = min(bounds.get(name, np.inf), float(rows[~loose].min(initial=np.inf)))
        if not loose.any():
            break
        width /= 2
        low = (low[:, None, loose] + width * halves).reshape(sides, -1)
    return bounds


def _by_cell(values: Number, cells: int) -> np.ndarray:
    rows = np.nan_to_num(values + np.zeros(cells), nan=-np.inf)
    return np.asarray(rows.reshape(-1, cells).min(0))
