"""Turning the robots' logs into a run: every robot in one frame, at the same instants."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vmp_follower.bag.logs import Log
from vmp_follower.bag.replay import HELD, Replay, replay_link
from vmp_follower.bag.rows import POSE, RECEIVED, STAMP, VELOCITY, composed
from vmp_follower.bag.timing import covered, held, longest_wait, poses_at, sound, timed
from vmp_follower.bag.topics import topic_name
from vmp_follower.bag.travel import Travel, headed, travel
from vmp_follower.control.claim import claimed
from vmp_follower.control.follower import Settings
from vmp_follower.control.sensing.perception import ALIGNMENTS
from vmp_follower.control.sensing.scan_sweep import flaw
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import Link, design_link, links
from vmp_follower.model.pose import Pose, Velocity, clip
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.geometry import sees
from vmp_follower.sim.metrics import Outcome, judge
from vmp_follower.sim.run import Run

TRUE_POSES, SIGHTINGS, SCANS, ODOMETRY = 'true poses', 'sightings', 'scans', 'odometry alone'
_SENSED = {'sighting': SIGHTINGS, 'scan': SCANS}


@dataclass(frozen=True, eq=False)
class Recording:
    """A run and what it was made from. `origin` is the recorder's time at the run's zero.

    `replays` has None for a link that needed none. `head` is how the head moved. `unjudged` is the
    time, in seconds, for which the robots published but could not all be placed.
    """

    run: Run
    origin: float
    logs: tuple[Log, ...]
    replays: tuple[Replay | None, ...]
    head: Travel
    basis: str
    unjudged: float
    warnings: tuple[str, ...]


class _Placed(NamedTuple):
    time: np.ndarray
    poses: np.ndarray
    travels: list[Travel]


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
    for number, (ahead, own) in enumerate(zip(logs, logs[1:], strict=False), 1):
        progress(f'placing {own.name}')
        settings = Settings(number, alignment or ALIGNMENTS[0], start_pose)
        needless, aligned = true and len(own.reports) > 0, bool(alignment or start_pose)
        replays.append(None if needless else replay_link(design, settings, aligned, ahead, own))
    warnings: list[str] = []
    if true:
        basis, (time, poses, travels) = TRUE_POSES, _true_poses(logs)
    else:
        chain = [each for each in replays if each]
        bases = {_SENSED.get(each.anchor, ODOMETRY) for each in chain}
        basis = next(each for each in (ODOMETRY, SIGHTINGS, SCANS) if each in bases)
        warnings += _unused_scans(design, logs[1:], chain)
        time, poses, travels = _chained_poses(links(design), logs, chain, warnings)
    if not len(time):
        raise InputError('there is no moment at which the bag has a usable pose of every robot')
    origin, commands, claims = float(time[0]), [travels[0].velocity_at(time)], []
    for log, moved in zip(logs[1:], travels[1:], strict=True):
        rows = sound(log.commands, VELOCITY)
        sent = held(rows[:, RECEIVED], rows[:, VELOCITY], time)
        commands.append(sent if len(log.commands) else moved.velocity_at(time))
        since = np.array([change.time for change in log.statuses])
        said = [claimed(change.reason) for change in log.statuses]
        claims.append(held(since, np.array(said, bool).reshape(-1, 2), time))
    if silent := [log.name for log in logs[1:] if not len(log.commands)]:
        topic = topic_name(silent[0], 'commands') + ' and others' * (len(silent) > 1)
        warnings.append(f'nothing on {topic}: measured velocities stand in for the commands')
    changes = tuple(
        tuple(each._replace(time=max(each.time - origin, 0.0)) for each in log.statuses)
        for log in logs[1:]
    )
    centred, with_tag = np.stack(claims, 1).transpose(2, 0, 1)
    arrays = time - origin, poses, np.stack(commands, 1), centred
    run = Run(design, f'{source}, by {basis}', *arrays, changes, tag_claims=with_tag)
    unjudged = _unjudged(time, [log.truth if true else log.odometry for log in logs])
    if unjudged:
        warnings.append(f'{unjudged:.1f} s were not judged, since a robot could not be placed')
    return Recording(
        run, origin, tuple(logs), tuple(replays), travels[0], basis, unjudged, tuple(warnings)
    )


def judge_recording(recording: Recording) -> Outcome:
    """Judge the run, but blame the head only for what the noise of its poses cannot explain."""
    run, outcome = recording.run, judge(recording.run)
    link, period = design_link(run.design, 0), np.median(np.diff(run.time, append=np.inf))

    def proved(start: float, stop: float) -> bool:
        doubt = 2 * recording.head.noise / (stop - start + period)
        during = slice(np.searchsorted(run.time, start), np.searchsorted(run.time, stop, 'right'))
        velocities = np.unique(run.commands[during, 0], axis=0).tolist()
        return not all(_excusable(link, Velocity(*each), *doubt) for each in velocities)

    return replace(outcome, breaches=tuple(b for b in outcome.breaches if proved(b[0], b[1])))


def _excusable(link: Link, velocity: Velocity, speed_doubt: float, turn_doubt: float) -> bool:
    """Tell whether some velocity within the doubts is lawful: try those nearest to lawful ones."""
    (speed, turn_rate), limits = velocity, link.leader
    speeds = (clip(aim, speed - speed_doubt, speed + speed_doubt) for aim in (0, limits.speed[0]))
    turn = clip(
        limits.pace(speed) * limits.orbit_rate, turn_rate - turn_doubt, turn_rate + turn_doubt
    )
    return any(not link.law.breach(link, Velocity(each, turn)) for each in speeds)


def _unused_scans(design: Scenario, logs: Sequence[Log], replays: Sequence[Replay]) -> list[str]:
    """Say why a follower's scans did not place its leader, where nothing better did."""
    found = []
    for link, log, replay in zip(links(design), logs, replays, strict=True):
        if not len(log.scans) or replay.anchor == 'sighting':
            continue
        if not link.marker:
            found.append(f'the scans of {log.name} were not used: the design has no leader.marker')
        elif all(map(flaw, log.sweeps)):
            found.append(f'the scans of {log.name} were not used: each is {flaw(log.sweeps[0])}')
        elif replay.held is not None and replay.held < HELD:
            found.append(
                f'the leader was found in only {100 * replay.held:.0f} % of the scans of '
                f'{log.name}. If it did not start at the usual gap, give --start-pose'
            )
    return found


