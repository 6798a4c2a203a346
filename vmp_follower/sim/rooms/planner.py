"""Shortest ways over a room's floor that keep away from its walls, as Nav2's planner finds them."""

from functools import lru_cache

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from vmp_follower.model.pose import Pose
from vmp_follower.sim.rooms.room import Room

CELL = 0.05  # Metres, about, between the places that a way may pass through.
_MOST_PLACES = 4096**2  # A coarse map is divided no further than this.
_INFLATION = 0.45  # Metres between a body and a wall beyond which the wall adds no cost.
_WALL_COST = 8.0  # What a metre costs extra with the body against a wall.
_BARRED = 1e6  # The cost of entering a barred place: more than that of any way.
_SMOOTHING = 0.12  # Metres: the standard deviation of the blur that rounds a way's corners.
_STEPS = [(r, c) for r in (-1, 0, 1) for c in (-1, 0, 1) if r or c]


class Floor:
    """The clearance of each place of a room, on a grid of about CELL."""

    def __init__(self, room: Room) -> None:
        self.room, free = room, room.floor
        coarser = max(int(CELL / room.resolution + 0.5), 1)
        finer = max(
            min(int(room.resolution / CELL + 0.5), int((_MOST_PLACES / free.size) ** 0.5)), 1
        )
        free = np.pad(free, [(0, -n % coarser) for n in free.shape])
        free = np.asarray(free.reshape(len(free) // coarser, coarser, -1, coarser).all((1, 3)))
        free = free.repeat(finer, 0).repeat(finer, 1)
        self._cells, self.size = coarser / finer, room.resolution * coarser / finer
        centres = ndimage.distance_transform_edt(np.pad(free, 1))[1:-1, 1:-1]
        self.clearance = ((centres - 0.5) * self.size).astype(np.float32)

    def points(self, places: np.ndarray) -> np.ndarray:
        """Return where in the world the centres of some (row, column) are."""
        return self.room.to_world((places[..., ::-1] + 0.5) * self._cells)

    def places(self, points: np.ndarray) -> np.ndarray:
        """Return the (row, column) that is nearest to each point."""
        places = np.floor(self.room.to_grid(points)[..., ::-1] / self._cells).astype(int)
        return np.asarray(np.clip(places, 0, np.array(self.clearance.shape) - 1))

    def clear(self, points: np.ndarray) -> np.ndarray:
        """Return the clearance at each point, to within a place."""
        places = self.places(points)
        return np.asarray(self.clearance[places[..., 0], places[..., 1]])

    def clear_at(self, x: float, y: float) -> float:
        """Do as `clear`, quickly, for one point."""
        along, across, _ = self.room.origin.sees(Pose(x, y))
        (rows, columns), row, column = self.clearance.shape, across / self.size, along / self.size
        inside = 0 <= row < rows and 0 <= column < columns
        return float(self.clearance[int(row), int(column)]) if inside else 0.0

    def region(self, least: float) -> np.ndarray:
        """Return the points with some clearance that can be reached from where a map began.

        That is the world's origin. If there is no room there, it is the largest such region.
        """
        labels, count = ndimage.label(self.clearance >= least)
        if not count:
            return np.empty((0, 2))
        sizes = np.bincount(labels.ravel())
        sizes[0] = 0
        home = labels[tuple(self.places(np.zeros(2)))]
        label = (
            home if sizes[home] >= sizes.max() / 10 else sizes.argmax()
        )  # A nook does not count.
        return self.points(np.argwhere(labels == label))


floor_of = lru_cache(2)(Floor)


class Planner:
    """Plans for a body of a `radius` and a `margin`, within `reach` of a `centre`.

    It uses every `stride`-th place. `points` are those that the body fits on.
    """

    def __init__(
        self,
        room: Room,
        radius: float,
        margin: float,
        centre: np.ndarray,
        reach: float,
        stride: int = 1,
    ) -> None:
        floor = floor_of(room)
        self._size, middle = floor.size * stride, floor.places(centre)
        low = np.maximum(middle - int(reach / floor.size), 0)
        high = middle + int(reach / floor.size) + 1
        clearance = floor.clearance[low[0] : high[0] : stride, low[1] : high[1] : stride]
        fits = clearance >= radius + margin
        places, count = np.argwhere(fits), int(fits.sum())
        self.points, self.clearance = floor.points(places * stride + low), clearance[fits]
        numbers = np.full(np.add(fits.shape, 2), -1, np.int32)
        numbers[1:-1, 1:-1][fits] = np.arange(count)
        rows, columns = places.T + 1
        beside = np.column_stack([numbers[rows + r, columns + c] for r, c in _STEPS])
        linked, nearness = beside >= 0, np.maximum(1 - (self.clearance - radius) / _INFLATION, 0)
        costs = (
            (1 + _WALL_COST * nearness**2)[beside] * np.hypot(*np.transpose(_STEPS)) * self._size
        )
        starts = np.concatenate([[0], np.cumsum(linked.sum(1))])
        self._graph = sparse.csr_matrix((costs[linked], beside[linked], starts), (count, count))
        self._before = np.empty(0, int)

    def nearest(self, point: np.ndarray) -> int:
        """Return the number of the nearest of `points`."""
        offsets = self.points - point
        return int(np.einsum('ij,ij->i', offsets, offsets).argmin())

    def spread(self, start: np.ndarray, barred: np.ndarray | None = None) -> np.ndarray:
        """Return the cost of the way to each of `points`, in metres of open floor; inf if none."""
        graph = self._graph
        if barred is not None:
            graph = graph.copy()
            graph.data[barred[graph.indices]] = _BARRED
        costs, self._before = dijkstra(
            graph, indices=self.nearest(start), return_predecessors=True, limit=_BARRED / 2
        )
        return np.asarray(costs)

    def way(self, goal: int) -> np.ndarray:
        """Return the points from the start of the last `spread` to a goal that it reached."""
        numbers = [goal]
        while (before := self._before[numbers[-1]]) >= 0:
            numbers.append(before)
        points, blur = self.points[numbers[::-1]], _SMOOTHING / self._size
        extra = int(4 * blur + 1)  # Mirrored through both ends, so that they stay where they are.
        longer = np.pad(points, ((extra, extra), (0, 0)), 'reflect', reflect_type='odd')
        return np.asarray(ndimage.gaussian_filter1d(longer, blur, axis=0)[extra:-extra])
