"""How long a proof takes, and a design from a data sheet."""

from functools import partial

from benchmarks.scenarios import certified, resized
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from vmp_follower.design.proof.verdict import verify
from vmp_follower.model.files.storage import load

_PAIRS = (
    *('small_robot', 'turtlebot3_burger', 'turtlebot3_waffle_pi', 'turtlebot4'),
    *('paper_basic', 'paper_circle', 'slow_follower'),
)
_DESIGN_FLOOR = 10.0


def measure() -> Table:
    """Time `design` and `verify`."""
    scenarios = {name: load(name) for name in _PAIRS}
    scenarios['small_convoy, 100 robots'] = resized(load('small_convoy'), 100)
    table = Table(('Scenario', 'Design (s)', 'Verify (s)'))
    for name, scenario in scenarios.items():
        calls = partial(certified, scenario), partial(verify, certified(scenario))
        designing, proving = cpu_times(calls, 3)
        table.add(name, f'{designing:.2f}', f'{proving:.3f}')
        table.require(designing < _DESIGN_FLOOR, f'{name}: designed in {_DESIGN_FLOOR:g} s')
    return table
