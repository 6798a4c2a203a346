"""Half an hour of drifting odometry, with and without sightings to correct it."""

from dataclasses import replace

from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import Effects

_SECONDS = 1800.0
_DRIFT, _OUTLIERS = 0.02, 0.05
_SEEDS = range(3)


def measure() -> Table:
    """Drive a random leader, and judge by true poses."""
    design = designed('turtlebot3_burger')
    design = replace(design, leader=replace(design.leader, motion='random'))
    table = Table(('Input', 'Seed', 'Box used', 'In view', 'First outside', 'False claims'))
    for camera in False, True:
        for seed in _SEEDS:
            effects = Effects(seed, drift=_DRIFT, camera=camera, outliers=_OUTLIERS)
            run = simulate(design, _SECONDS, effects)
            (link,) = judge(run).links
            outside = run.time[link.use > 1]
            table.add(
                'With sightings' if camera else 'Odometry alone',
                *(seed, f'{link.box_use:.0%}', f'{link.in_view:.1%}'),
                f'{outside[0]:.0f} s' if len(outside) else 'never',
                f'{link.false_claims / len(run.time):.0%} of the time',
            )
            table.require(not camera or link.box_use <= 1, f'seed {seed} stays in the box')
    return table
