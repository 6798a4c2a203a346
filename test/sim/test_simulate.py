"""The simulator, and the followers' code running in it."""

import gc
from dataclasses import replace
from math import pi
from random import Random

import numpy as np
import pytest
from cones import burgers
from hypothesis import given, settings
from hypothesis import strategies as st

from vmp_follower.control.follower import Settings
from vmp_follower.control.governor import Governor
from vmp_follower.design.designer import design
from vmp_follower.model.files.storage import load, shipped_scenarios
from vmp_follower.model.link import links
from vmp_follower.model.pose import ORIGIN, Pose, Velocity
from vmp_follower.model.scenario import MOTIONS, Body, Wheels, sparse_gain
from vmp_follower.sim.adversary import attack
from vmp_follower.sim.campaign import recovers
from vmp_follower.sim.faults import Fault
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.robot import Hardware, Robot
from vmp_follower.sim.run import Run
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.tour import open_tour
from vmp_follower.sim.world import Effects, World


def moving(scenario, motion):
    return replace(scenario, leader=replace(scenario.leader, motion=motion))


def robot(body=None, **hardware):
    base = Hardware(body or Body(), (-1, 1), (-3, 3), 0.1, **hardware)
    return Robot(base, ORIGIN, Pose(5, 5, pi / 2), Random(0))


def test_a_robot_drives_an_exact_arc_after_its_lag_in_its_own_frame():
    one = robot(lag=0.25)
    one.send(0, Velocity(1, 0.5))
    one.advance(0, pi + 0.25)
    assert one.pose == pytest.approx((2, 2, pi / 2))
    assert one.odometry(0).pose[:2] == pytest.approx((3, 7))


def test_wheels_are_clamped_alone_and_acceleration_is_limited():
    one = robot(Body(wheels=Wheels(0.2, 0.3)))
    one.send(0, Velocity(0.3, 1.0))
    one.advance(0, 1)
    assert one.velocity == pytest.approx((0.25, 0.5))
    two = robot(Body(acceleration=0.9))
    two.send(0, Velocity(1, 0))
    two.advance(0, 0.1)
    assert two.velocity.speed == pytest.approx(0.09)


def test_noise_stays_within_the_errors_and_uses_much_of_them(designed):
    world, worst = World(designed('small_robot'), Effects(shared_frame=True)), np.zeros(3)
    for each in world.robots:
        each.send(0, Velocity(0.1, 0))
    world.advance(1)
    leader, follower = world.robots
    for _ in range(2000):
        seen = follower.odometry(1).pose.sees(leader.odometry(1).pose)
        worst = np.maximum(worst, np.abs(np.subtract(seen, follower.pose.sees(leader.pose))))
    assert (worst <= (0.01, 0.01, 0.02)).all()
    assert (worst > (0.005, 0.005, 0.008)).all()


def test_the_camera_has_a_field_of_view(designed):
    world = World(designed('small_robot'), Effects(noise=0))
    assert world.sighting(0) == pytest.approx(world.links[0].centre)
    world.robots[1].pose = world.robots[1].pose._replace(yaw=0.55)
    assert world.sighting(0) is None


@pytest.mark.parametrize('name', ['small_robot', 'paper_circle', 'paper_wind', 'paper_chain'])
@pytest.mark.parametrize('motion', [each for each in MOTIONS if each != 'goals'])
def test_every_motion_keeps_the_limits(designed, name, motion):
    limits, drive = links(designed(name))[0].leader, leader_motion(moving(designed(name), motion))
    velocities = [drive(n / 4) for n in range(1000)]
    assert not any(limits.breach(each, Velocity(1e-12, 1e-12)) for each in velocities)
    assert max(velocities).speed >= limits.speed[0]


@pytest.mark.parametrize('name', shipped_scenarios())
def test_every_shipped_scenario_stays_in_its_box(designed, name):
    for link in judge(simulate(designed(name), 30)).links:
        assert 0 < link.box_use < 1
        assert link.in_view in (1, None)
        assert not (link.collided or link.false_claims or link.commands_outside)


