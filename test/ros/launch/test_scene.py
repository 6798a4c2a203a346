"""What a simulated launch stages, and what it makes of that. Needs no ROS."""

from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
import yaml

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Pose
from vmp_follower.ros.gazebo.world import world_text
from vmp_follower.ros.launch.choices import read_arguments
from vmp_follower.ros.launch.description import describe
from vmp_follower.ros.launch.rviz import rviz_text
from vmp_follower.ros.launch.scene import LIDAR_CHOICES, load_tour
from vmp_follower.ros.parameters import TABLE


@pytest.fixture
def plan(designed, tmp_path):
    def make(scenario, **typed):
        return read_arguments(typed, False).plan(designed(scenario), str(tmp_path / 'design.yaml'))

    return make


def nodes_of(plan):
    return {node.executable: node for process in describe(plan) for node in process}


@pytest.mark.parametrize(
    ('scenario', 'typed', 'camera', 'lidar'),
    [
        ('turtlebot3_burger', {}, True, 'none'),
        ('turtlebot3_burger', {'backend': 'gazebo'}, True, 'none'),
        ('turtlebot3_burger', {'camera': 'false', 'lidar': 'lds01'}, False, 'lds01'),
        ('turtlebot4', {'map': 'flat'}, True, 'preset'),
        ('measured_lidar', {}, False, 'preset'),
        ('measured_lidar', {'alignment': 'sighting'}, True, 'preset'),
    ],
)
def test_followers_get_the_sensors_that_their_claim_needs(plan, scenario, typed, camera, lidar):
    nodes = nodes_of(plan(scenario, **typed))
    world = (nodes.get('simulator_node') or nodes['truth_node']).parameters
    assert (world['camera'], world['lidar']) == (camera, lidar)


def test_the_nodes_take_every_lidar_that_a_launch_does():
    (row,) = (row for row in TABLE['simulator_node'] if row.name == 'lidar')
    assert set(row.kind.name.split(' or ')) == set(LIDAR_CHOICES)


@pytest.mark.parametrize(
    ('scenario', 'typed', 'message'),
    [
        ('small_robot', {'lidar': 'a1'}, 'has no lidar'),
        ('small_robot', {'camera': 'false', 'leader_odometry': 'false'}, 'a camera or a lidar'),
    ],
)
def test_a_scene_that_cannot_work_is_refused(plan, scenario, typed, message):
    with pytest.raises(InputError, match=message):
        describe(plan(scenario, **typed))


def test_only_a_governor_that_passes_a_turn_on_the_spot_is_used_on_a_tour(plan):
    cone, box = (nodes_of(plan(s, map='flat')) for s in ('measured_lidar', 'turtlebot4'))
    assert 'governor_node' in cone and 'cmd_vel_in' not in cone['driver_node'].remappings
    assert 'governor_node' not in box and box['driver_node'].remappings['cmd_vel_in'] == 'cmd_vel'


def test_every_node_reads_the_same_tour_and_each_follower_knows_its_start(plan):
    made = plan('lidar_convoy', map='flat', passers='1', seed='3', leader_odometry='false')
    nodes, tour = nodes_of(made), made.scene.tour
    (path,) = {
        nodes[f'{n}_node'].parameters['tour_file'] for n in ('simulator', 'driver', 'monitor')
    }
    read = load_tour(path)
    assert (read.starts, read.stops, read.passers) == (tour.starts, tour.stops, 1)
    assert np.array_equal(read.route, tour.route) and np.array_equal(
        read.room.cells, tour.room.cells
    )
    last = nodes['follower_node']
    assert tour.starts[-1].compose(Pose(*last.parameters['start_pose'])) == pytest.approx(
        tour.starts[-2]
    )
    assert 'leader/odom' not in last.remappings


def test_gazebo_and_rviz_show_the_room(plan):
    made = plan('measured_lidar', map='flat', passers='1', backend='gazebo')
    tour = made.scene.tour
    world = fromstring(world_text(made.design, made.names, tour=tour))
    boxes = world.findall("world/model[@name='room']/link/visual")
    centres = [[float(word) for word in box.findtext('pose').split()[:2]] for box in boxes]
    sizes = np.array([box.findtext('geometry/box/size').split() for box in boxes], float)
    assert tour.room.solid(centres).all()
    area = tour.room.occupied.sum() * tour.room.resolution**2
    assert sizes[:, 0] @ sizes[:, 1] == pytest.approx(area)
    head = world.findtext("world/model[@name='0_leader']/pose").split()
    assert [float(head[index]) for index in (0, 1, 5)] == pytest.approx(tour.starts[0])
    displays = yaml.safe_load(rviz_text(made))['Visualization Manager']['Displays']
    topics = {each['Topic']['Value'] for each in displays if 'Topic' in each}
    assert {'/room', '/legs', '/follower/scan'} <= topics
