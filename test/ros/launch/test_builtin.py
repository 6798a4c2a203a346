"""The real `ros2 launch`, after `colcon build`, on the built-in simulator."""

import os
import re
import shutil
from importlib.util import find_spec

import numpy as np
import pytest

from vmp_follower.model.files.storage import config_folder


@pytest.mark.parametrize(('file', 'processes'), [('pair', 3), ('chain', 9)])
def test_it_runs_with_no_arguments_until_ctrl_c(rig, file, processes):
    launch = rig.launch(file)
    launch.expect('following: the guarantee holds')
    assert launch.interrupt() == 0
    launch.expect('finished: .* stayed in .* box')
    assert launch.text.count('finished cleanly') == len(launch.started) == processes
    assert not rig.litter
    assert not re.findall(r'WARN.*(?:governor|chain|monitor)_node.*|call enable', launch.text)


@pytest.mark.parametrize(
    ('file', 'arguments', 'node'),
    [
        ('pair', {'use_sim_time': 'true', 'alignment': 'shared'}, 'follower'),
        ('pair', {'leader': '/lab/tb_1', 'follower': 'on', 'alignment': 'sighting'}, 'on'),
        ('chain', {'scenario': 'mixed_convoy', 'robots': 'a,b,/,d', 'use_sim_time': 'true'}, 'd'),
        ('chain', {'scenario': 'small_convoy', 'timeout': 2}, 'robot19'),
    ],
)
def test_a_run_ends_by_itself_with_its_verdict(rig, file, arguments, node):
    report = rig.folder / 'a run: #1 $(é).csv'
    launch = rig.launch(file, duration=3, report=report, **arguments)
    assert launch.finish() == 0
    launch.expect('finished: .* stayed in .* box for 3 s')
    launch.expect(rf'\[{node}.follower_node\]: (following|holding)')
    assert report.stat().st_size


def test_a_cone_convoy_tours_a_room_by_lidar(rig):
    (scenario := rig.folder / 'three.yaml').write_text(
        (config_folder() / 'lidar_convoy.yaml').read_text().replace('robots: 10', 'robots: 3')
    )
    options = {'map': 'flat', 'use_sim_time': 'true', 'report': rig.folder / 'run.csv'}
    launch = rig.launch('chain', scenario=scenario, duration=12, **options)
    assert launch.finish() == 0
    launch.expect('finished: Nothing was touched in 12 s')
    run = np.genfromtxt(options['report'], delimiter=',', names=True)
    assert np.hypot(np.ptp(run['robot2_x']), np.ptp(run['robot2_y'])) > 0.2
    assert run['link2_guarantee'].any()


def test_a_leader_that_leaves_the_box_gives_status_1(rig):
    (overrides := rig.folder / 'misplaced.yaml').write_text(
        '/follower/follower_node: {ros__parameters: {start_pose: [0.25, 0.0, 0.0]}}'
    )
    launch = rig.launch('pair', duration=1, camera=False, params_file=overrides)
    assert 'monitor_node ended with status 1: The leader left the box' in launch.failure()


@pytest.mark.parametrize(
    ('file', 'arguments', 'message'),
    [
        ('pair', {'backed': 'robots'}, 'Did you mean backend'),
        ('pair', {'scenario': 'turtlebot5'}, 'Did you mean turtlebot4'),
        ('pair', {'scenario': 'small_convoy'}, 'Start it with chain.launch.py'),
        ('chain', {'robots': 'a,b'}, '5 robots, but 2 namespaces'),
    ],
)
def test_a_bad_argument_starts_nothing(rig, file, arguments, message):
    launch = rig.launch(file, **arguments)
    assert message in launch.failure() and not launch.started


def test_a_missing_gazebo_starts_nothing(rig):
    (rig.folder / 'gz').symlink_to(shutil.which('false'))
    rig.environment['PATH'] = f'{rig.folder}{os.pathsep}{rig.environment["PATH"]}'
    launch = rig.launch('pair', backend='gazebo')
    assert launch.finish() == 1
    assert 'sudo apt install' in launch.text and not launch.started


def test_the_arguments_are_listed(rig):
    listing = rig.start('ros2', 'launch', 'vmp_follower', 'chain.launch.py', '--show-args')
    assert listing.finish() == 0
    assert "'robots'" in listing.text and 'One of: builtin, gazebo, robots' in listing.text


@pytest.mark.skipif(not find_spec('launch_xml'), reason='needs launch_xml')
def test_another_launch_file_can_include_it_under_a_namespace(rig):
    (outer := rig.folder / 'lab.launch.xml').write_text(
        '<launch><arg name="room"/><group><push-ros-namespace namespace="lab"/>'
        '<include file="$(find-pkg-share vmp_follower)/launch/chain.launch.py">'
        '<arg name="scenario" value="turtlebot3_burger"/><arg name="robots" value="a,/b"/>'
        '<arg name="teleop" value="true"/></include></group></launch>'
    )
    launch = rig.start('ros2', 'launch', outer, 'room:=b12')
    rig.drive('/lab/a/cmd_vel_in', 0.1, 0.0)
    launch.expect(r'\[b.follower_node\]: following')
    assert launch.interrupt() == 0
    launch.expect(r'\[lab.monitor_node\]: finished: The leader stayed in the box')
