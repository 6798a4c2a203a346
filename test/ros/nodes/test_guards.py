"""The governor, the watchdog and the chain node, on real rclpy and DDS."""

import signal
from dataclasses import replace

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2')

from geometry_msgs.msg import Twist, TwistStamped
from std_msgs.msg import String
from std_srvs.srv import SetBool

from vmp_follower.design.designer import design
from vmp_follower.model.files.storage import load, save
from vmp_follower.model.pose import REST, Velocity
from vmp_follower.ros.commands import velocity_of
from vmp_follower.ros.messages import LATCHED, fill_twist


def joystick(lab, kind=Twist):
    """Give the head to the governor, and keep sending it `lab.wish`."""
    publisher = lab.node.create_publisher(kind, f'{lab.names[0]}/cmd_vel_in', 1)

    def on_step(now):
        if lab.wish is not None:
            message = kind()
            fill_twist(getattr(message, 'twist', message), lab.wish)
            publisher.publish(message)

    lab.leader, lab.wish, lab.on_step = None, REST, on_step


@pytest.mark.parametrize(('driver', 'base'), [(Twist, TwistStamped), (TwistStamped, Twist)])
def test_the_governor_limits_any_driver(floor, driver, base):
    lab = floor(kind=base)
    joystick(lab, driver)
    child, link = lab.start('governor_node', 0, timeout=1), lab.world.links[0]
    lab.wish = Velocity(5.0, -40.0)
    lab.until(lambda: lab.command(0) == pytest.approx((0.13, -link.leader.turn_rate)))
    for wish in REST, Velocity(-0.1, 0.0), Velocity(0.0, 1.0), Velocity(float('nan'), 0.0), None:
        lab.wish = Velocity(0.12, 0.05)
        lab.until(lambda: lab.command(0) == pytest.approx((0.12, 0.05)))
        lab.wish = wish
        assert lab.until(lambda: lab.command(0) == REST) <= (1.0 if wish is None else 0.5)
    lab.wish = Velocity(0.12, 0.0)
    lab.until(lambda: lab.command(0) != REST)
    child.terminate()
    lab.until(lambda: child.poll() == 0 and lab.command(0) == REST)
    assert not any(
        link.leader.breach(velocity_of(m), Velocity(1e-9, 1e-9)) for m in lab.commands[0]
    )


@pytest.mark.parametrize('number', [signal.SIGKILL, signal.SIGSTOP])
def test_the_watchdog_stops_the_base_of_a_dead_follower(floor, number):
    lab = floor()
    lab.listen(String, '/follower/watchdog_node/status', LATCHED)
    lab.start('watchdog_node', timeout=1)
    child, said = lab.follow(timeout=1), lab.heard['/follower/watchdog_node/status']
    lab.until(lambda: said and said[-1].data.startswith('watching'))
    lab.run(1, Velocity(0.12, 0.0))
    assert lab.command().speed > 0
    child.send_signal(number)
    assert lab.until(lambda: lab.command() == REST) <= 1.0


@pytest.fixture(scope='module')
def three():
    scenario = load('turtlebot3_convoy')
    return design(replace(scenario, followers=scenario.followers[:2])).design


def start_chain(lab, **second):
    lab.listen(String, '/chain_node/status', LATCHED)
    joystick(lab)
    lab.start('governor_node', 0, timeout=1)
    lab.start('chain_node', None, timeout=1)
    lab.start(robot=1, timeout=1)
    lab.start(robot=2, timeout=1, **second)
    lab.wish, said = Velocity(0.12, 0.05), lab.heard['/chain_node/status']
    return lambda: said[-1].data if said else ''


def test_a_chain_starts_halts_resumes_and_stops_as_one(floor, three):
    lab = floor(three)
    status = start_chain(lab)

    def moving():
        return [robot.velocity.speed > 0 for robot in lab.world.robots]

    lab.until(lambda: status().startswith('running') and all(moving()))
    lab.until(lambda: lab.diagnostics('/chain_node').get('links') == '2')
    lab.silent = {2}
    lab.until(lambda: status().startswith('halted: /robot2 is stopped') and not any(moving()))
    lab.silent = set()
    lab.until(lambda: status().startswith('running') and all(moving()))
    lab.call(SetBool, '/chain_node/enable', data=False)
    lab.until(
        lambda: not any(moving()) and all(lab.status(n).startswith('disabled') for n in (1, 2))
    )
    lab.call(SetBool, '/chain_node/enable', data=True)
    lab.until(lambda: all(moving()))
    lab.children['chain_node', None].kill()
    assert lab.until(lambda: not moving()[0]) <= 1.1
    lab.run(3)
    assert not any(moving())
    assert all(abs(lab.state(n)[0]) < lab.world.links[n].box.half_length for n in (0, 1))


def test_a_link_with_another_design_holds_the_chain(floor, three, tmp_path):
    other = design(replace(three, cruise_speed=0.121)).design
    save(other, tmp_path / 'other.yaml')
    lab = floor(three)
    status = start_chain(lab, design_file=str(tmp_path / 'other.yaml'))
    lab.until(lambda: status() == 'waiting: /robot2 runs another design')
    lab.run(1)
    assert lab.world.robots[0].pose.x == 0


def test_a_paced_pair_waits_for_its_follower(floor):
    lab = floor()
    lab.plan = replace(lab.plan, wait=True)
    joystick(lab)
    governor = lab.start('governor_node', 0, timeout=1)
    chain = lab.start('chain_node', None, timeout=1)
    lab.wish = Velocity(0.12, 0.0)
    lab.until(lambda: chain.status().startswith('waiting') and lab.commands[0])
    assert lab.world.robots[0].pose.x == 0
    follower = lab.start(timeout=1)
    lab.until(lambda: lab.command(1) not in (None, REST))
    assert 'WARN' not in governor.log.read_text() + chain.log.read_text()
    assert 'call enable' not in follower.log.read_text() + chain.log.read_text()
    follower.kill()
    assert lab.until(lambda: lab.command(0) == REST) <= 1.0
    lab.until(lambda: chain.status() == 'halted: /follower is not heard')
