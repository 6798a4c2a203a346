"""The flaws of real robots and the faults: each must change what a follower gets, as described."""

from math import cos, hypot, isnan, pi, sin
from random import Random

import numpy as np
import pytest

from vmp_follower.control.follower import Follower
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity
from vmp_follower.model.scenario import Body
from vmp_follower.sim.camera import Camera
from vmp_follower.sim.faults import FAULTS, Fault, Stream, draw_fault
from vmp_follower.sim.faults.stream import Relay
from vmp_follower.sim.robot import Hardware, Robot
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import Effects, World


def driven(command, *faults, seconds=1, **hardware):
    base = Hardware(Body(), (-1, 1), (-3, 3), 0.1, **hardware)
    robot = Robot(base, ORIGIN, ORIGIN, Random(0), faults)
    robot.advance(-1e-9, 0)
    robot.send(0, command)
    messages = []
    for n in range(20 * seconds):
        robot.advance(n / 20, (n + 1) / 20)
        messages.append(robot.odometry(n / 20))
    return robot.pose, messages


def test_the_twist_is_as_noisy_as_a_recorded_one_and_the_pose_is_sound():
    pose, messages = driven(Velocity(0.11, 0.1), seconds=60, twist_noise=1.0)
    speed, turn = np.array([each.velocity for each in messages]).T
    assert (speed.min(), speed.mean(), speed.max()) == pytest.approx((0.07, 0.11, 0.19), abs=3e-3)
    assert np.flatnonzero(abs(turn) > 1).tolist() == [int(pi / 0.1 * 20)]
    assert messages[-1].pose == pose


@pytest.mark.parametrize(
    'command, done', [((0.119, -0.019), (0.11, -0.01)), ((0.009, 0.009), REST), ((0.07, 0),) * 2]
)
def test_commands_are_truncated(command, done):
    assert driven(Velocity(*command), step=0.01)[1][-1].velocity == pytest.approx(done)


def test_truncation_counts_toward_the_bound_on_the_error():
    messages = driven(Velocity(0.119, 0.5), seconds=99, step=0.01, error=Velocity(0.018, 0.068))[1]
    misses = np.abs(np.array([each.velocity for each in messages]) - (0.119, 0.5)).max(0)
    assert misses == pytest.approx((0.018, 0.068), abs=3e-3)
    assert (misses <= (0.018 + 1e-12, 0.068 + 1e-12)).all()


def test_slipping_wheels_count_more_than_the_robot_moves():
    pose, messages = driven(Velocity(0.1, 0), seconds=100, slip=0.1)
    assert (messages[-1].pose.x, pose.x) == pytest.approx((10, 9.5), abs=0.1)


@pytest.mark.parametrize(
    'kind, size, true, counted',
    [
        ('held', 0, (0, 0, 0), 0.1),
        ('slip', 0.25, (0.075, 0, 0), 0.1),
        ('skid', 0.5, (0.2 * sin(0.5), 0.2 * (1 - cos(0.5)), 0.5), 0.1),
        ('pushed', 0.2, (0.1, 0.2, 0), 0.1),
        ('stalled', 0, (0, 0, 0), 0),
        ('slow_base', 0.3, (0.07, 0, 0), 0.07),
    ],
)
def test_a_base_fault_parts_the_robot_from_its_odometry(kind, size, true, counted):
    pose, messages = driven(Velocity(0.1, 0), Fault(kind, 0, -1, 9, size))
    assert pose == pytest.approx(true, abs=1e-6)
    assert messages[-1].pose == pytest.approx((counted, 0, 0))


def test_odometry_that_lies_is_well_formed():
    def heard(kind, size=0.0):
        stream = Stream([Fault(kind, 0, 1, 1.5, size)], Random(0))
        sent = [Odometry(n + 0.25, Pose(n), Velocity(1, 0.5)) for n in range(5)]
        arrived = [stream.carry(n, message)[0] for n, message in enumerate(sent)]
        assert (arrived[0], arrived[4]) == (sent[0], sent[4])
        return arrived[2]

    assert heard('frozen') == (2.25, Pose(1), (1, 0.5))
    assert heard('dead_twist').velocity == pytest.approx(REST, abs=1e-11)
    assert heard('wrong_twist', -2).velocity == (-2, -1)
    assert hypot(*Pose(2).sees(heard('jump', 0.4).pose)[:2]) == pytest.approx(0.4)
    assert heard('yaw_jump', pi / 2).pose == pytest.approx((1, 1, pi / 2))
    assert heard('coarse_stamps', 0.2).stamp == pytest.approx(2.2)
    assert heard('no_stamps').stamp == 0


