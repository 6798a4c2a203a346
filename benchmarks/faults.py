"""The seeded campaign of mixed faults, over the presets and a short convoy."""

from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.sim.campaign import faulty_run

_RUNS = 1000
_SCENARIOS = (
    *(('turtlebot3_burger', 2), ('turtlebot3_waffle_pi', 2), ('turtlebot4', 2)),
    *(('small_robot', 2), ('turtlebot3_convoy', 4)),
)
_FAILURES = {
    'collided': 'Collisions',
    'commands_outside': 'Commands outside the limits',
    'false_claims': 'False claims',
}


def measure() -> Table:
    """Count the runs with each kind of failure. The scenarios take the seeds in turn."""
    table = Table(('Scenario', 'Runs', *_FAILURES.values(), 'Guarantee claimed'))
    for first, (name, robots) in enumerate(_SCENARIOS):
        seeds, claimed = range(first, _RUNS, len(_SCENARIOS)), 0.0
        failed: dict[str, list[int]] = {kind: [] for kind in _FAILURES}
        for seed in seeds:
            links = faulty_run(designed(name, robots), seed).links
            claimed += sum(link.claimed for link in links) / len(links) / len(seeds)
            for kind, found in failed.items():
                if any(getattr(link, kind) for link in links):
                    found.append(seed)
        label = f'{name}, {robots} robots'
        table.add(label, len(seeds), *map(len, failed.values()), f'{claimed:.0%} of the time')
        for kind, found in failed.items():
            table.require(not found, f'{label}: {_FAILURES[kind].lower()} with seeds {found}')
    return table
