"""Whole tours among furniture and passers-by, under each law, judged by true poses."""

import pytest
from cones import scenario

from benchmarks.tours import Setup, drive
from vmp_follower import Effects, find_design, judge, simulate

ALONE = Setup('scans alone', 1, 1.0, network=False)


@pytest.mark.parametrize(
    ('setup', 'seed'),
    [
        (ALONE, 2141),  # A passing leg hides the leader, and its track jumps to it.
        (ALONE, 2143),  # Someone stands too near to be seen, and leaves.
        (Setup('box', 1, 1.0, 'turtlebot3_burger'), 0),
        (Setup('trail', 1, 1.0, 'turtlebot3_convoy'), 3),
    ],
    ids=lambda value: getattr(value, 'label', value),
)
def test_it_arrives_untouched_behind_its_own_leader(setup, seed):
    result = drive(setup, seed)
    assert result.arrived and not result.touched and not result.wrong
    assert result.claimed > 0 and not result.false_claim


def test_a_turtlebot4_is_kept_although_its_posts_stand_beside_its_turret():
    errors = {'latency': 0.35, 'position': 0.03, 'speed': 0.018, 'turn_rate': 0.068}
    leader = {'robot': 'turtlebot4', 'speed': 0.12}
    follower = {'robot': 'turtlebot3_burger', 'sensor': 'lidar'}
    design = find_design(scenario(leader=leader, follower=follower, errors=errors)).design
    (link,) = judge(simulate(design, 20, Effects.real(design, 1, leader_odometry=False))).links
    assert link.claimed > 0.8 and link.box_use < 1
