"""Measuring, from a recording, what a design's `errors` bound."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np

from vmp_follower.bag.logs import POSE, RECEIVED, VELOCITY, Log
from vmp_follower.bag.recording import TRUE_POSES, Recording
from vmp_follower.bag.timing import TIMEOUT, Timed, covered, held, poses_at, sound, timed
from vmp_follower.model.link import Link, links
from vmp_follower.model.scenario import Errors, Range

MARGIN = 1.25  # A suggestion is at least this many times the 99th percentile.
_FEWEST = 20  # Samples from which anything is concluded.
_LAGS = np.arange(0, 0.6, 0.005)
_OVERTAKING = 0.005  # Seconds by which a command may reach the recorder before its cause.
_WINDOW = 0.5  # Seconds over which a velocity and its command are averaged.
_WILD = 20.0  # A velocity beyond this is a spike.
_RESOLUTION = {'latency': 0.005}  # What is put down to the measuring; 1e-3 for the others.


class Sizes(NamedTuple):
    """One link's samples of an error, and how they were found, or why there are none.

    Unless `decisive`, they hold more than the error, and so cannot show that a bound was broken.
    The error may be larger than them by as much as `unseen`.
    """

    values: np.ndarray
    method: str
    decisive: bool = True
    unseen: float = 0.0


@dataclass(frozen=True)
class Estimate:
    """One key of `errors`, over all links. None stands for what the recording cannot tell."""

    bound: float
    method: str
    largest: float | None = None
    suggested: float | None = None
    exceeded: float | None = None  # The share of the samples, in the link where that is most.

    @property
    def kept(self) -> bool | None:
        """Whether the design's bound held."""
        return None if self.exceeded is None else self.exceeded == 0


def estimate_errors(recording: Recording) -> dict[str, Estimate]:
    """Return an estimate for each key of `errors`."""
    design, logs, measured = recording.run.design, recording.logs, []
    for index, link in enumerate(links(design)):
        ahead, own = logs[index : index + 2]
        heard = timed(ahead.odometry if len(ahead.odometry) else own.sightings)
        true = recording.basis == TRUE_POSES
        motion, commands = timed(own.truth if true else own.odometry), sound(own.commands)
        lag = _lag(link, commands, motion)
        position, heading = _pose_errors(recording, index, link, heard)
        speed, turn_rate = _base_errors(link, commands, motion, lag[0] if lag else 0.0, true)
        measured.append((_latency(commands, heard, lag), position, heading, speed, turn_rate))
    return {
        key.name: _combine(key.name, getattr(design.errors, key.name), every)
        for key, every in zip(fields(Errors), zip(*measured, strict=True), strict=True)
    }


def _combine(key: str, bound: float, every: tuple[Sizes, ...]) -> Estimate:
    if not (known := [sizes for sizes in every if len(sizes.values) >= _FEWEST]):
        return Estimate(bound, 'too few samples' if len(every[0].values) else every[0].method)
    resolution = _RESOLUTION.get(key, 1e-3)
    worst = max(known, key=_need)
    need = max(_need(worst), resolution)
    digit = 10.0 ** (floor(log10(need)) - 1)
    shares = [float((s.values > bound + resolution).mean()) for s in known if s.decisive]
    complete = len(shares) == len(every)
    return Estimate(
        bound,
        worst.method + f'; in {len(known)} of {len(every)} links' * (len(known) < len(every)),
        largest=max(float(sizes.values.max()) for sizes in known),
        suggested=round(ceil(round(need / digit, 6)) * digit, 9),
        exceeded=max(shares) if complete or any(shares) else None,
    )


def _need(sizes: Sizes) -> float:
    usual = float(np.percentile(sizes.values, 99))
    return max(MARGIN * usual, usual + sizes.unseen)


def _none(why: str) -> Sizes:
    return Sizes(np.empty(0), why)


def _lag(link: Link, commands: np.ndarray, motion: Timed) -> Range | None:
    """Return the delays at which the velocity best fits the commands, if any stand out.

    Commands in step with the odometry fit as well at any delay within one of its periods.
    """
    usable = (np.abs(motion.rows[:, VELOCITY]) < _WILD).all(1)
    if not len(commands) or usable.sum() < _FEWEST:
        return None
    stride = 1 + usable.sum() // 20_000
    time, velocity = motion.instants[usable][::stride], motion.rows[usable, VELOCITY][::stride]
    scale = np.array([1.0, link.box.distance])  # Both in metres a second.
    misfits = [
        np.abs(
            (held(commands[:, RECEIVED], commands[:, VELOCITY], time - lag) - velocity) * scale
        ).sum()
        for lag in _LAGS
    ]
    if (least := min(misfits)) >= 0.9 * misfits[-1]:
        return None
    best = _LAGS[np.array(misfits) <= least + 0.1 * (misfits[-1] - least)]
    return float(best[0]), float(best[-1])


