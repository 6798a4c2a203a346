"""The paper's general result: all linear gains that keep a polytope of states invariant."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vmp_follower.design.paper.polytope import TOLERANCE, Polytope
from vmp_follower.model.exceptions import InputError


@dataclass(frozen=True, eq=False)
class UncertainSystem:
    """ds/dt = A s + B u + E r, with (A, B, E) anywhere in the convex hull of those listed.

    Each array holds one matrix a vertex along its first axis.
    """

    a: np.ndarray
    b: np.ndarray
    e: np.ndarray

    @classmethod
    def affine(cls, a: ArrayLike, b: ArrayLike, e: ArrayLike, q: Polytope) -> 'UncertainSystem':
        """Return A(q) = a[0] + q1 a[1] + q2 a[2] + ..., and B and E likewise, for q in `q`."""
        corners = q.vertices()
        weights = np.column_stack([np.ones(len(corners)), corners])
        return cls(*(np.tensordot(weights, np.asarray(terms, float), 1) for terms in (a, b, e)))


def gain_polytope(
    system: UncertainSystem,
    states: Polytope,
    inputs: Polytope,
    disturbances: Polytope,
    free: ArrayLike | None = None,
) -> Polytope:
    """Return the gains K under which u = K s stays in `inputs` and s never leaves `states`.

    `free` marks the entries of K that may differ from zero; all of them by default. A point of
    the result lists those entries row by row. No row of the result is redundant.
    """
    return gain_inequalities(system, states, inputs, disturbances, free).reduced()


def gain_inequalities(
    system: UncertainSystem,
    states: Polytope,
    inputs: Polytope,
    disturbances: Polytope,
    free: ArrayLike | None = None,
) -> Polytope:
    """Return the set of `gain_polytope` with its redundant rows left in, which is quicker.

    At each vertex v of the states, for each face g through v, each vertex of the system and each
    disturbance r: g (A v + B K v + E r) <= 0. And K v is an allowed input.
    """
    n, m = states.dimension, inputs.dimension
    expected = [(len(system.a), n, size) for size in (n, m, disturbances.dimension)]
    if (shapes := [system.a.shape, system.b.shape, system.e.shape]) != expected:
        raise InputError(f'expected A, B and E of shapes {expected}, got {shapes}')
    mask = np.ones((m, n), bool) if free is None else np.asarray(free, bool)
    if mask.shape != (m, n):
        raise InputError(f'expected `free` of shape {(m, n)}, got {mask.shape}')
    row, column = np.nonzero(mask)
    corners = states.vertices()
    reach = corners @ states.normals.T
    at, face = np.nonzero(states.offsets - reach <= TOLERANCE * np.ptp(reach, axis=0))
    v, g = corners[at], states.normals[face]
    push = (states.normals @ system.e @ disturbances.vertices().T).max(-1)[:, face]
    inward = (g @ system.b)[..., row] * v[:, column]
    allowed = inputs.normals[:, None, row] * corners[:, column]
    return Polytope(
        np.concatenate([inward.reshape(-1, len(row)), allowed.reshape(-1, len(row))]),
        np.concatenate(
            [-((g @ system.a * v).sum(-1) + push).ravel(), inputs.offsets.repeat(len(corners))]
        ),
    )
