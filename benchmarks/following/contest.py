"""Every law behind the same leaders, which turn no tighter than a radius, as a table."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import isfinite

from benchmarks.following.arena import HOPEFUL, MEASURED, Arena, Law, Trace
from benchmarks.following.ours import Ours
from benchmarks.following.peers import PEERS, Pursuit
from benchmarks.following.ride import Ride
from benchmarks.following.search import RADII, tightest_radius, tune, tune_for_calm
from benchmarks.following.standings import CERTIFIED, Standings
from benchmarks.sample import sample
from benchmarks.scenarios import certified, resized
from benchmarks.table import Table
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import design_link
from vmp_follower.model.scenario import Scenario

# For a pair. A chain of ten has nine followers in each run, and gets a fifth as many runs.
LEADERS, HARDEST = 1000, 40  # Every law meets the leaders that pure pursuit finds hardest.
RIDES, RIDE_RADIUS = 20, 1.0
CALM_RADIUS = 0.4  # The cone law must ride as calmly as any tuned peer that holds this radius.
_SORTING_RADIUS = 0.45


def contest(robots: int) -> Table:
    """Measure every law with this many robots, the head included."""
    standings = Standings()
    for arena in HOPEFUL, MEASURED:
        _contest(standings, arena, robots)
    return standings.table()


def _contest(standings: Standings, arena: Arena, robots: int) -> None:
    leaders, hardest, rides = (sample(count * 2 // robots) for count in (LEADERS, HARDEST, RIDES))
    order = arena.drive(Pursuit(), robots, _SORTING_RADIUS, range(leaders)).argsort()
    seeds = order[:hardest].tolist()

    def enter(name: str, proved: str, make: Callable[[], Law], batch: int) -> tuple[float, Ride]:
        radius, traces = tightest_radius(arena, make, robots, seeds, batch), list[Trace]()
        arena.drive(make(), robots, RIDE_RADIUS, range(rides), traces, rest=True)
        ride = Ride.of(traces[0])
        shown = f'{radius:.2f}' if isfinite(radius) else f'over {RADII[-1]:.0f}'
        cells = {CERTIFIED: proved, 'Measured radius (m)': shown} | ride.cells()
        standings.enter(arena.title, name, cells, radius <= RIDE_RADIUS)
        return radius, ride

    rivals = []
    for peer in PEERS:
        enter(f'{peer.NAME}, defaults', 'none', peer, hardest)
        name, found = f'{peer.NAME}, tuned', tune(arena, peer, robots)
        radius, ride = enter(name, 'none', partial(peer, **found), hardest)
        standings.tuned(arena.title, name, found)
        if radius <= CALM_RADIUS and robots == 2:
            rivals.append(ride)
            name, found = f'{name} for calm', tune_for_calm(arena, peer, CALM_RADIUS)
            enter(name, 'none', partial(peer, **found), hardest)
            standings.tuned(arena.title, name, found)
    for law, design in _designs(arena, robots):
        name = f'Ours, {law} law'
        if design is None:
            standings.enter(arena.title, name, {CERTIFIED: 'no design'}, False)
            continue
        link = design_link(design, 0)
        covered = len(design.followers) + 1 == robots
        proved = link.law.tightest_radius(link) if covered else None
        shown = f'{proved:.2f}' if proved else 'none'
        radius, ride = enter(name, shown, partial(Ours, design), max(4 // robots, 1))
        where = f'{arena.title}: the {law} law'
        sound = not proved or radius <= min(each for each in RADII if each >= proved)
        standings.require(sound, f'{where} keeps the view at its certified radius')
        if design is arena.sheet and robots == 2:
            calm = all(map(ride.as_calm_as, rivals))
            standings.require(calm, f'{where} rides as calmly as any tuned peer')
            standings.require(not ride.restless, f'{where} commands zero behind a resting leader')


def _designs(arena: Arena, robots: int) -> Iterator[tuple[str, Scenario | None]]:
    """Yield each law's design, if it has one. Only the trail law's is for the whole chain."""
    yield 'cone', arena.sheet
    given = load(arena.scenario)
    cruising = replace(
        given, leader=replace(given.leader, speed=arena.speed), cruise_speed=sum(arena.speed) / 2
    )
    for law in ('box', 'trail') if robots == 2 else ('trail',):
        try:
            yield law, certified(resized(replace(cruising, law=law), robots))
        except NoDesignError:
            yield law, None
