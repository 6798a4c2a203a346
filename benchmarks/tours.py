"""Seeded tours of the flat and of generated rooms, by lidar, judged by true poses."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from math import dist
from typing import NamedTuple

from benchmarks.sample import sample
from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.control.follower import Follower
from vmp_follower.sim.campaign import NOTICE
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.rooms.tour import seeded_tour
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import World

LIDARS = 'lds01', 'lds02', 'lds03'  # All that a Burger has been sold with.
WRONG = 0.3  # Metres from the true leader at which a belief is in something else.
_FIRST_SEED = 10_000  # Those below were used to develop the follower.
_CHECKED = 4  # Steps between two checks of the beliefs: one turn of the slowest lidar.


@dataclass(frozen=True)
class Setup:
    """With a `network`, followers hear the odometry ahead, and a cone design's head is governed.

    Any other governor would not let it turn on the spot. A driver that `waits` pauses for a
    follower that is left far behind.
    """

    label: str
    tours: int
    arrivals: float  # The least share.
    scenario: str = 'measured_lidar'
    network: bool = True
    waits: bool = True
    robots: int = 2


PAIRS = (
    Setup('With a network', 150, 0.99),
    Setup('Scans alone', 350, 0.99, network=False),
    Setup('Scans alone, and the driver never waits', 10, 0.0, network=False, waits=False),
    Setup('The box law, with a network', 10, 0.0, 'turtlebot3_burger'),
    Setup('The trail law, with a network', 10, 0.0, 'turtlebot3_convoy'),
)


class Result(NamedTuple):
    """One tour. `claimed` is a share of the time, and `false_claim` the longest in seconds."""

    arrived: bool
    touched: bool
    wrong: bool
    clearance: float
    claimed: float
    false_claim: float


class Beliefs:
    """Watches a run for the furthest that any follower's `leader` is from the truth."""

    def __init__(self) -> None:
        self.worst, self._steps = 0.0, 0

    def __call__(self, world: World, followers: Sequence[Follower]) -> None:
        self._steps += 1
        if self._steps % _CHECKED == 0:
            for ahead, own, follower in zip(
                world.robots, world.robots[1:], followers, strict=False
            ):
                if believed := follower.leader:
                    truth = own.pose.sees(ahead.pose)
                    self.worst = max(self.worst, dist(believed[:2], truth[:2]))


def drive(setup: Setup, seed: int) -> Result:
    """Run one tour, with measured errors, drift and passers-by."""
    design, beliefs = designed(setup.scenario, setup.robots), Beliefs()
    tour = seeded_tour(design, seed)
    effects = Effects.real(
        *(design, seed),
        lidar=LIDARS[seed % len(LIDARS)],
        leader_odometry=setup.network,
        governed=setup.network and design.law == 'cone',
    )
    tour = replace(tour, waits=setup.waits)
    outcome = judge(simulate(design, tour.allowance(design), effects, tour=tour, watch=beliefs))
    links = outcome.links
    return Result(
        arrived=outcome.arrived,
        touched=any(contact.robot > 0 for contact in outcome.contacts),
        wrong=beliefs.worst > WRONG,
        clearance=min(float(link.clearance.min()) for link in links),
        claimed=sum(link.claimed for link in links) / len(links),
        false_claim=max(link.longest_false_claim for link in links),
    )


def measure(setups: Sequence[Setup] = PAIRS) -> Table:
    """Count the tours with each kind of failure."""
    table = Table(
        ('Set-up', 'Tours', 'Arrived', 'Touched', 'Wrong thing', 'Least clearance')
        + ('Guarantee claimed', 'Longest false claim')
    )
    first = _FIRST_SEED
    for setup in setups:
        seeds = range(first, first + (count := sample(setup.tours)))
        first += setup.tours
        with ProcessPoolExecutor() as pool:
            results = list(pool.map(partial(drive, setup), seeds))
        arrived, touched, wrong, clearance, claimed, false_claim = zip(*results, strict=True)
        table.add(
            *(setup.label, count, sum(arrived), sum(touched), sum(wrong)),
            f'{min(clearance):.3f} m',
            f'{sum(claimed) / count:.0%} of the time',
            f'{max(false_claim):.2f} s',
        )
        if late := [seed for seed, each in zip(seeds, arrived, strict=True) if not each]:
            table.notes.append(f'{setup.label}: seeds {late} did not arrive')
        floor = f'{setup.label}: {setup.arrivals:.0%} arrive'
        table.require(sum(arrived) >= setup.arrivals * count, floor)
        # What comes between the two robots cannot be noticed before the next scan.
        lasting = [seconds > NOTICE for seconds in false_claim]
        kinds = ('contact', touched), ('the wrong thing', wrong), ('a lasting false claim', lasting)
        for kind, flags in kinds:
            failed = [seed for seed, each in zip(seeds, flags, strict=True) if each]
            table.require(not failed, f'{setup.label}: {kind} with seeds {failed}')
    return table
