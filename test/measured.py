"""Measuring a simulated follower against the design's `errors`, from its topics and true poses."""

import numpy as np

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
