"""Following by lidar through the public API alone, on made-up scans with a real one's oddities."""

from cmath import exp, phase
from collections import deque
from dataclasses import replace
from functools import cache
from math import inf, isnan, nan, pi, radians, sin
from random import Random

import pytest
from cones import burgers, scenario
from scans import HALL, TURRET, Scanner, box, legs, still

from vmp_follower import Follower, Odometry, Pose, Settings, Velocity, find_design
from vmp_follower.model.pose import REST

EPOCH, RADIUS = 1.7e9, 0.105


@cache
def pair(robot, **leader):
    marker = {'marker': leader} if leader else {}
    leader = {'robot': robot, 'speed': 0.12, **marker}
    return find_design(scenario(leader=leader, follower={'robot': robot, 'sensor': 'lidar'})).design


def board(time):
    """Someone backs away with a board, in fits and starts, and swings it from side to side."""
    going = max(time - 1, 0)
    return complex(1.04 + 0.15 * (going - sin(2 * going) / 2), 0.3 * sin(going / 2) ** 3 - 0.09)


def cart(time):
    return Pose(0.15 * max(time - 2, 0), 0.0, 0.3 * sin(max(time - 2, 0)))


@pytest.mark.parametrize(
    'case',
    [
        {},
        {'base': still, 'odometry': False},
        {'start': Pose(0.85, 0.05)},
        {'dropped': 0.4},
        {'offset': 0.1},
        {'offset': -0.1},
        {'offset': 4e6},
        {'lost': 0.5},
    ],
)
def test_a_carried_board_is_kept_and_its_carrier_is_never_taken(case):
    base, random = case.get('base', cart), Random(1)
    settings = Settings(start_pose=case.get('start', Pose(1.04, -0.09)))
    follower = Follower(pair('turtlebot3_burger', diameter=0.19), settings)
    scanner, misses = Scanner(beams=200, lost=case.get('lost', 0.15)), []
    for step in range(100):
        time, now = step / 10, EPOCH + step / 10
        if case.get('odometry', True):
            follower.on_odometry(now, Odometry(now, base(time), Velocity(nan, nan)))
        centre, half = board(time), 0.095j * exp(0.5j * sin(time))
        walls = [*box(-3, -1.2, 5, 0.8), (centre - half, centre + half)]
        scan = scanner.scan(time, base, legs(centre + 0.3 + 0.1 * sin(3 * time), 1), walls)
        if step % 40 == 39:  # It lacks its first beams, which are those on the board.
            cut = round(radians(55) / scan.angle_increment)
            first = scan.angle_min + cut * scan.angle_increment
            scan = scan._replace(angle_min=first, ranges=scan.ranges[cut:])
        if random.random() >= case.get('dropped', 0):
            follower.on_scan(now, scan._replace(stamp=now + case.get('offset', 0)))
        if leader := follower.leader:
            truth = base(time).sees(Pose(centre.real, centre.imag))
            misses.append(abs(complex(*leader[:2]) - complex(*truth[:2])))
            assert isnan(leader.yaw)
    assert len(misses) >= 90 and max(misses) < 0.3
    assert case.get('odometry', True) or follower.decision.status == 'waiting: no message on odom'


def test_a_robot_that_is_driven_among_legs_of_a_turrets_size_follows_none():
    follower = Follower(pair('turtlebot4'))
    scanner = Scanner(beams=720, period=0.125, lost=0.5, nothing=inf, mount=Pose(-0.04, 0, pi / 2))
    furniture = [(0.6j + 1.0 * exp(0.5j * n), 0.035) for n in range(-1, 11)]

    def base(time):
        return Pose().advance(Velocity(0.3, 0.5), max(time, 0))

    for step in range(100):
        time, now = step / 8, EPOCH + step / 8
        posts = [(complex(*base(time).compose(Pose(0.035, y))[:2]), 0.006) for y in (-0.12, 0.12)]
        follower.on_odometry(now, Odometry(now, base(time), Velocity(0.3, 0.5)))
        follower.on_scan(now, scanner.scan(time, base, furniture + posts)._replace(stamp=now))
        assert follower.leader is None and follower.decision.command == REST


@pytest.mark.parametrize(
    ('change', 'said'),
    [
        (lambda scan, old: old._replace(stamp=scan.stamp), 'scan is frozen'),
        (lambda scan, old: scan._replace(ranges=[-1.0, 0.0, inf, nan] * 50), 'is lost'),
        (lambda scan, old: scan._replace(angle_increment=1.0), 'in radians'),
        (lambda scan, old: scan._replace(angle_min=nan), 'in radians'),
        (lambda scan, old: scan._replace(stamp=nan), 'its stamp'),
    ],
)
def test_scans_that_go_bad_stop_it_with_the_cause(change, said):
    follower, scanner = Follower(burgers(2)), Scanner()
    for step in range(40):
        now = EPOCH + step / 10
        follower.on_odometry(now, Odometry(now, Pose(), REST))
        scan = scanner.scan(now, still, [(0.7, TURRET)])
        if step < 20:
            old = scan
        assert step != 20 or follower.leader
        follower.on_scan(now, scan if step < 20 else change(scan, old))
    assert follower.leader is None and follower.decision.command == REST
    assert said in follower.decision.reason


