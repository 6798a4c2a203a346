"""Which thing is the leader: it is kept through a lidar's oddities, and nothing else is taken."""

from cmath import exp
from math import inf

import pytest
from scans import HALL, TURRET, Scanner, box, legs, still

from vmp_follower.control.sensing.scan_identity import Disc
from vmp_follower.control.sensing.scan_tracker import LeaderTracker
from vmp_follower.model.pose import Pose

START = 0.6 + 0j
LIDARS = {
    'LDS-01': {'beams': 360, 'period': 0.2, 'nothing': 0.0},
    'LDS-02': {'beams': 200, 'period': 0.1, 'lost': 0.25},
    'A1': {'beams': 720, 'period': 0.125, 'lost': 0.6, 'nothing': inf},
}
each_lidar = pytest.mark.parametrize('lidar', LIDARS)


def watch(lidar, seconds, scene, base=still, walls=HALL, hint=lambda time: None, diameter=0.064):
    """Return the time and place of every fix. `scene` gives the discs at a time."""
    scanner, tracker = Scanner(**LIDARS[lidar]), LeaderTracker(diameter, 0.105, 0.12, START)
    fixes = []
    for step in range(round(seconds / scanner.period)):
        time = step * scanner.period
        standing = walls(time) if callable(walls) else walls
        if blob := tracker.add(scanner.sweep(time, base, scene(time), standing), hint(time)):
            fixes.append((time, blob.centre))
    return fixes


def kept(fixes, leader, until, within=0.08):
    assert max(abs(place - leader(time)) for time, place in fixes) < within
    assert fixes[-1][0] > until - 0.8


def away(time):
    return START + 0.1 * exp(0.4j) * max(time - 1, 0)


@each_lidar
def test_it_keeps_a_leader_that_passes_legs_of_its_own_size(lidar):
    table = [(away(time) + side * 0.17j, TURRET) for time, side in ((5, 1), (7, -1), (9, 1))]
    fixes = watch(
        lidar, 10, lambda t: [(away(t), TURRET), *table], lambda t: Pose(0.08 * max(t - 1, 0))
    )
    kept(fixes, away, 10)
    assert fixes[0][0] < 1


@each_lidar
@pytest.mark.parametrize('stays', [0, 3])
def test_it_finds_the_leader_again_after_someone_stood_between(lidar, stays):
    def scene(time):
        across = min(time - 3, 0) + max(time - 3 - stays, 0)
        return [(away(time), TURRET), *legs(0.35 + 0.1j + 0.8j * across, 1j * 1j)]

    kept(watch(lidar, 9, scene), away, 9)


@each_lidar
@pytest.mark.parametrize(
    'other',
    [
        lambda t: [(START + 0.2j, TURRET)] * (t > 1),
        lambda t: legs(START + 0.7j * min(t - 5, 0)),
        lambda t: [(START + 0.12j * (t - 9), TURRET)],
        lambda t: [(START + 0.1 + 0.9j * min(t - 5, 0), TURRET)],
    ],
    ids=['a leg beside it', 'a person stops there', 'a robot drives in', 'a decoy rushes in'],
)
def test_nothing_takes_the_place_of_a_leader_that_is_gone(lidar, other):
    fixes = watch(lidar, 11, lambda t: [(START, TURRET)] * (t < 3) + other(t))
    assert 2 < fixes[-1][0] < 3


@each_lidar
@pytest.mark.parametrize(
    ('scene', 'walls'),
    [
        (lambda t: [], HALL),
        (lambda t: [(START, 0.015)], HALL),
        (lambda t: legs(START), HALL),
        (lambda t: [(START + 0.12j * (t - 4), TURRET)], HALL),
        (lambda t: [(START + 0.15j, TURRET), (START - 0.15j, TURRET)], HALL),
        (lambda t: [], HALL + box(0.6, 0, 0.66, 2)),
        (lambda t: [], HALL + box(0.6, 0.05, 2, 0.2)),
    ],
    ids=['strays', 'thin leg', 'person', 'passing robot', 'twins', 'wall across', 'wall along'],
)
def test_nothing_else_at_the_start_is_taken(lidar, scene, walls):
    assert watch(lidar, 7, scene, walls=walls) == []


@each_lidar
def test_it_finds_the_leader_again_beside_someone_who_walks_along_with_it(lidar):
    def scene(time):
        return [(away(time), TURRET), *legs(away(time) + 0.3j, 1, 0.05)] * (not 2 < time < 4)

    kept(watch(lidar, 10, lambda t: scene(t)[: 1 if t < 3 else 3]), away, 10)


@each_lidar
def test_a_leg_that_the_other_half_hides_is_not_taken(lidar):
    def scene(time):
        standing = [(0.45 - 0.055j, 0.05), (0.6 + 0.01j, 0.05)]
        return [(START, TURRET)] * (time < 2) + standing * (time > 4)

    assert watch(lidar, 12, scene)[-1][0] < 2


def test_a_follower_that_is_driven_up_to_a_leg_takes_it_only_if_it_drives_off():
    def base(time):
        return Pose(0.3 * min(time, 3))

    def leader(time):
        return START + 0.9 + 0.1j * max(time - 7, 0)

    fixes = watch('LDS-02', 10, lambda t: [(leader(t), TURRET)], base)
    assert fixes[0][0] > 7
    kept(fixes, leader, 10)


def test_a_leader_that_is_put_down_later_is_found():
    kept(watch('LDS-01', 6, lambda t: [(START, TURRET)] * (t > 3)), lambda t: START, 6)


def test_a_hint_finds_a_leader_that_was_hidden_for_longer_than_any_search():
    def leader(time):
        return START + 0.5j * (time > 10)

    def scene(time):
        return [(leader(time), TURRET)] * (not 2 < time < 64)

    assert watch('LDS-01', 67, scene)[-1][0] <= 2
    kept(watch('LDS-01', 67, scene, hint=lambda t: Disc(leader(t) + 0.05, 0.1)), leader, 67)


def test_a_flat_board_that_is_carried_faster_than_designed_before_two_legs():
    def board(time):
        return START + 0.25j * (1 - exp(-1.5j * max(time - 1, 0))) + 0.1 * time

    def walls(time):
        return [*HALL, (board(time) - 0.095j, board(time) + 0.095j)]

    fixes = watch('LDS-02', 6, lambda t: legs(board(t) + 0.3, -1), walls=walls, diameter=0.19)
    kept(fixes[15:], board, 6, 0.15)
