"""The keys for a law, a tag, a lidar, a marker, drift and a calibration file."""

from math import atan, degrees, pi, radians, tau

import pytest

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.files.storage import load
from vmp_follower.model.files.writer import fingerprint, reread
from vmp_follower.model.link import draft_link
from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import Marker, Sensor

BURGER, WAFFLE, FOUR = 'turtlebot3_burger', 'turtlebot3_waffle_pi', 'turtlebot4'
CALIBRATION = """\
image_width: 1280
image_height: 720
camera_name: pi
camera_matrix: {rows: 3, cols: 3, data: [1277, 0, 640, 0, 1277, 360, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [0, 0, 1e-12, 0, 0]}
projection_matrix: {rows: 3, cols: 4, data: [1277., 0, 640., 0, 0, 1277, 360, 0, 0, 0, 1, 0]}
"""
ECHO = 'width: 1280\nk:\n' + ''.join(f'- {x}\n' for x in (1277, 0, 640, 0, 1277, 360, 0, 0, 1))


def pair(leader='', follower='sensor: lidar', top='', robots=(BURGER, BURGER)):
    text = f'{top}\nleader: {{robot: {robots[0]}, {leader}}}\n'
    return read_scenario(f'{text}follower: {{robot: {robots[1]}, {follower}}}'.encode())


def calibrated(folder, text, name='pi.yaml'):
    (folder / 'pi.yaml').write_text(text)
    (folder / 'pair.yaml').write_text(
        f'leader: {{robot: {WAFFLE}}}\n'
        f'follower: {{robot: {WAFFLE}, sensor: {{camera_info: "{name}"}}}}'
    )
    return load(folder / 'pair.yaml')


def test_a_tag_is_seen_by_its_angle_from_the_line_of_sight():
    sensor = Sensor(tau, (0, 9), pi, Pose(0.5, 0, 1.0), tag_angle=radians(60))
    for heading, seen in ((-14, True), (-16, False), (104, True), (106, False)):
        assert sensor.sees(Pose(1.5, 1, radians(heading))) == seen


def test_the_law_has_two_keys_that_must_agree():
    assert pair(top='law: trail') == pair(top='chain: {law: trail}')
    assert pair(top='law: cone\nchain: {law: cone}').law == 'cone'
    with pytest.raises(InputError, match=r'chain\.law says trail'):
        pair(top='law: box\nchain: {law: trail}')


@pytest.mark.parametrize('speed', ['0.12', '[0, 0.12]', '[-0.12, 0.1]'])
def test_only_the_cone_law_takes_a_top_speed(speed):
    assert pair(f'speed: {speed}', top='law: cone').leader.speed == (0.12, 0.12)
    with pytest.raises(InputError, match=r'leader\.speed'):
        pair(f'speed: {speed}')


def test_a_presets_view_angle_is_its_tags_limit_under_the_cone_law():
    box, cone = (pair('', '', top, (FOUR, FOUR)).followers[0].sensor for top in ('', 'law: cone'))
    assert (box.view_angle, box.tag_angle) == (cone.tag_angle, cone.view_angle) == (radians(60), pi)


@pytest.mark.parametrize(
    ('leader', 'follower', 'diameter'),
    [(BURGER, BURGER, 0.064), (BURGER, WAFFLE, 0.14), (WAFFLE, BURGER, None), (BURGER, FOUR, None)],
)
def test_the_marker_is_what_the_followers_scan_hits(leader, follower, diameter):
    marker = draft_link(pair(robots=(leader, follower)), 0).marker
    assert (marker and marker.diameter) == diameter
    given = pair('marker: {diameter: 0.1, mount: -0.05}', robots=(leader, follower))
    assert draft_link(given, 0).marker == Marker(0.1, Pose(-0.05))


def test_a_follower_with_a_camera_keeps_its_lidar():
    link = draft_link(pair('', '', robots=(FOUR, FOUR)), 0)
    assert (link.follower.sensor.kind, link.lidar.mount) == ('camera', Pose(-0.04, 0, pi / 2))


