"""Measuring, from a recording, what a design's `errors` bound."""

from dataclasses import dataclass
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np

from vmp_follower.bag.base import WINDOW, Base
from vmp_follower.bag.logs import Log
from vmp_follower.bag.recording import TRUE_POSES, Recording
from vmp_follower.bag.replay import reported
from vmp_follower.bag.rows import POSE, POSITION, RECEIVED, VELOCITY, composed
from vmp_follower.bag.timing import OVERTAKING, Timed, covered, poses_at, timed, timed_by
from vmp_follower.bag.travel import travel
from vmp_follower.model.link import Link, links
from vmp_follower.model.scenario import Range
from vmp_follower.sim.geometry import sees, wrap

MARGIN = 1.25  # A suggestion is at least this many times the 99th percentile.
FEWEST = 20  # Samples from which anything is concluded.
UNITS = {
    'latency': 's',
    'position': 'm',
    'heading': 'rad',
    'speed': 'm/s',
    'turn_rate': 'rad/s',
    'drift': 'rad/m',
}
RESOLUTION = dict.fromkeys(UNITS, 1e-3) | {'latency': 0.005}  # What is put down to the measuring.
_DRIFT_SPAN = 1.0  # Metres over which a drift is measured.
_WILD = 6  # Medians beyond which a sighting's miss is an outlier, which a follower drops too.


class Sizes(NamedTuple):
    """One link's samples of an error, and how they were found, or why there are none.

    Unless `decisive`, they hold more than the error, and so cannot show that a bound was broken.
    The error may be larger than them by as much as `unseen`, or smaller by as much as `noise`.
    `hidden` is how much larger it is if a clock's offset was really a delay.
    """

    values: np.ndarray
    method: str
    decisive: bool = True
    unseen: float = 0.0
    noise: float = 0.0
    hidden: float = 0.0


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
        counted, true = timed(own.odometry), recording.basis == TRUE_POSES
        heard = timed(ahead.odometry)
        if not len(heard.rows):
            heard = timed_by(own.sightings if len(own.sightings) else own.scans, counted, POSITION)
        base = Base.of(own.commands, timed(own.truth) if true else counted)
        lag = base.lag()
        sizes = [
            _latency(base.commands, heard, lag),
            *_pose_errors(recording, index, link, heard, counted),
            *_base_errors(base, sum(lag) / 2 if lag else 0.0, true),
            drift(own),
        ]
        measured.append(dict(zip(UNITS, sizes, strict=True)))
    return {k: _combine(k, getattr(design.errors, k), [m[k] for m in measured]) for k in UNITS}


def rounded_up(value: float) -> float:
    """Return a positive number to two figures, never less than it was."""
    digit = 10.0 ** (floor(log10(value)) - 1)
    return round(ceil(round(value / digit, 6)) * digit, 9)


def drift(log: Log) -> Sizes:
    """Return the heading that a robot's odometry gained on its true poses, for each metre."""
    true, counted = timed(log.truth), timed(log.odometry)
    if not len(true.rows) or not len(counted.rows):
        return _none('it shows only against true poses, on ground_truth')
    real, own = (travel(each.instants, each.rows[:, POSE]) for each in (true, counted))
    kept = covered(own.instants, real.instants)
    driven = (np.abs(real.velocity[1:, 0]) * np.diff(real.instants)).cumsum()
    metres, time = np.append(0, driven)[kept], real.instants[kept]
    gained = np.interp(time, own.instants, own.progress[:, 1]) - real.progress[kept, 1]
    if len(gained) >= FEWEST:  # A running mean leaves the drift, and takes out most of the noise.
        gained, metres = (
            np.convolve(v, np.ones(FEWEST) / FEWEST, 'valid') for v in (gained, metres)
        )
    stop = np.searchsorted(metres, metres + _DRIFT_SPAN)
    if not len(start := np.flatnonzero(stop < len(metres))):
        return _none(f'the robot drove less than {_DRIFT_SPAN:g} m')
    sizes = np.abs(gained[stop[start]] - gained[start]) / (metres[stop[start]] - metres[start])
    method = f"the odometry's heading against the true one, over {_DRIFT_SPAN:g} m"
    return Sizes(
        sizes, method, noise=2 * (own.noise[1] + real.noise[1]) / FEWEST**0.5 / _DRIFT_SPAN
    )


