"""The measurements that the Gazebo tests rely on, against a base whose faults are known."""

import numpy as np
import pytest
from measured import base_errors, latencies, true_velocities

from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.model.scenario import Errors


def _lagging_base(lag, gain=1.0):
    """Return poses at 20 Hz of a base that stops and goes `lag` late, and its commands."""
    times = np.arange(200) * 0.05
    commands = np.array([(0.2, 0.5) if n // 20 % 2 else (0.0, 0.0) for n in range(200)])
    poses, pose = [], Pose()
    for tick in range(2000):
        if not tick % 10:
            poses.append(pose)
        command = commands[max(tick - round(lag / 0.005), 0) // 10]
        pose = pose.advance(Velocity(*command).scaled(gain), 0.005)
    return times[20:], true_velocities(times[20:], poses[20:]), times, commands


@pytest.mark.parametrize('lag', [0.0, 0.03, 0.2])
def test_the_latency_is_the_sampling_period_and_the_lag(lag):
    found = latencies(*_lagging_base(lag), Errors(speed=0.001, turn_rate=0.001))
    assert found.max() == pytest.approx(0.05 + lag, abs=0.006)


def test_a_base_that_overshoots_has_that_error():
    assert base_errors(*_lagging_base(0.03, 1.1), 0.1).max(0) == pytest.approx((0.02, 0.05), 0.01)


def test_commands_that_are_too_rare_are_not_explained():
    assert np.isinf(base_errors(*_lagging_base(0.0), 0.04)).all()
