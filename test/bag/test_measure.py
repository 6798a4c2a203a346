"""vmp measure on bags of robots whose errors are known."""

from math import inf, sin
from random import Random

import pytest
import yaml
from recordings import EPOCH, burger, odometry, posed, twist, write_bag

from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.pose import ORIGIN, Velocity
from vmp_follower.model.scenario import Body
from vmp_follower.sim.robot import Hardware, Robot

pytest.importorskip('rosbags', reason='bags need rosbags (pip install rosbags)')

STEPS = [(0, 0), (0.12, 0), (0.12, 0.5), (0, 0), (0.18, -0.3), (0.06, 0), (0, 0.8), (0, 0)]


def drive(time):
    return STEPS[int(time // 2.5)] if 0 <= time < 2.5 * len(STEPS) else (0, 0)


def commands(asked=drive, period=0.1):
    return [
        (n * period, '/cmd_vel', twist(asked(n * period + 1e-6))) for n in range(round(20 / period))
    ]


def real(done=drive, clock=0.0, **flaws):
    rows = burger(done, 20, **flaws)
    return [(t, '/odom', odometry(EPOCH + t + clock, pose, v)) for t, pose, v in rows]


@pytest.fixture
def measured(vmp, tmp_path):
    def run(messages, *flags):
        return vmp(
            'measure', write_bag(tmp_path / f'{len(list(tmp_path.iterdir()))}', messages), *flags
        )

    return run


@pytest.mark.parametrize(
    ('lag', 'miss', 'clock'),
    [(0.05, (0.02, -0.03), 0), (0.14, (-0.012, 0.06), 0.78), (0.4, (0.03, 0.1), -9e6)],
)
def test_known_errors_are_recovered_through_a_burgers_oddities(measured, lag, miss, clock):
    result = measured([*commands(), *real(clock=clock, lag=lag, miss=miss)], '--json')
    errors = result.json['errors']
    assert result.status == 0
    assert result.json['lag'] == pytest.approx(lag + 0.016, abs=0.02)  # Its readings are that old.
    assert lag + 0.05 <= errors['latency'] <= lag + 0.11
    assert abs(miss[0]) <= errors['speed'] <= 1.25 * abs(miss[0]) + 0.008
    assert abs(miss[1]) <= errors['turn_rate'] <= 1.25 * abs(miss[1]) + 0.03
    assert errors['position'] is errors['heading'] is errors['drift'] is None
    assert bool(result.json['warnings']) == bool(clock)


def test_a_simulated_robot_with_true_poses_shows_its_drift_too(measured):
    free = (-inf, inf)
    hardware = Hardware(Body(), free, free, 0.1, lag=0.2, error=Velocity(0.02, 0.05), drift=0.04)
    robot, messages = Robot(hardware, ORIGIN, ORIGIN, Random(1)), commands()
    for step in range(400):
        time = 0.05 * step
        robot.send(time, Velocity(*drive(time + 1e-6)))
        messages.append((time, '/odom', odometry(*robot.odometry(EPOCH + time))))
        messages.append((time, '/ground_truth', posed(EPOCH + time, robot.pose, 'map')))
        robot.advance(time, time + 0.05)
    errors = measured(messages, '--json').json['errors']
    expected = {'latency': 0.25, 'speed': 0.02, 'turn_rate': 0.05, 'drift': 0.04}
    assert all(0.95 * size <= errors[key] <= 1.3 * size for key, size in expected.items()), errors


def test_the_block_can_be_pasted_into_a_scenario(measured):
    messages = [*commands(), *real(lag=0.1, miss=(0.01, 0.04))]
    text, errors = measured(messages).out, measured(messages, '--json').json['errors']
    robots = 'version: 1\nleader: {robot: turtlebot3_burger}\nfollower: {robot: turtlebot4}\n'
    assert yaml.safe_load(text) == {'errors': {key: size for key, size in errors.items() if size}}
    assert read_scenario((robots + text).encode()).errors.latency == errors['latency']
    assert 'cannot tell position or heading' in text


def test_a_key_pressed_once_is_held_unless_the_base_times_out(measured):
    def timing_out(time):
        return drive(time) if time % 2.5 < 1.5 else (0, 0)

    for done in drive, timing_out:
        result = measured([*commands(period=2.5), *real(done, lag=0.1)], '--json').json
        assert result['lag'] == pytest.approx(0.116, abs=0.025)
        assert (result['errors']['speed'] or 0) < 0.01


def test_commands_beyond_the_wheels_are_left_out_and_named(measured):
    def eager(time):
        return (0.5, -0.3) if drive(time)[0] == 0.18 else drive(time)

    result = measured([*commands(eager), *real(lag=0.1)], '--json')
    assert result.json['errors']['speed'] < 0.012
    assert 'left out' in result.err


def test_what_a_drive_did_not_try_is_not_guessed(measured):
    def straight(time):
        return 0.1, 0

    errors = measured([*commands(straight), *real(straight)], '--json').json['errors']
    assert [key for key in errors if errors[key]] == ['speed']
    parked = measured([*commands(), *real(lambda time: (0, 0))], '--json')
    assert parked.status == 1 and not any(parked.json['errors'].values())


def test_a_lag_that_gentle_commands_leave_vague_is_named(measured):
    def gentle(time):
        return 0.005 * max(time, 0) * (1 + sin(time / 2) / 4), 0

    assert 'could be anything from' in measured([*commands(gentle), *real(gentle, lag=0.3)]).err


def test_the_robot_is_found_or_must_be_named(measured):
    one = [*commands(), *real()][::4]
    two = [(t, f'/{name}{topic}', m) for name in 'ab' for t, topic, m in one]
    other = [(t, topic.replace('/odom', '/wheels/poses'), m) for t, topic, m in one]
    assert measured(two[: len(one)], '--json').json['namespace'] == 'a'
    assert measured(two, '--json', '--namespace', 'b').json['namespace'] == 'b'
    assert measured(other, '--odom', 'wheels/poses').status == 0
    for messages, flags, why in [
        (two, (), 'a, b. Choose one with --namespace'),
        (other, (), '/wheels/poses'),
        (other, ('--odom', 'cmd_vel'), 'of the type nav_msgs/msg/Odometry'),
        ([*commands(), *real()[:5]], (), '5 usable poses'),
    ]:
        result = measured(messages, *flags)
        assert result.status == 2 and why in result.err
