"""Whole tours among furniture and passers-by, under each law, judged by true poses."""

import pytest

from benchmarks.tours import Setup, drive

ALONE = Setup('scans alone', 1, 1.0, network=False)


@pytest.mark.parametrize(
    ('setup', 'seed'),
    [
        (ALONE, 6),
        (Setup('box', 1, 1.0, 'turtlebot3_burger'), 0),
        (Setup('trail', 1, 1.0, 'turtlebot3_convoy'), 3),
    ],
    ids=lambda value: getattr(value, 'label', value),
)
def test_it_arrives_untouched_behind_its_own_leader(setup, seed):
    result = drive(setup, seed)
    assert result.arrived and not result.touched and not result.wrong
    assert result.claimed > 0.1 and not result.false_claim
