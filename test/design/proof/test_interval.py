"""Interval results enclose the exact ones, which fractions give."""

import operator
from fractions import Fraction
from math import factorial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vmp_follower.design.proof.interval import Interval


def triples(size):
    """An interval and a number in it."""
    ordered = st.lists(st.floats(-size, size), min_size=3, max_size=3).map(sorted)
    return ordered.map(lambda x: (Interval(x[0], x[2]), [Fraction(each) for each in x]))


def encloses(interval, values):
    low, high = Fraction(float(interval.low)), Fraction(float(interval.high))
    return all(low <= value <= high for value in values)


@pytest.mark.parametrize('operation', [operator.add, operator.sub, operator.mul])
@settings(max_examples=150)
@given(triples(1e9), triples(1e9))
def test_arithmetic(operation, left, right):
    (p, xs), (q, ys) = left, right
    assert encloses(operation(p, q), [operation(x, y) for x in xs for y in ys])
    assert encloses(operation(p, float(ys[1])), [operation(x, ys[1]) for x in xs])
    assert encloses(operation(float(xs[1]), q), [operation(xs[1], y) for y in ys])


@given(triples(1e9), st.floats(1e-9, 1e9), st.floats(1, 10))
def test_division(top, low, factor):
    bottoms = Fraction(low), Fraction(low * factor)
    assert encloses(top[0] / Interval(low, low * factor), [x / y for x in top[1] for y in bottoms])


def test_division_by_what_may_be_zero_is_refused():
    with pytest.raises(ZeroDivisionError):
        Interval.of(1.0) / Interval(0.0, 1.0)


@given(triples(10), triples(10))
def test_sizes_and_saturation(left, right):
    (p, xs), (q, ys) = left, right
    assert encloses(abs(p), map(abs, xs))
    assert encloses(p.clip(q), [min(max(x, ys[0]), ys[2]) for x in xs])
    assert encloses(p.with_zero(), [0, *xs])


@given(triples(7))
def test_sine_and_cosine(angles):
    interval, inside = angles
    turning = (Fraction(n * 1.5707963267948966) for n in range(-4, 5))
    xs = [x for x in (*inside, *turning) if inside[0] <= x <= inside[2] and not 0 < abs(x) < 1e-20]
    for first, result in enumerate((interval.cos(), interval.sin())):
        powers = range(first, 56, 2)  # The rest of the series is below 1e-27.
        exact = [sum((-1) ** (n // 2) * x**n / factorial(n) for n in powers) for x in xs]
        assert encloses(result, exact)
