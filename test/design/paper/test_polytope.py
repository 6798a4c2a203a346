"""The general polytope library, checked by routes that share no code with it."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from vmp_follower.design.paper.invariance import UncertainSystem, gain_inequalities, gain_polytope
from vmp_follower.design.paper.polytope import Polytope
from vmp_follower.model.exceptions import InputError

ANGLES = np.arange(6) * np.pi / 3 + 0.2
HEXAGON = np.column_stack([np.cos(ANGLES), 0.7 * np.sin(ANGLES)]) + [0.1, 0.05]
INPUTS = np.array([[6.0, 0.5], [-0.5, 5.0], [-7.0, 0.0], [0.0, -6.0]])
PUSHES = np.array([[0.2, 0.0], [-0.1, 0.15], [-0.1, -0.2]])
WEIGHTS = np.array([[1.0, 0.0], [-1.0, 1.0], [-0.5, -1.0]])


def in_hull(corners, point):
    rows = np.vstack([corners.T, np.ones(len(corners))])
    return linprog(np.zeros(len(corners)), A_eq=rows, b_eq=[*point, 1], method='highs').status == 0


def inside_polygon(corners, points):
    """The corners run anticlockwise, so a point inside is to the left of every edge."""
    edge, to = np.roll(corners, -1, 0) - corners, np.array(points)[:, None] - corners
    return bool((edge[:, 0] * to[..., 1] - edge[:, 1] * to[..., 0] >= -1e-13).all())


def problem(seed):
    random = np.random.default_rng(seed)
    a, b, e = (0.08 * random.normal(size=(3, 2, 2)) for _ in range(3))
    a[0] += [[0.2, 1.0], [-0.5, 0.1]]
    b[0] += np.eye(2)
    e[0] += np.eye(2)
    system = UncertainSystem.affine(a, b, e, Polytope.hull(WEIGHTS))
    return (a, b, e), (system, *map(Polytope.hull, (HEXAGON, INPUTS, PUSHES)))


@pytest.mark.parametrize('seed', range(3))
def test_a_gain_is_in_the_polytope_exactly_when_a_small_euler_step_stays_inside(seed):
    terms, sets = problem(seed)
    gains, random = gain_polytope(*sets), np.random.default_rng(seed)
    middle, answers = gains.vertices().mean(0), []
    for point in middle + 1.2 * random.normal(size=(150, 4)):
        gain, steps = point.reshape(2, 2), []
        for q, s, r in product(WEIGHTS, HEXAGON, PUSHES):
            a, b, e = (t[0] + q[0] * t[1] + q[1] * t[2] for t in terms)
            steps.append(s + 1e-5 * (a @ s + b @ gain @ s + e @ r))
        answers.append(inside_polygon(HEXAGON, steps) and inside_polygon(INPUTS, HEXAGON @ gain.T))
        assert answers[-1] == (gains.excess(point) <= 0)
    assert 5 < sum(answers) < 145


def test_every_row_is_a_facet_and_none_is_lost():
    _, sets = problem(0)
    full, gains = gain_inequalities(*sets), gain_polytope(*sets)
    corners = gains.vertices()
    assert len(gains.offsets) < len(full.offsets)
    assert max(map(full.excess, corners)) < 1e-7
    facets = [
        abs(corners @ n - c) < 1e-7 for n, c in zip(gains.normals, gains.offsets, strict=True)
    ]
    assert len({tuple(on) for on in facets}) == len(facets)
    for on in facets:
        assert np.linalg.matrix_rank(corners[on] - corners[on][0], 1e-7) == 3


def test_the_least_norm_gain_matches_a_general_solver():
    gains = gain_polytope(*problem(1)[1])
    inside = {'type': 'ineq', 'fun': lambda x: gains.offsets - gains.normals @ x}
    start = gains.vertices().mean(0)
    found = minimize(lambda x: x @ x, start, method='SLSQP', constraints=inside, tol=1e-12)
    assert gains.least_norm() == pytest.approx(found.x, abs=1e-5)


def test_a_scalar_system_gives_the_interval_derived_by_hand():
    # ds/dt = a s + u + r, a in [1, 2], |s| <= 1, |r| <= 0.5, |u| <= 4: -4 <= k <= -2.5.
    system = UncertainSystem(np.array([[[1.0]], [[2.0]]]), np.ones((2, 1, 1)), np.ones((2, 1, 1)))
    sets = [Polytope.box([-size], [size]) for size in (1, 4, 0.5)]
    assert sorted(gain_polytope(system, *sets).vertices().ravel()) == pytest.approx([-4, -2.5])
    sets[1] = Polytope.box([-2], [2])
    empty = gain_polytope(system, *sets)
    assert (empty.least_norm(), len(empty.vertices())) == (None, 0)


def test_vertices_from_inequalities_span_the_cloud_that_gave_them():
    cloud = np.random.default_rng(3).normal(size=(15, 3))
    hull = Polytope.hull(cloud)
    corners = Polytope(hull.normals, hull.offsets).vertices()
    extreme = [p for i, p in enumerate(cloud) if not in_hull(np.delete(cloud, i, 0), p)]
    assert len(corners) == len(extreme)
    assert all(abs(corners - point).sum(1).min() < 1e-9 for point in extreme)
    assert all(abs(cloud - corner).sum(1).min() < 1e-7 for corner in corners)


def test_a_flat_set_has_vertices_and_an_unbounded_one_is_refused():
    flat = Polytope.box([-1, 0], [1, 0])
    assert sorted(Polytope(flat.normals, flat.offsets).vertices().tolist()) == [[-1, 0], [1, 0]]
    with pytest.raises(InputError, match='unbounded'):
        Polytope(np.eye(2), np.ones(2)).vertices()


def test_sets_of_the_wrong_size_are_refused():
    system, states, inputs, _ = problem(0)[1]
    with pytest.raises(InputError, match='expected A, B and E'):
        gain_polytope(system, states, inputs, Polytope.box([-1], [1]))
