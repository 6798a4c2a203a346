"""Turning the robots' logs into a run: every robot in one frame, at the same instants."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vmp_follower.bag.logs import POSE, RECEIVED, STAMP, VELOCITY, Log
from vmp_follower.bag.replay import Replay, replay_link
from vmp_follower.bag.timing import TIMEOUT, covered, held, poses_at, sound, timed
from vmp_follower.bag.topics import topic_name
from vmp_follower.control.follower import GUARANTEED
from vmp_follower.control.sensing.perception import ALIGNMENTS
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.run import Run

TRUE_POSES, SIGHTINGS, ODOMETRY = 'true poses', 'sightings', 'odometry alone'


@dataclass(frozen=True, eq=False)
class Recording:
    """A run and what it was made from. `origin` is the recorder's time at the run's zero.

    `replays` has None for a link that needed none. `unjudged` is the time, in seconds, for which
    the robots published but could not all be placed.
    """

    run: Run
    origin: float
    logs: tuple[Log, ...]
    replays: tuple[Replay | None, ...]
    basis: str
    unjudged: float
    warnings: tuple[str, ...]


def assemble(
    design: Scenario,
    source: str,
    logs: Sequence[Log],
    alignment: str | None = None,
    start_pose: Pose | None = None,
    progress: Callable[[str], None] = lambda text: None,
) -> Recording:
    """Place the robots by true poses if all have them, or else link by link from the head."""
    true, replays = all(len(sound(log.truth)) for log in logs), list[Replay | None]()
    for link, ahead, own in zip(links(design), logs, logs[1:], strict=False):
        progress(f'placing {own.name}')
        needless = true and len(own.reports) > 0
        replays.append(None if needless else replay_link(link, ahead, own, alignment, start_pose))
    if true:
        basis, (time, poses, velocity) = TRUE_POSES, _true_poses(logs)
    else:
        chain = [each for each in replays if each]
        basis = SIGHTINGS if all(each.anchor == 'sighting' for each in chain) else ODOMETRY
        time, poses, velocity = _chained_poses(logs, chain)
    if not len(time):
        raise InputError('there is no moment at which the bag has a usable pose of every robot')
    origin, warnings, commands, claims = float(time[0]), [], [velocity], []
    for log in logs[1:]:
        rows = sound(log.commands if len(log.commands) else log.truth if true else log.odometry)
        commands.append(held(rows[:, RECEIVED], rows[:, VELOCITY], time))
        since = np.array([change.time for change in log.statuses])
        claims.append(held(since, np.array([c.reason == GUARANTEED for c in log.statuses]), time))
    if silent := [log.name for log in logs[1:] if not len(log.commands)]:
        topic = topic_name(silent[0], 'commands') + ' and others' * (len(silent) > 1)
        warnings.append(f'nothing on {topic}: measured velocities stand in for the commands')
    changes = tuple(
        tuple(each._replace(time=max(each.time - origin, 0.0)) for each in log.statuses)
        for log in logs[1:]
    )
    arrays = time - origin, poses, np.stack(commands, 1), np.column_stack(claims).astype(bool)
    run = Run(design, f'{source}, by {basis}', *arrays, changes)
    unjudged = _unjudged(time, [log.truth if true else log.odometry for log in logs])
    if unjudged:
        warnings.append(f'{unjudged:.1f} s were not judged, since a robot could not be placed')
    return Recording(run, origin, tuple(logs), tuple(replays), basis, unjudged, tuple(warnings))


def _true_poses(logs: Sequence[Log]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """True poses share one clock, so their stamps pair them up unless that clock was restarted."""
    tracks = [timed(log.truth) for log in logs]
    keys = [track.rows[:, STAMP] for track in tracks]
    if any((np.diff(key) <= 0).any() for key in keys):
        keys = [track.instants for track in tracks]
    kept = np.all([covered(key, keys[0]) for key in keys], axis=0)
    poses = [
        poses_at(key, track.rows[:, POSE], keys[0][kept])
        for key, track in zip(keys, tracks, strict=True)
    ]
    return tracks[0].instants[kept], np.stack(poses, 1), tracks[0].rows[kept, VELOCITY]


def _chained_poses(
    logs: Sequence[Log], replays: Sequence[Replay]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    for ahead, own, replay in zip(logs, logs[1:], replays, strict=False):
        if not len(replay.instants):
            raise InputError(
                f'{ahead.name} could never be placed ahead of {own.name}: {replay.obstacle}. '
                f'The choices for --alignment are {", ".join(ALIGNMENTS)}'
            )
    first = replays[0]
    kept = np.all([covered(each.instants, first.instants) for each in replays], axis=0)
    time, poses = first.instants[kept], [first.leader[kept]]
    for replay in replays:
        (x, y, yaw), (p1, p2, beta) = poses[-1].T, poses_at(*replay[:2], time).T
        c, s = np.cos(yaw - beta), np.sin(yaw - beta)
        poses.append(np.column_stack([x - c * p1 + s * p2, y - s * p1 - c * p2, np.arctan2(s, c)]))
    return time, np.stack(poses, 1), first.velocity[kept]


def _unjudged(time: np.ndarray, streams: Sequence[np.ndarray]) -> float:
    """Add up the gaps: within the run, and at its ends while a robot was publishing."""
    ends = np.concatenate([rows[[0, -1], RECEIVED] for rows in streams if len(rows)])
    gaps = np.diff([ends.min(), *time, ends.max()])
    return float(gaps[gaps > TIMEOUT].sum())
