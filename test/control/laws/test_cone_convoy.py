"""Cone convoys: pilots and a governor, with slow noisy fixes and no heading."""

from math import hypot, nan
from random import Random

import numpy as np
import pytest
from cones import burgers

from vmp_follower.control.governor import Governor
from vmp_follower.control.laws.cone import ConePilot
from vmp_follower.control.sensing.perception import View
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import REST, Pose, Velocity

STEP = 0.175  # Half the latency: a fix is taken each step, and the base answers a step later.


class Convoy:
    def __init__(self, robots, gaps=None, seed=0, noise=1.0):
        design, self.random, self.now = burgers(robots), Random(seed), 0.0
        self.link, self.governor = design_link(design, 0), Governor(design)
        self.pilots = [
            ConePilot(self.link, None, n == 1, n == robots - 1) for n in range(1, robots)
        ]
        gaps = gaps or [self.link.box.distance] * (robots - 1)
        self.poses = [Pose(-float(x)) for x in np.cumsum([0, *gaps])]
        self.commands, self.noise = [REST] * robots, noise * self.link.errors.position
        self.silent = None

    def run(self, seconds, wish):
        """Return the speeds and the gaps, a row a step."""
        speeds, gaps = [], []
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            due, poses = self.commands, self.poses
            self.commands = [self.governor.on_wish(self.now, wish)]
            for n, (pilot, ahead) in enumerate(
                zip(self.pilots, [self.governor, *self.pilots], strict=False)
            ):
                x, y, _ = poses[n + 1].sees(poses[n])
                seen = Pose(
                    *(z + self.random.uniform(-self.noise, self.noise) for z in (x, y)), nan
                )
                self.commands.append(pilot.steer(self.now, View(seen, seen, seen, REST)).command)
                if n != self.silent:
                    ahead.on_leeway(self.now, pilot.leeway(self.now))
            truncated = [Velocity(*(int(100 * z + 1e-9) / 100 for z in each)) for each in due]
            self.poses = [pose.advance(v, STEP) for pose, v in zip(poses, truncated, strict=True)]
            speeds.append([each.speed for each in truncated])
            gaps.append([hypot(*b.sees(a)[:2]) for a, b in zip(poses, poses[1:], strict=False)])
        return np.array(speeds), np.array(gaps)


def test_the_head_keeps_its_speed_and_a_stop_does_not_grow():
    convoy = Convoy(30)
    speeds, _ = convoy.run(70, Velocity(0.12))
    assert speeds[:, 0].mean() > 0.95 * 0.12 and speeds[-50:, -1].mean() > 0.11
    speeds, gaps = convoy.run(80, REST)
    assert speeds.min() >= -0.02 and not speeds[-50:].any()
    assert gaps.min() > convoy.link.follower.cone.hold_near
    braking = (speeds[:-10] - speeds[10:]).max(0)
    assert braking[-1] < braking[1] <= braking[0]


@pytest.mark.parametrize('seed', range(6))
def test_no_start_in_the_cone_is_a_deadlock(seed):
    random, cone = Random(seed), burgers(8).followers[0].cone
    ends = cone.near, cone.hold_near, cone.hold_far, cone.far
    gaps = [random.choice(ends) for _ in range(7)] if seed > 1 else [ends[-seed]] * 7
    convoy, way = Convoy(8, gaps, seed), (-1) ** (seed // 3)
    _, gaps = convoy.run(70, Velocity(0.12 * way))
    assert cone.near - 1e-9 <= gaps.min() and gaps.max() <= cone.far + 1e-9
    speeds, _ = convoy.run(10, Velocity(0.12 * way))
    # A head that reverses folds the chain, as it would a trailer, so only it is sure to move.
    assert (speeds.mean(0) > 0.1).all() if way > 0 else speeds[:, 0].mean() < -0.03


def test_the_convoy_waits_for_a_robot_that_falls_silent_and_then_goes_on():
    convoy = Convoy(6)
    convoy.run(15, Velocity(0.12))
    convoy.silent = 3
    speeds, gaps = convoy.run(25, Velocity(0.12))
    assert not speeds[5:, 3].any() and speeds[-30:, 0].mean() < 0.005
    assert gaps.max() < convoy.link.follower.cone.far
    assert 'waits for the robot behind' in convoy.governor.reason
    convoy.silent = None
    assert convoy.run(40, Velocity(0.12))[0][-30:].mean() > 0.11
