"""A few runs of the fault campaign, which `make bench` runs by the thousand."""

import pytest

from vmp_follower.sim.campaign import NOTICE, trial


@pytest.mark.parametrize('name', ['turtlebot3_burger', 'measured_camera', 'turtlebot3_convoy'])
def test_mixed_faults_do_no_harm(designed, name):
    for seed in range(10):
        found = trial(designed(name), seed)
        assert not any(link.commands_outside for link in found.outcome.links), seed
        assert all(time >= found.hidden_from for time in found.collisions()), seed
        revealed = [span for start, span in found.false_claims() if start < found.hidden_from]
        assert max(revealed, default=0) <= NOTICE, seed
