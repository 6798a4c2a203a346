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


@pytest.mark.parametrize('kind', ['twist', 'twist_stamped'])
def test_a_killed_commander_leaves_its_base_stopped(rig, designed, kind):
    from nav_msgs.msg import Odometry

    save(designed('turtlebot3_burger'), path := rig.folder / 'design.yaml')
    rig.node('simulator_node', design_file=path, drive_head=False, cmd_vel_type=kind, noise=0)
    tap = rig.tap({f'/{name}/odom': Odometry for name in ('leader', 'follower')})
    machines = {
        name: rig.launch('pair', backend='robots', scenario=path, here=name, timeout=TIMEOUT)
        for name in ('leader', 'follower')
    }
    for launch in machines.values():
        launch.expect('watching')
    machines['follower'].expect('holding')
    rig.drive('/leader/cmd_vel_in', 0.12, 0.0)
    for name, victim in ('follower', 'follower_node'), ('leader', 'governor_node'):
        launch, topic = machines[name], f'/{name}/odom'
        assert sorted(dict(launch.started)) == [victim, 'watchdog_node']
        until(lambda topic=topic: tap.last(topic).twist.twist.linear.x > 0.1)
        killed = time.time()
        os.kill(dict(launch.started)[victim], signal.SIGKILL)
        until(lambda topic=topic, end=killed + 1.2 * TIMEOUT: tap[topic][-1][0] > end)
        moved = max(wall for wall, message in tap[topic] if message.twist.twist.linear.x)
        print(f'{name} stopped {moved - killed:.2f} s after its {victim} was killed')
        assert 0 < moved - killed <= TIMEOUT
        launch.expect('tripped')
    assert [launch.interrupt() for launch in machines.values()] == [0, 0]


def test_a_design_that_is_not_certified_drives_no_robot(rig, designed):
    design = designed('turtlebot3_burger')
    weak = replace(design.followers[0], gain=sparse_gain(0.01, 0.01, 0.01))
    save(replace(design, followers=(weak,)), path := rig.folder / 'weak.yaml')
    launch = rig.launch('pair', backend='robots', scenario=path)
    assert launch.finish() == 1
    assert 'not certified, so no robot is driven' in launch.text and not launch.started
