"""vmp report on bags with the noise, the stamps and the frames of real robots."""

from math import pi
from random import Random

import numpy as np
import pytest
from recordings import (
    BARE,
    EPOCH,
    NO_TRUTH,
    altered,
    burger,
    odometry,
    pose_of,
    posed,
    record,
    transform,
    true_uses,
    uses,
)
from scipy.spatial.transform import Rotation

from vmp_follower.bag.travel import travel
from vmp_follower.model.pose import Pose
from vmp_follower.sim.world import Effects

pytest.importorskip('rosbags', reason='bags need rosbags (pip install rosbags)')

CAMERA = Effects(camera=True)
UNHEARD = (*NO_TRUTH, '/leader/odom', 'relative_state')  # Only sightings tell of the leader.
OPTICAL = Rotation.from_matrix([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])
UPRIGHT = 0.0, 0.0, 0.0, 1.0
LENS = 0.07  # Metres ahead of the follower's centre.


def behind_a_burger(command, seed=0):
    messages = []
    for time, pose, twist in burger(command, 16, seed=seed):
        messages.append((time, '/leader/odom', odometry(EPOCH + time + 0.78, pose, twist)))
        behind = pose.compose(Pose(-0.355))
        messages.append((time, '/follower/odom', odometry(EPOCH + time, behind, twist)))
    return messages


def lawful(time):
    return (0.125, 0.14) if 2 < time < 7 else (0.06, -0.07) if 8 < time < 14 else (0, 0)


@pytest.mark.parametrize('seed', range(3))
def test_a_real_burger_is_not_blamed_for_its_noise(report, designed, seed):
    messages = behind_a_burger(lawful, seed)
    twists = np.array([(m.twist.twist.linear.x, m.twist.twist.angular.z) for *_, m in messages])
    assert (np.abs(twists).max(0) > (0.17, 100)).all()
    result = report(messages, (), '--json', design=designed('turtlebot3_burger'))
    assert result.json['leader_breaches'] == []
    assert result.json['assumptions']['leader'] is True


@pytest.mark.parametrize(
    ('velocity', 'until', 'how'),
    [
        ((0.2, 0), 5.5, 'too fast'),
        ((0.15, 0), 7, 'too fast'),
        ((0.12, 0.3), 5.5, 'too tightly'),
        ((0, 0.3), 6, 'too tightly'),
        ((-0.06, 0), 6, 'reversing'),
    ],
)
def test_a_real_breach_shows_once_through_the_noise(report, designed, velocity, until, how):
    messages = behind_a_burger(lambda time: velocity if 5 < time < until else (0.12, 0))
    result = report(messages, (), '--json', design=designed('turtlebot3_burger'))
    ((start, stop, found),) = result.json['leader_breaches']
    assert how in found
    assert (start, stop) == pytest.approx((5, until), abs=0.4)


@pytest.mark.parametrize('seed', range(10))
def test_the_velocity_keeps_within_the_noise_and_never_passes_the_truth(seed):
    random, time = np.random.default_rng(seed), 0.05 * np.arange(400)
    speeds = random.uniform(-0.2, 0.2, 10).repeat(40)
    x = 0.05 * speeds.cumsum() + random.uniform(-0.003, 0.003, 400)
    moved = travel(time, np.column_stack([x, np.zeros((400, 2))]))
    driven = np.append(0, 0.05 * moved.velocity[1:, 0].cumsum())
    assert np.abs(driven - moved.progress[:, 0]).max() <= moved.noise[0] + 1e-9 < 0.012
    assert np.abs(moved.velocity[:, 0]).max() <= np.abs(speeds).max() + 0.005


def test_a_dead_twist_neither_hides_a_breach_nor_blames_the_base(report, pair):
    run, messages = record(pair, swerve=True)
    for topic in '/leader/odom', '/follower/odom':
        messages = list(
            altered(messages, topic, lambda t, stamp, pose, v: (stamp, pose, (1e-12, 0)))
        )
    result = report(messages, BARE, '--json').json
    assert result['leader_breaches'][0][0] == pytest.approx(6.1, abs=0.15)
    assert result['assumptions']['speed'] is True


