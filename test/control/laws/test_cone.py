"""The cone law's pilot and its governor."""

from math import cos, hypot, inf, nan, pi, sin
from random import Random

import pytest
from cones import burgers

from vmp_follower.control.governor import Governor
from vmp_follower.control.laws.cone import ConePilot
from vmp_follower.control.laws.cone_window import window
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.control.sensing.perception import View
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity

PAIRS = 'cone_camera', 'measured_camera', 'turtlebot4_cone', 'large_robot', 'measured_lidar'
STEP = 0.05


class Pair:
    """A pilot on a base that truncates its commands to steps of 0.01, and answers a step late."""

    def __init__(self, design, leader=None, noise=0.0, last=True):
        self.link = design_link(design, 0)
        self.pilot, self.noise = ConePilot(self.link, None, True, last), noise
        self.own, self.leader = ORIGIN, leader or self.link.centre
        self.now, self.command, self.random = 0.0, REST, Random(0)

    def run(self, seconds, velocity=REST, each=lambda: None):
        commands = []
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            truncated = Velocity(*(int(100 * value) / 100 for value in self.command))
            self.own = self.own.advance(truncated, STEP)
            self.leader = self.leader.advance(velocity, STEP)
            (x, y, yaw), size = self.own.sees(self.leader), self.noise * self.link.errors.position
            seen = Pose(*(value + self.random.uniform(-size, size) for value in (x, y)), yaw)
            each()
            self.steering = self.pilot.steer(self.now, View(self.own, self.leader, seen, REST))
            self.command = self.steering.command
            commands.append(self.command)
        return commands

    @property
    def gap(self):
        return hypot(*self.own.sees(self.leader)[:2])


@pytest.mark.parametrize('name', PAIRS)
def test_every_command_is_in_the_window_whatever_it_is_shown(designed, name):
    link, random = design_link(designed(name), 0), Random(0)
    pilot, cone, now = ConePilot(link, None, True, True), link.follower.cone, 0.0
    for _ in range(1000):
        now += random.choice((0.0, 0.01, 0.05, 0.3, 5.0))
        gap, bearing = random.uniform(cone.near, cone.far), random.uniform(-1, 1) * cone.half_angle
        seen = Pose(gap * cos(bearing), gap * sin(bearing), random.choice((nan, 0.0, 3.0)))
        command = pilot.steer(now, View(ORIGIN, seen, seen, Velocity(nan, nan))).command
        assert command == pytest.approx(window(link, gap, bearing).clip(command), abs=1e-12)


@pytest.mark.parametrize('name', PAIRS)
@pytest.mark.parametrize('bend', [0.0, 1.0])
def test_behind_a_resting_leader_the_command_is_exactly_zero(designed, name, bend):
    pair = Pair(designed(name), noise=1.0)
    assert set(pair.run(10)) == {REST}
    limits = pair.link.leader
    assert REST not in pair.run(10, Velocity(limits.speed[0], bend * limits.turn_rate))[20:]
    pair.run(8)
    assert set(pair.run(60)) == {REST}


def test_the_guarantees_are_claimed_only_from_where_the_theorems_start(designed):
    pair = Pair(designed('measured_camera'))
    pair.run(0.3)
    assert pair.steering.doubt and pair.pilot.tag_doubt
    pair.run(0.3)
    assert pair.steering.doubt is None and pair.pilot.tag_doubt is None
    pair.run(1, Velocity(0.0, 1.5))
    assert pair.steering.doubt is None and pair.pilot.tag_doubt == 'the tag is turned away'
    pair.run(1, Velocity(0.0, -1.5))
    pair.run(3, Velocity(-0.13))
    assert pair.steering.doubt is None and pair.pilot.tag_doubt == 'the leader has closed in'
    pair.run(5, Velocity(0.13))
    assert pair.pilot.tag_doubt is None


def test_a_leader_that_closes_on_a_follower_that_cannot_reverse_ends_the_claim(designed):
    pair = Pair(designed('turtlebot4_cone'))
    pair.run(1)
    assert set(pair.run(0.6, Velocity(-0.1))) == {REST}
    assert 'cannot make way' in pair.steering.doubt


def test_a_command_from_outside_the_window_ends_the_claim(designed):
    pair = Pair(designed('measured_lidar'))
    pair.run(10, Velocity(0.12))
    slower = Velocity(pair.command.speed - 0.01, 0.05)
    assert pair.pilot.amend(pair.now, slower) == (slower, None)
    assert pair.pilot.amend(pair.now, REST)[1]
    pair.run(STEP, Velocity(0.12))
    assert pair.steering.doubt


@pytest.mark.parametrize('leader', [Pose(2.0, 1.0), Pose(-0.8, 0.1), Pose(0.1, -0.25), Pose(0.25)])
def test_it_finds_its_way_back_into_the_cone_without_closing_in(designed, leader):
    pair, gaps = Pair(designed('measured_lidar'), leader), []
    pair.run(STEP)
    assert not pair.steering.lawful
    pair.run(30, each=lambda: gaps.append(pair.gap))
    assert pair.steering.lawful and pair.steering.doubt is None and pair.command == REST
    assert min(gaps) >= min(hypot(*leader[:2]), pair.link.nearest) - 1e-9


def test_a_robot_keeps_to_its_leeway_and_stops_without_one():
    pair = Pair(burgers(3), Pose(0.95), last=False)
    assert pair.pilot.silence(0.0) == 'the robot behind is not heard'
    slow = pair.run(2, each=lambda: pair.pilot.on_leeway(pair.now, Leeway(0.03, 0.03)))
    assert max(command.speed for command in slow) == 0.03 and pair.pilot.waiting
    assert pair.run(0.6)[-1].speed == 0 and pair.pilot.silence(pair.now)


