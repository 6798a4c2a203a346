"""Fitting a design's robots into a room, and planning their head's way from goal to goal."""

from collections.abc import Sequence
from functools import cache
from math import pi
from random import Random

import numpy as np
from scipy.spatial import cKDTree

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.rooms.generate import generated_room
from vmp_follower.sim.rooms.map_file import load_map
from vmp_follower.sim.rooms.planner import CELL, Planner, floor_of
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.tour import Tour, facing, path_length, start_poses

FLAT_DOOR = 5.05, 3.5  # The middle of the shipped flat's 0.6 m door.
LENGTH = 8.0  # Metres that the head drives, at least, if the room lets it.
_MARGIN = 0.1  # Metres between a body and the room, at least, along a planned way.
_ROOMY = 0.35  # Metres between a body and the room at a goal, where there is such a place.
_LEG = 2.5, 6.0  # Metres of open floor from one goal to the next.
_REACH = 12.0  # Metres about the start within which a pair's goals lie.
_PASSING = 0.25  # Metres between the head's body and the robots further back in its chain.
_NEAREST = 0.9  # Of the usual gap: how near the head's way may lead to its own follower.
_BEYOND = 1.0  # Metres by which the last robot gets past a place that the tour is to pass.
_DOORWAY, _STRAIGHT = 0.5, 0.85  # Metres either side of it over which the way is this straight.
_WINDING = 1.1  # A chain's way is up to this many times as long as its gaps.
_DEAR = 1.3  # What a metre of a way between walls costs, about.
_FAR = 0.85  # Of the furthest goal's cost: from here on, a goal is far off.
_TRIES = 60  # Starts that are tried, and
_POSES = 400  # poses that are drawn for each, before a room is found too small.
_PASSERS = 1, 3
_ROOMS = 20  # Generated rooms that are tried for one seed.


def plan_tour(
    design: Scenario,
    room: Room,
    seed: int = 0,
    *,
    length: float = LENGTH,
    via: Sequence[float] | None = None,
    passers: int = 0,
    taut: bool = False,
) -> Tour:
    """Return a seeded tour. With `via`, the head drives a chain's length on past that point.

    With `taut` it ends that far beyond it, so that every robot passes, even by cutting corners.
    The head never plans a way through its own chain, so in a small room the tour may be shorter.
    """
    random, best = Random(f'tour {seed}'), None
    search = _Search(design, room, random, taut)
    for _ in range(_TRIES):
        if found := search.attempt(length, None if via is None else np.array(via)):
            tour = Tour(room, *found, passers)
            if path_length(tour.route) >= length:
                return tour
            best = max(best or tour, tour, key=lambda each: path_length(each.route))
    if not best:
        raise InputError(
            f'the map {room.name} has no room for a tour: {len(design.bodies)} robots need a free '
            f'way {search.width:.2f} m wide and over {search.chain + _LEG[0]:.1f} m long. '
            "Check the map's resolution and negate, or use fewer robots"
        )
    return best


def seeded_tour(
    design: Scenario, seed: int, flat: bool | None = None, length: float = LENGTH
) -> Tour:
    """Return a tour among passers-by: through the flat's narrow door, or a generated room's.

    By default even seeds take the flat.
    """
    passers = Random(f'passers {seed}').randint(*_PASSERS)
    if seed % 2 == 0 if flat is None else flat:
        return plan_tour(design, _flat(), seed, length=length, via=FLAT_DOOR, passers=passers)
    for number in range(seed * _ROOMS, (seed + 1) * _ROOMS):
        room, door = generated_room(number)
        try:
            return plan_tour(design, room, seed, length=length, via=door[:2], passers=passers)
        except InputError as error:
            refusal = error
    raise refusal


@cache
def _flat() -> Room:
    return load_map('flat')


def _stations(track: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(track, axis=0).T))])


def _through(track: np.ndarray, index: int | None) -> bool:
    """Tell whether a track goes on past one of its points, and does not turn back there."""
    if index is None:
        return True
    stations = _stations(track)
    before, after = track[
        np.searchsorted(stations, stations[index] + np.array([-_DOORWAY, _DOORWAY]))
    ]
    return bool(np.hypot(*(after - before)) > _STRAIGHT * 2 * _DOORWAY)


