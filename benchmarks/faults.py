"""The seeded campaign of mixed faults, over pairs and convoys under every law."""

from collections import Counter
from statistics import fmean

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


def measure() -> Table:
    """Count the runs with each kind of failure. The scenarios take the seeds in turn."""
    table = Table(
        ('Scenario', 'Runs', 'Collisions caused', 'Longest false claim', 'Claimed with no fault')
    )
    hidden: Counter[tuple[str, str]] = Counter()
    for first, (name, robots) in enumerate(_SCENARIOS):
        seeds, claimed, longest = range(first, _RUNS, len(_SCENARIOS)), [], 0.0
        failed: dict[str, list[int]] = {'collisions': [], 'false claims': [], 'commands': []}
        for seed in seeds:
            found = trial(designed(name, robots), seed)
            links, until = found.outcome.links, found.hidden_from
            if not found.faults:
                claimed.append(fmean(link.claimed for link in links))
            spells = found.false_claims()
            false = max((span for start, span in spells if start < until), default=0.0)
            longest = max(longest, false)
            failed['collisions'] += [seed] * any(time < until for time in found.collisions())
            failed['false claims'] += [seed] * (false > NOTICE)
            failed['commands'] += [seed] * any(link.commands_outside for link in links)
            if why := found.hidden:
                hidden[why, 'runs'] += 1
                hidden[why, 'collisions'] += any(time >= until for time in found.collisions())
                hidden[why, 'false'] += any(t >= until and span > NOTICE for t, span in spells)
        label, share = f'{name}, {robots} robots', fmean(claimed)
        table.add(label, len(seeds), len(failed['collisions']), f'{longest:.2f} s', f'{share:.1%}')
        table.require(share > _CLAIMED, f'{label}: claimed for over {_CLAIMED:.0%} of the time')
        for kind, found_in in failed.items():
            table.require(not found_in, f'{label}: no bad {kind}, but see seeds {found_in}')
    table.notes.append('From a fault on that no input could reveal, a run is counted here instead:')
    table.notes += [
        f'- {why}: {hidden[why, "runs"]} runs, {hidden[why, "collisions"]} with a collision, '
        f'{hidden[why, "false"]} with a false claim of over {NOTICE:g} s'
        for why in sorted({why for why, _ in hidden})
    ]
    return table
