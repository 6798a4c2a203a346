"""Every law behind the same leaders, as a table."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isfinite

from benchmarks.following.arena import SHEET, Law, Trace, drive
from benchmarks.following.ours import Ours
from benchmarks.following.peers import PEERS, Pursuit
from benchmarks.following.ride import Ride
from benchmarks.following.search import RADII, tightest_radius, tune
from benchmarks.scenarios import certified, designed, resized
from benchmarks.table import Table
from vmp_follower.model.scenario import Scenario

SEEDS = range(1000)
RIDE_SEEDS, RIDE_RADIUS = range(30), 1.0
_SORTING_RADIUS = 0.45
_FEWER = 100  # The hardest leaders, for the box law in a chain that it is not certified for.
_HEADER = (
    *('Law', 'Certified radius (m)', 'Measured radius (m)', 'Gap (m)', 'Gap error (mm)'),
    *('Off the path (mm)', 'RMS m/s²', 'RMS rad/s²'),
)


def contest(robots: int) -> Table:
    """Measure every law with this many robots, the head included."""
    table = Table(_HEADER)
    # With the hard leaders first, few runs are spent on a radius that a later one refutes.
    seeds = [SEEDS[n] for n in drive(Pursuit(), robots, _SORTING_RADIUS, SEEDS).argsort()]

    def enter(name: str, proved: str, make: Callable[[], Law], runs: int, batch: int) -> float:
        radius = tightest_radius(make, robots, seeds[:runs], batch)
        shown = f'{radius:.2f}' if isfinite(radius) else f'over {RADII[-1]:.0f}'
        table.add(name, proved, shown, *_ride(make(), robots))
        print(*table.rows[-1], sep=' | ', file=sys.stderr, flush=True)
        return radius

    for peer in PEERS:
        enter(f'{peer.NAME}, defaults', 'none', peer, len(SEEDS), len(SEEDS))
        found = tune(peer, robots)
        enter(f'{peer.NAME}, tuned', 'none', partial(peer, **found), len(SEEDS), len(SEEDS))
        table.notes.append(f'{peer.NAME}: ' + ', '.join(f'{k} {v:g}' for k, v in found.items()))
        print(table.notes[-1], file=sys.stderr, flush=True)
    trail = certified(resized(replace(SHEET, law='trail'), robots))
    for design in trail, designed('small_robot'):
        name, proved = f'Ours, {design.law} law', len(design.followers) + 1 == robots
        shown = f'{_radius(design):.2f}' if proved else 'none'
        runs = len(SEEDS) if proved else _FEWER
        name += '' if proved else f', {runs} runs'
        radius = enter(name, shown, partial(Ours, design), runs, max(100 // robots, 1))
        sound = not proved or radius <= min(r for r in RADII if r >= _radius(design))
        table.require(sound, f'{name} keeps the view at its certified radius')
    return table


def _radius(design: Scenario) -> float:
    assert design.leader.turn_rate
    return design.leader.speed[0] / design.leader.turn_rate


def _ride(law: Law, robots: int) -> tuple[str, ...]:
    traces: list[Trace] = []
    drive(law, robots, RIDE_RADIUS, RIDE_SEEDS, traces)
    ride = Ride.of(traces[0])
    lengths = f'{ride.gap:.2f}', f'{1e3 * ride.gap_error:.0f}', f'{1e3 * ride.off_path:.0f}'
    return *lengths, f'{ride.acceleration:.2f}', f'{ride.turn_acceleration:.2f}'
