"""Keeping off what the lidar sees, and choosing a point of the leader's track."""

from collections import deque
from random import Random

import pytest
from scans import HALL, Scanner, box, still

from vmp_follower.control.room.obstacles import Obstacles
from vmp_follower.control.room.route import Route
from vmp_follower.model.pose import ORIGIN, REST, Velocity

RADIUS = 0.105


def seen(discs=(), walls=HALL, leader=None, **oddities):
    obstacles, scanner = Obstacles(RADIUS, 1.5, 0.7), Scanner(**oddities)
    for step in range(5):
        obstacles.add(scanner.sweep(step / 10, still, discs, walls), leader, 0.14)
    return obstacles


@pytest.mark.parametrize('seed', range(8))
def test_no_command_drives_it_into_a_wall_or_a_thin_leg(seed):
    random, scanner = Random(seed), Scanner(seed, lost=0.4)
    discs = [(complex(x, y), 0.012) for x in (-0.3, 0.3) for y in (-0.15, 0.25)]
    obstacles, pose, late = Obstacles(RADIUS, 1.0, 0.7), ORIGIN, deque([REST] * 3)
    before, driven = pose, 0.0
    for step in range(200):
        if step % 25 == 0:
            wish = Velocity(random.choice([-0.21, 0.21]), random.uniform(-1, 1))
        poses = {True: pose, False: before}
        sweep = scanner.sweep(0, lambda t, p=poses: p[t == 0], discs, box(-0.5, -0.4, 0.5, 0.5))
        sweep.stamp = step / 10
        obstacles.add(sweep, None, 0.0)
        late.append(obstacles.limit(pose, wish, [], 0.0))
        command = late.popleft()
        before, pose, driven = pose, pose.advance(command, 0.1), driven + abs(command.speed) / 10
        room = min(0.5 - abs(pose.x), 0.5 - pose.y, pose.y + 0.4)
        assert min(room, *(abs(complex(*pose[:2]) - c) - r for c, r in discs)) > RADIUS
    assert driven > 0.5


def test_strays_a_wall_alongside_and_the_leader_do_not_slow_it():
    command = Velocity(0.2, 0.0)
    for seed in range(10):
        obstacles = seen([(0.27, 0.032)], box(-2, -0.2, 2, 0.2), 0.27, seed=seed, strays=5)
        assert obstacles.limit(ORIGIN, command, [], 0.0) == command


def test_it_keeps_off_the_body_under_a_turret_and_may_always_turn():
    obstacles = seen([(-0.26, 0.032)])
    assert obstacles.limit(ORIGIN, Velocity(-0.1, 0.5), [], 0.105) == Velocity(0.0, 0.5)
    assert obstacles.limit(ORIGIN, Velocity(0.1, 0.0), [(0.27, 0.14)], 0.0) == REST


def test_the_aim_stays_on_the_track_round_a_corner_and_a_newcomer_on_it_is_noticed():
    route, walls = Route(RADIUS, 1.2), HALL + box(-1, 0.2, 0.3, 2)
    for step in range(25):
        route.add(0j, complex(min(step, 11), max(step - 11, 0)) / 20, True)
    obstacles = seen(walls=walls)
    aim = route.aim(0j, obstacles)
    assert aim.place.real > 0.45 and aim.place.imag < 0.15
    assert aim.beyond == pytest.approx(0.65 - aim.place.imag, abs=0.16)
    assert not route.obstructed(0j, obstacles, 0.6)
    assert route.obstructed(0j, seen([(0.4, 0.055)], walls), 0.6)
    assert route.aim(5 + 0j, obstacles) is None


def test_stray_points_never_make_an_obstacle():
    obstacles, scanner = Obstacles(RADIUS, 1.5, 0.7), Scanner(strays=5)
    for step in range(1000):
        obstacles.add(scanner.sweep(step / 10, still, walls=[]), None, 0.0)
        assert not len(obstacles.points)
