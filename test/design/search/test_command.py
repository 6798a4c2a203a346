"""vmp design as a user meets it: data sheets, chains, convoys, odd inputs and advice."""

import re
from dataclasses import replace

import pytest
import yaml

from vmp_follower.design.designer import design
from vmp_follower.design.proof.verdict import verify
from vmp_follower.model.files.storage import load, shipped_scenarios
from vmp_follower.model.files.writer import doubt
from vmp_follower.model.presets import PRESETS

pytestmark = pytest.mark.filterwarnings('error::RuntimeWarning')
BOX = {'distance': 2, 'half_length': 0.4, 'half_width': 0.4, 'half_angle': 0.8}
FINE = {'latency': 0.02, 'position': 0.001, 'heading': 0.002}


def put(tree, key, value):
    """Set a key, named as advice names it."""
    end, path = re.fullmatch(r'(?:the (min|max)imum of )?(.*)', key).groups()
    *route, last = [int(w) if w.isdigit() else w for w in re.findall(r'\w+', path)] + (
        [int(end == 'max')] if end else []
    )
    for step in route:
        tree = tree[step] if isinstance(step, int) else tree.setdefault(step, {})
    tree[last] = value


@pytest.fixture
def attempt(vmp, tmp_path):
    """Return a function that designs a shipped scenario with some keys changed."""

    def run(name, changes):
        tree = yaml.safe_load(shipped_scenarios()[name].read_text())
        for key, value in changes.items():
            put(tree, key, yaml.safe_load(yaml.safe_dump(value)))
        path, output = tmp_path / 'mine.yaml', tmp_path / 'design.yaml'
        path.write_text(yaml.safe_dump(tree))
        result = vmp('design', path, '--json', '-o', output)
        assert result.status == int(not result.json['certified'])
        if result.status == 0:
            assert doubt(load(output)) is None
        return result.json

    return run


def test_the_slow_follower_needs_the_exact_method(attempt):
    assert attempt('slow_follower', {})['links'][0]['margin'] > 0.038
    refusal = attempt('slow_follower', {'method': 'polytope'})
    assert refusal['shortfalls'][-1]['needed'] == pytest.approx(1.607)


def test_the_small_robot_follows_a_radius_of_80_cm(designed):
    found = designed('small_robot')
    assert found.certificate
    assert found.cruise_speed / found.leader.turn_rate <= 0.8


@pytest.mark.parametrize('name', PRESETS)
def test_each_preset_has_a_scenario_that_certifies(designed, name):
    found = designed(name)
    assert found.certificate
    assert found.followers[0].body == PRESETS[name].body
    # A TurtleBot 4 has twice the latency and a narrower camera.
    assert found.cruise_speed / found.leader.turn_rate <= (2.0 if name == 'turtlebot4' else 1.5)


def test_the_result_is_printed_in_a_users_terms(vmp):
    out = vmp('design', 'slow_follower').out
    assert all(words in out for words in ('Certified', 'gap', '0.9 to 1.1 m/s', 'radius 4.77 m'))


def test_a_convoy_has_the_same_certificate_at_any_length(attempt):
    short, long = (attempt('small_convoy', {'chain.robots': n}) for n in (20, 100))
    assert short['certified'] and long['certified']
    assert long['links'] == short['links'][:1] * 99


def test_a_mixed_convoy_shares_a_box_that_keeps_the_largest_bodies_apart(designed):
    found = designed('mixed_convoy')
    assert found.certificate
    assert {body.name for body in found.bodies} == set(PRESETS)
    (box,) = {follower.box for follower in found.followers}
    assert box.distance - box.half_length > 0.22 + 0.17


def test_a_convoy_is_not_certified_behind_a_robot_with_a_larger_box(designed):
    found = designed('small_convoy')
    first = found.followers[0]
    wider = replace(first, box=replace(first.box, half_length=first.box.half_length * 1.001))
    verdict = verify(replace(found, followers=(wider, first)))
    assert verdict.reason.startswith('link 2: undecided')


@pytest.mark.parametrize('weaker', [{'latency': 0.3}, {'position': 0.03}, {'turn_rate': 0.2}])
def test_a_convoy_is_not_certified_for_larger_errors(designed, weaker):
    found = designed('small_convoy')
    assert not design(replace(found, errors=replace(found.errors, **weaker))).certified


def test_a_counterexample_names_its_link(designed):
    found = designed('paper_chain')
    weak = replace(found.followers[1], gain=((0.1, 0, 0), found.followers[1].gain[1]))
    verdict = verify(replace(found, followers=(found.followers[0], weak, found.followers[2])))
    assert (verdict.reason[:15], verdict.counterexample.link) == ('link 2: refuted', 2)


