"""Finding cones: the shipped figures, advice that works, and the offer to other laws."""

from dataclasses import replace
from math import radians

import pytest
from cones import burgers, random_design, scenario

from vmp_follower.design.designer import design
from vmp_follower.design.proof.verdict import verify
from vmp_follower.design.search.cone_instead import cone_instead
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.files.storage import load
from vmp_follower.model.files.writer import doubt, reread
from vmp_follower.model.link import design_link

MEASURED = {'latency': 0.21, 'position': 0.02, 'heading': 0.09, 'speed': 0.018, 'turn_rate': 0.068}


def plain(**changes):
    keys = {
        'leader': {'speed': 0.15},
        'follower': {
            'speed': [0, 0.21],
            'turn_rate': 2.6,
            'sensor': {'field_of_view': 1.08, 'range': [0.3, 1.5], 'tag_angle': 1.05},
        },
        'errors': {'latency': 0.1, 'position': 0.01, 'speed': 0.01, 'turn_rate': 0.02},
    }
    for key, value in changes.items():
        put(keys, key.replace('__', '.'), value)
    return keys


def put(keys, key, value):
    *route, last = key.removeprefix('the maximum of ').split('.')
    for step in route:
        keys = keys.setdefault(step, {})
    keys[last] = [keys[last][0], value] if key.startswith('the maximum') else value


@pytest.mark.parametrize(
    ('name', 'radius', 'any_motion'),
    [
        ('cone_camera', 0.5, False),
        ('measured_camera', 0.95, True),
        ('turtlebot4_cone', 0.9, False),
        ('large_robot', 0.0, True),
        ('measured_lidar', 0.0, True),
    ],
)
def test_the_shipped_scenarios_reach_their_figures(designed, name, radius, any_motion):
    link = design_link(designed(name), 0)
    assert radius / 2 <= link.law.tightest_radius(link) <= radius
    assert link.law.any_motion(link) == any_motion
    assert len(link.law.promises(link)) == 1 + bool(radius)


@pytest.mark.parametrize(
    ('name', 'view', 'radius'), [('measured_camera', 53, 0.9), ('turtlebot4_cone', 40, 0.8)]
)
def test_the_whole_lens_allows_a_tighter_radius(name, view, radius):
    shipped = load(name)
    (follower,) = shipped.followers
    whole = replace(follower, sensor=replace(follower.sensor, field_of_view=radians(view)))
    link = design_link(design(replace(shipped, followers=(whole,))).design, 0)
    assert radius / 2 <= link.law.tightest_radius(link) <= radius


def test_a_convoy_of_any_length_has_one_cone():
    (cone,) = {each.cone for robots in (3, 100) for each in burgers(robots).followers}
    assert burgers(100).certificate and cone.top_speed > 0.12


@pytest.mark.parametrize(('seed', 'robots'), [(n, 2) for n in range(24)] + [(0, 3), (1, 3)])
def test_a_design_survives_its_file(seed, robots):
    saved = reread(random_design(seed, robots))
    assert doubt(saved) is None and verify(saved).certified


@pytest.mark.parametrize(
    'changes',
    [
        {'leader__speed': 0.25},
        {'leader__turn_rate': 2.0},
        {'follower__turn_rate': 0.05},
        {'errors__latency': 2.0},
        {'errors__position': 0.4},
        {'errors__speed': 0.2},
        {'follower__sensor__field_of_view': 0.05},
        {'follower__sensor__range': [0.3, 0.33]},
        {'follower__sensor__tag_angle': 0.02},
        {'errors__latency': 5.0, 'errors__position': 1.0, 'leader__speed': 3.0},
    ],
    ids=str,
)
def test_advice_that_is_followed_gives_a_design(changes):
    keys = plain(**changes)
    with pytest.raises(NoDesignError) as caught:
        design(scenario(**keys))
    assert caught.value.shortfalls
    for shortfall in caught.value.shortfalls:
        put(keys, shortfall.key, shortfall.needed)
    assert design(scenario(**keys)).certified


@pytest.mark.parametrize(
    ('changes', 'cause'),
    [
        ({'follower__speed': [0.05, 0.21]}, 'a follower that can stop'),
        ({'follower__side_slip': 0.01}, 'side slip'),
        ({'chain__robots': 3}, 'hides its tag'),
        ({'follower__sensor__mount': [0, 0, 2.0]}, 'does not look straight ahead'),
    ],
)
def test_what_the_proof_does_not_cover_is_refused_with_its_cause(changes, cause):
    with pytest.raises(NoDesignError, match=cause):
        design(scenario(**plain(**changes)))


def test_a_gentler_turn_rate_is_kept():
    assert design(scenario(**plain(leader__turn_rate=0.1))).design.leader.turn_rate == 0.1


def test_a_follower_that_reverses_too_slowly_gets_the_lesser_guarantee():
    link = design_link(design(scenario(**plain(follower__speed=[-0.05, 0.21]))).design, 0)
    assert not link.law.any_motion(link) and 'short of closing in' in link.law.promises(link)[0]


def test_other_laws_are_told_of_a_cone_only_when_there_is_one():
    def measured(name, **worse):
        given = load(name)
        return replace(given, errors=replace(given.errors, **MEASURED | worse))

    assert cone_instead(measured('small_robot')).endswith('set law: cone')
    assert 'law: cone and sensor: lidar' in cone_instead(measured('turtlebot3_convoy'))
    assert cone_instead(measured('small_robot', latency=3.0)) is None
    assert cone_instead(measured('small_convoy')) is None
