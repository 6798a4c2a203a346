"""What a follower allows the robot ahead, and what that robot makes of it."""

from collections import deque
from math import atan2, hypot, nan, pi
from random import Random

import pytest
from cones import burgers

from vmp_follower.control.laws.cone import ConePilot
from vmp_follower.control.laws.leeway import Leeway, Rear
from vmp_follower.control.sensing.perception import View
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import ORIGIN, REST, Pose, Velocity, clip
from vmp_follower.model.scenario import Errors

STEP = 0.025


@pytest.mark.parametrize('seed', range(8))
def test_a_robot_that_is_let_through_on_its_heading_never_closes(seed):
    """The word is as late, the heading as wrong and the base as slow as the proof allows."""
    random, errors, miss = Random(seed), Errors(latency=0.3, speed=0.02, turn_rate=0.07), 0.1
    rear, steps = Rear(errors, needed=True), round(errors.latency / STEP)
    pose, wish, driven = Pose(0.4), REST, 0.0
    poses, commands = deque([pose], steps), deque([REST], steps)
    for n in range(4000):
        now = n * STEP
        if n % 18 == 0:
            seen = poses[0]
            alpha = Pose(yaw=atan2(seen.y, seen.x)).sees(seen).yaw
            alpha += miss * (1 if abs(alpha) > pi / 2 else -1) * (1 if alpha > 0 else -1)
            doubt = miss + errors.turn_rate * (2 * errors.latency + 0.5)
            rear.hear(now, Leeway(0.0, 0.2, clip(alpha, -pi, pi), doubt, 0.4))
        if random.random() < 0.05:
            wish = Velocity(random.choice((-0.2, 0.2)), random.choice((0, 0.3, -0.3, 2.5, -2.5)))
        turn_rate = clip(wish.turn_rate, -rear.turn_limit(now), rear.turn_limit(now))
        most, _ = rear.limit(now, Velocity(wish.speed, turn_rate))
        commands.append(Velocity(clip(wish.speed, -most, most), turn_rate))
        rear.note(now, commands[-1])
        speed = max((each.speed for each in commands), key=abs)  # The old speed with the new turn.
        turn_rate = commands[-1].turn_rate + errors.turn_rate * (-1) ** seed
        before, pose = pose, pose.advance(Velocity(speed, turn_rate), STEP)
        assert hypot(*pose[:2]) >= hypot(*before[:2])
        poses.append(pose)
        driven += abs(speed) * STEP
    assert driven > 1


def _steer(pilot, now, gap, yaw=nan):
    seen = Pose(gap, 0.0, yaw)
    return pilot.steer(now, View(ORIGIN, seen, seen, REST))


def test_a_follower_that_backs_away_asks_for_no_heading():
    link = design_link(burgers(3), 0)
    pilot = ConePilot(link, None, True, True)
    assert _steer(pilot, 0.0, 0.5, yaw=0.0).command.speed < 0
    assert pilot.leeway(0.0)[:2] == (0, 0)


@pytest.mark.parametrize('robots', [2, 3])
def test_one_that_is_kept_from_backing_lets_the_robot_ahead_creep_and_claims_nothing(robots):
    link = design_link(burgers(robots), 0)
    pilot, speeds = ConePilot(link, None, True, True), []
    for n, gap in enumerate((0.5, 0.4, link.contact + 0.07)):
        _steer(pilot, n * STEP, gap)
        assert pilot.amend(n * STEP, REST)[1]
        speeds.append(pilot.leeway(n * STEP).any_way)
    assert speeds[0] > speeds[1] > 0.04 and speeds[2] == 0
    assert _steer(pilot, 0.1, 0.6).doubt == 'it has been kept from making way'
    assert [_steer(pilot, now, link.box.distance).doubt for now in (0.2, 2.0)][-1] is None
