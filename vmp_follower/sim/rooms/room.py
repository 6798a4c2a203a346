"""A room as an occupancy grid, and the questions that are asked of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.sim.rooms.walls import Walls

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
_NEAREST_CELLS = 4  # The nearest edge is not always that of the cell with the nearest centre.


@dataclass(frozen=True, eq=False)
class Room:
    """`cells` is as in a `nav_msgs/OccupancyGrid`: [row, column], with row 0 at the `origin`.

    Only occupied cells are solid. `floor` is where robots and people may be put and sent.
    """

    name: str
    cells: np.ndarray
    floor: np.ndarray
    resolution: float
    origin: Pose = ORIGIN

    @cached_property
    def occupied(self) -> np.ndarray:
        """Whether each cell is solid."""
        return np.asarray(self.cells == OCCUPIED)

    @cached_property
    def walls(self) -> Walls:
        """The faces of the solid cells."""
        return Walls(self.occupied, self.resolution, self.origin)

    def to_grid(self, points: Any) -> np.ndarray:
        """Return points of the world, (..., 2), as columns and rows from the grid's corner."""
        return np.asarray((np.asarray(points) - self.origin[:2]) @ self._axes.T / self.resolution)

    def to_world(self, places: Any) -> np.ndarray:
        """Undo `to_grid`."""
        return np.asarray(np.asarray(places) * self.resolution @ self._axes + self.origin[:2])

    def corners(self) -> np.ndarray:
        """Return the map's four corners in the world, anticlockwise from the origin."""
        rows, columns = self.cells.shape
        return self.to_world([(0, 0), (columns, 0), (columns, rows), (0, rows)])

    def rectangles(self) -> list[tuple[Pose, float, float]]:
        """Return the solid cells merged into rectangles: the centre, the length and the width."""
        found, size, begun = [], self.resolution, dict[tuple[int, int], int]()
        for row, line in enumerate(np.pad(self.occupied, ((0, 1), (0, 0)))):
            edges = np.flatnonzero(np.diff(line, prepend=False, append=False)).tolist()
            spans = {
                span: begun.pop(span, row) for span in zip(edges[::2], edges[1::2], strict=True)
            }
            for (left, right), first in begun.items():
                centre = self.origin.compose(
                    Pose((left + right) * size / 2, (first + row) * size / 2)
                )
                found.append((centre, (right - left) * size, (row - first) * size))
            begun = spans
        return found

    def solid(self, points: Any) -> np.ndarray:
        """Tell for each point whether it is in a solid cell."""
        column, row = np.moveaxis(np.floor(self.to_grid(points)).astype(int), -1, 0)
        rows, columns = self.cells.shape
        inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        return np.asarray(inside & self.occupied[row * inside, column * inside])

    def distance(self, points: Any) -> np.ndarray:
        """Return each point's distance from the nearest solid cell's edge; 0 inside it."""
        return np.asarray(np.hypot(*np.moveaxis(self.nearest(points) - points, -1, 0)))

    def nearest(self, points: Any) -> np.ndarray:
        """Return the solid point that is nearest to each point; infinitely far if there is none."""
        places, tree = self.to_grid(points), self._rim
        if not tree.n:
            return np.full(places.shape, np.inf)
        centres = tree.data[tree.query(places, range(1, min(_NEAREST_CELLS, tree.n) + 1))[1]]
        steps = np.clip(places[..., None, :], centres - 0.5, centres + 0.5) - places[..., None, :]
        best = (steps**2).sum(-1).argmin(-1)[..., None, None]
        found = self.to_world(places + np.take_along_axis(steps, best, -2)[..., 0, :])
        return np.where(self.solid(points)[..., None], points, found)

    def hides(self, eyes: Any, targets: Any) -> np.ndarray:
        """Tell for each pair of points, (n, 2) each, whether something solid is between them."""
        return self.walls.crossed(np.asarray(eyes) @ (1, 1j), np.asarray(targets) @ (1, 1j))

    @cached_property
    def _axes(self) -> np.ndarray:
        c, s = np.cos(self.origin.yaw), np.sin(self.origin.yaw)
        return np.array([(c, s), (-s, c)])

    @cached_property
    def _rim(self) -> Any:
        """The centres of the solid cells that have a face, in a tree."""
        from scipy.spatial import cKDTree  # Slow to import, and needed only in a room.

        solid = np.pad(self.occupied, 1)
        buried = solid[:-2, 1:-1] & solid[2:, 1:-1] & solid[1:-1, :-2] & solid[1:-1, 2:]
        return cKDTree(np.argwhere(self.occupied & ~buried)[:, ::-1] + 0.5)
