"""The seeded campaign of mixed faults, over pairs and convoys under every law."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from math import inf
from statistics import fmean
from typing import NamedTuple

from benchmarks.sample import sample
from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.sim.campaign import NOTICE, trial

_RUNS = 5000
_SCENARIOS = (
    *(('turtlebot3_burger', 2), ('turtlebot3_waffle_pi', 2), ('turtlebot4', 2)),
    *(('small_robot', 2), ('turtlebot3_convoy', 3), ('cone_camera', 2), ('measured_camera', 2)),
    *(('turtlebot4_cone', 2), ('measured_lidar', 2), ('lidar_convoy', 3)),
)
_CLAIMED = 0.9  # The least share of the time, with sightings and no fault.
_BATCH = 10  # Runs that a process is handed at once.


class Result(NamedTuple):
    """One run. Each pair is for before and after a fault, `hidden`, that no input could reveal."""

    seed: int
    sound: bool
    claimed: float
    hidden: str | None
    collided: tuple[bool, bool]
    false_claim: tuple[float, float]
    commands_outside: bool


def run(seed: int) -> Result:
    """Run one seed. The scenarios take the seeds in turn."""
    found = trial(designed(*_SCENARIOS[seed % len(_SCENARIOS)]), seed)
    links, collided, false = found.outcome.links, [False, False], [0.0, 0.0]
    for time in found.collisions():
        collided[time >= min(found.hidden_from, found.adrift_from)] = True
    for start, span in found.false_claims():
        after = start >= found.hidden_from
        false[after] = max(false[after], span)
    hidden = found.hidden or ('drift, with no sensor' if found.adrift_from < inf else None)
    return Result(
        *(seed, not found.faults, fmean(link.claimed for link in links), hidden),
        *((collided[0], collided[1]), (false[0], false[1])),
        any(link.commands_outside for link in links),
    )


def measure() -> Table:
    """Count the runs with each kind of failure."""
    for scenario in _SCENARIOS:
        designed(*scenario)  # Once, for every process that is forked.
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(run, range(sample(_RUNS, len(_SCENARIOS))), chunksize=_BATCH))
    table = Table(
        ('Scenario', 'Runs', 'Collisions caused', 'Longest false claim')
        + ('Claimed with no fault', 'Claimed with faults')
    )
    for first, (name, robots) in enumerate(_SCENARIOS):
        _add(table, f'{name}, {robots} robots', results[first :: len(_SCENARIOS)])
    _add(table, 'All', results)
    hidden = defaultdict(list)
    for each in results:
        if each.hidden:
            hidden[each.hidden.partition(', ')[2]].append(each)
    table.notes.append('From a fault on that no input could reveal, a run is counted here instead:')
    for why, runs in sorted(hidden.items()):
        kinds = ', '.join(sorted({str(each.hidden).partition(',')[0] for each in runs}))
        table.notes.append(
            f'- {why.capitalize()} ({kinds}): {len(runs)} runs, '
            f'{sum(each.collided[1] for each in runs)} with a collision, '
            f'{sum(each.false_claim[1] > NOTICE for each in runs)} with a false claim '
            f'of over {NOTICE:g} s'
        )
    return table


def _add(table: Table, label: str, results: list[Result]) -> None:
    shares = [[each.claimed for each in results if each.sound == sound] for sound in (True, False)]
    failed = {
        'collision': [each.seed for each in results if each.collided[0]],
        'lasting false claim': [each.seed for each in results if each.false_claim[0] > NOTICE],
        'command beyond the limits': [each.seed for each in results if each.commands_outside],
    }
    table.add(
        *(label, len(results), len(failed['collision'])),
        f'{max(each.false_claim[0] for each in results):.2f} s',
        *(f'{fmean(share):.1%}' if share else 'no run' for share in shares),
    )
    if shares[0]:
        table.require(fmean(shares[0]) > _CLAIMED, f'{label}: claimed over {_CLAIMED:.0%}')
    for kind, seeds in failed.items():
        table.require(not seeds, f'{label}: no {kind}, but see seeds {seeds}')
