"""The `errors` of one robot, from a recording of its odometry and its commands."""

from typing import NamedTuple

import numpy as np

from vmp_follower.bag.base import WINDOW, Base
from vmp_follower.bag.errors import FEWEST, MARGIN, RESOLUTION, UNITS, drift, rounded_up
from vmp_follower.bag.logs import Log
from vmp_follower.bag.rows import RECEIVED
from vmp_follower.bag.timing import Timed, longest_wait, timed, timed_by
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.scenario import Range

_USUAL = 99  # The percentile that counts as usual. A rarer wait only suspends a claim briefly.
_TRIED = np.array([0.02, 0.1])  # m/s and rad/s: a robot that was asked for less did not try.
_BEYOND = 1.25  # Times the base's greatest velocity, plus
_BEYOND_MORE = np.array([0.03, 0.15])  # m/s and rad/s, from which a command was out of its reach.
_VAGUE = 0.1  # Seconds between the least and the greatest lag that fit, beyond which it warns.
_ACTS = 'drove', 'turned'


class Figure(NamedTuple):
    """One key of `errors`, and how it was found. Without a value, why it could not be."""

    value: float | None
    method: str


class Measurement(NamedTuple):
    """What a drive shows. `lag` is the seconds from a command to the wheels' answer."""

    errors: dict[str, Figure]
    duration: float
    distance: float
    lag: float | None
    warnings: list[str]


def measure(log: Log) -> Measurement:
    """Return bounds on the errors that a robot showed."""
    counted, true = timed(log.odometry), timed(log.truth)
    if len(counted.rows) < FEWEST:
        raise InputError(
            f'the odometry has {len(counted.rows)} usable poses, and at least {FEWEST} are needed'
        )
    sure = len(true.rows) >= FEWEST
    base, warnings = Base.of(log.commands, true if sure else counted), list[str]()
    lags = base.lag()
    lag = round(sum(lags) / 2, 4) if lags else None
    sensed = 'it depends on how the leader is sensed. vmp report measures it in a run of a pair'
    figures = [
        _latency(log, counted, lags, warnings),
        *[Figure(None, sensed)] * 2,
        *_misses(base, lag or 0.0, sure, warnings),
        _drift(log),
    ]
    errors = {
        key: Figure(None if value is None else rounded_up(max(value, RESOLUTION[key])), method)
        for key, (value, method) in zip(UNITS, figures, strict=True)
    }
    time = base.moved.instants
    distance = float(np.abs(base.moved.velocity[1:, 0]) @ np.diff(time))
    return Measurement(errors, float(time[-1] - time[0]), distance, lag, warnings)


def _latency(log: Log, counted: Timed, lags: Range | None, warnings: list[str]) -> Figure:
    if lags is None:
        return Figure(None, 'the commands vary too little to show the lag. Record starts and stops')
    lag, wait = sum(lags) / 2, _wait(counted)
    method = f'the wheels answer after {lag:.2g} s, and a pose is used until it is {wait:.2g} s old'
    if len((scans := timed_by(log.scans, counted)).rows) >= FEWEST:
        method += f'. To follow by this lidar alone, use {rounded_up(lag + _wait(scans)):g}'
    if lags[1] - lags[0] > _VAGUE:
        warnings.append(
            f'the lag could be anything from {lags[0]:.2g} to {lags[1]:.2g} s. '
            'Record more sudden starts and stops'
        )
    if counted.foreign:
        warnings.append(
            "the robot's clock is not the recorder's, so the lag includes the network both ways"
        )
    return Figure(lag + wait, method)


def _wait(stream: Timed) -> float:
    """Return how old a message gets before the next one arrives, gaps apart."""
    ages = stream.rows[1:, RECEIVED] - stream.instants[:-1]
    return float(
        np.percentile(ages[np.diff(stream.instants) <= longest_wait(stream.instants)], _USUAL)
    )


def _misses(base: Base, lag: float, true: bool, warnings: list[str]) -> list[Figure]:
    """A design never asks for more than its base can do, but a driver may have."""
    sizes, asked, noise = base.misses(lag)
    most = np.abs(base.moved.velocity).max(0)
    within = (asked <= _BEYOND * most + _BEYOND_MORE).all(1)
    if not within.all():
        warnings.append(
            f'{100 - 100 * within.mean():.0f} % of the driving was left out, since the commands '
            f'asked for far more than the robot ever did: {most[0]:.2g} m/s and {most[1]:.2g} rad/s'
        )
    source = 'the true poses' if true else "odometry, which cannot see a wheel's slip"
    figures = []
    for axis, key in enumerate(('speed', 'turn_rate')):
        if (asked[within, axis] >= _TRIED[axis]).sum() < FEWEST:
            figures.append(Figure(None, f'the robot hardly {_ACTS[axis]} on command'))
            continue
        largest = sizes[within, axis].max()
        method = f'it missed its commands by up to {largest:.2g} over {WINDOW:g} s, by {source}'
        if noise[axis] > 2 * largest > 2 * RESOLUTION[key]:
            method += '. Much of that may be the noise of its poses'
        figures.append(Figure(_bound(sizes[within, axis]), method))
    return figures


def _drift(log: Log) -> Figure:
    sizes = drift(log)
    return Figure(_bound(sizes.values) if len(sizes.values) else None, sizes.method)


def _bound(sizes: np.ndarray) -> float:
    """One short drive does not show the worst, so keep a margin on what was usual in it."""
    return float(max(sizes.max(), MARGIN * np.percentile(sizes, _USUAL)))
