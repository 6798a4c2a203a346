"""Every law behind the same leaders, which turn no tighter than a radius, as a table."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import isfinite

from benchmarks.following.arena import HOPEFUL, MEASURED, Arena, Law, Trace
from benchmarks.following.ours import Ours
from benchmarks.following.peers import PEERS, Pursuit
from benchmarks.following.ride import Ride
from benchmarks.following.search import RADII, tightest_radius, tune
from benchmarks.scenarios import certified, resized
from benchmarks.table import Table
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import design_link
from vmp_follower.model.scenario import Scenario

SEEDS, HARDEST = range(1000), 100  # Every law meets the leaders that pure pursuit finds hardest.
RIDE_SEEDS, RIDE_RADIUS = range(30), 1.0
CALM_RADIUS = 0.4  # The cone law must ride as calmly as any tuned peer that holds this radius.
_SORTING_RADIUS = 0.45
_HEADER = (
    *('Errors', 'Law', 'Certified radius (m)', 'Measured radius (m)', 'Gap (m)', 'Gap error (mm)'),
    *('Off the path (mm)', 'RMS m/s²', 'RMS rad/s²'),
)


def contest(robots: int) -> Table:
    """Measure every law with this many robots, the head included."""
    table = Table(_HEADER)
    for arena in HOPEFUL, MEASURED:
        _contest(table, arena, robots)
    return table


def _contest(table: Table, arena: Arena, robots: int) -> None:
    order = arena.drive(Pursuit(), robots, _SORTING_RADIUS, SEEDS).argsort()
    seeds = [SEEDS[n] for n in order[: HARDEST * 2 // robots]]

    def enter(name: str, proved: str, make: Callable[[], Law], batch: int) -> tuple[float, Ride]:
        radius, traces = tightest_radius(arena, make, robots, seeds, batch), list[Trace]()
        arena.drive(make(), robots, RIDE_RADIUS, RIDE_SEEDS[: len(seeds)], traces)
        ride = Ride.of(traces[0])
        shown = f'{radius:.2f}' if isfinite(radius) else f'over {RADII[-1]:.0f}'
        table.add(arena.title, name, proved, shown, *ride.cells())
        print(*table.rows[-1], sep=' | ', file=sys.stderr, flush=True)
        return radius, ride

    rivals = []
    for peer in PEERS:
        enter(f'{peer.NAME}, defaults', 'none', peer, len(seeds))
        found = tune(arena, peer, robots)
        radius, ride = enter(f'{peer.NAME}, tuned', 'none', partial(peer, **found), len(seeds))
        rivals += [ride] * (radius <= CALM_RADIUS)
        values = ', '.join(f'{key} {value:g}' for key, value in found.items())
        table.notes.append(f'{arena.title}, {peer.NAME}: {values}')
    for law, design in _designs(arena, robots):
        name = f'Ours, {law} law'
        if design is None:
            table.add(arena.title, name, 'no design', *[''] * (len(_HEADER) - 3))
            continue
        link = design_link(design, 0)
        proved = link.law.tightest_radius(link) if len(design.followers) + 1 == robots else None
        shown = f'{proved:.2f}' if proved else 'none'
        radius, ride = enter(name, shown, partial(Ours, design), max(10 // robots, 1))
        sound = not proved or radius <= min(each for each in RADII if each >= proved)
        table.require(sound, f'{name} keeps the view at its certified radius')
        if design is arena.sheet and robots == 2:
            table.require(all(map(ride.as_calm_as, rivals)), f'{name} rides as calmly as any peer')


def _designs(arena: Arena, robots: int) -> Iterator[tuple[str, Scenario | None]]:
    """Yield each law's design, if it has one. Only the trail law's covers a chain with tags."""
    yield 'cone', arena.sheet
    given = load(arena.scenario)
    cruising = replace(
        given, leader=replace(given.leader, speed=arena.speed), cruise_speed=sum(arena.speed) / 2
    )
    for law, count in ('box', 2), ('trail', robots):
        try:
            yield law, certified(resized(replace(cruising, law=law), count))
        except NoDesignError:
            yield law, None