def _combine(key: str, bound: float, every: list[Sizes]) -> Estimate:
    if not (known := [sizes for sizes in every if len(sizes.values) >= FEWEST]):
        return Estimate(bound, 'too few samples' if len(every[0].values) else every[0].method)
    resolution = RESOLUTION[key]
    worst, limit = max(known, key=_need), bound + resolution
    shares = [float((s.values > limit + s.noise).mean()) for s in known if s.decisive]
    unsure = any(s.hidden and s.values.max() + s.hidden > limit for s in known)
    complete = len(shares) == len(every) and not unsure
    return Estimate(
        bound,
        worst.method + f'; in {len(known)} of {len(every)} links' * (len(known) < len(every)),
        largest=max(float(sizes.values.max()) for sizes in known),
        suggested=rounded_up(max(_need(worst), resolution)),
        exceeded=max(shares) if complete or any(shares) else None,
    )


def _need(sizes: Sizes) -> float:
    usual = float(np.percentile(sizes.values, 99))
    return max(MARGIN * usual, usual + sizes.unseen)


def _none(why: str) -> Sizes:
    return Sizes(np.empty(0), why)


def _latency(commands: np.ndarray, heard: Timed, lag: Range | None) -> Sizes:
    """A command acts until the next one reaches the wheels, so its pose is oldest just then."""
    if not len(commands) or not len(heard.rows):
        return _none("the follower's cmd_vel and the leader's odom, sightings or scans are needed")
    sent, until = commands[:-1, RECEIVED], commands[1:, RECEIVED]
    cause = np.searchsorted(heard.rows[:, RECEIVED], sent + OVERTAKING) - 1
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
    if heard.hidden:
        method += f', though its offset of {heard.hidden:.2g} s could be one'
    least, most = lag or (0.0, 0.0)
    return Sizes(ages + least, method, unseen=most - least, hidden=heard.hidden)


def _base_errors(base: Base, lag: float, true: bool) -> tuple[Sizes, Sizes]:
    if not len(base.commands) or not len(base.progress):
        return (_none("the follower's cmd_vel and odom are needed"),) * 2
    misses = base.misses(lag)
    if not len(misses.sizes):
        return (_none('the follower never drove steadily'),) * 2
    source = 'the true poses' if true else "odometry, which cannot see a wheel's slip,"
    method = f'{source} against the command, over {WINDOW:g} s of driving'
    speed, turn_rate = (Sizes(misses.sizes[:, n], method, noise=misses.noise[n]) for n in (0, 1))
    return speed, turn_rate


def _pose_errors(
    recording: Recording, index: int, link: Link, heard: Timed, counted: Timed
) -> tuple[Sizes, Sizes]:
    own, replay, run = recording.logs[index + 1], recording.replays[index], recording.run
    if true := recording.basis == TRUE_POSES:
        time, poses = (
            run.time + recording.origin,
            sees(*run.poses[:, [index + 1, index]].swapaxes(0, 1)),
        )
        method = "the follower's estimate against the true poses"
        if replay:
            at, seen = replay.instants, replay.relative
        else:
            reports = reported(link, own, heard, counted)
            at, seen = reports.instants, reports.rows[:, POSE]
    elif replay and len(own.sightings):
        sightings = timed_by(own.sightings, counted, POSITION)
        time, poses = replay.instants, np.nan_to_num(replay.relative)
        at, seen = sightings.instants, sightings.rows[:, POSE]
        method = "the sightings against the estimate, which includes the camera's own noise"
    elif replay and replay.anchor == 'scan':
        return (_none('a lidar cannot show its own error without true poses'),) * 2
    else:
        return (_none('odometry cannot show its own error without sightings or true poses'),) * 2
    if not (kept := covered(time, at)).any():
        return (_none("the follower's own estimate cannot be rebuilt from these topics"),) * 2
    miss = seen[kept] - (poses := poses_at(time, poses, at[kept]))
    position, heading = np.abs(miss[:, :2]).max(1), np.abs(wrap(miss[:, 2]))
    if link.marker and len(own.scans):  # With no heading, the marker may stand for the leader.
        marker = composed(poses, np.array([link.marker.mount]))
        off = np.abs(seen[kept] - marker)[:, :2].max(1)
        position = np.where(np.isnan(heading), np.minimum(position, off), position)
    heading = heading[~np.isnan(heading)]
    if not true:
        position, heading = (
            v[v <= _WILD * np.median(v) + 1e-3] if len(v) else v for v in (position, heading)
        )
    headings = Sizes(heading, method, true) if len(heading) else _none('no heading was sensed')
    return Sizes(position, method, true), headings