def test_the_leader_is_given_in_the_frame_that_the_follower_has_now():
    follower, scanner = Follower(burgers(2)), Scanner()
    for step in range(13):
        now, yaw = EPOCH + step / 10, max(step - 9, 0) / 10
        follower.on_odometry(now, Odometry(now, Pose(0, 0, yaw), Velocity(0.0, step > 9)))
        if step < 10:
            follower.on_scan(now, scanner.scan(now, still, [(0.7, TURRET)]))
    assert complex(*follower.leader[:2]) == pytest.approx(0.7 * exp(-0.3j), abs=0.04)


def test_a_clockwise_scan_is_read_as_one():
    follower, scanner = Follower(burgers(2)), Scanner()
    for step in range(5):
        now = EPOCH + step / 10
        follower.on_odometry(now, Odometry(now, Pose(), REST))
        scan = scanner.scan(now, still, [(0.7 + 0.15j, TURRET)])
        last = scan.angle_min + (len(scan.ranges) - 1) * scan.angle_increment
        turned = {'angle_min': last, 'angle_increment': -scan.angle_increment}
        follower.on_scan(now, scan._replace(ranges=scan.ranges[::-1], **turned))
    assert follower.leader[:2] == pytest.approx((0.7, 0.15), abs=0.04)


@pytest.fixture(params=['measured_lidar', 'turtlebot3_burger', 'turtlebot3_convoy', 'no network'])
def drive(request, designed):
    """Under each law, close the loop behind a leader that drives along x at `speed(time)`."""
    network = request.param != 'no network'
    design = designed(request.param if network else 'measured_lidar')
    design = find_design(replace(design, followers=design.followers[:1], certificate=None)).design

    def run(seconds, speed, discs=lambda time, own, gap: [], walls=HALL):
        follower, scanner, late = Follower(design), Scanner(), deque([REST])
        own, ahead, log = Pose(), follower.link.centre.x, []
        before, gap = own, ahead
        for step in range(round(seconds * 20)):
            time, now = step / 20, EPOCH + step / 20
            late.append(follower.decision.command)
            velocity = late.popleft()
            own, ahead = own.advance(velocity, 0.05), ahead + speed(time, ahead - own.x) * 0.05
            follower.on_odometry(now, Odometry(now, own, velocity))
            things = discs(time, own, gap)
            if step % 2 == 0:
                seen = [(complex(ahead - 0.032), TURRET), *things]
                poses = {True: own, False: before}
                scan = scanner.scan(0, lambda t, poses=poses: poses[t == 0], seen, walls)
                follower.on_scan(now, scan._replace(stamp=now))
                before = own
            if network:
                twist = Velocity(speed(time, ahead - own.x), 0.0)
                follower.on_leader(now, Odometry(now, Pose(ahead), twist))
            log.append((own, ahead, things, follower.tick(now)))
        return log, gap

    return run


def test_it_waits_for_someone_who_steps_between_and_then_carries_on(drive):
    stood = []

    def person(time, own, gap):
        stood[:] = stood or [own.x + gap / 2 + 0.06] * (time >= 4)
        return legs(stood[0] + 0.05j, 1) if 4 <= time < 8 else []

    log, gap = drive(22, lambda time, apart: 0.12 * (1 < time < 14), person)
    for own, _, things, _ in log:
        assert all(abs(place - complex(*own[:2])) > RADIUS + size for place, size in things)
    assert not any(decision.guaranteed or own.x > stood[0] for own, *_, decision in log[100:160])
    own, ahead, _, decision = log[-1]
    assert ahead - own.x == pytest.approx(gap, abs=0.2) and decision.command == REST


def test_it_does_not_back_into_a_wall_for_a_leader_that_reverses_at_it(drive):
    log, _ = drive(
        10, lambda time, apart: -0.08 * (time > 2 and apart > 0.25), walls=box(-0.3, -2, 4, 2)
    )
    assert min(own.x for own, *_ in log) > -0.3 + RADIUS
    own, ahead, _, decision = log[-1]
    assert abs(phase(complex(ahead - own.x, -own.y)) - own.yaw) < 0.5
    assert not decision.guaranteed and decision.command.speed == 0
