"""Runs in real Gazebo, judged by true poses. VMP_GAZEBO_FULL=1 gives the published runs."""

import os
import signal

import numpy as np
import pytest
from frames import assert_frames_are_true
from measured import base_errors, latencies, true_velocities
from rig import until

from vmp_follower.model.link import links
from vmp_follower.ros.names import namespaces

FULL = os.environ.get('VMP_GAZEBO_FULL') == '1'
FACTOR = float(os.environ.get('VMP_GAZEBO_FACTOR', 1))
full_only = pytest.mark.skipif(not FULL, reason='set VMP_GAZEBO_FULL=1 for the long runs')


def _tap(rig, names):
    from geometry_msgs.msg import PoseStamped, Twist, Vector3Stamped
    from nav_msgs.msg import Odometry
    from rosgraph_msgs.msg import Clock

    kinds = {'odom': Odometry, 'ground_truth': Odometry, 'cmd_vel': Twist}
    kinds |= {'leader/pose': PoseStamped, 'follower_node/relative_state': Vector3Stamped}
    topics = {f'{name}/{topic}': kind for name in names for topic, kind in kinds.items()}
    return rig.tap(topics | {'/clock': Clock})


def _readings(tap, topic):
    from vmp_follower.ros.messages import odometry_of

    return [odometry_of(message) for _, message in tap[topic]]


def _answers(tap, ahead, topic):
    """Return the messages of a topic, and the stamps of the leader's poses that they answer."""
    sent = [wall for wall, _ in tap[f'{ahead}/odom']]
    stamps = [reading.stamp for reading in _readings(tap, f'{ahead}/odom')]
    answers = [(wall, message) for wall, message in tap[topic] if wall > sent[0]]
    found = np.searchsorted(sent, [wall for wall, _ in answers]) - 1
    return np.array(stamps)[found], [message for _, message in answers]


def _calm(times, stamps):
    """Tell which times are well away from a pose that a starved follower did not answer in time."""
    gaps = np.diff(stamps) > 1.5 * np.median(np.diff(stamps))
    after, before = (
        times[:, None] > stamps[:-1][gaps] - 0.15,
        times[:, None] < stamps[1:][gaps] + 0.5,
    )
    return ~(after & before).any(1)


def _measure(tap, link, ahead, name):
    """Return each of a follower's errors, as its samples and whether the machine kept up then."""
    truths = [_readings(tap, f'{each}/ground_truth') for each in (ahead, name)]
    start = next(reading.stamp for reading in truths[0] if reading.velocity.speed > 0.01)
    leader, own = ({r.stamp: r.pose for r in truth if r.stamp >= start} for truth in truths)
    stamps, states = _answers(tap, ahead, f'{name}/follower_node/relative_state')
    misses = {
        t: link.pose((m.vector.x, m.vector.y, m.vector.z)).sees(own[t].sees(leader[t]))
        for t, m in zip(stamps, states, strict=True)
        if t in own and t in leader
    }
    (x, y, yaw), steady = np.array([*misses.values()]).T, _calm(np.array([*misses]), stamps)
    stamps, twists = _answers(tap, ahead, f'{name}/cmd_vel')
    commands = np.array([(twist.linear.x, twist.angular.z) for twist in twists])
    # Before the first command and near the last, the launch is starting or ending.
    times = np.array([t for t in own if stamps[0] <= t <= stamps[-1] - 2])
    motion = times, true_velocities(times, [own[t] for t in times]), stamps, commands
    (speed, turn), calm = base_errors(*motion, link.errors.latency).T, _calm(times[:-1], stamps)
    return {
        'latency': (latencies(*motion, link.errors), calm),
        'position': (np.hypot(x, y), steady),
        'heading': (np.abs(yaw), steady),
        'speed': (speed, calm),
        'turn_rate': (turn, calm),
    }


def _errors(tap, design):
    """Print the followers' errors, and return them for when the machine kept up."""
    names, found = namespaces(design), {}
    rows = [_measure(tap, *each) for each in zip(links(design), names, names[1:], strict=False)]
    for key in rows[0]:
        values, calm = map(np.concatenate, zip(*(row[key] for row in rows), strict=True))
        found[key], bound = values[calm], getattr(design.errors, key)
        print(
            f'  {key:9}  bound {bound:g}, kept in {np.mean(values <= bound + 1e-9):.1%} of samples;'
            f' at most {found[key].max(initial=0):.4f} in the {calm.mean():.1%} with no stall'
        )
    (start, first), *_, (end, last) = tap['/clock']
    print(f'  real-time factor {(last.clock.sec - first.clock.sec) / (end - start):.2f}')
    return found