def test_a_follower_that_is_stopped_or_blind_tells_the_convoy_to_wait():
    pair = Pair(burgers(3))
    assert pair.pilot.leeway(0.0)[:2] == (0, 0)
    pair.run(1)
    assert pair.pilot.leeway(pair.now)[:2] == (pair.link.follower.cone.top_speed,) * 2
    assert pair.pilot.leeway(pair.now + 0.6)[:2] == (0, 0)
    pair.pilot.halt(pair.now)
    assert pair.pilot.leeway(pair.now)[:2] == (0, 0)


def test_a_leeway_survives_the_wire_and_a_malformed_one_is_dropped():
    sent = Leeway(0.1, inf, -0.3, 0.2, 0.6, 0.05)
    assert Leeway.parse(sent.numbers()) == sent
    assert Leeway.parse(sent.numbers()[:-1]) is None and Leeway.parse([]) is None
    for key, value in ('any_way', nan), ('away', -1), ('angle', inf), ('age', -1), ('gap', 0):
        assert Leeway.parse(sent._replace(**{key: value}).numbers()) is None


def test_the_governor_passes_any_motion_within_the_top_speed(designed):
    governor = Governor(designed('measured_lidar'))
    for wish in Velocity(0.0, 1.5), Velocity(-0.12), Velocity(0.12, -1.0), Velocity(0.001, 0.0):
        assert governor.on_wish(0.0, wish) == wish and governor.reason.startswith('passing')
    assert governor.on_wish(0.0, Velocity(-0.24, 0.5)) == (-0.12, 0.25)
    assert governor.reason == 'limiting: the top speed is 0.12 m/s'
    assert governor.on_wish(0.0, Velocity(0.0, 9.0)).turn_rate == pytest.approx(0.211 / 0.08)
    assert 'wheels' in governor.reason


@pytest.mark.parametrize('name', ['measured_lidar', 'turtlebot4_cone', 'convoy'])
def test_the_governor_only_ever_slows_what_was_asked_for(designed, name):
    design, random = burgers(3) if name == 'convoy' else designed(name), Random(0)
    governor, moved = Governor(design, reserve=Velocity(0.01, 0.1)), 0
    for n in range(2000):
        if random.random() < 0.3:
            speeds = sorted(random.choice((0.0, 0.05, inf)) for _ in range(2))
            angle = random.choice((nan, random.uniform(-pi, pi)))
            governor.on_leeway(n * STEP, Leeway(*speeds, angle, 0.1, 0.5))
        wish = Velocity(random.uniform(-0.3, 0.3), random.choice((0.0, random.uniform(-3, 3))))
        command = governor.on_wish(n * STEP, wish)
        share = command.speed / wish.speed
        assert 0 <= share <= 1 and command.turn_rate == pytest.approx(share * wish.turn_rate)
        assert abs(command.speed) <= design.leader.speed[1] + 1e-12
        assert governor.reason.startswith('passing') == (share == 1)
        moved += share > 0
    assert moved > 500


@pytest.mark.parametrize('heading', [True, False])
@pytest.mark.parametrize('seed', range(4))
def test_the_governor_keeps_any_driver_off_a_follower_that_cannot_reverse(designed, seed, heading):
    design, random = designed('turtlebot4_cone'), Random(seed)
    pair, governor, gaps, driven = Pair(design, noise=1.0), Governor(design), [], 0.0
    if not heading:
        steer = pair.pilot.steer
        pair.pilot.steer = lambda now, view: steer(
            now, view._replace(relative=view.relative._replace(yaw=nan))
        )
    assert governor.on_wish(0.0, Velocity(0.1)) == REST and 'not heard' in governor.reason
    for _ in range(40):
        wish = Velocity(random.choice((-0.3, 0.0, 0.3, 0.3)), random.choice((-1.5, 0, 0, 0.4, 1.5)))
        for _ in range(random.randrange(5, 60)):
            pair.run(STEP, command := governor.on_wish(pair.now, wish))
            governor.on_leeway(pair.now, pair.pilot.leeway(pair.now))
            gaps.append(pair.gap)
            driven += abs(command.speed) * STEP
    assert min(gaps) >= pair.link.nearest and driven > (1.0 if heading else 0.1)


def test_the_governor_does_not_slow_a_leader_on_its_tightest_curve(designed):
    design = designed('turtlebot4_cone')
    pair, governor = Pair(design, noise=1.0), Governor(design)
    wish = Velocity(design.leader.speed[0], design.leader.turn_rate)
    pair.run(STEP)
    for _ in range(600):
        governor.on_leeway(pair.now, pair.pilot.leeway(pair.now))
        assert governor.on_wish(pair.now, wish) == wish
        pair.run(STEP, wish)
    assert governor.on_wish(pair.now, Velocity(-0.1)) == REST
    assert 'would close on the robot behind' in governor.reason


def test_the_governor_does_not_back_into_a_follower_that_is_disabled(designed):
    design = designed('measured_lidar')
    pair, governor = Pair(design), Governor(design)
    pair.run(STEP)
    pair.pilot.halt(pair.now)
    governor.on_leeway(pair.now, pair.pilot.leeway(pair.now))
    assert governor.on_wish(pair.now, Velocity(-0.1)) == REST


def test_a_convoy_head_stops_when_it_no_longer_hears_its_follower():
    governor, spin = Governor(burgers(3)), Velocity(0.0, 1.0)
    assert governor.on_wish(0.0, spin) == REST and not governor.fault
    assert governor.on_leeway(0.1, Leeway(0.0, 0.0)) == spin
    assert governor.on_wish(0.7, spin) == REST and governor.fault
    assert governor.reason == 'stopped: the robot behind is not heard'