def _latency(commands: np.ndarray, heard: Timed, lag: Range | None) -> Sizes:
    """A command acts until the next one reaches the wheels, so its pose is oldest just then."""
    if not len(commands) or not len(heard.rows):
        return _none("the follower's cmd_vel and the leader's odom or sightings are needed")
    sent, until = commands[:-1, RECEIVED], commands[1:, RECEIVED]
    cause = np.searchsorted(heard.rows[:, RECEIVED], sent + _OVERTAKING) - 1
    driving = commands[:-1, VELOCITY].any(1) & (cause >= 0)
    ages = (until - heard.instants[cause])[driving]
    if not len(ages):
        return _none('the follower never drove')
    method = "the age of the leader's pose when its command is replaced, "
    if lag is None:
        method += "without the base's lag, which the commands vary too little to show"
    else:
        method += f'plus {lag[0]:.3g} to {lag[1]:.3g} s of lag in the base'
    if heard.foreign:
        method += "; the leader's clock differs, so a constant delay in the network is not included"
    least, most = lag or (0.0, 0.0)
    return Sizes(ages + least, method, unseen=most - least)


def _base_errors(
    link: Link, commands: np.ndarray, motion: Timed, lag: float, true: bool
) -> tuple[Sizes, Sizes]:
    if not len(commands) or not len(motion.rows):
        return (_none("the follower's cmd_vel and odom are needed"),) * 2
    usable = (np.abs(motion.rows[:, VELOCITY]) < _WILD).all(1)
    usable &= covered(commands[:, RECEIVED] + lag, motion.instants)
    time, velocity = motion.instants[usable], motion.rows[usable, VELOCITY]
    asked = held(commands[:, RECEIVED], commands[:, VELOCITY], time - lag)
    misses = [
        np.abs((velocity[window] - asked[window]).mean(0))
        for window in _steady_windows(link, time, asked)
    ]
    if not misses:
        return (_none('the follower never drove steadily'),) * 2
    source = 'the true velocity' if true else "odometry, which cannot see a wheel's slip,"
    method = f'{source} against the command, over {_WINDOW:g} s of steady driving'
    speed, turn_rate = np.array(misses).T
    return Sizes(speed, method), Sizes(turn_rate, method)


def _steady_windows(link: Link, time: np.ndarray, asked: np.ndarray) -> Iterator[slice]:
    """Yield windows of driving with no start or stop in them or just before: those show lag."""
    starts = time[:: max(len(time) // 5000, 2)]
    edges = np.searchsorted(time, starts[:, None] + _WINDOW * np.array([-1, 0, 1]))
    for before, start, stop in edges.tolist():
        speeds = asked[before:stop, 0]
        if stop - start >= 3 and speeds.all() and np.ptp(speeds) < 0.6 * link.cruise_speed:
            yield slice(start, stop)


def _pose_errors(recording: Recording, index: int, link: Link, heard: Timed) -> tuple[Sizes, Sizes]:
    own, replay = recording.logs[index + 1], recording.replays[index]
    if true := recording.basis == TRUE_POSES:
        time, poses = recording.run.time + recording.origin, _relative(recording, index)
        at, seen = (replay.instants, replay.relative) if replay else _reported(link, own, heard)
        method = "the follower's estimate against the true poses"
    elif replay and len(own.sightings):
        time, poses, sightings = replay.instants, replay.relative, timed(own.sightings)
        at, seen = sightings.instants, sightings.rows[:, POSE]
        method = "the sightings against the estimate, which includes the camera's own noise"
    else:
        return (_none('odometry cannot show its own error without sightings or true poses'),) * 2
    if not (kept := covered(time, at)).any():
        return (_none("the follower's own estimate cannot be rebuilt from these topics"),) * 2
    miss = seen[kept] - poses_at(time, poses, at[kept])
    position, heading = np.abs(miss[:, :2]).max(1), np.abs(np.angle(np.exp(1j * miss[:, 2])))
    if not true:  # The follower drops wild sightings too.
        position, heading = (v[v <= 6 * np.median(v) + 1e-3] for v in (position, heading))
    return Sizes(position, method, true), Sizes(heading, method, true)


def _reported(link: Link, own: Log, heard: Timed) -> tuple[np.ndarray, np.ndarray]:
    """Return the follower's reports as poses, each at the instant of the message it answered."""
    reports = sound(own.reports)
    received = reports[:, RECEIVED]
    instants = held(heard.rows[:, RECEIVED], heard.instants, received + _OVERTAKING)
    fresh = received - instants <= TIMEOUT
    return np.where(fresh, instants, received), reports[:, POSE] + link.centre


def _relative(recording: Recording, index: int) -> np.ndarray:
    leader, follower = recording.run.poses[:, index], recording.run.poses[:, index + 1]
    dx, dy, turn = (leader - follower).T
    place = (dx + 1j * dy) * np.exp(-1j * follower[:, 2])
    return np.column_stack([place.real, place.imag, turn])
