"""The simulated lidar: its geometry by hand, and its oddities against the recorded figures."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from cones import burgers

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.sim.lidar import Lidar
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.tour import open_tour
from vmp_follower.sim.world import Effects, World


def scans(design, model, seconds=1, noise=0.0, command=Velocity(), walled=False):  # noqa: B008
    tour = open_tour(design, 0, 1)
    if walled:  # 5 m square, about the leader.
        solid = np.pad(np.zeros((50, 50), bool), 1, constant_values=True)
        room = Room('cell', (100 * solid).astype(np.int8), ~solid, 0.1, Pose(-2.6, -2.6))
        tour = replace(tour, room=room)
    world = World(design, Effects(latency=0, noise=noise, lidar=model), tour=tour)
    lidar, found = Lidar(world, 0), []
    world.robots[1].send(0, command)
    for step in range(20 * seconds):
        world.advance((step + 1) / 20)
        found.append(lidar.scan(world.time))
    return list(filter(None, found))


def angles(scan):
    return scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))


def test_a_burger_sees_the_turret_ahead_across_the_seam():
    scan, gap = scans(burgers(2), 'lds01')[-1], links(burgers(2))[0].box.distance
    assert np.flatnonzero(scan.ranges).tolist() == [0, 1, 2, 358, 359]
    assert scan.ranges[0] == pytest.approx(gap - 0.032)


def test_the_last_beam_is_the_oldest():
    design = burgers(2)
    gap = links(design)[0].box.distance
    for scan in scans(design, 'lds03', 3, command=Velocity(0, 1.5))[3:]:
        beam = np.nanargmin(scan.ranges)
        yaw = 1.5 * (scan.stamp - scan.scan_time * angles(scan)[beam] / (2 * pi))
        eye = Pose(-gap, 0, yaw).compose(Pose(-0.032, 0, angles(scan)[beam]))
        assert eye.compose(Pose(scan.ranges[beam]))[:2] == pytest.approx((-0.064, 0), abs=0.01)


def test_a_turtlebot_4_has_a_turned_lidar_and_sees_its_own_posts(designed):
    scan = scans(designed('turtlebot4'), 'preset')[-1]
    ranges, degrees = np.array(scan.ranges), np.degrees(angles(scan))
    assert (len(ranges), degrees[0], ranges.max()) == (720, pytest.approx(-179), np.inf)
    assert np.abs(degrees[ranges < 0.15] + 90) == pytest.approx(58, abs=4)
    assert ranges[178] == pytest.approx(links(designed('turtlebot4'))[0].box.distance - 0.035, 1e-4)


def test_a_scan_plane_can_miss_the_leader(designed):
    low = replace(burgers(2), leader=designed('turtlebot3_waffle_pi').leader)
    assert not any(scans(low, 'lds01')[-1].ranges)


def test_an_lds02_is_as_odd_as_the_recorded_one():
    odd, true = (scans(burgers(2), 'preset', 30, noise, walled=True) for noise in (1.0, 0.0))
    assert 9 <= len(odd) / 30 <= 12
    assert len({len(scan.ranges) for scan in odd}) > 3
    assert 0.2 < max(scan.angle_min for scan in odd) < np.radians(55)
    assert 0.08 < np.isnan(np.concatenate([scan.ranges for scan in odd])).mean() < 0.2
    assert (odd[0].range_min, odd[0].range_max) == (0, 100)
    assert not np.isnan(np.concatenate([scan.ranges for scan in true])).any()


def test_ranges_are_within_the_accuracy_but_for_a_few_strays():
    true = np.array(scans(burgers(2), 'lds01', walled=True)[-1].ranges)
    read = np.array([scan.ranges for scan in scans(burgers(2), 'lds01', 20, 1.0, walled=True)])
    errors = np.where(read > 0, read / np.where(true, true, 99) - 1, 0)[:, true > 0]
    strays = (np.abs(errors) > 0.05).sum(1)
    assert (strays.max(), strays.mean()) == (5, pytest.approx(3, abs=0.6))
    assert errors.max() > 0.02


def test_only_robots_within_reach_are_looked_at():
    world = World(burgers(40), Effects())
    near = world.near(world.robots[20], 3.2 * world.links[0].box.distance)
    assert sorted(map(world.robots.index, near)) == list(range(17, 24))


def test_a_lidar_that_is_not_there_is_refused(designed):
    with pytest.raises(InputError, match='follower 1 has no lidar'):
        scans(designed('small_robot'), 'preset')
    with pytest.raises(InputError, match='Did you mean lds02'):
        scans(burgers(2), 'lds-02')