def test_a_seed_fixes_the_run_and_a_run_survives_its_file(designed, tmp_path):
    random = moving(designed('small_robot'), 'random')
    first, again, other = (simulate(random, 10, Effects(seed)) for seed in (1, 1, 2))
    first.save(tmp_path / 'run')
    loaded = Run.load(tmp_path / 'run')
    assert (loaded.poses == again.poses).all()
    assert (loaded.design, loaded.changes) == (random, again.changes)
    assert (first.poses != other.poses).any()


def test_a_leader_outside_its_limits_is_named_and_nothing_is_claimed(designed):
    run = simulate(moving(designed('small_robot'), ((2, 0.14, 0), (4, 0.0, 1.0))), 6)
    outcome = judge(run)
    assert not outcome.holds
    assert outcome.breaches[0][::2] == (pytest.approx(2, abs=0.06), 'the leader turns too tightly')
    assert not run.claims[run.time > 2.1].any()


@pytest.mark.parametrize('camera', [True, False])
def test_half_an_hour_of_drift_needs_sightings(designed, camera):
    effects = Effects(drift=0.01, camera=camera, outliers=0.02)
    assert judge(simulate(moving(designed('small_robot'), 'random'), 1800, effects)).holds == camera


def test_sightings_alone_keep_the_leader_in_view(designed):
    run = simulate(
        designed('small_robot'), 90, Effects(camera=True), faults=[Fault('silence', 0, 0, 1e9)]
    )
    (link,) = judge(run).links
    assert (link.in_view, link.claimed) == (1, 0)


@pytest.mark.parametrize('start', [(1, 0.8, 0), (-1.2, 0, 0), (0.2, -0.5, 2.5), (-0.1, 0, 0)])
@pytest.mark.parametrize('name', ['turtlebot3_burger', 'small_robot'])
def test_it_recovers_from_outside_the_box(designed, name, start):
    if name == 'small_robot' and start[0] < -1:
        start = (-1.2, 0.6, 0)  # A base that cannot reverse cannot dodge a leader coming at it.
    assert recovers(designed(name), start)


def test_outside_the_box_behind_a_resting_leader_it_moves_once_and_rests(designed):
    pair = moving(designed('small_robot'), ((1, 0, 0),))
    pair = replace(pair, followers=(replace(pair.followers[0], start=(0.6, 0.5, 2.0)),))
    run = simulate(pair, 30, Effects(shared_frame=True), settings=Settings(alignment='shared'))
    driving = np.abs(run.commands[:, 1]).sum(1) > 0
    assert (np.diff(driving.astype(int)) != 0).sum() == 1
    assert run.commands[:, 1, 0].min() >= 0


def test_thirty_robots_keep_to_the_heads_path():
    convoy = load('small_convoy')
    verdict = design(replace(convoy, followers=convoy.followers[:1] * 29))
    outcome = judge(simulate(verdict.design, 90))
    assert verdict.certified
    assert all(link.in_view == 1 and link.path_error < 0.05 for link in outcome.links)
    assert outcome.links[-1].box_use <= outcome.links[0].box_use + 0.1


def test_a_convoy_corrects_drift_and_forms_again_after_an_outage(designed):
    faults = [Fault('silence', 2, 20, 3), Fault('reset', 1, 40)]
    run = simulate(
        designed('turtlebot3_convoy'), 120, Effects(drift=0.01, camera=True), faults=faults
    )
    for link in judge(run).links:
        assert not link.collided
        assert link.use[-600:].max() < 1


