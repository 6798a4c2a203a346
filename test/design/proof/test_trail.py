"""The trail law's certificate against the follower's own code, and against exact geometry."""

from cmath import phase, rect
from collections import deque
from dataclasses import replace
from itertools import count
from random import Random

import numpy as np
import pytest

from vmp_follower.control.laws.path import Path
from vmp_follower.control.laws.trail import trail_command
from vmp_follower.control.laws.trail_entry import Entry
from vmp_follower.design.designer import design
from vmp_follower.design.proof.cover import lower_bounds
from vmp_follower.design.proof.trail import certify_trail
from vmp_follower.design.proof.trail_path import Bounds
from vmp_follower.design.proof.trail_view import gap
from vmp_follower.design.proof.verdict import verify
from vmp_follower.model.files.storage import load
from vmp_follower.model.laws.tube import Tube
from vmp_follower.model.link import links
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity
from vmp_follower.model.scenario import Box, sparse_gain
from vmp_follower.sim.laws.cruising import Push
from vmp_follower.sim.laws.trail import SimulatedTrail
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import EPOCH

STEP = 0.002  # Metres between the poses of an exact path.


@pytest.fixture(scope='module')
def tightest():
    """Three small robots, whose head turns as tightly as can be certified."""
    scenario = load('small_convoy')
    leader = replace(scenario.leader, turn_rate=None)
    return design(replace(scenario, leader=leader, followers=scenario.followers[:2])).design


def test_the_small_robot_is_certified_at_three_quarters_of_a_metre(tightest):
    link = links(tightest)[0]
    assert link.law.tightest_radius(link) <= 0.75
    tighter = replace(link.leader, turn_rate=1.02 * link.leader.turn_rate)
    assert certify_trail(replace(link, leader=tighter)).outcome == 'undecided'


@pytest.mark.parametrize(
    ('name', 'turn_rate', 'box', 'gain'),
    [
        ('small_convoy', 0.13, (0.4365, 0.1029, 0.06267, 0.2812), (1.998, 31.48, 18.34)),
        ('turtlebot3_convoy', 0.1158, (0.4301, 0.09623, 0.06147, 0.2748), (1.998, 35.57, 20.66)),
    ],
)
def test_the_first_releases_tightest_designs_still_verify(name, turn_rate, box, gain):
    scenario = load(name)
    follower = replace(scenario.followers[0], box=Box(*box), gain=sparse_gain(*gain))
    leader = replace(scenario.leader, turn_rate=turn_rate)
    assert verify(replace(scenario, leader=leader, followers=(follower,) * 2)).certified


