"""vmp report on bags with scans: with and without the leader's odometry, and in a room."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from recordings import BARE, EPOCH, NO_TRUTH, record, transform, true_uses, uses, write_bag

from vmp_follower.bag.logs import read_logs
from vmp_follower.bag.reader import Bag
from vmp_follower.bag.recording import assemble
from vmp_follower.bag.scanned import scanned_room
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.rooms.map_file import load_map
from vmp_follower.sim.rooms.tour import plan_tour

pytest.importorskip('rosbags', reason='bags need rosbags (pip install rosbags)')

UNHEARD = (*BARE, '/leader/odom')
ROOMY = Effects(lidar='preset')


@pytest.fixture
def stock(designed):
    return designed('measured_lidar')


@cache
def toured(design):
    return record(design, 14.0, ROOMY, tour=plan_tour(design, load_map('flat')))


@pytest.mark.parametrize('without', [UNHEARD, BARE])
def test_scans_place_the_leader_with_or_without_its_odometry(report, stock, without):
    run, messages = toured(stock)
    result, true = report(messages, without, '--json', design=stock).json, judge(run).links[0]
    assert result['basis'] == 'scans'
    assert [w[:11] for w in result['warnings']] == ['the heading'] * (without == UNHEARD)
    assert result['links'][0]['closest'] == pytest.approx(true.closest, abs=0.04)
    assert result['links'][0]['box_use'] == pytest.approx(true.box_use, abs=0.15)
    assert result['errors']['position']['suggested'] is None
    period = 0.1 if without == UNHEARD else 0.05  # Of the source that tells of the leader.
    assert period < result['errors']['latency']['largest'] < stock.errors.latency


def test_scans_show_the_drift_that_odometry_hides(report, designed):
    design = designed('turtlebot3_burger')
    run, messages = record(design, 14.0, replace(ROOMY, drift=0.06))
    by_scans = report(messages, BARE, '--json', design=design)
    blind = report(messages, (*BARE, '/scan'), '--json', design=design)
    assert uses(by_scans) == true_uses(run, 0.3)
    assert uses(blind) != true_uses(run, 0.3)


def test_a_lidar_that_is_turned_is_placed_by_tf(report, stock):
    messages = toured(stock)[1]
    turned = [
        (t, n, replace(m, angle_min=m.angle_min - np.pi / 2) if n.endswith('/scan') else m)
        for t, n, m in messages
    ]
    mount = transform(
        EPOCH, 'base_link', 'base_scan', (-0.032, 0, 0.18), (0, 0, 0.5**0.5, 0.5**0.5)
    )
    placed = report([*turned, (0, '/tf_static', mount)], UNHEARD, '--json', design=stock)
    plain = report(messages, UNHEARD, '--json', design=stock)
    assert uses(placed) == pytest.approx(uses(plain), abs=0.02)
    lost = report(turned, UNHEARD, design=stock)
    assert lost.status == 2 and '--start-pose' in lost.err
    guessed = report(turned, NO_TRUTH, '--json', design=stock)
    assert guessed.json['basis'] == 'odometry alone' and '% of the scans' in guessed.err


def test_scans_that_cannot_be_used_are_named(report, stock):
    messages = toured(stock)[1]
    result = report(messages, BARE, '--json')
    assert result.json['basis'] == 'odometry alone' and 'leader.marker' in result.err
    degrees = [
        (t, n, replace(m, angle_increment=1.0) if 'scan' in n else m) for t, n, m in messages
    ]
    assert 'in radians' in report(degrees, BARE, design=stock).err


def test_a_map_is_judged_against_true_poses_only(report, stock):
    messages = toured(stock)[1]
    result = report(messages, (), '--json', '--map', 'flat', design=stock)
    assert result.json['verdict'].startswith('Nothing was touched')
    assert result.json['assumptions']['position'] is True
    assert result.json['assumptions']['heading'] is None  # This guarantee needs none.
    assert 'heading' not in str(result.json['answers'][2])
    refused = report(messages, NO_TRUTH, '--map', 'flat', design=stock)
    assert refused.status == 2 and 'ground_truth' in refused.err


def test_the_scanned_walls_are_the_rooms(stock, tmp_path):
    run, messages = toured(stock)
    with Bag(write_bag(tmp_path / 'bag', messages)) as bag:
        logs = read_logs(bag, ['leader', 'follower'], lambda text: None)
    room = scanned_room(assemble(stock, 'bag', logs))
    solid = room.to_world(np.argwhere(room.occupied)[:, ::-1] + 0.5)
    assert len(solid) > 100 and run.room.distance(solid).max() < 0.2
