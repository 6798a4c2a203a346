"""The functions in the cone's inequalities, for a float or an interval alike."""

import math
from typing import Any

from vmp_follower.design.proof.interval import Interval

Number = Any  # A float or an Interval. In one evaluation, every first argument is of one kind.


def sin(x: Number) -> Number:
    """Return the sine."""
    return x.sin() if isinstance(x, Interval) else math.sin(x)


def cos(x: Number) -> Number:
    """Return the cosine."""
    return x.cos() if isinstance(x, Interval) else math.cos(x)


def lesser(x: Number, y: Number) -> Number:
    """Return min(x, y)."""
    return x.at_most(y) if isinstance(x, Interval) else min(x, y)


def greater(x: Number, y: Number) -> Number:
    """Return max(x, y)."""
    return x.at_least(y) if isinstance(x, Interval) else max(x, y)


def lower_end(x: Number) -> float:
    """Return a float that is at most x."""
    return float(x.low) if isinstance(x, Interval) else x
