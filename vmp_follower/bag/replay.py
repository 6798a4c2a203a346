"""Finding where a leader was by playing a link's logs to a `Follower`.

With hindsight every message is delivered at the instant when it was true. So the network's delays
and the robots' clocks, which the follower had to bear, do not blur the judgement.
"""

import heapq
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vmp_follower.bag.logs import Log
from vmp_follower.bag.rows import POSE, POSITION, RECEIVED
from vmp_follower.bag.timing import Timed, answered, longest_wait, timed, timed_by
from vmp_follower.bag.travel import Travel, travel
from vmp_follower.control.follower import Follower, Settings, patience
from vmp_follower.control.sensing.clock import JITTER
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.link import Link, design_link
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.model.scenario import Scenario

_OWN, _LEADER, _SEEN = range(3)
_LATER = 1e-4  # Seconds between the deliveries of one instant, in that order, despite rounding.


class Replay(NamedTuple):
    """The leader in the follower's frame at some instants, with a NaN yaw where that is unknown.

    `ahead` and `own` are the robots' travels by their odometries. `anchor` says what related the
    two robots, and `obstacle` what most often hid the leader.
    """

    instants: np.ndarray
    relative: np.ndarray
    ahead: Travel
    own: Travel
    anchor: str
    obstacle: str


def replay_link(
    design: Scenario, settings: Settings, aligned: bool, ahead: Log, own: Log
) -> Replay:
    """Unless the user has `aligned` it, go by the sightings, or else by the follower's reports."""
    heard, counted = timed(ahead.odometry), timed(own.odometry)
    seen = timed_by(own.sightings, counted, POSITION)
    anchor = 'sighting' if len(seen.rows) else settings.alignment
    if not (len(seen.rows) or aligned) and len(own.reports):
        link = design_link(design, settings.link - 1)
        seen, anchor = reported(link, own, heard, counted), 'reported'
    if len(seen.rows) and not aligned:
        settings = replace(settings, alignment='sighting')
    wait = max(
        longest_wait(each.instants) for each in (counted, heard if len(heard.rows) else seen)
    )
    follower = Follower(design, replace(settings, timeout=wait / patience(1), autostart=False))
    travels = [travel(each.instants, each.rows[:, POSE]) for each in (heard, counted)]
    if len(heard.rows) and len(counted.rows) and counted.instants[0] - heard.instants[0] < JITTER:
        # The start pose is that of the leader's first message, which must not go unanswered.
        first = min(counted.instants[0], heard.instants[0])
        counted = counted._replace(instants=np.append(first, counted.instants[1:]))
    events: Iterable[tuple[float, int, Any]] = heapq.merge(
        _odometry(counted, travels[1], _OWN),
        _odometry(heard, travels[0], _LEADER),
        (
            (t + _SEEN * _LATER, _SEEN, Pose(*p))
            for t, p in zip(seen.instants.tolist(), seen.rows[:, POSE].tolist(), strict=True)
        ),
    )
    found, last_heard, obstacles = array('d'), -np.inf, Counter[str]()
    for now, source, message in events:
        if source == _OWN:
            follower.on_odometry(now, message)
            continue
        instant = now - source * _LATER
        if source == _LEADER:
            last_heard = now
            follower.on_leader(now, message)
        elif not follower.on_sighting(now, instant, message) or now - last_heard <= wait:
            continue
        if (leader := follower.leader) is None:
            obstacles[follower.lost] += 1
        elif not found or instant > found[-4]:
            found.extend((instant, *leader))
    rows = np.array(found).reshape(-1, 4)
    obstacle = max(obstacles, key=obstacles.__getitem__, default=_nothing(heard, ahead))
    return Replay(rows[:, 0], rows[:, 1:], travels[0], travels[1], anchor, obstacle)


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
    return 'the bag has no odometry of it, and no usable sighting. Check --namespaces'
