"""Scenario files as people write them."""

import codecs
from contextlib import suppress
from math import pi, radians

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files import document
from vmp_follower.model.files.numbers import parse_number
from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.files.writer import reread
from vmp_follower.model.link import draft_link
from vmp_follower.model.pose import Pose
from vmp_follower.model.presets import PRESETS
from vmp_follower.model.scenario import MAX_ROBOTS, Errors

CLEAN = """version: 1
leader:
  speed: [0.9, 1.1]
  turn_rate: 0.2
follower:
  speed: [0.1, 1.9]
  turn_rate: 1.0
  box:
    distance: 2.0
    half_length: 0.4
    half_width: 0.4
    half_angle: 45°
"""


def read(text):
    return read_scenario(text.encode())


@pytest.mark.parametrize('end', ['\n', '\r\n', '\r'])
@pytest.mark.parametrize(
    'encoding', ['utf-8', 'utf-8-sig', 'utf-16', 'utf-16-le', 'utf-16-be', 'utf-32', 'cp1252']
)
def test_encodings_and_line_ends_read_alike(encoding, end):
    assert read_scenario(CLEAN.replace('\n', end).encode(encoding)) == read(CLEAN)


@pytest.mark.parametrize(
    ('old', 'new'),
    [
        ('2.0', '2'),
        ('2.0', '"2.0"'),
        ('0.4', '4e-1'),
        ('0.4', '.4'),
        ('45°', 'pi/4'),
        ('45°', 'π / 4'),
        ('45°', '45 deg'),
        ('45°', '0.25*pi rad'),
        (': ', ':\xa0'),
        (': ', ':\t'),
        ('version: 1\n', '---\n# Ours\nmethod: Exact\n'),
        ('0.4\n    half_width: 0.4', '&a 0.4\n    half_width: *a'),
        ('distance: 2.0', '<<: {distance: 2, half_width: 9}'),
        ('  box:', '  gain: null\n  box:'),
        (CLEAN, f'```yaml\n{CLEAN}```\n'),
    ],
)
def test_other_spellings_read_alike(old, new):
    assert read(CLEAN.replace(old, new)) == read(CLEAN)


@pytest.mark.parametrize(
    ('old', 'new', 'line', 'words'),
    [
        ('half_width', 'half_widht', 11, ['follower.box.half_widht', 'mean half_width']),
        ('half_width', 'half_length', 11, ['half_length', 'repeated from line 10']),
        ('half_width', '" "', 11, ['plain word']),
        ('2.0', '.nan', 9, ['follower.box.distance', 'finite']),
        ('2.0', '1e999', 9, ['distance', 'out of range']),
        ('2.0', '2,5', 9, ['distance', 'point']),
        ('2.0', '2 deg', 9, ['distance', 'Remove the unit']),
        ('2.0', '1/0', 9, ['distance', 'zero']),
        ('2.0', '1 + 1', 9, ['distance', 'not a number']),
        ('2.0', '!!python/tuple [2]', 9, ['tag']),
        ('2.0', '0.4', 9, ['distance', 'touches', 'Raise distance']),
        ('  box:', '  radius: 1.7\n  box:', 10, ['distance', 'touches']),
        ('45°', '45', 12, ['half_angle', '"45 deg"']),
        ('[0.9, 1.1]', '[1.1, 0.9]', 3, ['leader.speed', 'Write [0.9, 1.1]']),
        ('[0.9, 1.1]', '[0, 1.1]', 3, ['leader.speed', 'above zero']),
        ('[0.9, 1.1]', '[0,9, 1,1]', 3, ['leader.speed', 'point']),
        ('0.2', '-0.2', 4, ['leader.turn_rate', 'negative']),
        ('  turn_rate: 1.0', '\tturn_rate: 1.0', 7, ['tab']),
        ('  box:', '  robot: turtlebot3\n  box:', 8, ['follower.robot', 'Did you mean']),
        ('  box:', '  gain: [1, 2, 3]\n  box:', 8, ['follower.gain', 'two rows']),
        ('  box:', '  side_slip:\n  box:', 8, ['follower.side_slip', 'no value']),
        ('version: 1', 'errors:\n  latency:', 2, ['errors.latency', 'no value']),
        ('version: 1', 'errors: {latency: 100}', 1, ['errors.latency', 'write 0.1']),
        ('version: 1', 'version: 2', 1, ['version', 'upgrade']),
        ('version: 1', 'chain: {robots: 4, closed: true}', 1, ['closed', 'wider range']),
        ('version: 1', f'chain: {{robots: {MAX_ROBOTS + 1}}}', 1, [f'limit of {MAX_ROBOTS}']),
        ('version: 1', 'chain: {robots: 2.5}', 1, ['chain.robots', 'whole']),
        ('version: 1', 'orbit: {turn_rate: 0.3, angle: -0.5}', 1, ['orbit', 'both']),
        ('version: 1', 'orbit: {turn_rate: 0.3, angle: 0.5}', 9, ['distance', 'Remove']),
        ('version: 1', 'a: 1\n---', 3, ['second document']),
    ],
)
def test_a_mistake_names_its_key_line_and_fix(vmp, tmp_path, old, new, line, words):
    path = tmp_path / 'mine.yaml'
    path.write_text(CLEAN.replace(old, new), encoding='utf-8')
    result = vmp('design', path)
    assert (result.status, result.out) == (2, '')
    assert [word for word in (f'line {line}:', *words) if word not in result.err] == []