def test_each_new_key_is_written_and_changes_the_digest():
    scenarios = [
        pair(),
        pair(top='errors: {drift: 0}'),
        pair('marker: {diameter: 0.1}'),
        pair('', 'sensor: lidar, marker: {diameter: 0.1}'),
        pair('', 'sensor: {kind: lidar, range: [0.2, 2]}'),
        pair('', 'sensor: {field_of_view: 1, range: [0.2, 2]}'),
        pair('', 'sensor: {field_of_view: 1, range: [0.2, 2], tag_angle: 1}'),
        pair('', '', 'law: cone', (FOUR, FOUR)),
        pair('', 'sensor: {tag_angle: 180 deg}', 'law: cone', (FOUR, FOUR)),
    ]
    assert [reread(each) for each in scenarios] == scenarios
    assert len(set(map(fingerprint, scenarios))) == len(scenarios)


@pytest.mark.parametrize(
    ('parts', 'message'),
    [
        (('', 'sensor: camera'), 'has no camera'),
        (('', 'sensor: lidr'), 'Did you mean lidar'),
        (('', 'sensor: {kind: lidar, tag_angle: 60}'), '"60 deg"'),
        (('', 'sensor: {kind: lidar, mount: }'), 'mount: has no value'),
        (('', 'sensor: {kind: lidar, camera_info: a.yaml}'), 'a lidar has no'),
        (('', 'sensor: {field_of_view: 1, camera_info: a.yaml}'), 'not both'),
        (('marker: {diameter: 64}',), 'For millimetres write 0.064'),
        (('marker: {mount: 0.1}',), 'diameter: is missing'),
        (('marker: ',), 'marker: has no value'),
        (('', 'sensor: lidar', 'errors: {drift: 1}'), '"1 deg"'),
        (('', 'box: {distance: 1}', 'law: cone'), 'the cone law has no box'),
    ],
)
def test_a_wrong_key_is_explained(parts, message):
    with pytest.raises(InputError, match=message):
        pair(*parts)


@pytest.mark.parametrize(
    ('text', 'tangent'),
    [
        (CALIBRATION, 640 / 1277),
        (CALIBRATION.replace('0, 640, 0', '0, 700, 0'), 580 / 1277),
        (CALIBRATION.replace('1277.,', '1300,'), 640 / 1300),
        (CALIBRATION.replace('1277.,', '0,'), 640 / 1277),
        (ECHO + '---\n', 640 / 1277),
        (ECHO + 'roi: {x_offset: 340, width: 800}', 300 / 1277),
    ],
)
def test_a_calibration_gives_the_narrower_side(tmp_path, text, tangent):
    scenario = calibrated(tmp_path, text)
    assert scenario.followers[0].sensor.field_of_view == pytest.approx(2 * atan(tangent))
    (tmp_path / 'pi.yaml').unlink()
    assert reread(scenario) == scenario


def test_a_calibration_may_be_named_as_a_camera_driver_names_it(tmp_path):
    scenario = calibrated(tmp_path, CALIBRATION, (tmp_path / 'pi.yaml').as_uri())
    assert degrees(scenario.followers[0].sensor.field_of_view) == pytest.approx(53.2, abs=0.1)


@pytest.mark.parametrize(
    ('text', 'name', 'message'),
    [
        (CALIBRATION, 'other.yaml', 'is not a file'),
        (CALIBRATION, '.', 'is not a file'),
        (CALIBRATION, 'package://camera/pi.yaml', 'Give the path'),
        ('', 'pi.yaml', 'has no camera_matrix'),
        (CALIBRATION.replace('[1277,', '[0,'), 'pi.yaml', 'no calibration'),
        (CALIBRATION.replace('[1277,', '[.nan,'), 'pi.yaml', 'not a finite'),
        (CALIBRATION.replace('1280', '640'), 'pi.yaml', 'outside the picture'),
        (CALIBRATION.replace('image_width: 1280', ''), 'pi.yaml', 'image_width: is missing'),
    ],
)
def test_a_wrong_calibration_is_explained(tmp_path, text, name, message):
    with pytest.raises(InputError, match=rf'sensor\.camera_info: .*{message}'):
        calibrated(tmp_path, text, name)
