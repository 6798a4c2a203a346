"""What the lidar has seen lately, and how fast the follower may drive toward it."""

from cmath import polar
from collections import deque
from collections.abc import Sequence
from itertools import repeat
from math import cos, inf, pi, sin

import numpy as np

from vmp_follower.control.sensing.scan_sweep import RANGE_NOISE, Sweep
from vmp_follower.model.pose import Pose, Velocity, clip

MARGIN = RANGE_NOISE  # Metres that are always kept between the body and a point.
_KEPT = 0.7  # Seconds for which a point counts, since the next turns may lose its beam.
_SETTLED = 1.0  # Seconds in one place after which a point is taken to stay there.
_UNSEEN = 10.0  # Seconds for which one that is too near to see still counts.
_NEIGHBOUR = 0.04  # Metres within which two returns may be of one thing.
_RETURNS = 4  # In one place. Strays give two in a hundred scans, and three in ten thousand.
_LOOKS = 6  # Sweeps, at least, over which those are counted.
_CELL = 0.02  # Metres: of the points in one such square, one is enough.
_CREEP = 0.01  # Metres a second: a TurtleBot3 ignores less.


class Obstacles:
    """Points in the odometry frame, out to `reach`. The follower is a disc of `radius`.

    It drives at a point no faster than the room before it over `horizon` seconds. If a command is
    obeyed within that time, it therefore stops short of any point that stands still.
    """

    def __init__(self, radius: float, reach: float, horizon: float) -> None:
        self._radius, self._reach, self._horizon = radius, reach, horizon
        self._sweeps: deque[tuple[float, np.ndarray]] = deque()
        self._lone: deque[tuple[float, np.ndarray]] = deque()
        self._blind = 0.0, 0.0  # How far ahead of the base, and behind it, the lidar sees nothing.
        self._nearest = inf  # The least range that it has measured, which may be less than stated.
        self._earlier: deque[tuple[float, np.ndarray]] = deque(maxlen=2)
        self._sighted = self._blinded = -inf  # When the blind zone was last clear, and last not.
        self.points = np.empty(0, complex)

    def add(self, sweep: Sweep, leader: complex | None, size: float) -> None:
        """Take a sweep, less what lies within `size` of the leader."""
        base = sweep.base
        ahead = base.sees(Pose(sweep.origin.real, sweep.origin.imag)).x
        self._blind = sweep.blind + ahead, sweep.blind - ahead
        wanted = np.abs(sweep.points - sweep.origin) <= self._reach
        if leader is not None:
            wanted &= np.abs(sweep.points - leader) > size
        points = sweep.points[wanted]
        while len(self._sweeps) > 2 and sweep.stamp - self._sweeps[0][0] > _KEPT:
            self._sweeps.popleft()
        sound = self._confirmed(sweep.stamp, points)
        self._nearest = np.abs(sound - sweep.origin).min(initial=self._nearest)
        self._sweeps.append((sweep.stamp, np.append(sound, self._unseen(sweep))))
        recent = np.concatenate([each[1] for each in self._sweeps])
        if leader is not None:  # It may have been taken for an obstacle before it was found.
            recent = recent[np.abs(recent - leader) > size]
        cells = np.rint(recent.real / _CELL) * 1e6 + np.rint(recent.imag / _CELL)
        order = cells.argsort()
        cells, first = cells[order], np.ones(len(order), bool)
        first[1:] = cells[1:] != cells[:-1]
        self.points = recent[order[first]]

    def _unseen(self, sweep: Sweep) -> np.ndarray:
        """Return what the follower has driven too near to see, unless it was only passing."""
        if not self._earlier or sweep.stamp - self._earlier[-1][0] >= _SETTLED:
            self._earlier.append((sweep.stamp, self.points))
        blind = min(sweep.blind, self._nearest)
        inside = self.points[np.abs(self.points - sweep.origin) < blind]
        if len(inside):
            self._blinded = sweep.stamp
        elif sweep.stamp - self._blinded > _KEPT:  # Noise moves a point in and out of the zone.
            self._sighted = sweep.stamp
        if not 0 < sweep.stamp - self._sighted <= _UNSEEN:
            return inside[:0]
        return inside[_neighbours(inside, self._earlier[0][1]) > 0]

    def _confirmed(self, stamp: float, points: np.ndarray) -> np.ndarray:
        """Return the points that are no strays: those in a row of three, and those seen often."""
        joined = np.abs(points[1:] - points[:-1]) <= _NEIGHBOUR
        middles, sure = joined[1:] & joined[:-1], np.zeros(len(points), bool)
        sure[1:-1] = middles
        sure[2:] |= middles
        sure[:-2] |= middles
        while len(self._lone) >= _LOOKS and stamp - self._lone[0][0] > _KEPT:
            self._lone.popleft()
        lone = points[~sure]
        self._lone.append((stamp, lone))
        if len(lone):
            sure[~sure] = _neighbours(lone, np.concatenate([s[1] for s in self._lone])) >= _RETURNS
        return np.asarray(points[sure])

    def clearance(self, start: complex, ends: np.ndarray, most: float) -> np.ndarray:
        """Return, up to `most`, how near each straight way from `start` passes to a point ahead."""
        ways = ends - start
        lengths = np.maximum(np.abs(ways), 1e-9)
        points = self.points - start
        points = points[np.abs(points) <= lengths.max() + most]
        units, plane = ways / lengths, np.array([points.real, points.imag])
        along = np.array([units.real, units.imag]).T @ plane
        # Pythagoras: the foot of the perpendicular, or the way's end if that comes first.
        foot = np.minimum(along, lengths[:, None])
        squares = (plane * plane).sum(axis=0) - foot * (2 * along - foot)
        return np.sqrt(np.abs(squares.min(axis=1, initial=most * most, where=along > 0)))

    def limit(
        self, own: Pose, command: Velocity, bodies: Sequence[tuple[complex, float]], unseen: float
    ) -> Velocity:
        """Return the command, slowed as far as it must be. A disc may always turn on the spot.

        `bodies` are discs to keep off as well. Behind, where a robot would show only its turret,
        `unseen` metres more are kept.
        """
        speed, turn_rate = command
        if not speed:
            return command
        way = 1 if speed > 0 else -1
        start, heading = complex(own.x, own.y), way * complex(cos(own.yaw), -sin(own.yaw))
        # It stops where it can still see what it stopped for, and so see it go.
        keep = max(self._radius + unseen * (way < 0), self._blind[way < 0] - MARGIN / 2) + MARGIN
        near = self.points[np.abs(self.points - start) < keep + abs(speed) * self._horizon]
        most = abs(speed)
        # The turn that is under way may swing a point toward the line of travel.
        swing = clip(turn_rate * self._horizon / 2, -pi / 4, pi / 4)
        right, left, side = min(swing, 0.0), max(swing, 0.0), self._radius + MARGIN
        for place, size in (*zip(near.tolist(), repeat(0.0)), *bodies):
            distance, bearing = polar((place - start) * heading)
            off = max(bearing - left, right - bearing, 0.0)
            if off < pi / 2 and distance * sin(off) < side + size:
                room = distance - (side + size if size else keep)
                most = min(most, room / cos(off) / self._horizon)
        if most >= abs(speed):
            return command
        return Velocity(way * most if most >= _CREEP else 0.0, turn_rate)


def _neighbours(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Count for each of some points how many of the others are its neighbours."""
    return np.asarray((np.abs(points[:, None] - others) <= _NEIGHBOUR).sum(axis=1))