def _true_poses(logs: Sequence[Log]) -> _Placed:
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
    travels = [travel(track.instants, track.rows[:, POSE]) for track in tracks]
    return _Placed(tracks[0].instants[kept], np.stack(poses, 1), travels)


def _chained_poses(
    every: Sequence[Link], logs: Sequence[Log], replays: Sequence[Replay], warnings: list[str]
) -> _Placed:
    """The frame is the head's odometry, or the first follower's if the head has too little."""
    for ahead, own, replay in zip(logs, logs[1:], replays, strict=False):
        if not len(replay.instants):
            hint = f'The choices for --alignment are {", ".join(ALIGNMENTS)}'
            if len(own.scans) and not len(ahead.odometry):
                hint = 'To find it in the scans, the design needs leader.marker'
                hint = hint if replay.held is None else 'Say where it began with --start-pose'
            raise InputError(
                f'{ahead.name} could never be placed ahead of {own.name}: {replay.obstacle}. {hint}'
            )
        if np.isnan(replay.relative[:, 2]).mean() > 0.5:
            warnings.append(f'the heading of {ahead.name} is taken from the way that it moved')
    link, first, relatives = every[0], replays[0], list(map(_with_headings, every, replays))
    kept = np.all([covered(each.instants, first.instants) for each in replays], axis=0)
    time, head = first.instants[kept], first.ahead
    if covered(head.instants, time).all() and len(head.instants):
        poses = [poses_at(head.instants, head.poses, time)]
    else:
        seen = composed(poses_at(first.own.instants, first.own.poses, time), relatives[0][kept])
        unsure = np.inf if np.isnan(first.relative[:, 2]).any() else link.errors.heading
        poses, head = [seen], travel(time, seen, np.array([link.errors.position, unsure]))
    for replay, relative in zip(replays, relatives, strict=True):
        back = sees(poses_at(replay.instants, relative, time), np.zeros((len(time), 3)))
        poses.append(composed(poses[-1], back))
    return _Placed(time, np.stack(poses, 1), [head, *(each.own for each in replays)])


def _with_headings(link: Link, replay: Replay) -> np.ndarray:
    """Return the relative poses, with the leader's direction of travel for an unknown heading."""
    if not np.isnan(replay.relative[:, 2]).any():
        return replay.relative
    own = poses_at(replay.own.instants, replay.own.poses, replay.instants)
    relative = sees(own, headed(composed(own, replay.relative), own, link.box.distance / 4))
    if (
        replay.anchor == 'scan' and link.marker
    ):  # With no heading, it was the marker that was found.
        back = np.isnan(replay.relative[:, 2:]) * -np.array([*link.marker.mount[:2], 0.0])
        return composed(relative, back)
    return relative


def _unjudged(time: np.ndarray, streams: Sequence[np.ndarray]) -> float:
    """Add up the gaps: within the run, and at its ends while a robot was publishing."""
    ends = np.concatenate([rows[[0, -1], RECEIVED] for rows in streams if len(rows)])
    gaps = np.diff([ends.min(), *time, ends.max()])
    return float(gaps[gaps > longest_wait(time)].sum())
