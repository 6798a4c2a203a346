"""Finding where a leader was by playing a link's logs to a `Follower`.

With hindsight every message is delivered at the instant when it was true. So the network's delays
and the robots' clocks, which the follower had to bear, do not blur the judgement.
"""

import heapq
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vmp_follower.bag.logs import Log
from vmp_follower.bag.rows import POSE, POSITION, RECEIVED, SWEEP
from vmp_follower.bag.timing import Timed, answered, longest_wait, timed, timed_by
from vmp_follower.bag.travel import Travel, travel
from vmp_follower.control.follower import Follower, Settings, patience
from vmp_follower.control.sensing.clock import JITTER
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.link import Link, design_link
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.model.scenario import Scenario

HELD = 0.5  # The share of the scans that must show the leader for a judgement to rest on them.
_OWN, _LEADER, _SEEN, _SCAN = range(4)
_LATER = 1e-4  # Seconds between the deliveries of one instant, in that order, despite rounding.


class Replay(NamedTuple):
    """The leader in the follower's frame at some instants, with a NaN yaw where that is unknown.

    `ahead` and `own` are the robots' travels by their odometries. `anchor` says what related the
    two robots, and `obstacle` what most often hid the leader. `held` is the share of the scans in
    which the leader was found, if any were played.
    """

    instants: np.ndarray
    relative: np.ndarray
    ahead: Travel
    own: Travel
    anchor: str
    obstacle: str
    held: float | None = None


class _Streams(NamedTuple):
    heard: Timed
    counted: Timed
    seen: Timed
    scans: Timed
    sweeps: Sequence[Scan]


def replay_link(
    design: Scenario, settings: Settings, aligned: bool, ahead: Log, own: Log
) -> Replay:
    """Go by the sightings and the scans. Else, unless `aligned`, by the follower's reports."""
    link, heard, counted = (
        design_link(design, settings.link - 1),
        timed(ahead.odometry),
        timed(own.odometry),
    )
    seen, nothing = timed_by(own.sightings, counted, POSITION), timed(own.scans[:0])
    scans = timed_by(own.scans, counted) if link.marker else nothing
    said = nothing if aligned else reported(link, own, heard, counted)
    if len(seen.rows) and not aligned:
        settings = replace(settings, alignment='sighting')
    anchor, scanned = 'sighting' if len(seen.rows) else settings.alignment, None
    if len(scans.rows):
        start = settings.start_pose
        if len(said.rows):  # The recording may have begun long after the follower did.
            start = Pose(*np.nan_to_num(said.rows[0, POSE]).tolist())
        streams = _Streams(heard, counted, seen, scans, own.sweeps)
        scanned = _play(design, replace(settings, start_pose=start), streams, anchor, ahead)
        if len(seen.rows):
            return scanned
        if scanned.held and (scanned.held >= HELD or not (len(heard.rows) or len(said.rows))):
            return scanned._replace(anchor='scan')
    if len(said.rows) and not len(seen.rows):
        seen, anchor, settings = said, 'reported', replace(settings, alignment='sighting')
    played = _play(design, settings, _Streams(heard, counted, seen, nothing, ()), anchor, ahead)
    if scanned is None:
        return played
    return played._replace(held=scanned.held) if len(played.instants) else scanned


