"""The follower's interface, on real rclpy and DDS."""

import signal
from dataclasses import replace

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2')

from floor import python
from geometry_msgs.msg import Twist, TwistStamped
from hypothesis import given
from hypothesis import strategies as st
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from std_msgs.msg import String
from std_srvs.srv import SetBool, Trigger
from visualization_msgs.msg import MarkerArray

from vmp_follower.model.files.storage import save
from vmp_follower.model.pose import REST, Pose, Velocity
from vmp_follower.ros.messages import fill_pose, fill_twist, odometry_of, read_odometry, stamp_of
from vmp_follower.sim.world import Effects

CRUISE = Velocity(0.12, 0.0)
MAIN = 'import sys; from vmp_follower.ros.nodes.follower import main; sys.exit(main())'


@pytest.mark.parametrize(('kind', 'qos'), [(Twist, 10), (TwistStamped, qos_profile_sensor_data)])
def test_it_follows_from_rest_to_rest_whatever_the_base_takes(floor, kind, qos):
    lab = floor(lockstep=True, kind=kind, qos=qos)
    lab.follow(timeout=1)
    turn = lab.design.leader.turn_rate
    for seconds, leader in (3, CRUISE), (10, Velocity(0.11, turn)), (2, REST):
        lab.run(seconds, leader)
    assert max(lab.uses) < 1
    assert max(each.linear.x for each in (getattr(m, 'twist', m) for m in lab.commands[1])) > 0.1
    rested = len(lab.commands[1])
    lab.run(3)
    assert all(getattr(m, 'twist', m) == Twist() for m in lab.commands[1][rested:])
    assert len(lab.commands[1]) - rested >= 55  # One answer for each of 60 leader messages.
    if kind is TwistStamped:
        assert lab.commands[1][-1].header.stamp.sec == pytest.approx(lab.now(), abs=1.5)


def test_the_command_is_the_gain_times_the_state(floor):
    lab = floor('paper_basic', lockstep=True, effects=Effects(latency=0.0, shared_frame=True))
    lab.follow(alignment='shared')
    states = lab.heard['/follower/follower_node/relative_state']
    lab.until(lambda: states)  # It is sent only once the node has seen a subscriber.
    lab.run(1, Velocity(1.0, 0.0))
    for _ in range(10):
        lab.idle()
    state = states[-1].vector
    assert min(abs(state.x), abs(state.y), abs(state.z)) > 0.001
    expected = 1 + 1.5173 * state.x, 0.33738 * state.y + 0.50944 * state.z
    assert lab.command() == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize('start_pose', [[1, 0, 0], [1.0, 0.0, 0.0], '[1, 0.0, 0]'])
def test_a_start_pose_may_be_whole_numbers(floor, start_pose):
    lab = floor()
    lab.start(start_pose=start_pose, autostart=0)
    states = lab.heard['/follower/follower_node/relative_state']
    lab.until(lambda: states)
    assert states[-1].vector.x == pytest.approx(1 - lab.world.links[0].box.distance)


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_a_last_zero_and_status_0(floor, number):
    lab = floor()
    lab.forks = False  # The interpreter's own exit must survive the signals too.
    child = lab.follow()
    lab.leader = CRUISE
    lab.until(lambda: lab.command().speed > 0)
    while child.poll() is None and lab.world.time < 60:  # Again and again, as impatient users do.
        child.send_signal(number)
        lab.step()
    lab.run(0.3)
    assert (child.returncode, lab.command()) == (0, REST)
    assert 'Traceback' not in child.log.read_text()


@pytest.mark.parametrize(('robot', 'topic'), [(0, 'leader/odom'), (1, 'odom')])
def test_silence_stops_it_within_the_timeout_and_it_resumes(floor, robot, topic):
    lab = floor()
    lab.follow(timeout=1.0)
    lab.run(0.5, CRUISE)
    lab.until(lambda: lab.command().speed > 0)
    lab.silent = {robot}
    assert lab.until(lambda: lab.command() == REST) <= 1.0
    lab.until(lambda: f'stopped: {topic} has gone silent' in lab.status())
    lab.silent = set()
    lab.until(lambda: lab.status().startswith('following'))
    assert lab.uses[-1] < 1.2


