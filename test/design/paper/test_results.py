"""The paper's results: its gains, its closed-form conditions, and where it is wrong."""

from dataclasses import replace
from math import cos, pi, prod, radians, sin

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from vmp_follower.control.laws.box import box_command
from vmp_follower.design.designer import design
from vmp_follower.design.paper.chain import length_bound
from vmp_follower.design.paper.conditions import conditions, headroom, printed_circle_conditions
from vmp_follower.design.paper.linear import least_norm_gain, link_gains
from vmp_follower.design.proof.box import certify
from vmp_follower.design.search.values import write
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import Limits, Link, draft_link, links
from vmp_follower.model.scenario import Box, FollowerSpec, Orbit, sparse_gain

GAINS = [  # Scenario, link, the gain as printed, and that of least Euclidean norm.
    ('paper_basic', 0, (1.5173, 0.3707, 0.4925), (1.51730, 0.33738, 0.50944)),
    ('paper_wind', 0, (1.6735, 0.5896, 0.5326), (1.67350, 0.58543, 0.53471)),
    ('paper_chain', 0, (0.2066, 0.0315, 0.3361), (0.20070, 0.03148, 0.33612)),
    ('paper_chain', 1, (0.5087, 0.0669, 0.3400), (0.50871, 0.06960, 0.33690)),
    ('paper_chain', 2, (1.7273, 0.2678, 0.3348), (1.72730, 0.26761, 0.33489)),
    ('paper_circle', 0, (1.3812, 0.6051, 0.5508), (1.95179, 0.75027, 0.55952)),
]


@pytest.mark.parametrize(('name', 'index', 'printed', 'least'), GAINS)
def test_the_reference_gains(designed, name, index, printed, least):
    gain = designed(name).followers[index].gain
    assert np.array(gain) == pytest.approx(np.array(sparse_gain(*least)), abs=1e-5)


@pytest.mark.parametrize(('name', 'index', 'printed', 'least'), GAINS[:-1])
def test_a_printed_gain_is_on_the_boundary_and_passes(designed, name, index, printed, least):
    link, gain = links(designed(name))[index], sparse_gain(*printed)
    assert abs(link_gains(link).excess(printed)) < 1e-4
    assert np.linalg.norm(gain, 2) == pytest.approx(np.linalg.norm(link.gain, 2), abs=1e-4)
    assert certify(replace(link, gain=gain)).certified


def test_the_printed_circle_gain_is_refuted_and_overshoots_the_box():
    link = replace(draft_link(load('paper_circle'), 0), gain=sparse_gain(*GAINS[-1][2]))
    proof = certify(link)
    assert (proof.outcome, proof.counterexample.face) == ('refuted', 'near')

    def rates(_, state):
        (v, omega), (p1, p2, beta) = box_command(link, state), link.pose(state)
        turn = 0.3 + pi / 25 - omega
        return 0.94 * cos(beta) - v + omega * p2, 0.94 * sin(beta) - omega * p1, turn

    path = solve_ivp(rates, (0, 3), (-0.4, -0.4, pi / 4), max_step=0.01).y
    assert -path[0].min() / 0.4 == pytest.approx(1.107, abs=1e-3)


def test_the_printed_circle_conditions_admit_an_empty_polytope():
    scenario = load('paper_circle')
    link = draft_link(scenario, 0)
    printed, ours = printed_circle_conditions(link), conditions(link)
    assert (printed.speed, ours.speed) == pytest.approx((0.7733, 0.7814), abs=1e-4)
    assert printed.turn_rate == pytest.approx(ours.turn_rate, abs=1e-6)
    assert printed.leader_turn_rate == pytest.approx(ours.leader_turn_rate)
    between = write(link, {'least_speed': 1 - 0.775, 'top_speed': 1 + 0.775})
    assert least_norm_gain(between) is None
    assert design(replace(scenario, method='exact', followers=(between.follower,))).certified


def test_the_conditions_with_wind_are_the_papers():
    asked, (a, b, d, v, h) = (
        conditions(draft_link(load('paper_wind'), 0)),
        (0.4, pi / 4, 2, 0.03, 0.12),
    )
    speed = v * (1 + a * sin(b) / (d - a)) + 1 - cos(b) + a * (2 * h + b) / (d - a) + h * sin(b)
    assert asked.speed == pytest.approx(speed)
    assert asked.turn_rate == pytest.approx((v * sin(b) + b + 2 * h) / (d - a))
    assert asked.leader_turn_rate == pytest.approx(((1 - v) * sin(b) - 2 * h) / (d + a))