def _play(
    design: Scenario, settings: Settings, streams: _Streams, anchor: str, ahead: Log
) -> Replay:
    heard, counted, seen, scans, _ = streams
    first = next((each for each in (heard, seen) if len(each.rows)), scans)
    wait = max(longest_wait(each.instants) for each in (counted, first))
    follower = Follower(design, replace(settings, timeout=wait / patience(1), autostart=False))
    travels = [travel(each.instants, each.rows[:, POSE]) for each in (heard, counted)]
    found, last_heard, obstacles, fixes = array('d'), -np.inf, Counter[str](), 0
    for now, source, message in _events(streams, *travels):
        if source == _OWN:
            follower.on_odometry(now, message)
            continue
        instant, before = now - source * _LATER, follower.perception.sightings
        if source == _LEADER:
            last_heard = now
            follower.on_leader(now, message)
        elif source == _SCAN:
            follower.on_scan(now, message._replace(stamp=instant))
            fixes += follower.perception.sightings - before
        else:
            follower.on_sighting(now, instant, message)
        if source != _LEADER and now - last_heard <= wait:
            continue
        if (leader := follower.leader) is None:
            obstacles[follower.lost] += 1
        elif source == _LEADER or follower.perception.sightings > before:
            found.extend((instant, *leader) if not found or instant > found[-4] else ())
    rows = np.array(found).reshape(-1, 4)
    obstacle = max(obstacles, key=obstacles.__getitem__, default=_nothing(heard, ahead))
    held = fixes / len(scans.rows) if len(scans.rows) else None
    return Replay(rows[:, 0], rows[:, 1:], travels[0], travels[1], anchor, obstacle, held)


def _events(streams: _Streams, ahead: Travel, own: Travel) -> Iterable[tuple[float, int, Any]]:
    """Return each message with its time and its source, in order."""
    heard, counted, seen, scans, sweeps = streams
    if len(heard.rows) and len(counted.rows) and counted.instants[0] - heard.instants[0] < JITTER:
        # The start pose is that of the leader's first message, which must not go unanswered.
        first = min(counted.instants[0], heard.instants[0])
        counted = counted._replace(instants=np.append(first, counted.instants[1:]))
    poses = zip(seen.instants.tolist(), seen.rows[:, POSE].tolist(), strict=True)
    turns = zip(scans.instants.tolist(), scans.rows[:, SWEEP].astype(int).tolist(), strict=True)
    return heapq.merge(
        _odometry(counted, own, _OWN),
        _odometry(heard, ahead, _LEADER),
        ((time + _SEEN * _LATER, _SEEN, Pose(*pose)) for time, pose in poses),
        ((time + _SCAN * _LATER, _SCAN, sweeps[index]) for time, index in turns),
    )


def reported(link: Link, own: Log, heard: Timed, counted: Timed) -> Timed:
    """Return the follower's reports as poses, each at the instant of the message it answered."""
    reports = timed_by(own.reports, counted, POSITION)
    rows = reports.rows.copy()
    rows[:, POSE] = np.reshape([_pose(link, *row) for row in rows[:, POSE].tolist()], (-1, 3))
    instants = answered(heard, rows[:, RECEIVED], reports.instants)
    fresh = np.diff(instants, prepend=-np.inf) > 0
    return Timed(instants[fresh], rows[fresh])


def _pose(link: Link, first: float, second: float, angle: float) -> Pose:
    pose = link.pose((first, second, 0.0 if np.isnan(angle) else angle))
    return pose._replace(yaw=np.nan) if np.isnan(angle) else pose


def _odometry(stream: Timed, moved: Travel, source: int) -> Iterator[tuple[float, int, Any]]:
    """Yield the poses as they were sent, with the velocity that they show in place of the twist.

    The follower's is that of the step to come, which carries its pose on to later instants.
    """
    velocity = (
        np.vstack([moved.velocity[1:], moved.velocity[-1:]]) if source == _OWN else moved.velocity
    )
    for row in np.column_stack([stream.instants, stream.rows[:, POSE], velocity]):
        now, x, y, yaw, speed, turn_rate = row.tolist()
        yield (
            now + source * _LATER,
            source,
            Odometry(now, Pose(x, y, yaw), Velocity(speed, turn_rate)),
        )


def _nothing(heard: Timed, ahead: Log) -> str:
    if len(ahead.odometry) and not len(heard.rows):
        return 'its odometry is unusable (NaN, an enormous pose or a zero quaternion)'
    return 'the bag has no odometry of it, and no usable sighting or scan. Check --namespaces'
