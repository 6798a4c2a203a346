"""The faces of a grid's solid cells, and rays cast at them. Points are complex numbers here."""

from functools import lru_cache
from math import floor, tau

import numpy as np

from vmp_follower.model.pose import Pose

_TILE = 2.0  # Metres: the side of the squares for which the faces within reach are remembered.
_TILES = 256  # Squares that are remembered: more than a convoy of a hundred stands on.
_BATCH = 64  # Lines of sight that are tested at once: consecutive ones have the same faces nearby.
_SEAM = 1e-9  # Metres by which faces overlap, so that no ray slips between two.


class Walls:
    """Straight faces, each as long as it can be, with the open floor on its right."""

    def __init__(self, solid: np.ndarray, resolution: float, origin: Pose) -> None:
        padded, starts, ends = np.pad(solid, 1).astype(np.int8), [], []
        for grid, along, across, way in (padded, 1, 1j, 1), (padded.T, 1j, 1, -1):
            steps = np.diff(grid, axis=0)
            for sign in 1, -1:
                line, place = np.nonzero(np.diff(steps == sign, axis=1))
                points = (place * along + line * across).reshape(-1, 2)[:, :: sign * way]
                starts.append(points[:, 0])
                ends.append(points[:, 1])
        turn, corner = resolution * np.exp(1j * origin.yaw), complex(origin.x, origin.y)
        start, end = (np.concatenate(each) * turn + corner for each in (starts, ends))
        self._start, self._length = start, np.abs(end - start)
        self._back = np.conj(end - start) / self._length  # Turns a face onto the real axis.
        self._within = lru_cache(_TILES)(self._tile)

    def cast(
        self, eyes: np.ndarray, angles: np.ndarray, ways: np.ndarray, reach: float
    ) -> np.ndarray:
        """Return how far each ray goes: inf, or perhaps more than `reach`, if it meets nothing.

        `angles` rise through about a turn, `ways` are their unit vectors, and `eyes` lie along a
        short line. Each face is tried only against the rays that point at it.
        """
        count, eye = len(angles), complex(eyes[len(eyes) // 2])
        ranges, sway = np.full(count, np.inf), abs(eyes[0] - eyes[-1])
        start, back, length = self._within(floor(eye.real / _TILE), floor(eye.imag / _TILE), reach)
        first = (start - eye) * back
        facing = first.imag > -sway
        start, back, length, first = start[facing], back[facing], length[facing], first[facing]
        # Along a face that is seen from its right, the bearing falls.
        x, y = first.real, np.maximum(first.imag, 0.0)
        pad = (
            np.pi * sway / (np.hypot(np.maximum(np.maximum(x, -x - length), 0.0), y) + sway + _SEAM)
        )
        last = np.arctan2(y, x + length)
        low = (last - np.angle(back) - pad - angles[0]) % tau + angles[0]
        high = low + np.arctan2(y, x) - last + 2 * pad + _SEAM
        twice = np.concatenate([angles - tau, angles, angles + tau])
        twice = np.maximum.accumulate(twice)  # A lidar that is turned may sweep over a whole turn.
        overlap = np.searchsorted(angles, angles[-1] - tau + _SEAM) + 1
        begin = np.searchsorted(twice, low) - overlap
        counts = np.searchsorted(twice, high) + overlap - begin
        face = np.repeat(np.arange(len(counts)), counts)
        ray = (np.arange(len(face)) + (begin + counts - np.cumsum(counts))[face]) % count
        turn = back[face]
        runs, met = _meetings((start[face] - eyes[ray]) * turn, ways[ray] * turn, length[face])
        np.minimum.at(ranges, ray[met], runs[met])
        return ranges

    def crossed(self, eyes: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Tell for each line from an eye to a target whether it enters something solid."""
        crossed = np.zeros(len(eyes), bool)
        for first in range(0, len(eyes), _BATCH):
            some = slice(first, first + _BATCH)
            eye, target, middle = eyes[some, None], targets[some, None], eyes[first]
            reach = max(np.abs(eye - middle).max(), np.abs(target - middle).max())
            start, back, length = self._near(middle, reach)
            runs, met = _meetings((start - eye) * back, (target - eye) * back, length)
            crossed[some] = (met & (runs < 1)).any(1)
        return crossed

    def _tile(self, column: int, row: int, reach: float) -> tuple[np.ndarray, ...]:
        return self._near(complex(column + 0.5, row + 0.5) * _TILE, reach + _TILE)

    def _near(self, point: complex, reach: float) -> tuple[np.ndarray, ...]:
        seen = (point - self._start) * self._back
        near = np.abs(seen - np.minimum(np.maximum(seen.real, 0), self._length)) <= reach
        return self._start[near], self._back[near], self._length[near]


def _meetings(start: np.ndarray, way: np.ndarray, length: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return where rays from 0 meet the lines of level faces, and whether that is on the face."""
    rising = way.imag > 0
    runs = start.imag / np.where(rising, way.imag, 1.0)
    along = runs * way.real - start.real
    return runs, rising & (runs >= 0) & (along >= -_SEAM) & (along <= length + _SEAM)
