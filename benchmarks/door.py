"""Seeded tours of lidar_convoy through the flat's door, judged by true poses."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache
from statistics import fmean
from typing import NamedTuple

from benchmarks.sample import sample
from benchmarks.scenarios import designed
from benchmarks.table import Table
from benchmarks.tours import LIDARS, WRONG, Beliefs
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.rooms.map_file import load_map
from vmp_follower.sim.rooms.tour import FLAT_DOOR, plan_tour
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.tour import Tour, path_length

_TOURS, _ARRIVALS = 100, 0.95
_map = cache(load_map)


class Passage(NamedTuple):
    """One tour. `pace` is a share of the top speed, until the last robot has come to rest."""

    arrived: bool
    touched: bool
    wrong: bool
    clearance: float
    pace: float
    claimed: float
    false_claim: float


def tour_of(seed: int, robots: int | None = None) -> Tour:
    """Return a tour whose last goal is more than the convoy's length beyond the door."""
    design = designed('lidar_convoy', robots)
    return plan_tour(design, _map('flat'), seed, length=0.0, via=FLAT_DOOR, taut=True)


def drive(seed: int, robots: int | None = None) -> Passage:
    """Run one tour. It has arrived only if every robot ends on the other side of the door."""
    design, tour, beliefs = designed('lidar_convoy', robots), tour_of(seed, robots), Beliefs()
    effects = Effects.real(design, seed, lidar=LIDARS[seed % len(LIDARS)], governed=True)
    run = simulate(design, tour.allowance(design), effects, tour=tour, watch=beliefs)
    outcome, (first, last) = judge(run), run.poses[[0, -1], :, 0] > FLAT_DOOR[0]
    return Passage(
        arrived=outcome.arrived and bool((first != last).all()),
        touched=bool(outcome.contacts),
        wrong=beliefs.worst > WRONG,
        clearance=min(float(link.clearance.min()) for link in outcome.links),
        pace=path_length(tour.route) / outcome.duration / design.leader.speed[1],
        claimed=fmean(link.claimed for link in outcome.links),
        false_claim=max(link.longest_false_claim for link in outcome.links),
    )


def measure() -> Table:
    """Count the tours with each kind of failure."""
    with ProcessPoolExecutor() as pool:
        found = Passage(*zip(*pool.map(drive, range(count := sample(_TOURS))), strict=True))
    table = Table(
        ('Tours', 'All ten arrived', 'Touched', 'Wrong robot', 'Least clearance', 'Mean pace')
        + ('Guarantee claimed', 'Longest false claim')
    )
    table.add(
        *(count, sum(found.arrived), sum(found.touched), sum(found.wrong)),
        f'{min(found.clearance):.3f} m',
        f'{fmean(found.pace):.0%} of the top speed',
        f'{fmean(found.claimed):.0%} of the time',
        f'{max(found.false_claim):.2f} s',
    )
    if late := [seed for seed, arrived in enumerate(found.arrived) if not arrived]:
        table.notes.append(f'Seeds that did not arrive: {late}')
    table.require(sum(found.arrived) >= _ARRIVALS * count, f'{_ARRIVALS:.0%} arrive')
    for kind, flags in ('contact', found.touched), ('robot taken for another', found.wrong):
        seeds = [seed for seed, flag in enumerate(flags) if flag]
        table.require(not seeds, f'no {kind}, but seeds {seeds} have one')
    return table
