"""The supervisor and what it perceives, fed by hand."""

from math import cos, isnan, nan, pi, sin
from random import Random

import pytest

from vmp_follower.control.follower import Follower, Mode, Settings
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.control.sensing.sighting import flatten
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity
from vmp_follower.ros import quaternion

CRUISE = Velocity(0.14, 0.0)


class Pair:
    """Both robots at one velocity, with the leader at the centre of the box."""

    def __init__(self, design, velocity=CRUISE, **settings):
        self.follower, self.velocity = Follower(design, Settings(**settings)), velocity
        self.time, self.frames = 0.0, [Pose(3, -2, 1), Pose(-7, 4, -2)]
        if settings.get('alignment') == 'shared':
            self.frames = [Pose(5, 5, 1).compose(self.follower.link.centre), Pose(5, 5, 1)]

    def message(self, robot, age=0.0):
        time = self.time - age
        return Odometry(1000 + time, self.frames[robot].advance(self.velocity, time), self.velocity)

    def step(self, count=1, leader=lambda m: m, own=lambda m: m, ages=(0.0, 0.0)):
        for _ in range(count):
            self.time += 0.05
            if message := own(self.message(1, ages[1])):
                self.follower.on_odometry(1000 + self.time, message)
            if message := leader(self.message(0, ages[0])):
                self.follower.on_leader(1000 + self.time, message)
            self.follower.tick(1000 + self.time)
        return self.follower.decision

    def reset(self, robot):
        self.frames[robot] = ORIGIN.advance(self.velocity, -self.time)


@pytest.fixture
def pair(designed):
    return lambda *velocity, **settings: Pair(designed('small_robot'), *velocity, **settings)


def centred(decision):
    return decision.state == pytest.approx((0, 0, 0), abs=1e-6)


def test_the_guarantee_is_claimed_only_after_a_while(pair):
    run = pair()
    assert not run.step().guaranteed
    decision = run.step(12)
    assert (decision.status, decision.command) == (
        'following: the guarantee holds',
        pytest.approx(CRUISE),
    )


@pytest.mark.parametrize('ages', [(0.04, 0.0), (0.0, 0.04)])
def test_poses_are_compared_at_one_instant(pair, ages):
    assert centred(pair(alignment='shared').step(10, ages=ages))


@pytest.mark.parametrize('age', [0.08, 0.3, 1.5])
def test_late_input_voids_the_guarantee(pair, age):
    decision = pair(REST).step(40, ages=(age, 0))
    assert decision.reason == 'no guarantee, since input is later than designed for'


def test_input_that_falls_behind_by_more_than_the_timeout_stops_it(pair):
    run = pair()
    run.step(20)
    run.step(20, leader=lambda m: None)
    decision = run.step(40, ages=(1.0, 0))
    assert (decision.mode, decision.command) == (Mode.STOPPED, REST)
    assert 'later than the timeout' in decision.reason
    assert run.step(20).mode is Mode.FOLLOWING


@pytest.mark.parametrize('step', [1e7, -1e7])
@pytest.mark.parametrize('delay', [0.0, 0.3, 1.0])
def test_a_clock_step_hides_no_delay(pair, step, delay):
    def stepped(message):
        return message._replace(stamp=message.stamp + step)

    run = pair(REST)
    run.step(20)
    run.step(round(delay / 0.05), leader=lambda m: None)
    assert run.step(40, stepped, ages=(delay, 0)).guaranteed == (delay == 0)
    assert run.step(40, stepped).guaranteed


def test_a_frozen_driver_that_repeats_itself_counts_as_silent(pair):
    run = pair()
    run.step(5)
    last = run.message(0)
    assert (
        run.step(10, leader=lambda m: last).status
        == 'stopped: leader/odom is repeated or out of order'
    )


def test_messages_without_stamps_are_timed_by_receipt(pair):
    def bare(message):
        return message._replace(stamp=0.0)

    assert pair().step(20, bare, bare).guaranteed


@pytest.mark.parametrize('alignment', ['start', 'shared'])
@pytest.mark.parametrize('robot', [0, 1])
def test_it_carries_on_across_a_reset(pair, alignment, robot):
    run = pair(alignment=alignment)
    run.step(10)
    run.reset(robot)
    assert all(centred(run.step()) for _ in range(10))


@pytest.mark.parametrize('alignment', ['start', 'shared'])
def test_an_enormous_first_pose_is_forgotten(pair, alignment):
    run = pair(REST, alignment=alignment)
    assert run.step(10, leader=lambda m: m._replace(pose=Pose(4e7, 1e5, 0.3))).command == REST
    assert centred(run.step(10))


