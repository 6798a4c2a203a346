"""Following quality of ten robots."""

from benchmarks.following.contest import contest
from benchmarks.table import Table


def measure() -> Table:
    """Run the contest."""
    return contest(10)