@pytest.mark.parametrize(
    ('name', 'changes'),
    [
        ('slow_follower', {'leader.turn_rate': 0, 'leader.speed': [1, 1]}),
        ('paper_basic', {'leader.turn_rate': 0, 'leader.speed': [1, 1]}),
        ('paper_basic', {'leader.turn_rate': None}),
        ('slow_follower', {'cruise_speed': 0.85}),
        ('slow_follower', {'leader.turn_rate': None, 'follower.gain': [[2, 0, 0], [0, 0.36, 0.5]]}),
        ('small_robot', {'follower.sensor.field_of_view': '360 deg'}),
        ('small_robot', {'follower.sensor.mount': [-0.05, 0.03, '10 deg']}),
        ('small_robot', {'orbit': {'turn_rate': -0.1, 'angle': '-20 deg'}}),
        (
            'small_robot',
            {'orbit': {'turn_rate': 0.1, 'angle': 0.4}, 'method': 'polytope', 'errors': None},
        ),
        ('small_robot', {'chain.robots': 4, 'method': 'polytope', 'errors': None}),
        ('small_robot', {'chain.robots': 3, 'leader.turn_rate': 0.02, 'errors': None}),
        ('small_robot', {'chain.robots': 3, 'leader.turn_rate': 0.02, 'errors': FINE}),
        ('small_convoy', {'chain.robots': 2, 'leader.turn_rate': 0}),
        ('paper_chain', {'method': 'exact'}),
        ('paper_progression', {'method': 'exact'}),
    ],
)
def test_an_unusual_scenario_is_designed(attempt, name, changes):
    assert attempt(name, changes)['certified']


@pytest.mark.parametrize(
    ('name', 'changes', 'words'),
    [
        ('small_robot', {'follower.sensor.mount': [0, 0, '180 deg']}, 'sensor.mount'),
        ('small_robot', {'orbit': {'turn_rate': 0.01, 'angle': 0.5}}, 'orbit.angle'),
        ('small_robot', {'follower.box': BOX}, 'beyond sensor.range'),
        ('small_convoy', {'leader.side_slip': 0.01}, 'side_slip'),
        ('paper_chain', {'followers[0].speed': [0, 2]}, 'link 2: the robot ahead may stand still'),
        ('slow_follower', {'follower.gain': [[0, 0, 0], [0, 0.36, 0.5]]}, 'refuted'),
        ('slow_follower', {'follower.gain': [[2, 0, 0], [0, 0, 0]]}, 'refuted'),
        ('slow_follower', {'follower.gain': [[-2, 1, 0], [0, -1, 1e6]]}, 'refuted'),
        ('slow_follower', {'leader.turn_rate': None, 'follower.gain': [[0] * 3] * 2}, 'Remove the'),
    ],
)
def test_a_hopeless_scenario_says_why(attempt, name, changes, words):
    assert words in attempt(name, changes)['reason']


@pytest.mark.parametrize(
    ('name', 'changes', 'key', 'words'),
    [
        ('paper_basic', {'follower.turn_rate': 0.3}, 'follower.turn_rate', 'empty'),
        ('paper_circle', {'leader.turn_rate': 0.4}, 'leader.turn_rate', 'empty'),
        ('paper_basic', {'errors.latency': 0.1}, None, 'method: exact'),
        ('slow_follower', {'follower.turn_rate': 0}, 'follower.turn_rate', ''),
        ('slow_follower', {'cruise_speed': 50}, 'cruise_speed', ''),
        ('small_robot', {'leader.turn_rate': 0.5}, 'leader.turn_rate', ''),
        ('small_convoy', {'leader.turn_rate': 0.4}, 'leader.turn_rate', ''),
        ('paper_chain', {'followers[0].turn_rate': 0.2}, 'followers[0].turn_rate', 'link 2'),
        (
            'paper_chain',
            {'followers[2].speed': [0.2, 1.2], 'method': 'exact'},
            'the maximum of followers[2].speed',
            'link 3',
        ),
        ('paper_progression', {'chain.robots': 100}, 'chain.robots', '21 robots can be'),
        (
            'small_robot',
            {'chain.robots': 9, 'leader.turn_rate': 0.02},
            'chain.robots',
            '2 robots can be',
        ),
    ],
)
def test_advice_names_the_limit_and_works_when_put_back(attempt, name, changes, key, words):
    refusal = attempt(name, changes)
    advice = {each['key']: each['needed'] for each in refusal['shortfalls']}
    assert not refusal['certified']
    assert words in refusal['reason']
    assert list(advice) == [key] * bool(key)
    assert attempt(name, changes | (advice or {'method': 'exact'}))['certified']
