"""The adversary against the cone law as the follower runs it."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from cones import altered, burgers, random_design

from vmp_follower.model.link import links
from vmp_follower.sim.adversary import attack
from vmp_follower.sim.laws import SIMULATED
from vmp_follower.sim.metrics import judge


def worst(design, seed, episodes=3):
    """Return the links of the worst of a few episodes, and the most of its cone that one used."""
    every = links(design)
    length = SIMULATED[design.law].episode_length(every[0]) * len(every) ** 0.5
    found = judge(attack(design, episodes * length, seed)).links
    uses = (max(map(k.box.use, each.states.tolist())) for k, each in zip(every, found, strict=True))
    return found, max(uses)


@pytest.mark.parametrize(
    ('seed', 'robots'), [(n, 2) for n in range(16)] + [(n, 4) for n in range(3)]
)
def test_it_never_breaks_a_certified_design(seed, robots):
    found, use = worst(random_design(seed, robots), seed, 4 if robots == 2 else 2)
    assert 0.3 < use < 1
    assert not any(link.collided or link.false_claims or link.commands_outside for link in found)
    assert all(link.claimed > 0.6 for link in found)


def weakened(design, how):
    follower = design.followers[0]
    cone, ((k_r, _, _), (_, k_phi, _)) = follower.cone, follower.gain
    if how == 'late':
        return replace(design, errors=replace(design.errors, latency=3 * design.errors.latency))
    if how == 'soft':
        soft = replace(follower, gain=((k_r / 4, 0.0, 0.0), (0.0, k_phi / 4, 0.0)))
        return replace(design, followers=(soft,))
    if how == 'top_turn':  # Half of what a leader needs that passes at the usual gap.
        return altered(design, top_turn=0.5 * design.leader.speed[1] / cone.distance)
    return altered(design, **{how: getattr(cone, how) / 3})


@pytest.mark.parametrize('how', ['late', 'soft', 'top_speed', 'top_turn', 'half_angle'])
def test_it_breaks_weakened_designs(how):
    for seed in range(4):
        sound = random_design(seed)
        assert any(worst(weakened(sound, how), 10 * seed + n)[1] > 1 for n in range(4)), seed


def test_it_turns_the_tag_away_on_a_curve_that_is_too_tight(designed):
    sound = designed('cone_camera')
    limit, law = sound.followers[0].cone.tag_limit, SIMULATED[sound.law]

    def widest(design):
        runs = (law.episode(design, Random(n), 0).play(20.0, 1000.0) for n in range(4))
        return max(np.abs(judge(run).links[0].states[:, 2]).max() for run in runs)

    tighter = replace(sound.leader, turn_rate=1.6 * sound.leader.turn_rate)
    assert 0.6 * limit < widest(sound) < limit < widest(replace(sound, leader=tighter))


def test_it_breaks_a_convoy_whose_robots_wait_too_late():
    sound = burgers(3)
    assert worst(sound, 0, 2)[1] < 1
    near = sound.followers[0].cone.near
    late = altered(sound, hold_near=0.1 * near, back=0.0)
    assert any(worst(late, seed, 2)[1] > 1 for seed in range(4))
