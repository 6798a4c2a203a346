"""The real `ros2 launch`, after `colcon build`, on the built-in simulator."""

import os
import shutil
import signal
from importlib.util import find_spec

import pytest


@pytest.mark.parametrize(('file', 'processes'), [('pair', 3), ('chain', 9)])
def test_it_runs_with_no_arguments_until_ctrl_c(rig, file, processes):
    launch = rig.launch(file)
    launch.expect('running: .* stayed in .* box')
    assert launch.interrupt() == 0
    launch.expect('finished: .* stayed in .* box')
    assert launch.text.count('finished cleanly') == len(launch.started) == processes
    assert not list(rig.folder.glob('vmp_launch_*'))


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
    launch = rig.launch(file, duration=6, report=report, **arguments)
    assert launch.finish() == 0
    launch.expect('finished: .* stayed in .* box for 6 s')
    launch.expect(rf'\[{node}.follower_node\]: following')
    assert report.stat().st_size


def test_a_leader_that_leaves_the_box_gives_status_1(rig):
    (overrides := rig.folder / 'misplaced.yaml').write_text(
        '/follower/follower_node: {ros__parameters: {start_pose: [0.25, 0.0, 0.0]}}'
    )
    launch = rig.launch('pair', duration=5, params_file=overrides)
    assert launch.finish() == 1
    launch.expect('finished: The leader left the box')


def test_the_launch_ends_with_its_simulator(rig):
    launch = rig.launch('pair')
    launch.expect('every follower is up')
    os.kill(dict(launch.started)['simulator_node'], signal.SIGKILL)
    assert launch.finish() == 1


@pytest.mark.parametrize(
    ('file', 'arguments', 'message'),
    [
        ('pair', {'backed': 'robots'}, 'Did you mean backend'),
        ('pair', {'timeout': 'soon'}, 'must be a number'),
        ('pair', {'scenario': 'turtlebot5'}, 'Did you mean turtlebot4'),
        ('pair', {'scenario': 'small_convoy'}, 'Start it with chain.launch.py'),
        ('pair', {'leader': '<a b>'}, 'is not a namespace'),
        ('chain', {'robots': 'a,b'}, '5 robots, but 2 namespaces'),
    ],
)
def test_a_bad_argument_starts_nothing(rig, file, arguments, message):
    launch = rig.launch(file, **arguments)
    assert launch.finish() == 1
    assert message in launch.text and not launch.started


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
def test_another_launch_file_can_include_it_and_keep_its_own_arguments(rig):
    (outer := rig.folder / 'lab.launch.xml').write_text(
        '<launch><arg name="room"/>'
        '<include file="$(find-pkg-share vmp_follower)/launch/pair.launch.py">'
        '<arg name="duration" value="1"/></include></launch>'
    )
    launch = rig.start('ros2', 'launch', outer, 'room:=b12')
    assert launch.finish() == 0
    launch.expect('finished: The leader stayed in the box for 1 s')
