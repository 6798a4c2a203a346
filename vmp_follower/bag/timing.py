"""Putting a log's rows on the recorder's clock, and reading between them.

A stamp says best how long after the last one a message was true, and the time of receipt says
roughly when. Each is used for what it is good at.
"""

from typing import NamedTuple

import numpy as np

from vmp_follower.bag.rows import POSE, RECEIVED, STAMP
from vmp_follower.control.follower import Settings

TIMEOUT = Settings.timeout  # A longer silence is a gap, which nothing is assumed about.
OVERTAKING = 0.005  # Seconds by which an answer may reach the recorder before its cause.
_ENORMOUS = 1e9  # Metres. Beyond this a double no longer resolves a step.
_MISSED = 2.5  # Periods of silence that make a gap in a slow stream: two messages lost.
_LONGEST_GAP = 3.0  # Seconds. However slow the stream, a robot can do anything in this time.
_COARSE = 0.05  # The share of new poses under an old stamp from which the stamps are of no use.
_CLOCK_STEP = 0.1  # Seconds by which stamps go back, or outrun receipt, when a clock is set.
_FEWEST = 4  # Rows that must agree on a new clock. Fewer are strays.
_LEAK = 1e-3  # Seconds a second: ten times what a crystal drifts.
_PROMPT = (-0.002, 0.1)  # Seconds from stamp to receipt that the quickest message takes on a LAN.
_LONGEST_DELAY = 2.0  # Seconds. A message that seems older has another clock's stamp.


class Timed(NamedTuple):
    """Rows with the instant at which each was true. `foreign`: their stamps are another clock's.

    `hidden` is the part of that clock's offset, in seconds, which could as well be a steady delay.
    """

    instants: np.ndarray
    rows: np.ndarray
    foreign: bool = False
    hidden: float = 0.0


def sound(rows: np.ndarray, columns: slice = POSE) -> np.ndarray:
    """Return the rows that have no NaN and nothing enormous in these columns."""
    return rows[(np.abs(rows[:, columns]) < _ENORMOUS).all(1)]


def timed(rows: np.ndarray, columns: slice = POSE) -> Timed:
    """Return the sound rows that are news, in order, whatever clock stamped them."""
    if not len(rows := sound(rows, columns)):
        return Timed(np.empty(0), rows)
    received, stamps = rows[:, RECEIVED], rows[:, STAMP]
    moved = np.nan_to_num(np.diff(rows[:, POSE], axis=0)).any(1)
    if (moved & (np.diff(stamps) == 0)).sum() > _COARSE * moved.sum() or not np.ptp(stamps):
        return _in_order(Timed(received, rows, foreign=True))
    shifts = np.full(len(rows), np.nan)
    parts = np.split(np.arange(len(rows)), _clock_steps(received, stamps))
    for part in parts:
        if len(part) >= min(_FEWEST, max(map(len, parts))):
            shifts[part] = _offset(received[part], stamps[part])
    known = shifts[~np.isnan(shifts)]
    hidden = float(np.where(known <= _LONGEST_DELAY, known, 0.0).max(initial=0.0))
    return _in_order(Timed(stamps + shifts, rows, bool(known.any()), hidden))


def timed_by(rows: np.ndarray, odometry: Timed, columns: slice = POSE) -> Timed:
    """Time a sensor's rows by the clock of its robot's odometry, if its stamps fit that clock.

    A detector takes its time, so the age of even its quickest message is real.
    """
    rows = sound(rows, columns)
    stamped = rows[:, STAMP] != rows[:, RECEIVED]
    if len(odometry.rows) and stamped.any() and np.ptp(rows[:, STAMP]):
        shifts = odometry.instants - odometry.rows[:, STAMP]
        latest = np.searchsorted(odometry.rows[:, RECEIVED], rows[:, RECEIVED], 'right') - 1
        instants = rows[:, STAMP] + shifts[np.maximum(latest, 0)]
        ages = rows[:, RECEIVED] - instants
        fits = (ages >= -_PROMPT[1]) & (ages <= _LONGEST_DELAY)
        if fits.mean() > 0.5:
            return _in_order(Timed(np.where(fits, instants, np.nan), rows))
    return timed(rows, columns)


def _clock_steps(received: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """Return the rows at which the sender's clock may have been set."""
    advance, wait = np.diff(stamps), np.diff(received)
    early, late = advance - wait > _CLOCK_STEP, wait - advance > _LONGEST_DELAY
    return np.flatnonzero((advance < -_CLOCK_STEP) | early | late) + 1


def _offset(received: np.ndarray, stamps: np.ndarray) -> np.ndarray | float:
    """Return what to add to one clock's stamps: the least time to receipt, unless that is delay."""
    offsets, leak = received - stamps, _LEAK * (received - received[0])
    before = np.minimum.accumulate(offsets - leak) + leak
    after = np.minimum.accumulate((offsets + leak)[::-1])[::-1] - leak
    least = np.minimum(before, after)
    return 0.0 if _PROMPT[0] <= least.min() and np.median(least) <= _PROMPT[1] else least


def _in_order(stream: Timed) -> Timed:
    """Drop the rows with no instant, and those that are no later than an earlier row."""
    instants = np.nan_to_num(stream.instants, nan=-np.inf)
    kept = instants > np.append(-np.inf, np.maximum.accumulate(instants)[:-1])
    return stream._replace(instants=instants[kept], rows=stream.rows[kept])


def answered(heard: Timed, received: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    """Return the instant of the message that each of a follower's own answered, if there is one."""
    instants = held(heard.rows[:, RECEIVED], heard.instants, received + OVERTAKING)
    fresh = (instants != 0) & (received - instants <= _LONGEST_DELAY)
    return np.where(fresh, instants, otherwise)


def longest_wait(times: np.ndarray) -> float:
    """Return the longest silence of a stream that is not a gap."""
    period = np.median(np.diff(times)) if len(times) > 1 else 0.0
    return float(np.clip(_MISSED * period, TIMEOUT, _LONGEST_GAP))


def covered(times: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Tell which of `at` lie on one of `times`, or between two with no gap."""
    edges = np.concatenate([[-np.inf], times, [np.inf]])
    after = np.searchsorted(edges, at - 1e-6)
    return (edges[after] - edges[after - 1] <= longest_wait(times)) | (edges[after] - at <= 1e-6)


def poses_at(times: np.ndarray, poses: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Interpolate poses, turning the short way."""
    x, y, yaw = (np.interp(at, times, each) for each in (*poses.T[:2], np.unwrap(poses[:, 2])))
    return np.column_stack([x, y, np.arctan2(np.sin(yaw), np.cos(yaw))])


def held(times: np.ndarray, values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Return the latest value at each of `at`, and zero before the first."""
    padded = np.concatenate([np.zeros((1, *values.shape[1:]), values.dtype), values])
    return padded[np.searchsorted(times, at, 'right')]