def test_a_late_trail_arrives_late_and_whole():
    relay = Relay([Fault('trail_delay', 2, 1, 1, 2)])
    assert [relay.carry(n, n) for n in range(5)] == [[0], [], [], [1, 3], [2, 4]]


def sightings(design, *faults, **effects):
    """Watch a leader that drives away from (0.5, 0.1), turned by 0.3 rad, for 2 s."""
    world, found = World(design, Effects(noise=0, **effects)), []
    camera = Camera(world, 0, faults, Random(0))
    world.robots[1].pose = ORIGIN
    for step in range(40):
        world.time = step * world.period
        world.robots[0].pose = Pose(0.5 + 0.1 * world.time, 0.1, 0.3)
        found += [(world.time, *each) for each in camera.sightings(world.time)]
    return found


def test_sightings_can_be_slow_and_late(designed):
    found = sightings(designed('small_robot'), camera_period=1.0, camera_delay=0.85)
    assert np.array([each[:2] for each in found]) == pytest.approx(np.array([(0.85, 0), (1.85, 1)]))
    assert found[1][2] == pytest.approx((0.6, 0.1, 0.3))


@pytest.mark.parametrize(
    'kind, seen',
    [
        ('sighting_frozen', (0.54, 0.1, 0.3)),
        ('sighting_axes', (-0.1, 0, 0.3)),
        ('sighting_mirrored', (0.6, -0.1, -0.3)),
        ('sighting_flipped', (0.6, 0.1, 2 * np.arctan(1 / 6) - 0.3)),
        ('sighting_backward', (0.6, 0.1, 0.3 - pi)),
        ('sighting_scale', (1.2, 0.2, 0.3)),
    ],
)
def test_a_sighting_fault_gives_the_wrong_pose_under_a_fresh_stamp(designed, kind, seen):
    _, stamp, pose = sightings(designed('small_robot'), Fault(kind, 1, 0.45, 9, 2))[10]
    assert (stamp, *pose) == pytest.approx((1.0, *seen))


def test_a_decoy_stands_still_and_a_heading_can_be_missing(designed):
    faults = Fault('sighting_decoy', 1, 0, 9, 0.2), Fault('sighting_no_heading', 1, 0, 9)
    poses = [pose for *_, pose in sightings(designed('small_robot'), *faults)]
    assert poses[0][:2] == poses[-1][:2]
    assert hypot(poses[0].x - 0.5, poses[0].y - 0.1) == pytest.approx(0.2)
    assert isnan(poses[0].yaw)


@pytest.mark.parametrize('kind', FAULTS)
def test_every_kind_reaches_a_follower_or_moves_a_robot(designed, monkeypatch, kind):
    design, heard = designed('turtlebot3_convoy'), []

    def listened(method):
        def listen(self, *arguments):
            heard.append(arguments)
            return method(self, *arguments)

        return listen

    for name in '__init__', 'on_odometry', 'on_leader', 'on_sighting', 'on_scan', 'on_trail':
        monkeypatch.setattr(Follower, name, listened(getattr(Follower, name)))

    def inputs(*faults):
        heard.clear()
        effects = Effects(camera=True, lidar='preset' * (FAULTS[kind].part == 'lidar'))
        run = simulate(design, 1.5, effects, faults=faults, driver=lambda _: CRUISE)
        return repr([each[1:] if each[0] is design else each for each in heard]), run.poses.tolist()

    size = draw_fault(Random(1), kind, 2, 2).size
    robot = {'driver': 0, 'chain': 2}.get(FAULTS[kind].part, 1)
    assert inputs(Fault(kind, robot, 0.3, 1, size)) != inputs()


CRUISE = Velocity(0.12, 0.05)


def test_a_fault_that_cannot_happen_is_refused(designed):
    with pytest.raises(InputError, match='Did you mean held'):
        Fault('hold', 0, 0)
    with pytest.raises(InputError, match='on robot 0, but can be on robots 1 to 1'):
        simulate(designed('small_robot'), 1, faults=[Fault('blind', 0, 0)])


def test_a_hung_follower_drives_on_until_its_watchdog_stops_it(designed):
    run = simulate(designed('small_robot'), 4, faults=[Fault('hang', 1, 2, 9)])
    assert run.time[run.commands[:, 1, 0] > 0].max() == pytest.approx(2.45, abs=0.06)
    assert not run.claims[run.time > 2.5].any()
