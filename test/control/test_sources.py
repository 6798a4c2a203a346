"""Inputs that are odd but sound must not stop a follower, and bad ones must not make it run."""

from dataclasses import replace
from math import floor, nan, pi, sin
from random import Random
from subprocess import run as run_program
from sys import executable

import pytest

from vmp_follower.control.follower import Follower, Mode, Settings
from vmp_follower.control.guard import BLIND_REVERSE
from vmp_follower.control.search import SEARCH_TIME
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.control.sensing.sighting import CameraAxes
from vmp_follower.model.files.storage import save
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults import Fault
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate

LAWS = ['turtlebot3_burger', 'turtlebot3_convoy', 'cone_camera']


def moving(design, motion):
    return replace(design, leader=replace(design.leader, motion=motion))


def cruise(design, twist, rate=20, clock=lambda time: time, seconds=6):
    """Return the decisions of a follower at its place behind a leader that drives at 0.115 m/s."""
    follower, decisions = Follower(design, drift=0.0), []
    for step in range(rate * seconds):
        time = 100 + step / rate
        pose, now = Pose(0.115 * step / rate), clock(time)
        follower.on_odometry(now, Odometry(time, pose, twist()))
        decisions.append(follower.on_leader(now, Odometry(time, pose, twist())))
    return decisions[2 * rate :]


def by_sight(design, sighting, seconds):
    """Return the decisions of a follower with an ideal base, and its last pose."""
    follower, pose, decisions = Follower(design), ORIGIN, []
    for step in range(20 * seconds):
        now, command = 100 + step / 20, follower.decision.command
        pose = pose.advance(command, 0.05)
        follower.on_odometry(now, Odometry(now, pose, command))
        if seen := sighting(step / 20, pose):
            follower.on_sighting(now, now, seen)
        decisions.append(follower.tick(now))
    return decisions, pose


@pytest.mark.parametrize('name', LAWS)
def test_a_twist_as_noisy_as_a_burgers_is_not_too_fast(designed, name):
    draw = Random(0).random
    decisions = cruise(designed(name), lambda: Velocity(0.075 + 0.12 * draw() ** 2, 0.0))
    assert not any('too fast' in each.reason for each in decisions)
    assert sum(each.guaranteed for each in decisions) > 0.9 * len(decisions)


@pytest.mark.parametrize('twist', [Velocity(1e-12, 1e-12), REST, Velocity(nan, nan)])
@pytest.mark.parametrize('name', LAWS)
def test_poses_alone_give_the_leaders_speed(designed, name, twist):
    decisions = cruise(designed(name), lambda: twist)
    assert all(each.mode is not Mode.STOPPED for each in decisions)
    if name != 'cone_camera':  # The cone law reads no speed.
        assert decisions[-1].command.speed == pytest.approx(0.115, abs=0.02)


@pytest.mark.parametrize(
    'fault', [('dead_twist', 0), ('wrong_twist', -1), ('wrong_twist', 3), ('twist_bias', 0.1)]
)
@pytest.mark.parametrize('name', LAWS)
def test_a_wrong_twist_keeps_the_leader_in_its_set(designed, name, fault):
    faults = [Fault(fault[0], robot, 0, 99, fault[1]) for robot in (0, 1)]
    run = simulate(designed(name), 18, Effects(camera=True), faults=faults)
    assert judge(run).links[0].box_use <= 1


@pytest.mark.parametrize('rate', [20, 30, 50])
@pytest.mark.parametrize('name', LAWS)
def test_a_clock_at_ten_hertz_is_not_late_input(designed, name, rate):
    def clock(time):
        return floor(time * 10 + 1e-6) / 10

    decisions = cruise(designed(name), lambda: Velocity(0.115, 0.0), rate, clock, 4)
    assert all(each.guaranteed for each in decisions)


@pytest.mark.parametrize('period', [0.3, 0.5])
@pytest.mark.parametrize('name', LAWS)
def test_slow_sightings_alone_settle_in_the_set(designed, name, period):
    effects = Effects(camera=True, camera_period=period, leader_odometry=False)
    design = moving(designed(name), ((1, 0.0, 0.0), (99, 0.12, 0.03)))
    run = simulate(design, 20, effects, settings=Settings(timeout=1.5))
    late = run.time > 10
    assert judge(run).links[0].use[late].max() < 1
    assert run.commands[late, 1, 0].min() > 0.04


def test_a_noisy_camera_that_freezes_at_rest_is_noticed(designed):
    draw = Random(0).uniform
    poses = [Pose(0.47 + draw(-0.01, 0.01), draw(-0.01, 0.01)) for _ in range(41)]
    design = designed('measured_camera')
    decisions, _ = by_sight(design, lambda time, _: poses[min(round(20 * time), 40)], 3)
    assert decisions[39].guaranteed
    assert 'frozen' in decisions[-1].reason


def test_axes_are_found_from_the_data():
    assert CameraAxes().optical((0.0, 0.0, 0.355), named=False)
    assert not CameraAxes().optical((0.355, 0.0, 0.05), named=True)


@pytest.mark.parametrize('seen', [ORIGIN, Pose(0.02, 0.05), Pose(-0.4), Pose(355.0), Pose(nan)])
@pytest.mark.parametrize('name', LAWS)
def test_an_impossible_sighting_is_refused(designed, name, seen):
    decisions, pose = by_sight(designed(name), lambda *_: seen, 2)
    assert pose == ORIGIN
    assert 'a sighting puts the leader' in decisions[-1].reason


