"""The leader's own track, and the point of it to drive at."""

from math import ceil
from typing import NamedTuple

import numpy as np

from vmp_follower.control.room.obstacles import MARGIN, Obstacles

BERTH = 0.09  # Metres that the follower likes to have between its body and anything else.
_SPACING = 0.08  # Metres between the points of the track: more than a fix is ever off.
_LONGEST = 250  # Points: 20 m.
_SHIFTS = np.array([0.0, 0.07, -0.07, 0.15, -0.15])  # Metres aside, for a leader that shaved by.
_SHIFT_COST = 1.0  # Metres of progress that a metre aside must gain.
_SQUEEZE_COST = 8.0  # Metres of progress that a metre less than the berth must gain.
_SWERVE_COST = 0.4  # Metres of progress that a radian away from the last aim must gain.
_SWERVE = 0.6  # Radians from there beyond which all aims are alike.
_TRIED = 12  # Points of the track that are tried at once.


class Aim(NamedTuple):
    """A place to drive straight at, and the length of the track from there to its end."""

    place: complex
    beyond: float


class Route:
    """Places in the odometry frame, oldest first, for a follower of `radius`."""

    def __init__(self, radius: float, reach: float) -> None:
        self._radius, self._reach = radius, reach
        self.places: list[complex] = []
        self._driven: list[bool] = []  # Whether the leader was seen there, or it is a guess.
        self.end = self._way = 0j

    def add(self, own: complex, leader: complex, seen: bool) -> None:
        """Take the leader's place. Across a jump, and at first, the track runs straight."""
        self.end = leader
        last = self.places[-1] if self.places else own
        steps = min(int(abs(leader - last) / _SPACING), _LONGEST)
        if steps:
            self.places += [last + (leader - last) * (n + 1) / steps for n in range(steps)]
            self._driven += [False] * (steps - 1) + [seen]
            self._drop(max(len(self.places) - _LONGEST, 0))

    def catch_up(self, own: complex) -> None:
        """Forget what a follower with a clear way to the leader can no longer need."""
        self._way = self.end - own
        self._drop(max(len(self.places) - ceil(2 * abs(self.end - own) / _SPACING) - 2, 0))

    def aim(self, own: complex, obstacles: Obstacles) -> Aim | None:
        """Return the best place ahead that can be reached in a straight line, if there is one."""
        places = np.array([*self.places, self.end])
        distances = np.abs(places - own)
        # A place is behind if the track just after it comes nearer than it has yet been.
        least = np.minimum.accumulate(distances)
        ahead = np.append(least[2:], least[-1:].repeat(min(len(least), 2))) == least
        near, way, self._way = np.flatnonzero(ahead & (distances <= self._reach)), self._way, 0j
        if len(places) < 2 or not len(near):
            return None
        steps = np.diff(places)
        beyond = np.append(np.cumsum(np.abs(steps)[::-1])[::-1], 0.0)
        ways = np.append(steps[:1], steps)
        tried = near[:: -ceil(len(near) / _TRIED)]
        aside = 1j * ways[tried] / np.maximum(np.abs(ways[tried]), 1e-9)
        ends = (places[tried, None] + aside[:, None] * _SHIFTS).ravel()
        liked = self._radius + BERTH
        clear = obstacles.clearance(own, ends, liked)
        cost = (beyond[tried, None] + _SHIFT_COST * np.abs(_SHIFTS)).ravel()
        cost += _SQUEEZE_COST * (liked - clear)
        if way:
            cost += _SWERVE_COST * np.minimum(np.abs(np.angle((ends - own) / way)), _SWERVE)
        cost[(clear < self._radius + MARGIN) | (np.abs(ends - own) < _SPACING)] = np.inf
        best = int(cost.argmin())
        index = int(tried[best // len(_SHIFTS)])
        if cost[best] == np.inf:
            return None
        self._drop(max(int(distances[: index + 1].argmin()) - 1, 0))
        self._way = complex(ends[best]) - own
        return Aim(complex(ends[best]), float(beyond[index]))

    def obstructed(self, own: complex, obstacles: Obstacles, within: float) -> bool:
        """Tell whether something now stands where the leader drove, ahead and `within` metres."""
        if not self.places:
            return False
        places = np.array(self.places)
        distances = np.abs(places - own)
        wanted = np.array(self._driven) & (distances <= within)
        wanted[: distances.argmin() + 1] = False
        return bool((np.abs(places[wanted, None] - obstacles.points) < self._radius / 2).any())

    def _drop(self, count: int) -> None:
        del self.places[:count], self._driven[:count]
