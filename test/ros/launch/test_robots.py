"""backend:=robots, with the bases played by simulator_node, which keeps its last command."""

import os
import signal
import time
from dataclasses import replace

import pytest
from rig import until

from vmp_follower.model.files.storage import save
from vmp_follower.model.scenario import sparse_gain

# Long, so that the 30 % of it that the watchdog leaves spare is enough on a busy machine.
TIMEOUT = float(os.environ.get('VMP_TEST_TIMEOUT', 3))


@pytest.mark.parametrize(('kind', 'wait'), [('twist', False), ('twist_stamped', True)])
def test_a_killed_commander_leaves_its_base_stopped(rig, designed, kind, wait):
    from nav_msgs.msg import Odometry

    save(designed('turtlebot3_burger'), path := rig.folder / 'design.yaml')
    rig.node('simulator_node', design_file=path, drive_head=False, cmd_vel_type=kind, noise=0)
    tap = rig.tap({f'/{name}/odom': Odometry for name in ('leader', 'follower')})
    shared = {'backend': 'robots', 'scenario': path, 'timeout': TIMEOUT, 'wait': wait}
    machines = {name: rig.launch('pair', here=name, **shared) for name in ('leader', 'follower')}
    for launch in machines.values():
        launch.expect('watching')
    machines['follower'].expect('holding')
    rig.drive('/leader/cmd_vel_in', 0.12, 0.0)

    def speed(name):
        return tap.last(f'/{name}/odom').twist.twist.linear.x

    def stopped_after(name, killed):
        topic = f'/{name}/odom'
        until(lambda: tap[topic][-1][0] > killed + 1.2 * TIMEOUT)
        return max(wall for wall, message in tap[topic] if message.twist.twist.linear.x) - killed

    for name, victim in [('follower', 'follower_node'), ('leader', 'governor_node')][: 2 - wait]:
        launch = machines[name]
        until(lambda name=name: speed(name) > 0.1)
        killed = time.time()
        os.kill(dict(launch.started)[victim], signal.SIGKILL)
        assert 0 < stopped_after(name, killed) <= TIMEOUT
        assert launch.failure().endswith(f'/{name}/{victim} was killed by SIGKILL')
    if wait:
        assert 0 < stopped_after('leader', killed) <= 1.2 * TIMEOUT - 0.1
        machines['leader'].expect('halted: /follower is not heard')
        assert machines['leader'].interrupt() == 0
    assert not rig.litter


def test_a_follower_finds_its_pose_its_scan_and_its_base_where_it_is_told(rig, designed):
    from nav_msgs.msg import Odometry

    save(designed('measured_lidar'), path := rig.folder / 'design.yaml')
    moved = {'odom': 'wheels', 'scan': 'front/scan', 'cmd_vel': 'base'}
    words = [w for old, new in moved.items() for w in ('-r', f'/follower/{old}:=/follower/{new}')]
    words += ['-p', f'design_file:={path}', '-p', 'lidar:=preset', '-p', 'drive_head:=false']
    rig.start('ros2', 'run', 'vmp_follower', 'simulator_node', '--ros-args', *words)
    tap = rig.tap({'/follower/ground_truth': Odometry})
    told = {'pose_topic': 'wheels', 'scan_topic': 'front/scan', 'cmd_vel_topic': 'base'}
    alone = {'backend': 'robots', 'here': 'follower', 'leader_odometry': False}
    rig.launch('pair', scenario=path, timeout=TIMEOUT, **alone, **told).expect('holding')
    rig.drive('/leader/cmd_vel', 0.08, 0.0)
    assert until(lambda: tap.last('/follower/ground_truth').pose.pose.position.x > -0.4)


def test_a_design_that_is_not_certified_drives_no_robot(rig, designed):
    design = designed('turtlebot3_burger')
    weak = replace(design.followers[0], gain=sparse_gain(0.01, 0.01, 0.01))
    save(replace(design, followers=(weak,)), path := rig.folder / 'weak.yaml')
    launch = rig.launch('pair', backend='robots', scenario=path)
    assert launch.finish() == 1
    assert 'not certified, so no robot is driven' in launch.text and not launch.started