STAMPS = {
    'ahead': lambda time, stamp: stamp + 0.78,
    'behind': lambda time, stamp: stamp - 0.78,
    'zero': lambda time, stamp: 0.0,
    'frozen': lambda time, stamp: EPOCH,
    'whole seconds': lambda time, stamp: stamp // 1,
    'a clock at 5 Hz': lambda time, stamp: EPOCH + time // 0.2 * 0.2,
    'set forward': lambda time, stamp: stamp + 3e6 * (time > 3),
    'set back': lambda time, stamp: stamp - 0.7 * (time > 3),
    'strays': lambda time, stamp: stamp + {50: 1e4, 90: -1e4}.get(round(20 * time), 0),
    'since boot': lambda time, stamp: 40 + time,
}


@pytest.mark.parametrize(
    ('topic', 'kind'),
    [('/leader/odom', kind) for kind in STAMPS]
    + [('/follower/odom', kind) for kind in ('ahead', 'behind', 'whole seconds', 'set back')],
)
def test_odd_stamps_change_no_verdict(report, pair, topic, kind):
    run, messages = record(pair, 6.0)
    odd = altered(messages, topic, lambda t, stamp, *rest: (STAMPS[kind](t, stamp), *rest))
    result = report(list(odd), BARE, '--json')
    assert uses(result) == true_uses(run, 0.1)
    assert result.json['unjudged'] == 0
    broken = [key for key, kept in result.json['assumptions'].items() if kept is False]
    assert broken == ['latency'] * (kind == 'strays')  # A follower drops those two messages too.


def test_a_clock_that_could_be_a_delay_leaves_the_latency_undecided(report, pair):
    late = altered(record(pair)[1], '/leader/odom', lambda t, stamp, *rest: (stamp - 0.4, *rest))
    result = report(list(late), BARE, '--json').json
    assert result['assumptions']['latency'] is None
    assert '0.4 s could be one' in result['errors']['latency']['method']