def test_a_reset_unseen_while_moving_needs_a_sighting_or_realign(pair):
    run = pair()
    run.step(10)
    run.step(30, leader=lambda m: None)
    run.reset(0)
    assert 'call realign' in run.step(10).reason
    run.follower.on_sighting(1000 + run.time, 1000 + run.time, run.follower.link.centre)
    assert centred(run.step())


def test_a_noisy_leader_at_rest_leaves_the_follower_at_rest(pair):
    run, draw = pair(REST), Random(0).uniform

    def noisy(message):
        jitter = Pose(draw(-0.005, 0.005), draw(-0.005, 0.005), draw(-0.01, 0.01))
        return Odometry(
            message.stamp,
            message.pose.compose(jitter),
            Velocity(draw(-0.01, 0.01), draw(-0.02, 0.02)),
        )

    assert {run.step(1, noisy, noisy).command for _ in range(500)} == {REST}
    assert run.step().state == pytest.approx((0, 0, 0), abs=1e-3)  # The alignment is an average.


@pytest.mark.parametrize('spike', [Velocity(0.0, 126.0), Velocity(1.0, 0.0), Velocity(nan, nan)])
def test_one_spike_in_the_twist_moves_nothing(pair, spike):
    run = pair(REST)
    run.step(5)
    assert run.step(1, leader=lambda m: m._replace(velocity=spike)).command == REST


def test_outliers_and_flips_are_ignored_and_a_lasting_change_is_not(pair):
    run = pair(REST)
    centre = run.follower.link.centre

    def see(pose, count):
        for _ in range(count):
            run.step()
            run.follower.on_sighting(1000 + run.time, 1000 + run.time, pose)
        return run.step()

    for wrong, count in (Pose(1, 1, 0), 3), (centre._replace(yaw=0.7), 10), (Pose(nan, 0, 0), 9):
        see(centre, 3)
        assert centred(see(wrong, count))
    assert see(Pose(centre.x + 0.3), 10).state[0] == pytest.approx(0.3)


def test_odometry_that_comes_after_sightings_is_aligned_by_them(pair):
    run, seen = pair(REST), Pose(0.4, 0.1, 0.2)
    run.step(leader=lambda m: None)
    by_sight = run.follower.on_sighting(1000 + run.time, 1000 + run.time, seen)
    assert run.step().state == pytest.approx(by_sight.state)
    assert by_sight.state == pytest.approx(run.follower.link.state(seen))


def test_it_stops_before_a_long_timeout_if_the_gap_would_run_out(pair):
    run = pair(timeout=5.0)
    run.step(5)
    last = run.message(0)
    commands = [run.step(leader=lambda m: last).command.speed for _ in range(70)]
    assert sum(commands) * 0.05 < run.follower.link.nearest
    assert commands == sorted(commands, reverse=True)


@pytest.mark.parametrize('toward_viewer', [True, False])
def test_a_tag_in_an_optical_frame_is_flattened(toward_viewer):
    yaw, way = 0.3, -1 if toward_viewer else 1
    # Its x is to the right; its z is along the leader's heading, or against it.
    rotation = (cos(yaw), 0, -way * sin(yaw)), (0, way, 0), (sin(yaw), 0, way * cos(yaw))
    seen = flatten((-0.2, 0.05, 1.0), rotation, True, 'auto', Pose(0.076), Pose(-0.1))
    assert seen == pytest.approx((1.076 + 0.1 * cos(yaw), 0.2 + 0.1 * sin(yaw), yaw))


@pytest.mark.parametrize('library', [True, False])
def test_quaternions_with_and_without_tf_transformations(monkeypatch, library):
    if library and not quaternion.tf_transformations:
        pytest.skip('needs tf_transformations')
    if not library:
        monkeypatch.setattr(quaternion, 'tf_transformations', None)
    assert quaternion.quaternion_of(pi / 2) == pytest.approx((0, 0, 0.5**0.5, 0.5**0.5))
    for yaw in -3.1, 0.0, 1.0:
        assert quaternion.yaw_of(
            tuple(-2 * x for x in quaternion.quaternion_of(yaw))
        ) == pytest.approx(yaw)
    optical = sum(quaternion.rotation_of((-0.5, 0.5, -0.5, 0.5)), ())
    assert optical == pytest.approx((0, 0, 1, -1, 0, 0, 0, -1, 0))
    assert all(
        isnan(quaternion.yaw_of(q)) for q in ((0, 0, 0, 0), (nan, 0, 0, 1), (1e200, 0, 0, 1))
    )
