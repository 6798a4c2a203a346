"""Timing calls on a machine that may be busy."""

import time
from collections.abc import Callable, Sequence
from statistics import median


def cpu_times(calls: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Return each call's median CPU seconds. The calls take turns, so that load hits all alike."""
    spent: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, times in zip(calls, spent, strict=True):
            start = time.process_time()
            call()
            times.append(time.process_time() - start)
    return [median(times) for times in spent]
