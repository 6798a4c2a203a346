"""The two laws, the governor and the chain's coordinator, on numbers worked by hand."""

from dataclasses import replace
from math import nan, pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vmp_follower.control.chain import Chain, Health
from vmp_follower.control.governor import Governor
from vmp_follower.control.laws.box import box_command, has_room
from vmp_follower.control.laws.path import Path
from vmp_follower.control.laws.trail import trail_command
from vmp_follower.control.laws.trail_message import TrailMessage
from vmp_follower.control.watchdog import Watchdog
from vmp_follower.model.files.writer import fingerprint
from vmp_follower.model.laws.tube import Tube
from vmp_follower.model.link import links
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity
from vmp_follower.model.scenario import sparse_gain

anything = st.floats(-50, 50)


def test_the_box_law_is_linear_then_saturates(designed):
    link = replace(links(designed('paper_basic'))[0], gain=sparse_gain(2, 0.5, 0.25))
    assert box_command(link, (0.1, 0.2, -0.1)) == pytest.approx((1.2, 0.075))
    assert box_command(link, (5, 5, 5)) == pytest.approx((1.9, pi / 3))
    assert box_command(link, (-5, -5, -5)) == pytest.approx((0.1, -pi / 3))


def test_on_an_orbit_the_centre_of_the_box_is_a_steady_state(designed):
    (link,) = links(designed('paper_circle'))
    command = box_command(link, (0, 0, 0))
    later = ORIGIN.advance(command, 7).sees(link.centre.advance(Velocity(1, 0.3), 7))
    assert link.state(later) == pytest.approx((0, 0, 0), abs=1e-12)


@given(anything, anything, anything)
def test_no_state_asks_too_much_of_the_wheels(designed, a, b, c):
    (pair,), convoy = links(designed('turtlebot3_burger')), links(designed('turtlebot3_convoy'))[0]
    trail = trail_command(convoy, Tube.of(convoy), a, 0.12, b, c, a)
    for speed, turn_rate in box_command(pair, (a, b, c)), trail:
        assert abs(speed) + abs(turn_rate) * 0.08 <= 0.211 + 1e-12


def test_room_is_the_box_less_the_errors_and_a_latency_of_driving(designed):
    (link,) = links(designed('small_robot'))
    edge = link.box.half_length - 0.01 - 0.1 * 0.01 - 0.1 * 0.15
    assert has_room(link, (edge - 1e-6, 0, 0), REST)
    assert not has_room(link, (edge + 1e-6, 0, 0), REST)


def test_the_trail_guards_are_those_of_the_proof(designed):
    link = links(designed('small_convoy'))[0]
    tube = Tube.of(link)
    assert trail_command(link, tube, -tube.lead, 0.15, 0, 0, 0) == REST
    assert trail_command(link, tube, tube.lag, 0.0, 0, 0, 0) == (tube.catch_up, 0)
    speed, turn_rate = trail_command(link, tube, 0, 0.13, 0.01, 0.02, 0.5)
    assert turn_rate / speed == pytest.approx(0.5 - 0.01 * link.gain[1][1] - 0.02 * link.gain[1][2])


def test_a_path_along_a_circle():
    path = Path(0.0, ORIGIN)
    for n in range(1, 1001):
        station = path.extend(ORIGIN.advance(Velocity(1, 0.5), n / 50), 0.03)
    assert station == pytest.approx(20, abs=0.01)
    place, yaw, curvature = path.smoothed(15, 0.6)
    assert (abs(place - 2j), yaw, curvature) == pytest.approx((2 - 0.015, 7.5, 0.5), abs=1e-3)
    inside = ORIGIN.advance(Velocity(1, 0.5), 15).compose(Pose(0, 0.1, 0.2))
    assert path.locate(inside, 14.8) == pytest.approx((15, 0.1, 0.2), abs=0.01)
    path.forget(13)
    assert path.locate_smoothed(inside, 14.8, 0.6) == pytest.approx((15, 0.085, 0.2), abs=2e-3)


