"""The TF tree of a bag, without tf2."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vmp_follower.bag.rows import STAMP

# After the time of receipt and the stamp, a row of a pose in space has these columns.
PLACE, QUATERNION = slice(2, 5), slice(5, 9)
SPATIAL_WIDTH = 9


class Edge(NamedTuple):
    """A frame's poses in its parent. A `static` one holds for all time."""

    parent: str
    rows: np.ndarray
    static: bool


class Tree(dict[str, Edge]):
    """The edge above each frame."""

    def lineage(self, frame: str) -> Iterator[str]:
        """Yield a frame and those above it, once each even if they form a loop."""
        seen = set()
        while frame not in seen:
            seen.add(frame)
            yield frame
            frame = self[frame].parent if frame in self else frame

    def lookup(self, base: str, frame: str, stamps: np.ndarray) -> np.ndarray | None:
        """Return the 4 x 4 poses of a frame in `base`, or None if nothing joins the two."""
        above = list(self.lineage(base))
        common = next((each for each in self.lineage(frame) if each in above), None)
        if common is None:
            return None
        down, up = (self._below(common, each, stamps) for each in (base, frame))
        back = down[:, :3, :3].swapaxes(1, 2)
        up[:, :3, 3] -= down[:, :3, 3]
        up[:, :3] = back @ up[:, :3]
        return up

    def _below(self, top: str, frame: str, stamps: np.ndarray) -> np.ndarray:
        found = np.tile(np.eye(4), (len(stamps), 1, 1))
        for name in self.lineage(frame):
            if name == top:
                break
            found = _at(self[name], stamps) @ found
        return found


def matrices(rows: np.ndarray) -> np.ndarray:
    """Return each row's 4 x 4 pose. A quaternion that is far from a unit one gives NaNs."""
    with np.errstate(all='ignore'):
        square = (rows[:, QUATERNION] ** 2).sum(1)
        scale = np.where((square > 1e-6) & (square < 1e6), np.sqrt(2 / square), np.nan)
        x, y, z, w = rows[:, QUATERNION].T * scale
    found = np.tile(np.eye(4), (len(rows), 1, 1))
    found[:, :3, :3] = np.array(
        [
            (1 - y * y - z * z, x * y - z * w, x * z + y * w),
            (x * y + z * w, 1 - x * x - z * z, y * z - x * w),
            (x * z - y * w, y * z + x * w, 1 - x * x - y * y),
        ]
    ).transpose(2, 0, 1)
    found[:, :3, 3] = rows[:, PLACE]
    return found


def _at(edge: Edge, stamps: np.ndarray) -> np.ndarray:
    """Interpolate an edge. Neighbouring rotations are near enough to be blended in a line."""
    if edge.static:
        return matrices(edge.rows[-1:])
    rows = edge.rows[np.argsort(edge.rows[:, STAMP], kind='stable')]
    opposed = (rows[1:, QUATERNION] * rows[:-1, QUATERNION]).sum(1) < 0
    rows[1:, QUATERNION] *= np.where(opposed, -1, 1).cumprod()[:, None]
    return matrices(np.column_stack([np.interp(stamps, rows[:, STAMP], each) for each in rows.T]))
