"""turtlebot3.launch.py, as the guide begins: one command on each robot.

simulator_node plays the hardware, and a launch file of this test's own plays ROBOTIS's drivers.
"""

import os
import signal
from math import dist

import pytest
from rig import until

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.storage import save
from vmp_follower.ros.launch.bringup import STOCK_PAIR, bringup
from vmp_follower.ros.launch.choices import read_arguments

DRIVERS = """
from launch import LaunchDescription
from launch.actions import ExecuteProcess, LogInfo
from launch.substitutions import LaunchConfiguration as Given

def generate_launch_description():
    told = ['drivers of ', Given('namespace'), ' on ', Given('use_sim_time', default='wall time')]
    base = ExecuteProcess(cmd=['sleep', 'infinity'], name='base')
    return LaunchDescription([LogInfo(msg=told), base])
"""


def install(prefix, text=DRIVERS):
    """Return the environment of a Burger whose drivers are under `prefix`."""
    (folder := prefix / 'share' / 'turtlebot3_bringup' / 'launch').mkdir(parents=True)
    (folder / 'robot.launch.py').write_text(text)
    return {'AMENT_PREFIX_PATH': str(prefix), 'TURTLEBOT3_MODEL': 'burger', 'LDS_MODEL': 'LDS-02'}


@pytest.mark.parametrize(
    ('here', 'text', 'changes', 'message'),
    [
        ('', DRIVERS, {}, 'here:=leader or here:=follower'),
        ('leader,follower', DRIVERS, {}, 'say which robot this is'),
        ('leader', DRIVERS, {'AMENT_PREFIX_PATH': ''}, 'add bringup:=false'),
        ('leader', '', {}, 'takes no namespace'),
        ('leader', DRIVERS, {'LDS_MODEL': ''}, 'need LDS_MODEL'),
        ('leader', DRIVERS, {'TURTLEBOT3_MODEL': 'waffle_pi'}, 'for a turtlebot3_burger, but'),
    ],
)
def test_drivers_that_cannot_start_are_explained(
    designed, monkeypatch, tmp_path, here, text, changes, message
):
    for name, value in (install(tmp_path, text) | changes).items():
        monkeypatch.setenv(name, value)
    plan = read_arguments(STOCK_PAIR | {'here': here}, True).plan(designed('measured_lidar'), '')
    with pytest.raises(InputError, match=message):
        bringup(plan)


def test_one_command_on_each_robot_follows_and_a_dead_driver_stops_both(rig, designed):
    from nav_msgs.msg import Odometry

    from vmp_follower.ros.messages import odometry_of

    robot, prefixes = install(rig.folder / 'robot'), rig.environment['AMENT_PREFIX_PATH']
    rig.environment |= robot
    rig.environment['AMENT_PREFIX_PATH'] += os.pathsep + prefixes
    save(designed('measured_lidar'), path := rig.folder / 'world.yaml')
    world = {'drive_head': False, 'lidar': 'preset', 'flaws': True, 'cmd_vel_type': 'twist_stamped'}
    rig.node('simulator_node', design_file=path, **world)
    tap = rig.tap({f'/{name}/ground_truth': Odometry for name in ('leader', 'follower')})
    leader, follower = (rig.launch('turtlebot3', here=name) for name in ('leader', 'follower'))

    def truth(name):
        return odometry_of(tap.last(f'/{name}/ground_truth'))

    follower.expect('drivers of follower on wall time')
    leader.expect('every link is up')
    rig.drive('/leader/cmd_vel_in', 0.5, 0.0)
    follower.expect('following: the guarantee holds')
    until(lambda: truth('leader').pose.x > 0.6)
    assert 0.48 < dist(truth('leader').pose[:2], truth('follower').pose[:2]) < 0.95
    os.kill(dict(follower.started)['base'], signal.SIGKILL)
    assert follower.failure().endswith('base was killed by SIGKILL')
    until(lambda: all(abs(truth(name).velocity.speed) < 1e-3 for name in ('leader', 'follower')))
    assert leader.interrupt() == 0
    assert 'ERROR' not in leader.text and not rig.litter