def test_a_trail_message_survives_its_flat_form_and_a_bad_one_is_dropped():
    trail = TrailMessage(
        1.0, 2.0, 1.9, 0.1, -5.0, True, Pose(1, 2, 3), ORIGIN, [(1.0, 2.0, 3.0, 4.0)]
    )
    numbers = trail.numbers()
    assert TrailMessage.parse(numbers) == trail
    for bad in [], numbers[:-1], [*numbers[:-1], nan], [2.0, *numbers[1:]]:
        assert TrailMessage.parse(bad) is None


@pytest.mark.parametrize('name', ['turtlebot3_burger', 'paper_circle'])
@given(
    wishes=st.lists(
        st.tuples(st.floats(), st.floats()) | st.tuples(anything, anything), max_size=30
    )
)
def test_the_governor_never_breaks_the_limits(designed, name, wishes):
    governor, limits = Governor(designed(name)), links(designed(name))[0].leader
    for n, wish in enumerate(wishes):
        command = governor.on_wish(n * 0.05, Velocity(*wish))
        assert command.speed >= 0
        assert limits.breach(command, Velocity(1e-12, 1e-12)) is None


def test_the_governor_keeps_curvature_ramps_up_and_stops_at_once(designed):
    governor = Governor(designed('turtlebot3_burger'))
    commands = [governor.on_wish(n * 0.05, Velocity(0.26, 0.13)) for n in range(20)]
    assert commands[0].speed < 0.04
    assert commands[-1] == pytest.approx((0.13, 0.065))
    assert governor.on_wish(1.0, REST) == REST
    governor.on_wish(1.1, Velocity(0.1, 0))
    assert governor.tick(1.5) == REST


def test_a_paced_governor_needs_the_chain_node(designed):
    governor, wish = Governor(designed('paper_basic'), paced=True), Velocity(1.1, 0)
    assert governor.on_wish(0.0, wish) == REST
    assert governor.on_pace(0.1, 0.5) == pytest.approx((0.55, 0))
    assert governor.on_wish(0.6, wish) == REST


@pytest.mark.parametrize(
    ('change', 'pace', 'status'),
    [
        ({}, 1.0, 'running: every link is up'),
        ({'mode': 'recovering', 'lag': 1.5}, 0.5, 'slowed: c is recovering'),
        ({'mode': 'recovering', 'lag': 9.0}, 0.0, 'halted: c is far behind'),
        ({'mode': 'stopped'}, 0.0, 'halted: c is stopped (why)'),
        ({'design': 'other'}, 0.0, 'halted: c runs another design'),
        ({'link': 1}, 0.0, 'halted: c runs link 1, not link 3'),
    ],
)
def test_the_chain_goes_at_the_pace_of_its_worst_link(designed, change, pace, status):
    design = designed('paper_chain')
    chain = Chain(design, ['a', 'b', 'c'], 0.5, enabled=True)

    def report(now, last):
        for index in range(3):
            health = Health('following', 'why', fingerprint(design), index + 1)
            chain.on_health(now, index, replace(health, **last) if index == 2 else health)
        return chain.tick(now)

    assert chain.tick(0.0) == 0
    assert [report(now, {}) for now in (0.1, 0.4, 0.7)] == [0, 0, 1]
    assert (report(0.8, change), chain.status) == (pace, status)
    assert chain.tick(1.4) == 0


def test_the_watchdog_insists_only_while_a_base_listens():
    watchdog = Watchdog(0.0, 0.5)
    watchdog.on_heartbeat(1.0)
    assert not watchdog.tick(1.25, True)
    assert [
        watchdog.tick(*each) for each in ((1.35, False), (9, True), (11, True), (13, True))
    ] == [True, True, True, False]


@pytest.mark.parametrize('phase', [0.0, 0.03, 0.099])
def test_a_chain_halts_within_its_timeout_whenever_its_ticks_fall(designed, phase):
    design = designed('small_robot')
    chain, well = Chain(design, ['a'], 0.5, True), Health('following', '', fingerprint(design), 1)
    for step in range(11):
        chain.on_health(step / 10, 0, well)
        chain.tick(step / 10 + phase)
    paces = [chain.tick(1 + step / 10 + phase) for step in range(1, 5)]
    assert paces[0] == 1 and paces[-1] == 0
