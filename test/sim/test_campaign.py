"""A few runs of the fault campaign, which `make bench` runs by the thousand."""

import pytest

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
