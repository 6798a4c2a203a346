"""Interval arithmetic on arrays, rounded outward so that every result encloses the true one."""

import numpy as np

Numbers = np.ndarray | float
_ULP = 2.0**-52
_TINY = 1e-150  # Covers underflow, and its square is still a normal number.
_TRIG_ERROR = 2e-15  # Over eight units in the last place; NumPy keeps its sine within four.


class Interval:
    """The numbers from `low` to `high`, element by element. Plain numbers mix in as exact."""

    __slots__ = ('high', 'low')
    __array_ufunc__ = None  # An array on the left then defers to the operators here.

    def __init__(self, low: Numbers, high: Numbers) -> None:
        self.low = low
        self.high = high

    @staticmethod
    def about(size: Numbers) -> 'Interval':
        """Return [-size, size]."""
        return Interval(-size, size)

    @staticmethod
    def of(value: 'Interval | Numbers') -> 'Interval':
        """Return an interval as it is, and a number as an interval."""
        return value if isinstance(value, Interval) else Interval(value, value)

    def __neg__(self) -> 'Interval':
        return Interval(-self.high, -self.low)

    def __add__(self, other: 'Interval | Numbers') -> 'Interval':
        other = Interval.of(other)
        return _outward(self.low + other.low, self.high + other.high)

    def __sub__(self, other: 'Interval | Numbers') -> 'Interval':
        other = Interval.of(other)
        return _outward(self.low - other.high, self.high - other.low)

    def __rsub__(self, other: Numbers) -> 'Interval':
        return Interval.of(other) - self

    def __mul__(self, other: 'Interval | Numbers') -> 'Interval':
        if not isinstance(other, Interval):
            p, q = self.low * other, self.high * other
            return _outward(np.minimum(p, q), np.maximum(p, q))
        p, q = self.low * other.low, self.low * other.high
        r, s = self.high * other.low, self.high * other.high
        return _outward(
            np.minimum(np.minimum(p, q), np.minimum(r, s)),
            np.maximum(np.maximum(p, q), np.maximum(r, s)),
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: 'Interval | Numbers') -> 'Interval':
        other = Interval.of(other)
        if np.any(np.less_equal(other.low, 0)):
            raise ZeroDivisionError('an interval can only be divided by one above zero')
        return self * _outward(1 / other.high, 1 / other.low)

    def __abs__(self) -> 'Interval':
        least = np.maximum(np.maximum(self.low, -self.high), 0.0)
        return Interval(least, np.maximum(-self.low, self.high))

    def at_most(self, limit: 'Interval | Numbers') -> 'Interval':
        """Return min(self, limit)."""
        limit = Interval.of(limit)
        return Interval(np.minimum(self.low, limit.low), np.minimum(self.high, limit.high))

    def at_least(self, limit: 'Interval | Numbers') -> 'Interval':
        """Return max(self, limit)."""
        limit = Interval.of(limit)
        return Interval(np.maximum(self.low, limit.low), np.maximum(self.high, limit.high))

    def clip(self, limits: 'Interval') -> 'Interval':
        """Return these numbers, each saturated to the limits."""
        return self.at_least(limits.low).at_most(limits.high)

    def with_zero(self) -> 'Interval':
        """Return this interval times [0, 1]."""
        return Interval(np.minimum(self.low, 0.0), np.maximum(self.high, 0.0))

    def cos(self) -> 'Interval':
        """Return the cosine. It is tight within [-pi, pi] and safe elsewhere."""
        size = abs(self)
        wrapped = size.high >= np.pi
        low = np.where(wrapped, -1.0, np.cos(size.high) - _TRIG_ERROR)
        return Interval(
            low, np.where(size.high > np.pi + 1e-9, 1.0, np.cos(size.low)) + _TRIG_ERROR
        )

    def sin(self) -> 'Interval':
        """Return the sine. It is tight within [-pi, pi] and safe elsewhere."""
        p, q = np.sin(self.low), np.sin(self.high)
        low, high, turn = np.minimum(p, q), np.maximum(p, q), np.pi / 2
        if np.max(self.high) >= turn or np.min(self.low) <= -turn:
            far = np.greater(self.high, 4.0) | np.less(self.low, -4.0)
            low = np.where(far | (self.low <= -turn) & (self.high >= -turn), -1.0, low)
            high = np.where(far | (self.low <= turn) & (self.high >= turn), 1.0, high)
        return Interval(low - _TRIG_ERROR, high + _TRIG_ERROR)


def _outward(low: Numbers, high: Numbers) -> Interval:
    """Move each end out by at least one unit in the last place. np.nextafter is far slower."""
    return Interval(low - (np.abs(low) * _ULP + _TINY), high + (np.abs(high) * _ULP + _TINY))
