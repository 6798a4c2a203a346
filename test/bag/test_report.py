"""vmp report on bags of simulated runs, whose truth is known."""

from dataclasses import replace
from html import escape
from math import nan

import pytest
from recordings import BARE, EPOCH, NO_TRUTH, altered, record, true_uses, uses

from vmp_follower.model.pose import Pose
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.world import Effects

pytest.importorskip('rosbags', reason='bags need rosbags (pip install rosbags)')

CAMERA = Effects(camera=True, drift=0.1, outliers=0.05)


@pytest.mark.parametrize('stamped', [False, True])
def test_true_poses_give_the_simulations_own_result(report, pair, stamped):
    run, messages = record(pair, stamped=stamped)
    result = report(messages, (), '--json')
    assert (result.status, result.json['basis'], result.json['warnings']) == (0, 'true poses', [])
    assert uses(result) == true_uses(run, 1e-6)
    assert result.json['links'][0]['claimed'] == pytest.approx(run.claims.mean(), abs=0.01)
    assert result.json['in_view'] and all(result.json['assumptions'].values())
    assert result.json['errors'].pop('drift')['suggested'] < 0.005
    for estimate in result.json['errors'].values():
        assert 0.4 * estimate['bound'] < estimate['suggested'] < 1.7 * estimate['bound']


@pytest.mark.parametrize(
    ('effects', 'without', 'basis', 'unknown'),
    [
        (Effects(), BARE, 'odometry alone', ['position', 'heading']),
        (Effects(), NO_TRUTH, 'odometry alone', ['position', 'heading']),
        (Effects(), (*BARE, 'cmd_vel'), 'odometry alone', None),
        (CAMERA, NO_TRUTH, 'sightings', []),
        (CAMERA, (*NO_TRUTH, '/leader/odom'), 'sightings', []),
    ],
)
def test_it_says_what_it_rests_on_and_cannot_estimate(
    report, pair, effects, without, basis, unknown
):
    run, messages = record(pair, effects=effects)
    result = report(messages, without, '--json')
    errors = result.json['errors']
    assert result.json['basis'] == basis
    assert uses(result) == true_uses(run, 0.1)
    missing = [key for key in errors if errors[key]['suggested'] is None]
    assert missing == (list(errors) if unknown is None else [*unknown, 'drift'])
    assert result.json['assumptions']['position'] is None


def test_the_answers_are_in_the_text_the_json_and_the_page(report, pair, tmp_path):
    _, messages = record(pair)
    text = report(messages, BARE, '-o', tmp_path / 'run.html').out
    page = (tmp_path / 'run.html').read_text(encoding='utf-8')
    notes = report(messages, BARE, '--json').json['answers']
    lines = [line for n in notes for line in (n['question'], n['answer'], *n['details'])]
    assert all(line in text and escape(line) in page for line in lines)
    assert 'position and heading cannot be estimated' in text


def test_a_slow_base_and_drift_are_measured(report, pair):
    _, messages = record(pair, effects=Effects(latency=3, drift=0.1))
    result = report(messages, (), '--json').json
    assert result['errors']['latency']['largest'] == pytest.approx(0.05 + 3 * 0.05, abs=0.01)
    assert result['assumptions']['latency'] is result['assumptions']['position'] is False
    assert 0.05 <= result['errors']['drift']['largest'] <= 0.105


def test_the_suggested_latency_covers_a_lag_shorter_than_the_odometrys_period(report, pair):
    errors = report(record(pair, effects=Effects(latency=0.8))[1], (), '--json').json['errors']
    assert errors['latency']['suggested'] >= 0.05 + 0.8 * 0.05


def test_a_leader_that_swerves_away_gives_status_1(report, pair):
    result = report(record(pair, swerve=True)[1], BARE, '--json')
    assert result.status == 1
    assert result.json['in_view'] is result.json['assumptions']['leader'] is False
    assert result.json['leader_breaches'][0][0] == pytest.approx(6.1, abs=0.1)


def test_a_clock_months_off_nans_spikes_and_a_reset_change_little(report, pair):
    run, messages = record(pair)
    frames = []

    def spoil(time, stamp, pose, velocity):
        if time > 7:
            frames.append(pose)
            pose = frames[0].sees(pose)
        step = round(20 * time)
        pose = Pose(nan, 1e300) if step % 37 == 36 else pose
        return stamp - 9e6, pose, (velocity[0], 126.0) if step == 100 else velocity

    result = report(list(altered(messages, '/leader/odom', spoil)), BARE, '--json')
    assert uses(result) == true_uses(run, 0.2)
    assert result.json['assumptions']['leader']
    assert 'clock differs' in result.json['errors']['latency']['method']


def test_a_bag_begun_mid_run_is_aligned_by_the_reports_or_by_hand(report, pair):
    run, messages = record(pair)
    late = [each for each in messages if each[0] > 9]
    pose = Pose(*run.poses[180, 1]).sees(Pose(*run.poses[180, 0]))
    expected = pytest.approx([judge(run).links[0].use[180:].max()], abs=0.15)
    assert uses(report(late, NO_TRUTH, '--json')) == expected
    by_hand = report(late, BARE, '--json', '--start-pose', *(f'{value:.4f}' for value in pose))
    assert uses(by_hand) == expected


