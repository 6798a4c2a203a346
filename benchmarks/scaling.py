"""The time and memory of designing and simulating a chain, against its length."""

import tracemalloc
from collections.abc import Callable
from functools import partial

from benchmarks.scenarios import certified, resized
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from vmp_follower.model.files.storage import load
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate

_SIZES = (10, 100, 1000)
_SECONDS = 4.0
_LINEAR = (
    2.0  # The most that a cost for each link may grow, since caches hold less of a long chain.
)
_FIGURES = ('Design (s)', 'Design (MB)', 'Simulation (s)', 'Simulation (MB)')


def measure() -> Table:
    """Design small_convoy at each size, then simulate and judge it."""
    scenarios = [resized(load('small_convoy'), robots) for robots in _SIZES]
    designs = [partial(certified, scenario) for scenario in scenarios]
    runs = [partial(_run, design()) for design in designs]
    columns = []
    for calls in designs, runs:
        columns += [cpu_times(calls, 3), [_peak_megabytes(call) for call in calls]]
    table = Table(('Robots', *_FIGURES))
    for robots, *figures in zip(_SIZES, *columns, strict=True):
        table.add(f'{robots:,}', *(f'{figure:.2f}' for figure in figures))
    growths = [column[-1] / column[0] * (_SIZES[0] - 1) / (_SIZES[-1] - 1) for column in columns]
    table.add('A link of the longest / of the shortest', *(f'{g:.2f}×' for g in growths))
    for name, growth in zip(_FIGURES, growths, strict=True):
        table.require(growth <= _LINEAR, f'{name} grows linearly')
    return table


def _run(design: Scenario) -> None:
    judge(simulate(design, _SECONDS))


def _peak_megabytes(call: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