@pytest.mark.parametrize('name', ['small_robot', 'turtlebot4', 'turtlebot3_convoy'])
@pytest.mark.parametrize('dwell', [0.05, 0.15, 0.5, 4.0])
def test_no_driver_gets_the_leader_out_through_the_governor(designed, name, dwell):
    governor, random, wishes = Governor(designed(name)), Random(0), {}

    def driver(world):
        wild = Velocity(random.choice((-1, 0, 0.05, 9, 9, 9)), random.choice((-90, 0, 90, 90)))
        return governor.on_wish(world.time, wishes.setdefault(int(world.time / dwell), wild))

    outcome = judge(simulate(designed(name), 60, driver=driver))
    assert outcome.holds
    assert not outcome.breaches


ATTACKED = ['small_robot', 'turtlebot3_burger', 'turtlebot4', 'turtlebot3_convoy']


@pytest.mark.parametrize('name', ATTACKED)
@settings(max_examples=6)
@given(seed=st.integers(0, 10**6))
def test_the_adversary_never_breaks_a_certified_design(designed, name, seed):
    for link in judge(attack(designed(name), 65, seed)).links:
        assert link.box_use <= 1
        assert link.in_view == 1


@pytest.mark.parametrize(
    'name', ['paper_basic', 'paper_wind', 'paper_circle', 'paper_chain', 'slow_follower']
)
def test_nor_those_of_the_paper(designed, name):
    assert judge(attack(designed(name), 48)).holds


@pytest.mark.parametrize('name', [*ATTACKED, 'paper_basic', 'slow_follower'])
@pytest.mark.parametrize('weakness', ['steering', 'leader'])
def test_the_adversary_breaks_a_weakened_design(designed, name, weakness):
    weak = designed(name)
    trail = weak.law == 'trail'  # Its proof has more to spare.
    if weakness == 'leader':
        weak = replace(weak, leader=replace(weak.leader, turn_rate=weak.leader.turn_rate * 1.4))
        weak = replace(weak, errors=replace(weak.errors, latency=0.4)) if trail else weak
    else:
        (k11, _, _), (_, k22, k23) = weak.followers[0].gain
        share = 0.05 if trail else 0.7
        gain = sparse_gain(k11, share * k22, share * k23)
        weak = replace(weak, followers=tuple(replace(f, gain=gain) for f in weak.followers))
    assert not judge(attack(weak, 65)).holds


@pytest.mark.parametrize('name', ['turtlebot3_convoy', 'lidar_convoy'])
def test_steps_make_no_cycles_for_the_paused_collector_to_miss(designed, name):
    found = []

    def watch(world, followers):
        if round(world.time / world.period) in (10, 60):
            found.append((gc.isenabled(), gc.collect()))

    simulate(designed(name), 3, Effects.real(designed(name)), watch=watch)
    assert (found[1], gc.isenabled()) == ((False, 0), True)


def test_a_lidar_costs_nothing_for_robots_out_of_its_range(monkeypatch):
    def weighed(robots):
        world, distances = World(burgers(robots), Effects()), []
        monkeypatch.setattr('vmp_follower.sim.world.hypot', lambda *d: distances.append(d) or 0)
        world.near(world.robots[20], 3.5)
        return len(distances)

    assert 10 < weighed(40) == weighed(400) < 20


def test_goals_by_the_clock_are_the_same_goals(designed):
    design, pose = moving(designed('measured_lidar'), 'goals'), ORIGIN
    motion, track = leader_motion(design, 3), []
    for n in range(9000):
        pose = pose.advance(motion(n / 100), 0.01)
        track.append(pose[:2])
    goals = open_tour(design, 3, 5).goals
    assert np.hypot(*(np.array(track)[:, None] - goals).T).min(1).max() < 0.05


def test_a_cone_convoy_waits_for_a_robot_that_has_stopped(designed):
    design = moving(designed('lidar_convoy'), 'line')
    design = replace(design, followers=design.followers[:3])
    run = simulate(design, 25, faults=[Fault('silence', 3, 5, 99)])
    assert judge(run).holds
    assert run.poses[-1, 0, 0] > 0.3
    assert np.ptp(run.poses[-200:, :, 0], axis=0).max() < 0.01