class Circling(SimulatedTrail):
    """Aims at the view between two followers, while the head keeps to its tightest circle.

    The first is misled forward and inward. The second is held back, and misled in and out by turns.
    """

    def __init__(self):
        self._calls = count()

    def push(self, link, state, axis, way, delay):
        step, second = divmod(next(self._calls), 2)
        return Push(-1, 1, 0, (1, -1)[second], (-1) ** (second * step // 200), 1.0)

    def falsify(self, own, ahead, shown, miss):
        return own.compose(miss.inverse()), shown


class WrongCrumbs(SimulatedTrail):
    """Puts the whole error into the trail, and none into a follower's own pose."""

    def falsify(self, own, ahead, shown, miss):
        return own, shown.compose(miss)


@pytest.mark.parametrize('law', [SimulatedTrail(), Circling(), WrongCrumbs()])
def test_the_adversary_neither_leaves_the_box_nor_loses_the_view(tightest, law):
    outcome = judge(law.episode(tightest, Random(1), 0).play(25, EPOCH))
    assert [(link.box_use < 1, link.in_view) for link in outcome.links] == [(True, 1.0)] * 2


def test_the_adversary_loses_the_view_on_a_far_tighter_circle(tightest):
    tighter = replace(tightest, leader=replace(tightest.leader, turn_rate=0.13 / 0.38))
    outcome = judge(Circling().episode(tighter, Random(1), 0).play(25, EPOCH))
    assert min(link.in_view for link in outcome.links) < 1


def slalom(random, curvature, length):
    """Return a path's poses, whose curvature swings from lock to lock at every scale."""
    poses = [ORIGIN]
    while len(poses) * STEP < length:
        bend = Velocity(1, random.choice((-1, 1)) * curvature)
        for _ in range(random.choice((4, 8, 50, 400))):
            poses.append(poses[-1].advance(bend, STEP))
    return poses


@pytest.mark.parametrize('seed', range(3))
def test_noisy_crumbs_keep_within_the_bounds_of_the_proof(tightest, seed):
    random, link = Random(seed), links(tightest)[0]
    tube, n, n_theta = Tube.of(link), link.errors.position, link.errors.heading
    z = Bounds(link, tube, 1.0, float)
    poses, path, truth, miss = slalom(random, z.kappa, 6), Path(0.0, ORIGIN), [0.0], ORIGIN
    for index in range(7, len(poses), 7):  # As seldom as the latency allows.
        if random.random() < 0.7**seed:
            miss = Pose(*(random.choice((-size, size)) for size in (n, n, n_theta)))
        path.extend(poses[index].compose(miss), tube.step, tube.spacing, 2 * n)
        truth += [index * STEP] * (len(path.crumbs) - len(truth))
    stations = np.array([crumb[0] for crumb in path.crumbs])
    assert tube.step <= np.diff(stations).min() <= np.diff(stations).max() <= tube.spacing + 1e-12
    apart = abs(stations[:, None] - stations)
    stretched = abs(apart - abs(np.array(truth)[:, None] - truth))
    assert (stretched <= z.stretch * apart + 2 * (n + z.along)).all()
    for index in range(200, len(poses) - 200, 25):
        near = np.interp(index * STEP, truth, stations)
        _, offset, heading = path.locate_smoothed(poses[index], near, tube.window)
        assert abs(offset) <= z.cut + z.aside
        assert abs(heading) <= z.skew + z.nu + z.K * z.zeta


@pytest.mark.parametrize('share', [0.0, 1.0])
def test_the_worst_errors_fill_over_half_of_the_tube_and_never_leave_it(tightest, share):
    random, link = Random(5), links(tightest)[0]
    tube, errors, poses = Tube.of(link), link.errors, slalom(random, 1 / 0.75, 12)
    z, exact, trail = Bounds(link, tube, share, float), Path(0.0, ORIGIN), Path(0.0, ORIGIN)
    worst = np.array([errors.position, errors.position, errors.heading])

    def miss(station, part):  # Pushes left for 2 m, then right. Being ahead helps in a left bend.
        way, bend = (-1) ** int(station / 2), exact.smoothed(station, tube.window)[2]
        return Pose(*(part * worst * (-way * np.sign(bend), way, way)).tolist()), way

    for index, pose in enumerate(poses):
        exact.append(index * STEP, pose)
    for index in range(7, len(poses), 7):
        seen = poses[index].compose(miss(index * STEP, share)[0])
        trail.extend(seen, tube.step, tube.spacing, 2 * errors.position)
    own, true, read, sent, most = ORIGIN, 0.0, 0.0, deque([REST] * 4, 4), np.zeros(2)
    while true < 11.5:
        true, y, theta = exact.locate_smoothed(own, true, tube.window)
        most = np.maximum(most, (abs(y) / z.own.side, abs(theta + tube.slope * y) / tube.size))
        error, way = miss(true, share - 1)
        read, *place = trail.locate_smoothed(own.compose(error), read, tube.window)
        bend = trail.smoothed(read + tube.preview, tube.window)[2]
        sent.append(trail_command(link, tube, tube.lag * (true % 3 < 2), 0.13, *place, bend))
        speed, turn_rate = sent[0]
        slip = -way * np.sign(turn_rate) * errors.speed, way * errors.turn_rate
        scale = min(speed / 0.13, 1.0)
        own = own.advance(Velocity(speed + scale * slip[0], turn_rate + scale * slip[1]), 0.025)
    assert 0.5 < most.min() <= most.max() <= 1


@pytest.mark.parametrize('mount', [Pose(), Pose(0.05, 0.01, 0.1), Pose(-0.06, -0.02, -0.1)])
def test_the_view_bounds_the_corners_of_the_tube_on_a_circle_closely(tightest, mount):
    link = links(tightest)[0]
    z = Bounds(link, Tube.of(link), 0.0, float)
    tube, radius, worst, tag = z.tube, 1 / z.kappa, 0.0, 0.0

    def placed(station, y, xi, way):
        place = way * (1j * radius - 1j * rect(radius - y, station / radius))
        return Pose(abs(place.real), place.imag, way * (station / radius + xi - tube.slope * y))

    for way, y, theirs, xi, end in 2 * np.indices((2,) * 5).reshape(5, -1).T - 1:
        own = placed(0.0, y * z.own.side, xi * tube.size, way)
        ahead = placed(gap(z, z.own, (end + 1) / 2), theirs * z.own.side, tube.size, way)
        x, y, yaw = own.compose(mount).sees(ahead)
        worst, tag = (
            max(worst, abs(phase(complex(x, y)))),
            max(tag, abs(yaw - phase(complex(x, y)))),
        )

    def proof(half):
        sensor = replace(link.follower.sensor, field_of_view=2 * half, range=(0, 9), mount=mount)
        return certify_trail(replace(link, follower=replace(link.follower, sensor=sensor)))

    assert not proof(worst).certified
    assert tag < proof(1.1 * worst).obliquity < tag + 0.5


@pytest.mark.parametrize('turn_rate', [None, 0.13])
def test_commands_in_flight_carry_a_follower_no_further_than_the_proof_says(tightest, turn_rate):
    link = links(tightest)[0]
    if turn_rate:
        box, gain = Box(0.4365, 0.1029, 0.06267, 0.2812), sparse_gain(1.998, 31.48, 18.34)
        leader, follower = replace(link.leader, turn_rate=turn_rate), link.follower
        link = replace(link, leader=leader, follower=replace(follower, box=box, gain=gain))
    tube, errors, steps = Tube.of(link), link.errors, 500
    z, ahead, sent = Bounds(link, tube, 0.0, float), -0.06, deque([tube.catch_up] * steps)
    for _ in range(10 * steps):  # The reference stands, while the speed ahead is said to be high.
        sent.append(trail_command(link, tube, -ahead, tube.pace, 0, 0, 0).speed)
        speed = sent.popleft()
        ahead += (speed + errors.speed * (speed > 0)) * z.fastest * errors.latency / steps
    assert 0.85 * (z.own.front - z.zeta) < ahead <= z.own.front - z.zeta


def test_a_found_trail_keeps_the_tag_readable(tightest):
    scenario = load('small_convoy')
    sensor = replace(scenario.followers[0].sensor, tag_angle=0.7)
    given = replace(tightest, followers=(replace(tightest.followers[0], sensor=sensor),))
    assert 'tag_angle' in verify(given).reason
    follower, leader = replace(scenario.followers[0], sensor=sensor), tightest.leader
    found = design(
        replace(scenario, leader=replace(leader, turn_rate=None), followers=(follower,) * 2)
    )
    assert found.proofs[0].obliquity <= 0.7
    outcome = judge(Circling().episode(found.design, Random(0), 0).play(15, EPOCH))
    assert [link.in_view for link in outcome.links] == [1.0, 1.0]


def test_a_moving_follower_enters_its_tube_only_once_its_start_has_faded(tightest):
    link = links(tightest)[0]
    tube, centred = Tube.of(link), (0.0, 0.0, 0.0)
    resting, misplaced, moving = (Entry(link, tube) for _ in range(3))
    resting.update(0.0, 0.0, centred, True)
    misplaced.update(0.0, 0.0, centred, False)
    assert (resting.open, misplaced.open) == (True, False)
    driven = 0.0
    while not moving.open:
        moving.note(driven, True)
        driven += 0.01
        moving.update(driven, driven, centred, True)
    assert tube.settling < driven < 1.5 * tube.settling


def test_a_lower_bound_finds_a_narrow_dip():
    def margins(x, y):
        return {'dip': abs(x - 0.3217) + abs(y - 0.77) - 1e-3, 'slope': x + y - x * y + 0.01}

    found = lower_bounds(margins, 2)
    assert -2e-3 < found['dip'] <= -1e-3
    assert 0 < found['slope'] <= 0.01
