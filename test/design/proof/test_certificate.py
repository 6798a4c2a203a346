"""The exact certificate against robots that drive real arcs under the node's own law."""

from dataclasses import astuple, replace
from itertools import product
from random import Random

import pytest

from vmp_follower.control.laws.box import box_command
from vmp_follower.design.designer import design as complete
from vmp_follower.design.proof.box import certify
from vmp_follower.design.proof.laws import CERTIFIERS, Certifier
from vmp_follower.design.proof.verdict import verify
from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import links
from vmp_follower.model.pose import ORIGIN, Pose, Velocity
from vmp_follower.model.scenario import Errors, Sensor, Wheels
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.replay import replay

PAIRS = ['paper_wind', 'paper_circle', 'slow_follower', 'small_robot', 'turtlebot4']
INSTANT = 1e-6
ROUNDING = 1e-7  # Of a rate that is measured over that instant.


def sampled_margin(link, random, tries):
    """Return the least room, per second, that a command held for up to a latency leaves."""
    errors, leader, half, least = link.errors, link.leader, link.box.half, float('inf')
    corners = list(product((1, -1), repeat=3))

    def either(size):
        return random.choice((size, -size))

    for n in range(tries):
        shares = [random.choice((1, -1, random.uniform(-1, 1))) for _ in half]
        state = [s * h for s, h in zip(corners[n % 8] if n % 2 else shares, half, strict=True)]
        seen = [s + either(e) for s, e in zip(state, errors.measurement, strict=True)]
        (speed, turn), time = box_command(link, seen), random.choice((errors.latency, 0)) or INSTANT
        ahead = Velocity(random.choice(leader.speed), leader.orbit_rate + either(leader.turn_rate))
        own = Velocity(speed + either(errors.speed), turn + either(errors.turn_rate))
        follower = ORIGIN.advance(own, time, either(link.follower.side_slip))
        end = link.state(
            follower.sees(link.pose(state).advance(ahead, time, either(leader.side_slip)))
        )
        least = min(least, *((h - abs(s)) / time for s, h in zip(end, half, strict=True)))
    return least


def disturbed(design, random):
    """Return a pair near a certified one, with a full gain and more of what the proof covers."""
    follower, size = design.followers[0], random.choice((0.003, 0.03, 0.3))
    gain = tuple(
        tuple(k + size * random.uniform(-1, 1) * (k or 0.05) for k in row) for row in follower.gain
    )
    wheels = Wheels(0.2 * follower.box.distance, follower.speed[1] * random.uniform(1, 2))
    follower = replace(follower, gain=gain, body=replace(follower.body, wheels=wheels))
    errors = Errors(*(size * random.random() * x for x in (0.3, 0.05, 0.05, 0.05, 0.05)))
    leader = replace(design.leader, turn_rate=design.leader.turn_rate * random.uniform(0.7, 1))
    if design.errors != Errors():
        errors = Errors(*(x * random.uniform(0.3, 1) for x in astuple(design.errors)))
    return replace(design, leader=leader, followers=(follower,), errors=errors)


@pytest.mark.parametrize('name', PAIRS)
def test_what_is_certified_holds_and_what_is_refuted_leaves(designed, name):
    random, outcomes, roomy = Random(name), set(), designed(name)
    if roomy.method == 'polytope':  # Its gain has no margin to disturb.
        roomy = complete(replace(load(name), method='exact')).design
    for _ in range(16):
        design = disturbed(roomy, random)
        verdict = verify(design)
        outcomes.add(verdict.proofs[0].outcome)
        if verdict.certified:
            link, spill = links(design)[0], verdict.proofs[0].spill
            assert spill or sampled_margin(link, random, 1500) > -ROUNDING
        elif verdict.counterexample:
            assert judge(replay(design, verdict.counterexample)).links[0].box_use > 1
        assert (verdict.design.certificate is not None) == verdict.certified
    assert {'certified', 'refuted'} <= outcomes


@pytest.mark.parametrize('name', ['paper_wind', 'slow_follower'])
def test_the_margin_is_a_close_lower_bound(designed, name):
    (link,) = links(designed(name))
    sampled = sampled_margin(link, Random(1), 8000)
    assert 0.97 * sampled <= certify(link).margin <= sampled + 1e-5


@pytest.mark.parametrize('name', ['small_robot', 'turtlebot3_waffle_pi', 'turtlebot4'])
def test_a_found_box_holds_and_is_in_view_throughout(designed, name):
    (link,) = links(designed(name))
    assert sampled_margin(link, Random(2), 5000) > -ROUNDING
    for shares in product((-1, -0.5, 0, 0.5, 1), repeat=3):
        pose = link.pose([s * h for s, h in zip(shares, link.box.half, strict=True)])
        assert link.follower.sensor.sees(pose)
        assert pose.x > link.contact


