"""Following quality of a pair."""

from benchmarks.following.contest import contest
from benchmarks.table import Table


def measure() -> Table:
    """Run the contest."""
    return contest(2)