def test_it_says_what_it_waits_for(floor):
    lab = floor(kind=None)
    lab.silent = {0, 1}
    for publisher in lab.odometry:
        lab.node.destroy_publisher(publisher)
    lab.node.create_publisher(String, '/leader/odom', 1)
    lab.start()
    lab.until(lambda: 'wrong type: std_msgs/msg/String' in lab.status())
    assert lab.status().startswith('waiting')
    assert 'no publisher on /follower/odom' in lab.status()
    assert 'no subscriber on /follower/cmd_vel' in lab.status()


def test_it_finds_a_base_that_comes_late_or_changes_its_type(floor):
    lab = floor(kind=None)
    lab.start()
    lab.until(lambda: lab.status() == 'waiting: no subscriber on /follower/cmd_vel')
    for kind in TwistStamped, Twist:
        lab.add_base(1, kind)
        lab.until(lambda kind=kind: lab.commands[1] and isinstance(lab.commands[1][-1], kind))
        lab.node.destroy_subscription(lab.bases[1])
        lab.until(lambda: 'no subscriber' in lab.status())


def test_enable_and_realign(floor):
    lab = floor(lockstep=True)
    lab.start(autostart=False)
    lab.until(lambda: lab.status().startswith('disabled') and lab.commands[1])
    lab.run(0.3, CRUISE)
    lab.run(0.2, REST)
    assert lab.world.robots[1].velocity == REST
    assert lab.call(SetBool, '/follower/follower_node/enable', data=True).success
    lab.until(lambda: lab.status().startswith('holding'))
    states = lab.heard['/follower/follower_node/relative_state']
    lab.until(lambda: states)
    assert states[-1].vector.x > 0.02
    assert lab.call(Trigger, '/follower/follower_node/realign').success
    lab.run(0.5)
    assert abs(states[-1].vector.x) < 0.015
    lab.run(1, CRUISE)
    lab.call(SetBool, '/follower/follower_node/enable', data=False)
    lab.run(0.2)
    assert lab.command() == REST


def test_diagnostics_markers_and_the_log(floor):
    lab = floor(lockstep=True)
    lab.listen(MarkerArray, '/follower/follower_node/markers')
    child = lab.follow()
    lab.until(lambda: lab.diagnostics('/follower/follower_node').get('guaranteed') == 'true')
    values = lab.diagnostics('/follower/follower_node')
    assert float(values['margin_length_m']) == pytest.approx(
        lab.world.links[0].box.half_length, abs=1e-3
    )
    assert float(values['leader_odom_rate_hz']) > 0
    lab.until(lambda: lab.heard['/follower/follower_node/markers'])
    names = {marker.ns for marker in lab.heard['/follower/follower_node/markers'][-1].markers}
    assert names >= {'box', 'sensor', 'mode', 'leader', 'follower'}
    lab.leader = Velocity(0.12, 2 * lab.design.leader.turn_rate)
    lab.until(lambda: 'no guarantee, since the leader turns too tightly' in lab.status())
    lines = [line.partition(']: ')[2] for line in child.log.read_text().splitlines()]
    assert all(line != before for before, line in zip(lines, lines[1:], strict=False))


def test_an_edited_design_is_followed_without_a_guarantee(floor, designed):
    design = designed('turtlebot3_burger')
    lab = floor(replace(design, leader=replace(design.leader, turn_rate=0.5)), lockstep=True)
    lab.follow()
    lab.run(3, CRUISE)
    assert (
        lab.status()
        == 'following: no guarantee, since the design file was edited after it was certified'
    )
    assert not any('holds' in m.data for m in lab.heard['/follower/follower_node/status'])


def test_simulated_time_may_pause_and_start_again(floor):
    lab = floor(lockstep=True)
    lab.follow()
    start = [(robot.pose, robot._odometry) for robot in lab.world.robots]
    lab.run(6, Velocity(0.12, 0.1))
    lab.until(lambda: 'paused' in lab.status() and lab.command() == REST, lab.idle)
    lab.run(3)
    assert lab.status().startswith('following')
    for robot, poses in zip(lab.world.robots, start, strict=True):
        robot.pose, robot._odometry = poses
    lab.epoch = 1.0 - lab.world.time
    lab.run(1, REST)
    lab.run(6, CRUISE)
    assert lab.status().startswith('following')
    assert max(lab.uses[-40:]) < 0.6


