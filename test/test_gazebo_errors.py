"""Measuring a simulated follower against the design's `errors`, from its topics and true poses."""

import numpy as np
import pytest

from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.model.scenario import Errors

_PARTS = 10  # Instants that are looked at between two poses.


def true_velocities(times, poses):
    """Return the mean speed and turn rate between each pose and the next."""
    steps = np.array([a.sees(b) for a, b in zip(poses, poses[1:], strict=False)])
    along = steps[:, 0] * np.cos(steps[:, 2] / 2) + steps[:, 1] * np.sin(steps[:, 2] / 2)
    return np.column_stack([along, steps[:, 2]]) / np.diff(times)[:, None]


def base_errors(times, velocities, stamps, commands, latency):
    """Return how far the motion between poses is from what the certificate assumes.

    It assumes that the wheels do what was commanded for some pose no older than `latency`.
    `stamps` are those of the poses that `commands` answer. With no such pose, it is infinite.
    """
    instants = times[:-1, None] + np.diff(times)[:, None] * (np.arange(_PARTS) + 0.5) / _PARTS
    first = np.searchsorted(stamps, instants - latency)
    last = np.searchsorted(stamps, instants, 'right') - 1
    spread = range(max((last - first).max(), 0) + 1)
    options = np.array([commands[np.minimum(first + step, last)] for step in spread])
    low, high = options.min(0).mean(1), options.max(0).mean(1)
    errors = np.maximum(np.maximum(low - velocities, velocities - high), 0.0)
    errors[(first > last).any(1)] = np.inf
    return errors


def latencies(times, velocities, stamps, commands, errors):
    """Return, between each pose and the next, the least latency that explains the motion."""
    found = np.full(len(velocities), np.inf)
    for latency in 0.005 * np.arange(80, 0, -1):
        misses = base_errors(times, velocities, stamps, commands, latency)
        found[(misses <= (errors.speed, errors.turn_rate)).all(1)] = latency
    return found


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
