"""vmp sim, and what vmp run refuses before it starts anything."""

from dataclasses import replace

import pytest
from PIL import Image

from vmp_follower.model.files.storage import load, save
from vmp_follower.model.scenario import sparse_gain
from vmp_follower.sim.rooms.map_file import locate_map


@pytest.fixture
def printed_circle(tmp_path):
    circle = load('paper_circle')
    follower = replace(circle.followers[0], gain=sparse_gain(1.3812, 0.6051, 0.5508))
    save(replace(circle, followers=(follower,)), tmp_path / 'circle.yaml')
    return tmp_path / 'circle.yaml'


def test_a_scenario_is_designed_simulated_and_drawn(vmp, tmp_path):
    done = vmp('sim', 'small_robot', '--duration', 10, '--json', '-o', tmp_path / 'run.png')
    assert done.status == 0
    assert 0 < done.json['links'][0]['box_use'] < 1
    assert (tmp_path / 'run.png').read_bytes().startswith(b'\x89PNG')


def test_leaving_the_box_is_status_1(vmp):
    done = vmp('sim', 'small_robot', '--drift', 0.2, '--json')
    assert (done.status, done.json['holds']) == (1, False)
    assert vmp('sim', 'small_robot', '--drift', 0.02, '--camera').status == 0


def test_a_tour_of_the_flat_is_judged_by_its_contacts_and_goals(vmp):
    done = vmp('sim', 'measured_lidar', '--map', 'flat', '--passers', 1, '--duration', 3, '--json')
    assert (done.status, done.json['contacts'], done.json['arrived']) == (0, [], False)
    assert done.json['goals'] > done.json['goals_reached']
    assert done.json['links'][0]['clearance'] > 0


def test_a_report_never_overwrites_the_maps_image(vmp, tmp_path):
    Image.new('L', (99, 99), 254).save(tmp_path / 'lab.png')
    text = locate_map('flat').read_text().replace('flat.pgm', 'lab.png')
    (tmp_path / 'lab.yaml').write_text(text)
    before = (tmp_path / 'lab.png').read_bytes()
    done = vmp('sim', 'measured_lidar', '--map', tmp_path / 'lab.yaml', '-o', tmp_path / 'lab.png')
    assert (done.status, (tmp_path / 'lab.png').read_bytes()) == (2, before)


def test_a_counterexample_replays_from_the_file_or_from_json(vmp, printed_circle, tmp_path):
    (tmp_path / 'case.json').write_text(vmp('verify', printed_circle, '--json').out)
    for words in ['--replay'], ['--replay', tmp_path / 'case.json'], ['--adversary']:
        done = vmp('sim', printed_circle, '--json', *words)
        assert done.status == 1
        assert done.json['links'][0]['box_use'] > (1 if words == ['--adversary'] else 1.05)


def test_no_design_is_status_1_with_json(vmp, tmp_path):
    save(replace(load('slow_follower'), method='polytope'), tmp_path / 'slow.yaml')
    done = vmp('sim', tmp_path / 'slow.yaml', '--json')
    assert (done.status, done.json['links']) == (1, [])


@pytest.mark.parametrize(
    ('words', 'cause'),
    [
        (['sim', 'small_robt'], 'Did you mean small_robot?'),
        (['sim', 'small_robot', '--duration', 'nan'], 'expected a number'),
        (['sim', 'small_robot', '--duration', '0'], 'above zero'),
        (['sim', 'small_convoy', '--duration', '1e6'], 'the duration must be'),
        (['sim', 'small_robot', '-o', 'nowhere/run.html'], 'folder does not exist'),
        (['sim', 'small_robot', '-o', 'run.docx'], '.html'),
        (['sim', 'small_robot', '--replay'], 'no counterexample'),
        (['sim', 'small_robot', '--replay', __file__], 'holds no counterexample'),
        (['sim', 'measured_lidar', '--map', 'flt'], 'Did you mean flat?'),
        (['sim', 'measured_lidar', '--map', 'flat', '--adversary'], 'Leave out --map'),
        (['sim', 'measured_lidar', '--map', 'flat', '--motion', 'line'], 'Leave out --motion'),
        (['sim', 'measured_lidar', '--passers', '2'], 'need a room'),
        (['sim', 'large_robot', '--map', 'flat', '--passers', '-1'], 'from 0 to'),
        (['sim', 'small_robot', '--lidar'], 'has no lidar'),
        (['sim', 'small_robot', '--no-camera', '--no-leader-odometry'], '--camera or --lidar'),
        (['run', 'small_robot', '--record', '.'], 'exists'),
    ],
)
def test_bad_input_is_status_2_with_the_cause(vmp, words, cause):
    done = vmp(*words)
    assert (done.status, done.out) == (2, '')
    assert cause in done.err


@pytest.mark.parametrize('preset', ['turtlebot3_burger', None], ids=['scans', 'sightings'])
def test_followers_with_no_sensor_are_given_one_and_claim_only_then(
    vmp, designed, tmp_path, preset
):
    sound, file = designed('turtlebot3_burger'), tmp_path / 'bare.yaml'
    (follower,) = sound.followers
    bare = replace(follower, sensor=None, body=replace(follower.body, name=preset))
    save(replace(sound, followers=(bare,), certificate=None), file)
    given, alone = (
        vmp('sim', file, '--duration', 30, '--motion', 'line', '--json', *words).json['links'][0]
        for words in ([], ['--no-camera', '--lidar', 'none'])
    )
    assert given['claimed'] > 0.8 and alone['claimed'] < 0.5 and not given['false_claims']
