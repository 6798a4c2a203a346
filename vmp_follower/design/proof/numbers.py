"""The functions in the inequalities: on intervals for a proof, and on floats for a search."""

import math
from typing import Any

import numpy as np

from vmp_follower.design.proof.interval import Interval

Number = Any  # A float, an array or an Interval. No first argument is a float beside an Interval.


def sin(x: Number) -> Number:
    """Return the sine."""
    if isinstance(x, Interval):
        return x.sin()
    return math.sin(x) if isinstance(x, float) else np.sin(x)


def cos(x: Number) -> Number:
    """Return the cosine."""
    if isinstance(x, Interval):
        return x.cos()
    return math.cos(x) if isinstance(x, float) else np.cos(x)


def lesser(x: Number, y: Number) -> Number:
    """Return min(x, y)."""
    if isinstance(x, Interval):
        return x.at_most(y)
    return min(x, y) if isinstance(x, float) and isinstance(y, float) else np.minimum(x, y)


def greater(x: Number, y: Number) -> Number:
    """Return max(x, y)."""
    if isinstance(x, Interval):
        return x.at_least(y)
    return max(x, y) if isinstance(x, float) and isinstance(y, float) else np.maximum(x, y)


def lower_end(x: Number) -> float:
    """Return a float that is at most x."""
    return float(x.low) if isinstance(x, Interval) else x