@pytest.mark.parametrize(('gap', 'noise'), [(0.24, 0.0), (0.24, 0.002), (0.29, 0.002)])
@pytest.mark.parametrize('name', ['turtlebot3_burger', 'measured_camera'])
def test_a_sighting_that_stays_too_near_makes_it_reverse_only_a_short_way(
    designed, name, gap, noise
):
    _, pose = by_sight(designed(name), lambda time, _: Pose(gap + noise * sin(99 * time)), 20)
    in_cone = gap > 0.25  # It then takes a while to show that no leader closes so fast.
    assert -BLIND_REVERSE * (3 if in_cone else 1) <= pose.x < 0


@pytest.mark.parametrize('name', LAWS)
def test_sightings_that_leap_away_do_not_make_it_rush(designed, name):
    leader = Follower(designed(name)).link.centre

    def sighting(time, own):
        return own.sees(leader._replace(x=leader.x + 0.002 * sin(99 * time) + 0.8 * (time > 2)))

    decisions, pose = by_sight(designed(name), sighting, 10)
    assert leader.x - pose.x > Follower(designed(name)).link.contact
    assert 'leapt' in decisions[-1].reason


@pytest.mark.parametrize('side', [1, -1])
@pytest.mark.parametrize('name', LAWS)
def test_it_turns_to_where_a_lost_leader_was_and_then_stops(designed, name, side):
    def sighting(time, own):
        return own.sees(Pose(0.4, 0.15 * side * time, nan)) if time < 3 else None

    decisions, pose = by_sight(designed(name), sighting, round(SEARCH_TIME) + 5)
    searching = [each.command for each in decisions if each.mode is Mode.SEARCHING]
    assert searching
    assert all(speed == 0 < turn_rate * side for speed, turn_rate in searching)
    assert abs(pose.sees(Pose(0.4, 0.6 * side)).y) < 0.06
    assert decisions[-1][:3] == (
        REST,
        Mode.STOPPED,
        'no sighting of the leader; the leader is lost',
    )


@pytest.mark.parametrize('heard', [True, False])
@pytest.mark.parametrize('turn', [pi / 2, -pi / 2, 2.0])
def test_it_bridges_the_moments_when_the_tag_is_turned_away(designed, turn, heard):
    script = (2, 0.1, 0.0), (1, 0.0, 0.0), (2, 0.0, turn / 2), (99, 0.1, 0.0)
    design = moving(designed('measured_camera'), script)
    run = simulate(design, 30, Effects.real(design, leader_odometry=heard))
    (link,) = judge(run).links
    assert link.in_view < 1
    assert run.tag_claims[-1, 0]
    assert (link.collided, link.false_claims) == (False, 0)


def test_it_steps_aside_for_a_leader_that_would_back_it_up_without_end(designed):
    script = (2, 0.0, 0.0), (3, 0.0, pi / 3), (99, 0.06, 0.0)
    design = moving(designed('measured_camera'), script)
    run = simulate(design, 36, Effects.real(design, governed=True))
    assert any('leaves the way' in change.reason for change in run.changes[0])
    assert not judge(run).contacts
    assert run.claims[-1, 0]


@pytest.mark.parametrize('name', ['turtlebot3_burger', 'turtlebot3_convoy'])
def test_scans_correct_the_drift(designed, name):
    design = moving(designed(name), 'random')
    design = replace(design, followers=design.followers[:1])
    uses = [
        judge(simulate(design, 60, Effects(drift=0.02, lidar=lidar))).links[0].box_use
        for lidar in ('preset', '')
    ]
    assert uses[0] < 1 < uses[1]


def test_without_scans_a_follower_does_not_load_numpy(designed, tmp_path):
    save(designed('measured_lidar'), tmp_path / 'design.yaml')
    program = """
import sys, vmp_follower as vmp
follower, rest = vmp.Follower(vmp.load(sys.argv[1])), vmp.Velocity(0, 0)
follower.on_odometry(1.0, vmp.Odometry(1.0, vmp.Pose(), rest))
follower.on_sighting(1.0, 1.0, vmp.Pose(0.8))
follower.on_leader(1.0, vmp.Odometry(1.0, vmp.Pose(), rest))
print(follower.decision.command.speed > 0, 'numpy' in sys.modules)
"""
    done = run_program([executable, '-c', program, tmp_path / 'design.yaml'], capture_output=True)
    assert done.stdout.split() == [b'True', b'False']


@pytest.mark.parametrize('name', LAWS[:2])
def test_a_course_that_has_come_round_does_not_turn_the_leader_about(designed, name):
    """Stray points take a resting leader through half a turn. Then it drives straight on."""
    design = designed(name)
    gap = design.followers[0].box.distance
    strays = [(0.04, 0.05), (0.0, 0.1), (-0.062, 0.1), (-0.04, 0.05)]

    def sighting(time, own):
        step = int(4 * time) - 4
        x, y = strays[step] if 0 <= step < len(strays) else (0.12 * max(time - 3, 0.0), 0.0)
        return own.sees(Pose(gap + x, y, nan))

    decisions, pose = by_sight(design, sighting, 15)
    assert {each.mode for each in decisions[-40:]} == {Mode.FOLLOWING}
    assert pose == pytest.approx((0.12 * 12, 0.0, 0.0), abs=0.06)
