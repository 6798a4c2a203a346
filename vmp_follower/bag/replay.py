"""Finding where a leader was by playing a link's logs through the follower's own perception."""

import heapq
from array import array
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vmp_follower.bag.logs import POSE, Log
from vmp_follower.bag.timing import TIMEOUT
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.control.sensing.perception import Perception
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, Velocity

_OWN, _LEADER, _SEEN = range(3)


class Replay(NamedTuple):
    """The leader at some instants: in the follower's frame, in a fixed one, and its velocity.

    `anchor` says what related the two robots, and `obstacle` what most often hid the leader.
    """

    instants: np.ndarray
    relative: np.ndarray
    leader: np.ndarray
    velocity: np.ndarray
    anchor: str
    obstacle: str


def replay_link(
    link: Link, ahead: Log, own: Log, alignment: str | None, start_pose: Pose | None
) -> Replay:
    """Without an alignment, go by the sightings, or else by what the follower itself reported."""
    seen, anchor = own.sightings, 'sighting' if len(own.sightings) else alignment or 'start'
    if not (len(seen) or alignment or start_pose) and len(own.reports):
        seen, anchor = own.reports.copy(), 'reported'
        seen[:, POSE] += link.centre
    alignment = alignment or ('sighting' if len(seen) and not start_pose else 'start')
    perception = Perception(link, alignment, start_pose or link.centre, TIMEOUT)
    found, last, obstacles = array('d'), -np.inf, Counter[str]()
    streams = _events(own.odometry, _OWN), _events(ahead.odometry, _LEADER), _events(seen, _SEEN)
    answered = _LEADER if len(ahead.odometry) else _SEEN
    for now, source, (stamp, x, y, yaw, speed, turn_rate) in heapq.merge(*streams):
        message = Odometry(stamp, Pose(x, y, yaw), Velocity(speed, turn_rate))
        if source == _OWN:
            perception.own.add(now, message)
        elif source == _LEADER:
            perception.add_leader(now, message)
        elif answered == _SEEN or perception.leader.count:
            perception.add_sighting(now, stamp, message.pose)
        if source != answered:
            continue
        view = perception.view(now, TIMEOUT)
        if isinstance(view, str):
            obstacles[view] += 1
        elif perception.received == now:
            if answered == _SEEN:
                instant, leader = now - _delay(now, stamp), view.leader
            else:
                instant, leader = now - perception.leader.age(now), perception.leader.pose
            if instant > last:
                found.extend((last := instant, *view.relative, *leader, *view.velocity))
    rows = np.array(found).reshape(-1, 9)
    obstacle = max(obstacles, key=obstacles.__getitem__, default='no usable message')
    return Replay(rows[:, 0], rows[:, 1:4], rows[:, 4:7], rows[:, 7:], anchor, obstacle)


def _events(rows: np.ndarray, source: int) -> Iterator[tuple[float, int, list[float]]]:
    for row in rows:
        now, *values = row.tolist()
        yield now, source, values


def _delay(now: float, stamp: float) -> float:
    """Return how late a sighting is, as far as a stamp that may be another clock's can tell."""
    return now - stamp if 0 <= now - stamp <= 1 else 0.0
