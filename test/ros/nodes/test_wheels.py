"""The path from a node to the wheels, on real rclpy and DDS."""

import signal

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2')

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.qos import QoSProfile
from std_msgs.msg import String
from std_srvs.srv import SetBool

from vmp_follower.model.pose import REST, Velocity
from vmp_follower.ros.commands import velocity_of
from vmp_follower.ros.messages import LATCHED

GO = Velocity(0.12, 0.0)


def governed(lab, kind=Twist, topic='cmd_vel_in', **options):
    """Give the head to the governor, and wait until a driver has it at cruise."""
    lab.leader = None
    governor = lab.start('governor_node', 0, **options)
    driver = lab.drive(f'/leader/{topic}', GO, kind)
    lab.until(lambda: lab.command(0) == GO)
    return governor, driver


def watch(lab, robot=1):
    watchdog = lab.start('watchdog_node', robot, timeout=1)
    return lambda mode: watchdog.status().startswith(mode)


def assert_falls_silent(lab, robot):
    lab.until(lambda: lab.command(robot) == REST)
    lab.run(0.7)
    count = len(lab.commands[robot])
    lab.run(0.6)
    assert len(lab.commands[robot]) == count


def test_plain_clients_of_a_discovery_server_need_no_settings(floor):
    lab = floor(kind=TwistStamped, server=True)
    watchdog_is, follower = watch(lab), lab.start(timeout=1)
    lab.until(lambda: watchdog_is('watching') and lab.status().startswith('holding'))
    governed(lab, TwistStamped, timeout=1)
    lab.until(lambda: lab.command().speed > 0 and watchdog_is('watching'))
    follower.kill()
    assert lab.until(lambda: lab.command() == REST) <= 1.0


def test_the_governor_works_through_crossed_remaps_of_different_types(floor):
    lab = floor(kind=None)
    lab.add_base(0, TwistStamped, 'base_cmd')
    governed(lab, Twist, 'cmd_vel', remappings={'cmd_vel_in': 'cmd_vel', 'cmd_vel': 'base_cmd'})


def test_a_governor_that_would_obey_itself_refuses_to_start(floor):
    governor = floor().start('governor_node', 0, remappings={'cmd_vel_in': 'cmd_vel'})
    assert governor.wait(30) == 2
    assert 'both /leader/cmd_vel' in governor.log.read_text()


@pytest.mark.parametrize('server', [False, True])
def test_drivers_and_subscribers_of_both_types_are_all_served(floor, server):
    lab = floor(kind=None, server=server)
    other, seen = lab.participant('bystander'), []
    other.create_subscription(Twist, '/leader/cmd_vel', seen.append, 1)
    second = lab.drive('/leader/cmd_vel_in', None, TwistStamped, other)
    lab.leader, first = None, lab.drive('/leader/cmd_vel_in', GO)
    governor = lab.start('governor_node', 0, timeout=1)
    lab.until(lambda: seen)
    lab.add_base(0, TwistStamped)
    lab.until(lambda: lab.command(0) == GO)
    first.wish, second.wish = None, Velocity(0.11, 0.0)
    lab.until(lambda: lab.command(0) == second.wish == velocity_of(seen[-1]))
    governor.terminate()
    lab.until(lambda: governor.poll() == 0 and lab.command(0) == REST)


def test_the_status_names_what_keeps_commands_from_the_base(floor):
    lab = floor(kind=None)
    recorder = lab.participant('rosbag2_recorder')
    recorder.create_subscription(Twist, '/leader/cmd_vel', id, 1)
    lab.node.create_publisher(String, '/leader/cmd_vel_in', 1)
    governor = lab.start('governor_node', 0, cmd_vel_type='twist')
    lab.until(lambda: governor.status() and recorder.count_publishers('/leader/cmd_vel'))
    lab.run(0.5)
    lab.until(lambda: governor.status() == 'waiting: no subscriber on /leader/cmd_vel')
    for kind, qos, cause in [
        (TwistStamped, 1, 'the base takes geometry_msgs/msg/TwistStamped'),
        (Twist, LATCHED, '/floor subscribes to /leader/cmd_vel with an incompatible QoS'),
        (Twist, QoSProfile(depth=1), '/leader/cmd_vel_in has the wrong type: std_msgs/msg/String'),
    ]:
        base = lab.participant('floor')
        subscription = base.create_subscription(kind, '/leader/cmd_vel', id, qos)
        lab.until(lambda cause=cause: cause in governor.status())
        base.destroy_subscription(subscription)


@pytest.mark.parametrize('server', [False, True])
def test_the_watchdog_stops_a_base_whose_relay_or_direct_driver_has_gone(floor, server):
    lab = floor(server=server)
    node = lab.participant('speed_watchdog')  # Its name must not make it pass for ours.
    relay, relaying = lab.drive('/follower/cmd_vel', None, node=node), [True]
    node.create_subscription(
        Twist, '/follower/raw', lambda m: relaying and relay.publisher.publish(m), 5
    )
    watchdog_is = watch(lab)
    lab.follow(remappings={'cmd_vel': 'raw'}, timeout=1)
    lab.until(lambda: watchdog_is('watching'))
    lab.run(1.2, GO)
    assert lab.command().speed > 0
    assert watchdog_is('watching')
    relaying.clear()  # It stays in the graph, as a killed or frozen process does.
    assert lab.until(lambda: lab.command() == REST) <= 1.0
    lab.until(lambda: watchdog_is('tripped: whoever drove /follower/cmd_vel is silent'))
    assert_falls_silent(lab, 1)
    relay.wish = GO
    lab.until(lambda: watchdog_is('watching'))
    relay.wish = None
    assert lab.until(lambda: lab.command() == REST) <= 1.0


def test_idle_nodes_leave_the_bases_to_another_driver_and_warn_of_nothing(floor):
    lab = floor()
    follower = lab.follow(timeout=1)
    governor, driver = governed(lab, timeout=1)
    watchdog_is = watch(lab)
    lab.until(lambda: lab.command().speed > 0 and watchdog_is('watching'))
    driver.wish = None
    lab.call(SetBool, '/follower/follower_node/enable', data=False)
    assert_falls_silent(lab, 0)
    counts = [len(lab.commands[robot]) for robot in (0, 1)]
    for name in lab.names:
        lab.drive(f'{name}/cmd_vel', GO)
    lab.run(1.2)
    for robot, count in enumerate(counts):
        assert {velocity_of(message) for message in lab.commands[robot][count:]} == {GO}
    assert '/floor also publishes on /leader/cmd_vel' in governor.log.read_text()
    assert 'WARN' not in governor.log.read_text()
    follower.send_signal(signal.SIGINT)
    lab.until(lambda: watchdog_is('watching: /follower/cmd_vel'))
    lab.until(lambda: lab.status() == 'stopped: the node was shut down')


def test_driver_timeout_bridges_the_pause_of_a_held_key(floor):
    lab = floor()
    _, driver = governed(lab, driver_timeout=1.2)
    count, driver.wish = len(lab.commands[0]), None
    lab.run(0.5)
    driver.wish = GO
    lab.run(0.2)
    assert {velocity_of(message) for message in lab.commands[0][count:]} == {GO}
    driver.wish = None
    assert lab.until(lambda: lab.command(0) == REST) <= 1.2