_DOUBLING = 'a0: &a0 [1, 1]\n' + ''.join(f'a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n' for n in range(40))
_BEYOND = {
    'MiB': b'#' * (document.MAX_BYTES + 1),
    'levels': b'[' * 100_000,
    'aliases': b'a: &a 1\nb: [' + b'*a, ' * (document.MAX_ALIASES + 1) + b']',
    'values': _DOUBLING.encode(),
    'no finished anchor': b'a: &a [*a]',
    'control characters': b'\x89PNG\r\n\x1a\n\x00\x00\x01',
    'empty': codecs.BOM_UTF8,
}


@pytest.mark.parametrize('word', _BEYOND)
def test_a_file_beyond_a_limit_is_refused(word):
    with pytest.raises(InputError, match=word):
        read_scenario(_BEYOND[word])


_SCRAPS = ['', ' ', '\n', ':', '-', '[', '{', '}', '"', '*a', '&a ', '<<', '~', '? ', '0', 'é', '|']


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 200), st.integers(0, 6), st.sampled_from(_SCRAPS))))
def test_a_mangled_file_is_refused_or_read_whole(edits):
    text, scenario = CLEAN, read(CLEAN)
    for place, length, scrap in edits[:3]:
        text = text[:place] + scrap + text[place + length :]
    with suppress(InputError):
        scenario = read(text)
    assert reread(scenario) == scenario


@pytest.mark.parametrize(
    ('text', 'value'),
    [('−pi/2', -pi / 2), ('2pi/3', 2 * pi / 3), ('30 deg/s', radians(30)), ('1E2', 100)],
)
def test_number_forms(text, value):
    assert parse_number(text, angular=True) == pytest.approx(value, rel=1e-15)


def test_defaults():
    scenario = read(CLEAN)
    assert (scenario.method, scenario.law, scenario.cruise_speed) == ('exact', 'box', 1.0)
    assert (scenario.errors, scenario.missing) == (Errors(), 'follower.gain')


def test_keys_override_a_preset_one_by_one():
    scenario = read(
        'leader: {robot: turtlebot4}\nerrors: {position: 0.005}\nfollowers:\n'
        '- {robot: turtlebot3_waffle_pi, turn_rate: 1, sensor: {range: [0.4, 3]}}\n'
        '- {robot: turtlebot4, wheels: {top_speed: 0.46}}'
    )
    waffle, four = scenario.followers
    assert scenario.leader.speed == PRESETS['turtlebot4'].leader_speed
    assert (waffle.turn_rate, waffle.speed) == (1, (-0.26, 0.26))
    assert (waffle.sensor.range, waffle.sensor.mount) == ((0.4, 3), Pose(0.076))
    assert (four.body.wheels.separation, four.body.wheels.top_speed) == (0.233, 0.46)
    assert (scenario.errors.latency, scenario.errors.position) == (0.2, 0.005)


@pytest.mark.parametrize('mount', ['0.1', '[0.1, 0, 0]', '{x: 0.1}'])
def test_a_mount_has_three_forms(mount):
    text = f'{CLEAN}  sensor: {{field_of_view: 1, range: [0, 3], mount: {mount}}}'
    assert read(text).followers[0].sensor.mount == Pose(0.1)


def test_an_orbit_too_tight_for_the_wheels_leaves_an_ordered_range_of_turns():
    text = CLEAN.replace('    distance: 2.0\n', '').replace('turn_rate: 1.0', 'turn_rate: 0.05')
    extra = '  wheels: {separation: 20, top_speed: 2}\norbit: {turn_rate: 0.3, angle: 0.5}'
    assert draft_link(read(text + extra), 0).turn_range == pytest.approx((0.19, 0.19))
