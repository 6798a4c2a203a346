"""A head's errand: where the robots start, and its route from goal to goal."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import atan2, ceil, pi
from random import Random

import numpy as np

from vmp_follower.model.link import design_link, links
from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.rooms.room import Room

_SPACING = 0.05  # Metres between the points of a route in the open, for a gap of a metre or less.
_LEG = 2.0, 5.0  # Usual gaps from one goal to the next.
_SIDEWAYS = 0.45 * pi  # Radians: the sharpest turn that leads no nearer to the follower.
_SLOWEST = 0.4  # Of its top speed: a tour that averages less has failed.
_GRACE = 60.0  # Seconds more, for turns on the spot and for passers-by.


@dataclass(frozen=True, eq=False)
class Tour:
    """`starts` has the head first. `stops` are the indices in `route`, (n, 2), of its goals.

    `passers` people walk about the `room`. A head that `waits` pauses for a follower left behind.
    """

    room: Room | None
    starts: tuple[Pose, ...]
    route: np.ndarray
    stops: tuple[int, ...]
    passers: int = 0
    waits: bool = True

    @property
    def goals(self) -> np.ndarray:
        """The goals, (n, 2), in their order."""
        return self.route[list(self.stops)]

    def allowance(self, design: Scenario) -> float:
        """Return the seconds after which a tour that has not ended may be given up."""
        return path_length(self.route) / (_SLOWEST * design.leader.speed[1]) + _GRACE


def path_length(points: np.ndarray) -> float:
    """Return the length of the line through some points."""
    return float(np.hypot(*np.diff(points, axis=0).T).sum())


def start_poses(design: Scenario) -> list[Pose]:
    """Return every robot's first true pose: the head at the origin, the rest at their `start`."""
    poses = [ORIGIN]
    for link in links(design):
        poses.append(poses[-1].compose(link.pose(link.follower.start).inverse()))
    return poses


def open_legs(design: Scenario, seed: int) -> Iterator[tuple[float, float]]:
    """Yield the heading and the length of straight legs on an empty floor, without end.

    The head turns back toward its follower only where the design lets that one make way.
    """
    random, link, pair = Random(f'goals {seed}'), design_link(design, 0), len(design.followers) == 1
    heading, sharpest = 0.0, pi if pair and link.law.any_motion(link) else _SIDEWAYS
    while True:
        yield heading, link.box.distance * random.uniform(*_LEG)
        low, high = heading - sharpest, heading + sharpest
        if not pair:  # A chain must not meet its own tail.
            low, high = max(low, -_SIDEWAYS), min(high, _SIDEWAYS)
        heading = random.uniform(low, high)


def open_tour(design: Scenario, seed: int, length: float) -> Tour:
    """Return a tour of `open_legs`: as many as fit in `length` metres, and at least one."""
    spacing = _SPACING * max(design_link(design, 0).box.distance, 1.0)
    legs, stops = [np.zeros((1, 2))], [0]
    for heading, span in open_legs(design, seed):
        if (length := length - span) < 0 and len(legs) > 1:
            break
        runs = np.linspace(0, span, ceil(span / spacing) + 1)[1:, None]
        legs.append(legs[-1][-1] + runs * (np.cos(heading), np.sin(heading)))
        stops.append(stops[-1] + len(runs))
    return Tour(None, tuple(start_poses(design)), np.concatenate(legs), tuple(stops[1:]))


def facing(point: np.ndarray, target: np.ndarray) -> Pose:
    """Return the pose at a point that looks at a target."""
    (x, y), (dx, dy) = point.tolist(), (target - point).tolist()
    return Pose(x, y, atan2(dy, dx))
