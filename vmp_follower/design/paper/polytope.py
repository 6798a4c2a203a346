"""Convex polytopes in a few dimensions, held as inequalities."""

from dataclasses import dataclass, field
from itertools import combinations, product

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog, nnls
from scipy.spatial import ConvexHull, HalfspaceIntersection

from vmp_follower.model.exceptions import InputError

TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Polytope:
    """The set {x : normals @ x <= offsets}."""

    normals: np.ndarray
    offsets: np.ndarray
    _corners: np.ndarray | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        normals, offsets = np.asarray(self.normals, float), np.asarray(self.offsets, float)
        if normals.ndim != 2 or offsets.shape != normals.shape[:1]:
            raise InputError(
                f'expected one offset a row of normals, got shapes {normals.shape}, {offsets.shape}'
            )
        object.__setattr__(self, 'normals', normals)
        object.__setattr__(self, 'offsets', offsets)

    @classmethod
    def box(cls, low: ArrayLike, high: ArrayLike) -> 'Polytope':
        """Return the set low <= x <= high."""
        least, most = np.asarray(low, float), np.asarray(high, float)
        axes = np.eye(len(least))
        corners = np.array(list(product(*zip(least.tolist(), most.tolist(), strict=True))))
        return cls(np.concatenate([axes, -axes]), np.concatenate([most, -least]), corners)

    @classmethod
    def hull(cls, points: ArrayLike) -> 'Polytope':
        """Return the convex hull of points, one a row, which must span their space."""
        cloud = np.asarray(points, float)
        if cloud.shape[1] == 1:
            return cls.box(cloud.min(0), cloud.max(0))
        hull = ConvexHull(cloud)
        faces = _distinct(hull.equations)
        return cls(faces[:, :-1], -faces[:, -1], cloud[hull.vertices])

    @property
    def dimension(self) -> int:
        """The length of a point."""
        return int(self.normals.shape[1])

    def excess(self, point: ArrayLike) -> float:
        """Return how far a point lies beyond the face that it breaks most; inside, below zero."""
        unit = self._unit()
        return float(np.max(unit.normals @ np.asarray(point) - unit.offsets, initial=-np.inf))

    def least_norm(self) -> np.ndarray | None:
        """Return the point nearest the origin, or None if the set is empty.

        This is least-distance programming, solved through its dual by non-negative least squares.
        """
        unit = self._unit()
        if not (unit.offsets < 0).any():
            return np.zeros(self.dimension)
        scale = -unit.offsets.min()
        dual = -np.concatenate([unit.normals.T, unit.offsets[None] / scale])
        target = np.zeros(self.dimension + 1)
        target[-1] = 1.0
        residual = dual @ nnls(dual, target)[0] - target
        if residual[-1] > -1e-14:
            return None
        point = -scale * residual[:-1] / residual[-1]
        return point if np.max(unit.normals @ point - unit.offsets) <= TOLERANCE * scale else None

    def reduced(self) -> 'Polytope':
        """Return the same set with unit normals and no row that the others imply."""
        if self.least_norm() is None:
            return Polytope(np.zeros((1, self.dimension)), np.array([-1.0]))
        unit = self._unit()
        rows = np.column_stack([unit.normals, unit.offsets])[np.argsort(unit.offsets)]
        rows = _distinct(rows, self.dimension)  # Of parallel rows, only the tightest can matter.
        keep = np.ones(len(rows), bool)
        for i, row in enumerate(rows):
            loosened = rows[:, -1] + (np.arange(len(rows)) == i)
            best = _maximise(row[:-1], rows[keep, :-1], loosened[keep])
            keep[i] = best is None or row[:-1] @ best > row[-1] + TOLERANCE
        return Polytope(rows[keep, :-1], rows[keep, -1])

    def vertices(self) -> np.ndarray:
        """Return the corners, one a row. The set must be bounded."""
        if self._corners is not None:
            return self._corners
        unit, n = self.reduced(), self.dimension
        if not unit.normals.any() and len(unit.offsets):
            return np.empty((0, n))
        axes = np.concatenate([np.eye(n), -np.eye(n)])
        if any(_maximise(axis, unit.normals, unit.offsets) is None for axis in axes):
            raise InputError('the polytope is unbounded, so it has no list of vertices')
        with_radius = np.column_stack([unit.normals, np.ones(len(unit.offsets))])
        ball = _maximise(np.eye(n + 1)[-1], with_radius, unit.offsets)
        if n > 1 and ball is not None and ball[-1] > 1e3 * TOLERANCE:
            halves = np.column_stack([unit.normals, -unit.offsets])
            return _distinct(HalfspaceIntersection(halves, ball[:-1]).intersections)
        picks = np.array(list(combinations(range(len(unit.offsets)), n)))  # Too flat for Qhull.
        picks = picks[np.abs(np.linalg.det(unit.normals[picks])) > TOLERANCE]
        points = np.linalg.solve(unit.normals[picks], unit.offsets[picks][..., None])[..., 0]
        return _distinct(points[(points @ unit.normals.T <= unit.offsets + TOLERANCE).all(1)])

    def _unit(self) -> 'Polytope':
        """Scale the rows to unit normals. A row without a normal stays only if it is false."""
        norms = np.sqrt(np.einsum('ij,ij->i', self.normals, self.normals))
        void = norms < 1e-14
        if not void.any():
            return Polytope(self.normals / norms[:, None], self.offsets / norms)
        keep = ~void | (self.offsets < -TOLERANCE)
        norms[void] = np.inf
        offsets = np.where(void, -1.0, self.offsets / norms)
        return Polytope((self.normals / norms[:, None])[keep], offsets[keep])


def _distinct(rows: np.ndarray, columns: int | None = None) -> np.ndarray:
    """Keep the first of the rows that agree in their leading columns."""
    _, first = np.unique(np.round(rows[:, :columns], 9) + 0.0, axis=0, return_index=True)
    return rows[np.sort(first)]


def _maximise(cost: np.ndarray, normals: np.ndarray, offsets: np.ndarray) -> np.ndarray | None:
    result = linprog(-cost, A_ub=normals, b_ub=offsets, bounds=(None, None), method='highs')
    return result.x if result.status == 0 else None