class _Search:
    """Draws starts and goals. A `track` is the way from the last robot's start to the head."""

    def __init__(self, design: Scenario, room: Room, random: Random, taut: bool) -> None:
        self._taut = taut
        self._room, self._floor, self._random = room, floor_of(room), random
        self._formation = start_poses(design)
        self._gaps = [link.box.distance for link in links(design)]
        self._radius = max(body.radius for body in design.bodies)
        self.chain, self.width = sum(self._gaps), 2 * (self._radius + _MARGIN)
        self._region = self._floor.region(self._radius + _MARGIN)
        self._planner: Planner | None = None

    def attempt(
        self, length: float, via: np.ndarray | None
    ) -> tuple[tuple[Pose, ...], np.ndarray, tuple[int, ...]] | None:
        """Return the starts, the route and its stops, unless this draw leads nowhere."""
        if not len(self._region):
            return None
        if not self._planner:
            centre = self._random.choice(self._region) if via is None else via
            self._planner = Planner(self._room, self._radius, _MARGIN, centre, _REACH + self.chain)
            self._region = self._region[np.abs(self._region - centre).max(1) <= _REACH / 2]
        planner = self._planner
        if not len(self._region) or not (
            found := self._in_line() or self._along_a_way(planner, via)
        ):
            return None
        starts, track = found
        first, owed, stops = len(track) - 1, 0.0, list[int]()
        crossing = None
        if via is not None:
            goal = planner.nearest(via)
            if np.isinf(self._spread(planner, track)[goal]):
                return None
            track = np.concatenate([track, planner.way(goal)[1:]])
            crossing, owed = len(track) - 1, path_length(track[first:]) + self.chain + _BEYOND
        while not stops or path_length(track[first:]) < max(length, owed):
            if (leg := self._leg(planner, track, owed - path_length(track[first:]))) is None:
                break
            track = np.concatenate([track, leg])
            stops.append(len(track) - 1 - first)
        if not stops or path_length(track[first:]) < owed or not _through(track, crossing):
            return None
        if via is not None and self._taut:
            planner.spread(via)
            if path_length(planner.way(planner.nearest(track[-1]))) < self.chain + _BEYOND:
                return None
        return starts, track[first:], tuple(stops)

    def _in_line(self) -> tuple[tuple[Pose, ...], np.ndarray] | None:
        """Place the robots as on an open floor, with a gap's worth of room ahead of the head."""
        corners = np.array([(self._gaps[0], 0, 0), *self._formation])[::-1] @ (1, 1j, 0)
        pieces = [
            np.linspace(a, b, int(abs(b - a) / CELL) + 2)[1:]
            for a, b in zip(corners, corners[1:], strict=False)
        ]
        line, random = np.concatenate([corners[:1], *pieces]), self._random
        for _ in range(max(_POSES // len(self._formation) ** 2, 1)):
            x, y = random.choice(self._region).tolist()
            head = Pose(x, y, random.uniform(-pi, pi))
            placed = complex(head.x, head.y) + line * np.exp(1j * head.yaw)
            points = np.column_stack([placed.real, placed.imag])
            if self._floor.clear(points).min() >= self._radius + _MARGIN + CELL:
                return tuple(map(head.compose, self._formation)), points[: -len(pieces[-1])]
        return None

    def _along_a_way(
        self, planner: Planner, via: np.ndarray | None
    ) -> tuple[tuple[Pose, ...], np.ndarray] | None:
        """Place the robots on a way that leads to `via`, each facing the next at its usual gap."""
        track = (self._random.choice(self._region) if via is None else via)[None]
        while (missing := _WINDING * self.chain + _BEYOND - path_length(track)) > 0:
            if self._taut and len(track) == 1:  # The longest way out may be needed ahead.
                missing *= self._random.random()
            if (leg := self._leg(planner, track, missing)) is None:
                return None
            track = np.concatenate([track, leg])
        stations = [int(np.searchsorted(_stations(track), _BEYOND))]
        for gap in self._gaps:
            far = np.hypot(*(track[stations[-1] :] - track[stations[-1]]).T) >= gap
            if not far.any():
                return None
            stations.append(stations[-1] + int(far.argmax()))
        points, track = track[stations], track[stations[0] : stations[-1] + 1][::-1]
        shares = np.linspace(0, 1, int(max(self._gaps) / CELL))[:, None, None]
        if self._floor.clear(points[1:] + shares * (points[:-1] - points[1:])).min() < self._radius:
            return None
        ahead = [2 * points[0] - points[1], *points[:-1]]
        return tuple(map(facing, points, ahead)), track

    def _leg(self, planner: Planner, track: np.ndarray, owed: float = 0.0) -> np.ndarray | None:
        """Return the way to a new goal: one that is `owed` metres off or, failing that, far off."""
        costs = self._spread(planner, track)
        reached = np.isfinite(costs) & (costs >= _LEG[0])
        roomy = reached & (planner.clearance >= self._radius + _ROOMY)
        if not reached.any():
            return None
        choices = np.flatnonzero(roomy if roomy.any() else reached)
        costs = costs[choices]
        least = max(min(_DEAR * owed, _FAR * costs.max()), costs.min())
        least = costs[costs >= least].min()
        choices = choices[(costs >= least) & (costs <= least + _LEG[1] - _LEG[0])]
        return planner.way(int(self._random.choice(choices)))[1:]

    def _spread(self, planner: Planner, track: np.ndarray) -> np.ndarray:
        """Plan from the end of a track, round the chain that stands on it."""
        back, gap = track[::-1], self._gaps[0]
        away = np.hypot(*(back - back[0]).T) >= gap - CELL
        if not away.any():
            return planner.spread(track[-1])
        follower = int(away.argmax())
        chain = back[
            follower : max(np.searchsorted(_stations(back), self.chain + gap), follower + 1)
        ]
        passing = min(2 * self._radius + _PASSING, _NEAREST * gap - CELL)  # Or it could not leave.
        barred = cKDTree(chain).query(planner.points, distance_upper_bound=passing)[0] < passing
        barred |= np.hypot(*(planner.points - back[follower]).T) < _NEAREST * gap - CELL
        return planner.spread(track[-1], barred)