@st.composite
def near_the_boundary(draw, orbits):
    """Links whose limits lie a little either side of what the conditions ask."""

    def number(low, high):
        return draw(st.floats(low, high))

    v0, orbit = number(0.1, 3), None
    if orbits:
        way = draw(st.sampled_from([1, -1]))
        orbit = Orbit(way * v0 * number(0.1, 0.3), way * number(0.4, 0.7))
    distance = orbit.centre(v0).x if orbit else number(1, 5)
    box = Box(
        distance, number(0.05, 0.4), number(0.05, 0.4), number(0.3, 0.85 if orbit else pi / 2)
    )
    spread, rho = v0 * number(0, 0.2), orbit.turn_rate if orbit else 0.0
    leader = Limits((v0 - spread, v0 + spread), 0.0, v0 * number(0, 0.05), rho)
    follower = FollowerSpec((0, 1), 1, v0 * number(0, 0.05))
    link = Link(leader, follower, box, sparse_gain(0, 0, 0), v0, orbit=orbit)
    shares = [draw(st.sampled_from([1.001, 1.02, 1.5, 0.999])) for _ in range(4)]
    room = conditions(link).leader_turn_rate
    assume(room > 1e-3)
    link = write(link, {'leader_turn_rate': room / shares[0]})
    asked = conditions(link)
    speeds = {
        'least_speed': v0 - asked.speed * shares[1],
        'top_speed': v0 + asked.speed * shares[2],
    }
    return write(link, speeds | {'turn_rate': asked.turn_rate * shares[3]})


@settings(max_examples=300)
@given(near_the_boundary(orbits=False))
def test_the_closed_form_and_the_polytope_agree(link):
    assert (least_norm_gain(link) is not None) == (min(headroom(link).values()) >= 0)


@settings(max_examples=100)
@given(near_the_boundary(orbits=True))
def test_the_closed_form_is_sufficient_on_an_orbit(link):
    assert least_norm_gain(link) is not None or min(headroom(link).values()) < 0


@given(st.one_of(near_the_boundary(orbits=False), near_the_boundary(orbits=True)))
def test_every_least_norm_gain_passes_the_exact_certificate(link):
    gain = least_norm_gain(link)
    assume(gain)
    assert certify(replace(link, gain=gain)).certified


def test_a_right_hand_orbit_mirrors_a_left_hand_one(designed):
    mirrored = replace(load('paper_circle'), orbit=Orbit(-0.3, -radians(30)))
    gains = design(mirrored).design.followers[0].gain, designed('paper_circle').followers[0].gain
    assert np.allclose(*gains)


@pytest.mark.parametrize('angle', [lambda k: 0.05, lambda k: pi / 4, lambda k: 0.03 * k])
@pytest.mark.parametrize(('a', 'd'), [(0.1, 7.0), (0.4, 3.0)])
def test_the_length_bound_is_the_last_robot_whose_sum_is_below_one(angle, a, d):
    def total(last):
        return sum(
            (1 - cos(angle(i)) + a * angle(i) / (d - a))
            * prod(1 + a * sin(angle(k)) / (d - a) for k in range(i + 1, last + 1))
            for i in range(2, last + 1)
        )

    robots = length_bound(Box(d, a, a, angle(k)) for k in range(2, 10_000))
    assert total(robots) < 1 <= total(robots + 1)


def test_the_progression_of_15_robots_keeps_the_papers_recursion(designed):
    every = links(designed('paper_progression'))
    assert len(every) == 14
    for link in every:
        b, ahead, own = link.box.half_angle, link.leader.speed[1] - 1, link.follower.speed[1] - 1
        assert ahead * (1 + 0.1 * sin(b) / 6.9) + 1 - cos(b) + 0.1 * b / 6.9 <= own <= 1
        assert link.leader.turn_rate <= (1 - ahead) * sin(b) / 7.1
        assert link.follower.turn_rate >= (ahead * sin(b) + b) / 6.9
