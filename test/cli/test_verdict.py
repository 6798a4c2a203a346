"""What `vmp design` and `vmp verify` tell a user, and a program."""

import json
import re
from math import radians
from pathlib import Path

import pytest

from vmp_follower.cli.main import main
from vmp_follower.control.governor import Governor
from vmp_follower.model.files.storage import save
from vmp_follower.model.pose import Velocity
from vmp_follower.model.version import VERSION

BURGER, WAFFLE = 'turtlebot3_burger', 'turtlebot3_waffle_pi'


@pytest.fixture
def vmp(tmp_path, capsys):
    def run(command, source, *flags):
        path = tmp_path / 'file.yaml'
        path.write_text(source) if isinstance(source, str) else save(source, path)
        status, out = main([command, str(path), *flags]), capsys.readouterr().out
        return status, json.loads(out) if flags else ' '.join(out.split())

    return run


@pytest.mark.parametrize(
    ('name', 'any_motion', 'on_the_spot'),
    [
        ('small_robot', False, False),
        ('turtlebot3_convoy', False, False),
        ('cone_camera', False, False),
        ('measured_camera', True, False),
        ('measured_lidar', True, True),
    ],
)
def test_every_law_gives_its_gap_radius_and_motion(vmp, designed, name, any_motion, on_the_spot):
    design = designed(name)
    status, result = vmp('verify', design, '--json')
    assert (status, result) == vmp('design', design, '--json')
    radius = 0 if on_the_spot else design.leader.speed[0] / design.leader.turn_rate
    for link in result['links']:
        assert 0.2 < link['gap'][0] < link['gap'][1] < link['gap'][2] < 1
        assert (link['tightest_radius'], link['any_motion']) == (radius, any_motion)


def test_nothing_is_promised_without_a_certificate(vmp):
    text = f'law: cone\nleader: {{robot: {BURGER}, speed: 0.21}}\n'
    status, result = vmp('design', f'{text}follower: {{robot: {BURGER}, sensor: lidar}}', '--json')
    (link,) = result['links']
    assert (status, link['gap'], link['tightest_radius']) == (1, None, None)
    assert link['any_motion'] is False


def test_the_cone_laws_two_guarantees_are_in_words(vmp, designed):
    _, text = vmp('verify', designed('measured_camera'))
    assert 'turning on the spot and reversing included' in text
    assert 'tag stays readable' in text
    assert 'cruise' not in text


def test_the_tags_angle_and_the_governors_radius_are_printed(vmp, designed):
    design = designed(BURGER)
    governor = Governor(design)
    commands = [governor.on_wish(step / 20, Velocity(0.5, 1.0)) for step in range(40)]
    _, text = vmp('verify', design)
    assert f'radius {commands[-1].speed / commands[-1].turn_rate:.2f} m for a teleop' in text
    assert 'would be seen at up to 91 deg' in text
    assert vmp('verify', design, '--json')[1]['links'][0]['tag_angle'] > radians(90)


@pytest.mark.parametrize('law', ['box', 'cone', 'trail'])
def test_a_scan_that_misses_is_refused_until_the_marker_is_added(vmp, law):
    text = f'law: {law}\nfollower: {{robot: {BURGER}, sensor: lidar}}\n'
    text += f'leader: {{robot: {WAFFLE}, speed: [0.11, 0.13]'
    status, said = vmp('design', text + '}')
    assert (status, '0.182 m above the floor' in said) == (1, True)
    (marker,) = re.findall(r'leader\.(marker: \{.*\})', said)
    assert vmp('design', f'{text}, {marker}}}')[0] == 0


def test_the_link_of_a_chain_whose_scan_misses_is_named(vmp):
    status, said = vmp(
        'design',
        f'law: cone\nleader: {{robot: {BURGER}}}\n'
        f'followers: [{{robot: {WAFFLE}, sensor: lidar}}, {{robot: {BURGER}, sensor: lidar}}]',
    )
    assert (status, 'link 2' in said, 'followers[0].marker' in said) == (1, True, True)


def test_the_cone_law_is_offered_when_the_box_law_has_no_design(vmp):
    status, said = vmp(
        'design',
        f'leader: {{robot: {WAFFLE}, speed: [0.11, 0.13]}}\nfollower: {{robot: {WAFFLE}}}\n'
        'errors: {latency: 0.21, position: 0.02, heading: 0.3, speed: 0.018, turn_rate: 0.068}',
    )
    assert (status, 'law: cone' in said) == (1, True)


def test_the_version_is_the_packages(capsys):
    with pytest.raises(SystemExit, match='0'):
        main(['--version'])
    assert capsys.readouterr().out == f'vmp {VERSION}\n'
    root = Path(__file__).parents[2]
    assert f"version='{VERSION}'" in (root / 'setup.py').read_text()
    assert f'<version>{VERSION}</version>' in (root / 'package.xml').read_text()
