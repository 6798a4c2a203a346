"""The judge, on runs that are written down by hand."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from runs import straight_run

from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import Sensor
from vmp_follower.sim.claims import sight
from vmp_follower.sim.metrics import judge


def with_sensor(design, **changes):
    (follower,) = design.followers
    sensor = replace(follower.sensor, **changes)
    return replace(design, followers=(replace(follower, sensor=sensor),))


def test_the_judge_sees_what_the_sensor_sees():
    sensor = Sensor(1.2, (0.3, 1.0), 1.0, Pose(0.07, 0.02, 0.1), tag_angle=0.8)
    poses = np.random.default_rng(0).uniform((0, -0.7, -1.5), (1.2, 0.7, 1.5), (2000, 3))
    within, facing = sight(sensor, poses)
    assert (within & facing).tolist() == [sensor.sees(Pose(*pose)) for pose in poses]
    assert 0 < (within & facing).sum() < within.sum()


def test_false_claims_are_timed_and_explained(designed):
    run = straight_run(with_sensor(designed('small_robot'), tag_angle=0.2), 10, wobble=0)
    run.poses[20:30, 0, 2] = 0.3
    run.poses[100:160, 0, 0] += 2
    run.claims[140:] = False
    (link,) = judge(run).links
    assert link.false_spells == (
        (1.0, 1.5, 'the tag is turned away'),
        (5.0, 7.0, 'the leader is out of view'),
    )
    assert (link.false_claims, link.longest_false_claim) == (50, 2.0)
    assert link.use[25] < 1
    assert link.centre_in_view - link.in_view == pytest.approx(10 / 201)


def test_the_tag_counts_only_while_it_is_claimed_to_be_readable(designed):
    run = straight_run(designed('cone_camera'), 2, wobble=0)
    run.poses[20:30, 0, 2] = 2.0
    assert judge(run).links[0].false_claims == 0
    tag_claims = run.claims & (run.time < 1.2)[:, None]
    assert judge(replace(run, tag_claims=tag_claims)).links[0].false_claims == 4


@pytest.mark.parametrize(
    'speeds, blamed',
    [((0, 0.2), [1]), ((-0.2, 0), [0]), ((-0.2, -0.1), [0]), ((-0.1, 0.1), [0, 1])],
)
def test_a_collision_is_blamed_on_whoever_drove_toward_the_other(designed, speeds, blamed):
    run = straight_run(designed('turtlebot3_burger'), 5, wobble=0)
    run.poses[..., 0] = run.poses[0, :, 0] + run.time[:, None] * speeds
    outcome, (link,) = judge(run), links(run.design)
    when = (link.box.distance - link.contact) / (speeds[1] - speeds[0])
    assert [each.time for each in outcome.contacts] == pytest.approx([when] * 2, abs=0.051)
    assert [each.robot for each in outcome.contacts if each.caused] == blamed
    assert (outcome.links[0].collided, outcome.links[0].caused_collision) == (True, 1 in blamed)


def test_any_two_robots_can_touch(designed):
    run = straight_run(designed('turtlebot3_convoy'), 0.05, robots=30)
    run.poses[..., :2] = np.random.default_rng(1).uniform(0, 2, (30, 2))
    expected = {
        (a, f'robot {b}')
        for a, b in combinations(range(30), 2)
        if np.hypot(*(run.poses[0, a, :2] - run.poses[0, b, :2])) <= 0.21
    }
    found = {(each.robot, each.other) for each in judge(run).contacts}
    assert len(found) == 2 * len(expected) > 10
    assert expected <= found
