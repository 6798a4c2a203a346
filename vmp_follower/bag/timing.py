"""Putting a log's rows on the recorder's clock, and reading between them."""

from typing import NamedTuple

import numpy as np

from vmp_follower.bag.logs import RECEIVED, STAMP
from vmp_follower.control.follower import Settings
from vmp_follower.control.sensing.clock import Clock

TIMEOUT = Settings.timeout  # A longer silence is a gap, which nothing is assumed about.
_ENORMOUS = 1e9


class Timed(NamedTuple):
    """Rows with the instant at which each was true. `foreign`: their stamps are another clock's."""

    instants: np.ndarray
    rows: np.ndarray
    foreign: bool


def sound(rows: np.ndarray) -> np.ndarray:
    """Return the rows that have no NaN and nothing enormous."""
    return rows[(np.abs(rows[:, STAMP + 1 :]) < _ENORMOUS).all(1)]


def timed(rows: np.ndarray) -> Timed:
    """Return the sound rows that a follower would accept as new and on time."""
    rows, clock, instants, kept = sound(rows), Clock(TIMEOUT), [-np.inf], []
    for index, (now, stamp) in enumerate(rows[:, [RECEIVED, STAMP]].tolist()):
        if clock.accept(now, stamp) and (instant := now - clock.age(now)) > instants[-1]:
            instants.append(instant)
            kept.append(index)
    return Timed(np.array(instants[1:]), rows[kept], clock.foreign)


def covered(times: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Tell which of `at` lie on one of `times`, or between two with no gap."""
    edges = np.concatenate([[-np.inf], times, [np.inf]])
    after = np.searchsorted(edges, at - 1e-6)
    return (edges[after] - edges[after - 1] <= TIMEOUT) | (edges[after] - at <= 1e-6)


def poses_at(times: np.ndarray, poses: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Interpolate poses, turning the short way."""
    x, y, yaw = (np.interp(at, times, each) for each in (*poses.T[:2], np.unwrap(poses[:, 2])))
    return np.column_stack([x, y, np.arctan2(np.sin(yaw), np.cos(yaw))])


def held(times: np.ndarray, values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Return the latest value at each of `at`, and zero before the first."""
    padded = np.concatenate([np.zeros((1, *values.shape[1:]), values.dtype), values])
    return padded[np.searchsorted(times, at, 'right')]