def test_odometries_in_one_frame_need_the_shared_alignment_only(report, pair):
    run, messages = record(pair, effects=Effects(shared_frame=True))
    result = report([m for m in messages if m[0] > 9], BARE, '--json', '--alignment', 'shared')
    assert uses(result) == pytest.approx([judge(run).links[0].use[180:].max()], abs=0.1)


def test_a_silence_is_not_passed_off_as_being_in_view(report, pair):
    messages = [m for m in record(pair)[1] if m[1] != '/leader/odom' or not 4 < m[0] < 7]
    result = report(messages, BARE, '--json')
    assert result.json['unjudged'] == pytest.approx(3, abs=0.2)
    assert 'not judged' in result.err
    assert not result.json['answers'][0]['answer'].startswith('Yes')


def test_a_recorder_that_starts_late_is_not_taken_for_another_clock(report, pair):
    messages = [(max(time, 0.3), *rest) for time, *rest in record(pair)[1]]
    result = report(messages, (), '--json')
    assert result.json['errors']['latency']['largest'] == pytest.approx(0.1, abs=0.01)


def test_a_slow_simulator_is_judged_in_its_own_time(report, pair):
    run, messages = record(pair)
    result = report([(time / 0.6, *rest) for time, *rest in messages], (), '--json')
    assert result.json['duration'] == pytest.approx(run.time[-1], abs=0.01)
    assert result.json['errors']['latency']['largest'] == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(('without', 'tolerance'), [((), 1e-6), (NO_TRUTH, 0.3)])
def test_a_convoy_is_found_by_its_usual_names(report, designed, without, tolerance):
    convoy = designed('small_convoy')
    convoy = replace(convoy, followers=convoy.followers[:3])
    run, messages = record(convoy, 6.0)
    result = report(messages, without, '--json', design=convoy)
    assert result.json['namespaces'] == ['robot0', 'robot1', 'robot2', 'robot3']
    assert uses(result) == true_uses(run, tolerance)


@pytest.mark.parametrize(
    'without', [(), NO_TRUTH, (*NO_TRUTH, 'pose'), (*NO_TRUTH, '/leader/odom')]
)
def test_a_cone_run_is_judged_from_any_source(report, designed, without):
    cone = designed('cone_camera')
    run, messages = record(cone, 8.0, Effects(camera=True))
    result = report(messages, without, '--json', design=cone)
    assert uses(result) == true_uses(run, 0.2 if without else 1e-6)
    assert result.json['links'][0]['claimed'] == pytest.approx(run.claims.mean(), abs=0.03)
    assert result.json['in_view'] and result.json['leader_breaches'] == []


def test_a_tag_that_is_turned_away_is_told_from_a_leader_out_of_view(report, designed):
    cone = designed('cone_camera')
    result = report(record(cone, 7.5, swerve=True)[1], (), '--json', design=cone).json
    assert result['holds'] and result['assumptions']['leader'] and not result['in_view']
    assert result['answers'][0]['answer'].startswith('Its centre did, but follower could read')


def test_other_names_are_listed_and_can_be_given(report, pair):
    messages = [
        (time, topic.replace('/leader/', '/lab/ann/').replace('/follower/', '/'), message)
        for time, topic, message in record(pair)[1][:200]
    ]
    refused = report(messages)
    assert refused.status == 2
    assert all(word in refused.err for word in ('--namespaces', 'lab/ann, /', '/cmd_vel'))
    assert report(messages, (), '--namespaces', '/lab/ann', '/').status == 0


@pytest.mark.parametrize(
    ('flags', 'why'),
    [
        ('--namespaces leader', 'the design has 2 robots'),
        ('--namespaces leader /leader', 'twice'),
        ('--alignment sighting', 'no sighting'),
        ('--start-pose 1 nan 0', 'finite'),
        ('--start-pose 1 0 0 --alignment shared', 'no effect'),
    ],
)
def test_bad_flags_give_status_2(report, pair, flags, why):
    result = report(record(pair)[1][:100], BARE, *flags.split())
    assert result.status == 2
    assert why in result.err


def test_a_leader_that_is_all_nan_gives_status_2(report, pair):
    def spoil(time, stamp, pose, velocity):
        return EPOCH + time, Pose(nan), velocity

    result = report(list(altered(record(pair)[1][:100], '/leader/odom', spoil)), BARE)
    assert result.status == 2
    assert 'NaN' in result.err


@pytest.mark.parametrize('seed', range(3))
def test_a_base_is_not_blamed_for_its_noisy_twist(report, designed, seed):
    design = designed('measured_lidar')
    messages = record(design, 15.0, Effects(seed, twist_noise=1.0))[1]
    kept = report(messages, BARE, '--json', design=design).json['assumptions']
    assert kept['speed'] is kept['turn_rate'] is True