def test_bursts_from_the_network_blame_the_latency_and_not_the_leader(report, pair):
    run, messages = record(pair)
    bursts = [(t // 0.8 * 0.8 + 0.8 if n == '/leader/odom' else t, n, m) for t, n, m in messages]
    result = report(bursts, BARE, '--json')
    assert uses(result) == true_uses(run, 0.1)
    assert (result.json['assumptions']['leader'], result.json['assumptions']['latency']) == (
        True,
        False,
    )


@pytest.mark.parametrize('covariance', [False, True])
def test_poses_without_a_twist_serve_as_odometry(report, pair, covariance):
    run, messages = record(pair, effects=Effects(shared_frame=True))
    messages = [
        (
            t,
            n,
            posed(EPOCH + t - 1e-3, pose_of(m.pose.pose), 'map', covariance)
            if n.endswith('/odom')
            else m,
        )
        for t, n, m in messages
    ]
    result = report(messages, BARE, '--json', '--alignment', 'shared')
    assert uses(result) == true_uses(run, 0.1)
    assert result.json['assumptions']['leader'] is result.json['assumptions']['speed'] is True


def tagged(messages, send, tag=Pose()):  # noqa: B008
    """Replace each sighting by send(stamp, place, quaternion) of a tag in an optical frame."""
    for time, topic, message in messages:
        if topic.endswith('/pose'):
            x, y, yaw = pose_of(message.pose).compose(tag)
            facing = OPTICAL.inv() * Rotation.from_euler('z', yaw + pi) * OPTICAL
            topic, message = send(EPOCH + time - 2e-3, (-y, -0.05, x - LENS), facing.as_quat())
        yield time, topic, message


def mounted(frame, turn=UPRIGHT, topic='/tf_static'):
    return [(0, topic, transform(EPOCH - 200, 'base_link', frame, (LENS, 0, 0.1), turn))]


def on_topic(frame):
    return lambda stamp, *pose: ('/follower/leader/pose', posed(stamp, pose, frame))


def on_tf(frame, child='tag36h11:0', topic='/tf'):
    return lambda stamp, *pose: (topic, transform(stamp, frame, child, *pose))


BY_HAND = f'--camera-pose {LENS} 0 0'
DETECTORS = {
    'optical by name': (on_topic('camera_optical'), [], BY_HAND),
    'optical by its data': (on_topic('camera'), [], BY_HAND),
    'mounted on TF': (on_topic('eye'), mounted('eye', OPTICAL.as_quat()), ''),
    'on TF': (on_tf('eye'), mounted('eye', OPTICAL.as_quat()), ''),
    'on TF, mounted upright': (on_tf('camera'), mounted('camera'), ''),
    'on TF, in no URDF': (on_tf('camera'), [], BY_HAND),
    'on a TF of its own': (
        on_tf('eye', topic='/follower/tf'),
        mounted('eye', OPTICAL.as_quat(), '/follower/tf_static'),
        '',
    ),
    'named': (on_tf('eye', 'cart'), mounted('eye', OPTICAL.as_quat()), '--leader-frame cart'),
}


@pytest.mark.parametrize('kind', DETECTORS)
def test_sightings_in_a_cameras_frame_give_the_same_run(report, pair, kind):
    (send, fixed, flags), messages = DETECTORS[kind], record(pair, 6.0, CAMERA)[1]
    plain = report(messages, UNHEARD, '--json').json['links']
    messages = [*tagged(messages, send, Pose(-0.1)), *fixed]
    result = report(messages, UNHEARD, '--json', '--tag-pose', '-0.1', '0', '0', *flags.split())
    assert result.json['basis'] == 'sightings'
    for key in 'box_use', 'closest', 'path_error':
        assert result.json['links'][0][key] == pytest.approx(plain[0][key], abs=1e-3)


def test_a_frame_fixed_to_a_tag_may_be_named(report, pair):
    messages = record(pair, 6.0, CAMERA)[1]
    centre = transform(EPOCH, 'tag', 'centre', (0, 0, -0.1), UPRIGHT)
    odd = [
        *tagged(messages, on_tf('camera', 'tag'), Pose(-0.1)),
        *mounted('camera'),
        (0, '/tf_static', centre),
    ]
    result = report(odd, UNHEARD, '--json', '--leader-frame', 'centre')
    assert uses(result) == pytest.approx(uses(report(messages, UNHEARD, '--json')), abs=1e-3)


def test_sightings_that_cannot_be_used_are_named(report, pair):
    messages, random = record(pair, 6.0, CAMERA)[1], Random(0)
    two = list(
        tagged(messages, lambda *each: on_tf('camera', random.choice(['tag_1', 'tag_2']))(*each))
    )
    assert 'tag_1, tag_2' in report(two, NO_TRUTH).err
    refused = report(two, NO_TRUTH, '--leader-frame', 'tag_3')
    assert refused.status == 2 and 'tag_1, tag_2' in refused.err
    fixed = report(list(tagged(messages, on_topic('map'))), NO_TRUTH, '--json')
    assert fixed.json['basis'] == 'odometry alone' and 'frame map' in fixed.err


def test_slow_and_late_sightings_alone_are_judged(report, pair):
    run, messages = record(pair, effects=CAMERA)
    slow = [
        (t + 0.85 * n.endswith('/pose'), n, m)
        for t, n, m in messages
        if not n.endswith('/pose') or round(20 * t) % 20 == 1
    ]
    result = report(slow, UNHEARD, '--json')
    assert result.json['unjudged'] == 0
    assert uses(result) == true_uses(run, 0.25)
    assert result.json['assumptions']['latency'] is False
