"""The whole follower under the cone law, in the simulator, with real robots' flaws."""

from dataclasses import replace

import numpy as np
import pytest
from cones import burgers, scenario

from benchmarks import door
from vmp_follower.design import designer
from vmp_follower.model.pose import REST, Pose, Velocity
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults import Fault
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.tour import Tour, start_poses


def test_a_convoy_passes_the_door_without_a_touch():
    found = door.drive(0, robots=4)
    assert found.arrived and not (found.touched or found.wrong or found.false_claim)


def test_beside_a_wall_it_rests_behind_a_resting_leader():
    design, solid = burgers(2), np.zeros((100, 100), bool)
    solid[53:] = True  # A wall 0.15 m to the left of both.
    room = Room('hall', (100 * solid).astype(np.int8), ~solid, 0.05, Pose(-2.5, -2.5))
    tour = Tour(room, tuple(start_poses(design)), np.zeros((1, 2)), (0,))
    run = simulate(design, 15, Effects.real(design), driver=lambda world: REST, tour=tour)
    assert not run.commands[run.time > 10, 1].any()


@pytest.mark.parametrize(
    'name', ['cone_camera', 'measured_camera', 'large_robot', 'measured_lidar']
)
def test_it_follows_on_its_sensor_alone_with_the_guarantee(vmp, name):
    done = vmp('sim', name, '--no-leader-odometry', '--duration', 30, '--json')
    (link,) = done.json['links']
    assert done.status == 0 and link['in_view'] == 1
    assert link['claimed'] > 0.9 and not link['false_claims']


def to_goals(design, seed):
    design = replace(design, leader=replace(design.leader, motion='goals'))
    run = simulate(design, 100, Effects.real(design, seed, governed=True))
    outcome = judge(run)
    assert outcome.holds and outcome.goals_reached == outcome.goals > 1
    assert not outcome.links[0].false_claims
    spins = (abs(run.commands[:, 0, 0]) < 1e-9) & (abs(run.commands[:, 0, 1]) > 0.5)
    assert spins.any()
    return run, outcome.links[0]


@pytest.mark.parametrize('seed', range(2))
def test_a_burger_claims_all_the_way_to_every_goal(seed):
    run, _ = to_goals(burgers(2), seed)
    assert run.claims[run.time > 1.5].all()


@pytest.mark.parametrize('name', ['measured_camera', 'turtlebot4_cone'])
def test_with_a_tag_it_bridges_the_moments_when_that_is_turned_away(designed, name):
    _, link = to_goals(designed(name), 0)
    assert link.in_view < 1 and link.centre_in_view == 1


def test_a_robot_that_stops_hearing_from_behind_stops_and_the_convoy_waits():
    design = burgers(4)
    run = simulate(
        *(design, 30, Effects.real(design, lidar='lds01', governed=True)),
        faults=[Fault('trail_silence', 2, 6.0, 12.0)],
        driver=lambda world: Velocity(0.12),
    )
    speeds, time = run.commands[..., 0], run.time
    assert speeds[time < 6, 2].max() > 0.05 and not speeds[(time > 6.6) & (time < 18), 2].any()
    assert 'the robot behind is not heard' in [change.reason for change in run.changes[1]]
    assert speeds[(time > 16) & (time < 18), 0].mean() < 0.02
    assert speeds[time > 27].mean(0).min() > 0.09 and judge(run).holds


def test_a_convoy_of_mixed_robots_follows_by_lidar():
    waffle = {'robot': 'turtlebot3_waffle_pi', 'sensor': 'lidar'}
    mixed = scenario(
        leader={'robot': 'turtlebot3_burger', 'speed': 0.12},
        followers=[{'robot': 'turtlebot3_burger', 'sensor': 'lidar'}, waffle, waffle],
        errors={'latency': 0.35, 'position': 0.03, 'speed': 0.018, 'turn_rate': 0.068},
    )
    verdict = designer.design(mixed)
    run = simulate(verdict.design, 25, Effects.real(verdict.design, governed=True))
    outcome = judge(run)
    assert verdict.certified and outcome.holds and not outcome.contacts
    assert run.claims[run.time > 6].all()  # Until all have moved, a lost fix lapses the claim.
    assert np.hypot(*(run.poses[-1, -1, :2] - run.poses[0, -1, :2])) > 0.5
