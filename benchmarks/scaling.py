"""The time and memory of designing and simulating a chain, against its length."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from time import process_time

from benchmarks.sample import sample
from benchmarks.scenarios import certified, resized
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from vmp_follower.model.files.storage import load
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import Effects

_SCENARIOS = 'small_convoy', 'lidar_convoy'
_SHORT, _LONG = 10, sample(1000, 20)
_SECONDS = 4.0
_TRACED = 0.5  # Seconds of a run whose memory is traced, since tracing is slow.
_TURNS = 2  # Steps of the long chain between two whole runs of the short one.
_LINEAR = 1.2  # The most that a link may cost in the long chain, against the short one.


def measure() -> Table:
    """Design each convoy at both lengths, then simulate and judge it."""
    table = Table(('Scenario', 'For each link', f'{_SHORT} robots', f'{_LONG:,} robots', 'Ratio'))
    for name in _SCENARIOS:
        designers = [partial(certified, resized(load(name), n)) for n in (_SHORT, _LONG)]
        short, long = (each() for each in designers)
        rows = {
            'design (ms)': cpu_times(designers, 3),
            'simulation (ms)': _interleaved(short, long),
            'simulation (kB)': [
                _peak_megabytes(partial(_run, each, _TRACED)) for each in (short, long)
            ],
        }
        for figure, totals in rows.items():
            few, many = 1e3 * totals[0] / (_SHORT - 1), 1e3 * totals[1] / (_LONG - 1)
            table.add(name, figure, f'{few:.1f}', f'{many:.1f}', f'{many / few:.2f}×')
            table.require(many <= _LINEAR * few, f'{name}: {figure} grows linearly')
    return table


def _run(
    design: Scenario, seconds: float = _SECONDS, watch: Callable[..., None] | None = None
) -> None:
    judge(simulate(design, seconds, Effects.real(design), watch=watch))


def _interleaved(short: Scenario, long: Scenario) -> list[float]:
    """Return the CPU seconds of a run of each chain.

    The short one runs many times between the steps of the long one. A shared machine's speed
    changes from second to second, and so it changes for both alike.
    """
    spent: list[float] = []
    steps = 0

    def take_turn(*_: object) -> None:
        nonlocal steps
        if (steps := steps + 1) % _TURNS == 0:
            start = process_time()
            _run(short)
            spent.append(process_time() - start)

    _run(short)  # The first run also pays for imports.
    start = process_time()
    _run(long, watch=take_turn)
    return [sum(spent) / len(spent), process_time() - start - sum(spent)]


def _peak_megabytes(call: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
