"""lidar_convoy in the open: the head's pace, and whether its stop grows down the chain."""

from math import sin

import numpy as np

from benchmarks.sample import sample
from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.model.pose import REST, Velocity
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import World

_STOP = 40.0, 50.0  # Seconds between which the driver asks for a dead stop.
_PASSING = 1.5, 20.0  # Seconds for a change to pass one link, and to settle after the last.
_BEND = 0.08, 10.0  # The head weaves: its greatest rad/s, and the seconds to a radian of phase.
_WINDOW = 2.0  # Seconds over which speeds are averaged, and their fall is measured.
_UNDER_WAY = 0.8  # Of the asked speed: what the head must keep, and what counts as having started.


def measure() -> Table:
    """Drive, stop dead, and drive on until the stop has passed the last robot."""
    table = Table(
        ('Robots', 'Head keeps', 'Followers', 'Slowest (m/s)', 'Fastest (m/s)')
        + (f'Most lost in {_WINDOW:g} s (m/s)', 'Gap (m)', 'Guarantee claimed')
    )
    for robots in 10, sample(100, 10):
        convoy(table, robots)
    return table


def convoy(table: Table, robots: int) -> None:
    """Add the rows of one convoy, which has the slowest lidar."""
    design = designed('lidar_convoy', robots)
    asked, duration = design.leader.speed[1], _STOP[1] + _PASSING[0] * robots + _PASSING[1]

    def driver(world: World) -> Velocity:
        stopped = _STOP[0] <= world.time < _STOP[1]
        return REST if stopped else Velocity(asked, _BEND[0] * sin(world.time / _BEND[1]))

    effects = Effects.real(design, lidar='lds01', governed=True)
    run = simulate(design, duration, effects, driver=driver)
    links, places = judge(run).links, run.poses @ (1, 1j, 0)
    steps = (np.diff(places, axis=0) * np.exp(-1j * run.poses[:-1, :, 2])).real
    kept = steps[:, 0].sum() / (asked * (duration - _STOP[1] + _STOP[0]))
    travel, count = steps.cumsum(0), int(np.searchsorted(run.time, _WINDOW))
    speeds = (travel[count:] - travel[:-count]) / _WINDOW
    started = np.maximum.accumulate(speeds, axis=0) >= _UNDER_WAY * asked
    slowest, lost = speeds.min(0, where=started, initial=asked), speeds[:-count] - speeds[count:]
    lost = lost.max(0, where=started[:-count], initial=0.0)  # Backing from rest is no braking.
    gaps = np.abs(np.diff(places, axis=1))
    back = range((robots + 1) // 2, robots)
    for label, some in (
        ('The first', [1]),
        ('Worst of the rear half', back),
        ('The last', back[-1:]),
    ):
        ahead = [robot - 1 for robot in some]
        table.add(
            *(robots, f'{kept:.0%}', label),
            *(f'{x:.3f}' for x in (slowest[some].min(), speeds[:, some].max(), lost[some].max())),
            f'{gaps[:, ahead].min():.2f} to {gaps[:, ahead].max():.2f}',
            f'{min(links[index].claimed for index in ahead):.0%}',
        )
    name = f'{robots} robots'
    table.require(kept >= _UNDER_WAY, f'{name}: the head keeps {_UNDER_WAY:.0%} of its speed')
    table.require(bool(started[-1].all()), f'{name}: every robot gets under way')
    table.require(all(link.box_use <= 1 for link in links), f'{name}: every cone holds')
    table.require(lost[back].max() <= lost[1], f'{name}: the rear brakes no harder than the front')