@pytest.mark.parametrize(
    ('speed', 'turn_rate', 'box', 'extra'),
    [
        (1, 5e-5, (2, 0.4, 0.4, 5e-5), ''),
        (1, 5e-5, (1e5, 1e4, 1e4, 5e-5), ''),
        (0.1, 0.05, (2, 0.4, 0.4, 0.5), 'cruise_speed: 1e5'),
    ],
)
def test_no_choice_of_sizes_lets_a_gain_of_zero_pass(speed, turn_rate, box, extra):
    d, a, w, b = box
    text = (
        f'leader: {{speed: [{speed}, {speed}], turn_rate: {turn_rate}}}\n{extra}\n'
        'follower:\n  speed: [0, 2]\n  turn_rate: 1\n  gain: [[0, 0, 0], [0, 0, 0]]\n'
        f'  box: {{distance: {d}, half_length: {a}, half_width: {w}, half_angle: {b}}}'
    )
    assert verify(read_scenario(text.encode())).proofs[0].outcome == 'refuted'


@pytest.mark.parametrize('short', [5e-5, 1e-8, 1e-12])
@pytest.mark.parametrize('limit', ['top speed', 'least speed', 'turn rate'])
def test_a_follower_that_falls_short_by_however_little_is_not_certified(limit, short):
    def outcome(short):
        low, high, turn = {
            'top speed': (0, 1.1 - short, 2),
            'least speed': (0.9 + short, 2, 2),
            'turn rate': (0, 2, 1e-4 - short / 10),
        }[limit]
        text = (
            'leader: {speed: [0.9, 1.1], turn_rate: 0.0001}\n'
            f'follower:\n  speed: [{low!r}, {high!r}]\n  turn_rate: {turn!r}\n'
            '  box: {distance: 2, half_length: 0.4, half_width: 0.01, half_angle: 0.002}\n'
            '  gain: [[2, 0, 0], [0, 0.05, 0.5]]'
        )
        return verify(read_scenario(text.encode())).proofs[0].outcome

    assert (outcome(-0.05), outcome(short)) == ('certified', 'refuted')


@pytest.mark.parametrize(('leak', 'certified'), [(1e-5, True), (5e-4, True), (2e-3, False)])
def test_a_gain_that_leaks_passes_only_if_a_box_barely_larger_holds(designed, leak, certified):
    link = links(designed('paper_chain'))[0]  # Its heading faces have no margin.
    speed, (_, k22, k23) = link.gain
    proof = certify(replace(link, gain=(speed, (0, k22, k23 / (1 + leak)))))
    assert proof.certified == certified
    assert not certified or (leak < proof.spill < leak + 2e-5 and proof.margin >= 0)


@pytest.mark.parametrize('mount', [Pose(), Pose(0.5, -0.3, 0.2), Pose(4.0, 0.1, 3.0)])
@pytest.mark.parametrize('name', ['slow_follower', 'paper_circle'])
def test_the_tags_angle_is_the_largest_in_the_box(designed, name, mount):
    (link,), sensor = links(designed(name)), Sensor(7, (0, 9), 4, mount)
    bound = certify(replace(link, follower=replace(link.follower, sensor=sensor))).obliquity
    states = product(*([half * n / 5 for n in range(-5, 6)] for half in link.box.half))
    assert bound - 0.02 < max(sensor.obliquity(link.pose(state)) for state in states) <= bound


def test_a_found_box_keeps_the_tag_readable():
    scenario = load('small_robot')
    sensor = replace(scenario.followers[0].sensor, tag_angle=1.0)
    follower = replace(scenario.followers[0], sensor=sensor)
    (link,) = links(complete(replace(scenario, followers=(follower,))).design)
    assert all(
        sensor.sees(link.pose(state)) for state in product(*((h, -h) for h in link.box.half))
    )


def test_undecided_is_not_certified(designed, monkeypatch):
    monkeypatch.setitem(CERTIFIERS, 'box', Certifier(lambda link: certify(link, max_cells=1)))
    verdict = verify(designed('small_robot'))
    assert (verdict.proofs[0].outcome, verdict.certified) == ('undecided', False)
    assert (verdict.design.certificate, verdict.counterexample) == (None, None)


@pytest.mark.parametrize(
    ('sensor', 'word'),
    [
        (Sensor(0.4, (0, 9)), 'field_of_view'),
        (Sensor(6.2, (0, 9), mount=Pose(3.0)), 'field_of_view'),
        (Sensor(6.2, (0, 9), mount=Pose(yaw=3.14)), 'field_of_view'),
        (Sensor(1, (1.61, 9)), 'nearer'),
        (Sensor(1, (0, 2.41)), 'beyond sensor.range'),
        (Sensor(1, (0, 9), 0.7), 'view_angle'),
        (Sensor(1, (0, 9), tag_angle=1.0), 'tag_angle'),
    ],
)
def test_an_invariant_box_out_of_view_is_not_certified(designed, sensor, word):
    (link,) = links(designed('slow_follower'))
    proof = certify(replace(link, follower=replace(link.follower, sensor=sensor)))
    assert (proof.certified, word in proof.reason) == (False, True)
