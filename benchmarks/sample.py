"""Running a benchmark on a smaller sample than its figures need."""

import os

VARIABLE = 'VMP_BENCH_SHARE'


def sample(count: int, least: int = 1) -> int:
    """Return the share of `count` that the environment asks for: all of it by default."""
    return max(round(count * float(os.environ.get(VARIABLE, 1))), least)
