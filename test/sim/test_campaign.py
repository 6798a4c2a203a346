"""A few runs of the fault campaign, which `make bench` runs by the thousand."""

import pytest
from cones import burgers

from vmp_follower.sim.campaign import NOTICE, trial


@pytest.mark.parametrize('name', ['turtlebot3_burger', 'measured_camera', 'measured_lidar'])
def test_mixed_faults_do_no_harm(designed, name):
    for seed in range(6):
        found = trial(designed(name), seed)
        assert not any(link.commands_outside for link in found.outcome.links), seed
        excused = min(found.hidden_from, found.adrift_from)
        assert all(time >= excused for time in found.collisions()), seed
        revealed = [span for start, span in found.false_claims() if start < found.hidden_from]
        assert max(revealed, default=0) <= NOTICE, seed


@pytest.mark.parametrize(
    ('name', 'seed', 'kind'),
    [
        ('measured_lidar', 4258, 'wrong_start'),  # The lidar never finds the leader there.
        ('measured_camera', 3396, 'wrong_start'),
        ('measured_lidar', 3668, 'scan_scale'),  # It begins in a gap between two fixes.
        ('turtlebot4', 3712, 'sighting_scale'),  # Outliers come while it lasts.
        ('measured_lidar', 4848, 'scan_frozen'),  # At rest on open floor, with no heading known.
    ],
)
def test_a_lie_that_is_hard_to_notice_is_not_claimed(designed, name, seed, kind):
    found = trial(designed(name), seed)
    assert kind in [fault.kind for fault in found.faults]
    assert all(span <= NOTICE for start, span in found.false_claims() if start < found.hidden_from)


def test_after_an_outage_the_robot_behind_is_not_taken_for_the_one_ahead():
    found = trial(burgers(3), 129)
    assert 'scan_frozen' in [fault.kind for fault in found.faults]
    assert not found.effects.leader_odometry and not found.false_claims()