@pytest.mark.parametrize(
    ('scenario', 'short', 'full', 'camera'),
    [
        ('turtlebot3_burger', 22, 180, True),
        ('turtlebot3_convoy', 15, 180, True),
        pytest.param('turtlebot3_burger', 0, 180, False, marks=full_only),
        pytest.param('turtlebot3_waffle_pi', 0, 60, True, marks=full_only),
        pytest.param('turtlebot4', 0, 60, True, marks=full_only),
        pytest.param('mixed_convoy', 0, 60, True, marks=full_only),
        pytest.param('small_robot', 0, 60, True, marks=full_only),
    ],
)
def test_every_leader_stays_in_its_set(gazebo, designed, scenario, short, full, camera):
    design, duration = designed(scenario), full if FULL else short
    names, report = namespaces(design), gazebo.folder / 'run.png'
    tap = _tap(gazebo, names)
    launch = gazebo.launch(
        'pair' if len(names) == 2 else 'chain',
        backend='gazebo',
        scenario=scenario,
        camera=camera,
        report=report,
        duration=duration,
        real_time_factor=FACTOR,
    )
    status = launch.finish(10 * duration / FACTOR)
    print(f'\n{scenario}, camera {camera}, {launch.expect("finished: .*")}')
    errors = _errors(tap, design)
    assert status == 0
    assert f'box for {duration} s' in launch.expect('finished: .*')

    head = np.array([r.velocity for r in _readings(tap, f'{names[0]}/ground_truth')])
    assert head[:, 0].max() == pytest.approx(design.leader.speed[1], rel=0.05)
    assert np.abs(head[:, 1]).max() == pytest.approx(design.leader.turn_rate, rel=0.1)
    assert head[np.argmax(head[:, 0] > 0.1) :, 0].min() < 0.005, 'the head never stopped'
    for name in names:
        odometry = _readings(tap, f'{name}/odom')
        assert odometry[0].pose == pytest.approx((0, 0, 0), abs=0.002)
        assert np.median(np.diff([reading.stamp for reading in odometry])) <= 0.05 + 1e-9
    assert len({tap.last(f'{name}/odom').header.frame_id for name in names}) == len(names)
    assert all(bool(tap[f'{name}/leader/pose']) == camera for name in names[1:])
    if camera:  # A few may be out, since a stall of the bridge cannot be told from the physics.
        for key, values in errors.items():
            assert np.sum(values > getattr(design.errors, key) + 1e-9) <= 0.05 * len(values), key


def test_teleop_is_governed_and_ctrl_c_leaves_nothing(gazebo, designed):
    from tf2_msgs.msg import TFMessage

    design, names = designed('turtlebot3_burger'), ['/lab/a', '/b']
    tap, frames = _tap(gazebo, names), gazebo.tap({'/tf': TFMessage})
    options = {'leader': 'lab/a', 'follower': 'b', 'teleop': True, 'alignment': 'sighting'}
    launch = gazebo.launch('pair', backend='gazebo', **options)
    launch.expect('every link is up')
    gazebo.drive('/lab/a/cmd_vel_in', 1.0, 2.0)
    until(lambda: tap.last('/b/ground_truth').pose.pose.orientation.z > 0.1)
    assert launch.interrupt() == 0
    launch.expect('limiting')
    launch.expect('finished: The leader stayed in the box')
    speed, turn = np.max([r.velocity for r in _readings(tap, '/lab/a/ground_truth')], 0)
    assert speed <= design.leader.speed[1] + design.errors.speed
    assert turn <= design.leader.turn_rate + design.errors.turn_rate
    assert_frames_are_true(frames['/tf'], tap, names)
    assert not gazebo.litter


def test_shared_alignment_runs_on_true_poses_and_sigterm_leaves_nothing(gazebo):
    tap = _tap(gazebo, ['/follower'])
    launch = gazebo.launch('pair', backend='gazebo', alignment='shared', camera=False)
    state = tap.last('/follower/follower_node/relative_state').vector
    assert (state.x, state.y, state.z) == pytest.approx((0, 0, 0), abs=0.02)
    launch.process.terminate()
    assert until(lambda: not launch.survivors)


@pytest.mark.parametrize('moment', ['monitor_node.*process started', 'every link is up'])
def test_the_launch_fails_when_gazebo_dies(gazebo, moment):
    launch = gazebo.launch('pair', backend='gazebo')
    launch.expect(moment)
    os.kill(dict(launch.started)['gazebo'], signal.SIGKILL)
    assert launch.failure().endswith('gazebo was killed by SIGKILL')
    assert launch.text.count('has died') == 1


def test_ctrl_c_while_gazebo_starts_is_quiet(gazebo):
    launch = gazebo.launch('pair', backend='gazebo')
    launch.expect('monitor_node.*process started')
    assert launch.interrupt() == 0
    assert 'ERROR' not in launch.text
