"""Half an hour of drifting odometry: alone, and corrected by a camera or by the lidar."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from benchmarks.sample import sample
from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.sim.campaign import NOTICE
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.lidar_models import PRESET
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate

_SECONDS = 1800
_DRIFT, _OUTLIERS = 0.02, 0.05
_SEEDS = range(3)
_CASES = (  # The scenario, its robots, the input's name, and whether by camera and which lidar.
    ('turtlebot3_burger', 2, 'Odometry alone', False, ''),
    ('turtlebot3_burger', 2, 'Camera', True, ''),
    ('turtlebot3_burger', 2, 'Lidar, no camera', False, PRESET),
    ('turtlebot3_convoy', 2, 'Lidar, no camera', False, PRESET),
)


def drive(case: tuple[str, int, str, bool, str], seed: int) -> tuple[float, ...]:
    """Return the set's use, the shares in view and claimed, the longest false claim, the exit."""
    name, robots, _, camera, lidar = case
    design = designed(name, robots)
    design = replace(design, leader=replace(design.leader, motion='random'))
    effects = Effects(seed, drift=_DRIFT, camera=camera, outliers=_OUTLIERS, lidar=lidar)
    run = simulate(design, sample(_SECONDS), effects)
    (link,) = judge(run).links
    left = min(run.time[link.use > 1], default=float('inf'))
    return link.box_use, link.in_view or 0.0, link.claimed, link.longest_false_claim, left


def measure() -> Table:
    """Drive a random leader, and judge by true poses. A row has the worst of its seeds."""
    table = Table(
        ('Scenario', 'Input', 'Set used', 'In view', 'Claimed', 'Longest false claim')
        + ('First outside',)
    )
    with ProcessPoolExecutor() as pool:
        runs = [[pool.submit(drive, case, seed) for seed in _SEEDS] for case in _CASES]
    for (name, _, label, camera, lidar), seeds in zip(_CASES, runs, strict=True):
        use, in_view, claimed, false, left = zip(*(each.result() for each in seeds), strict=True)
        table.add(
            *(name, label, f'{max(use):.0%}', f'{min(in_view):.1%}', f'{min(claimed):.1%}'),
            *(f'{max(false):.2f} s', f'{min(left):.0f} s' if max(use) > 1 else 'never'),
        )
        table.require(max(false) <= NOTICE, f'{name}, {label}: no lasting false claim')
        table.require(not (camera or lidar) or max(use) <= 1, f'{name}, {label}: stays in its set')
    return table