@pytest.mark.parametrize(
    ('parameters', 'cause'),
    [
        ([], 'design_file is required'),
        (['design_file:=small_robot'], 'vmp design'),
        (['design_file:=DESIGN', 'alignment:=magic'], 'start or shared or sighting'),
        (['design_file:=DESIGN', 'timeout:=-1'], 'timeout'),
        (['design_file:=DESIGN', 'start_pose:=[1.0,2.0]'], '[x, y, yaw]'),
        (['design_file:=DESIGN', 'link:=2'], 'links 1 to 1'),
    ],
)
def test_bad_parameters_give_status_2_and_the_cause(designed, tmp_path, domain, parameters, cause):
    save(designed('turtlebot3_burger'), tmp_path / 'DESIGN')
    words = [word for each in parameters for word in ('-p', each)]
    done = python('-c', MAIN, '--ros-args', *words, domain=domain, cwd=tmp_path)
    assert done.returncode == 2
    assert cause in done.stderr
    assert 'Traceback' not in done.stderr


@given(st.text('ab/_é', max_size=17), st.text('xy/', max_size=17), st.floats(-1e6, 1e6))
def test_serialised_odometry_reads_as_ros_reads_it(frame, child, value):
    message = Odometry(child_frame_id=child)
    message.header.frame_id, message.header.stamp = frame, stamp_of(value)
    fill_pose(message.pose.pose.position, message.pose.pose.orientation, Pose(value, 2.5, value))
    fill_twist(message.twist.twist, Velocity(0.25, -value))
    message.pose.covariance[:] = message.twist.covariance[:] = 7.0
    assert read_odometry(serialize_message(message)) == (odometry_of(message), frame, child)


def test_a_follower_loads_neither_scipy_nor_matplotlib(domain):
    code = 'import sys, vmp_follower.ros.nodes.follower\n'
    code += 'print({"scipy", "matplotlib"} & set(sys.modules))'
    assert python('-c', code, domain=domain).stdout.strip() == 'set()'


def test_it_works_its_way_in_from_outside_the_box(floor):
    lab = floor(lockstep=True, effects=Effects(latency=0.0, shared_frame=True))
    follower = lab.world.robots[1]
    follower.pose = follower._odometry = Pose(-0.9, 0.5, 2.0)
    lab.start(alignment='shared')
    lab.until(lambda: lab.status().startswith('recovering') and lab.commands[1])
    lab.run(20, CRUISE)
    assert lab.status().startswith('following')
    assert lab.uses[-1] < 1


def test_a_clock_that_is_slower_than_the_odometry_does_not_make_it_late(floor):
    lab = floor(lockstep=True, period=0.034)
    lab.clock_period = 0.1
    lab.follow()
    lab.until(lambda: 'holds' in lab.status())
    said = len(lab.heard['/follower/follower_node/status'])
    lab.run(3)
    assert all('holds' in each.data for each in lab.heard['/follower/follower_node/status'][said:])


def test_settings_that_ros_drops_are_warned_of(floor, tmp_path):
    lab, path = floor(), tmp_path / 'mine.yaml'
    path.write_text(
        'follower_node: {ros__parameters: {autostart: false}}\n'
        '/**/follower_node: {ros__parameters: {timeuot: 1.0}}\n'
        '/folower/follower_node: {ros__parameters: {link: 2}}\n'
        '/floor: {ros__parameters: {timeout: 2.0}}\n'
    )
    log = lab.start(files=[path]).log
    lab.until(lambda: 'link under' in log.read_text())
    warnings = [line for line in log.read_text().splitlines() if 'is ignored' in line]
    assert len(warnings) == 3
    assert all('[WARN]' in line and str(path) in line for line in warnings)
    assert "'/**/follower_node'" in warnings[0]
    assert 'Did you mean timeout?' in warnings[1]
