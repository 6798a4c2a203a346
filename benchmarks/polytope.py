"""The least-norm gain by our method, and by the paper's whole list of inequalities in cvxpy."""

from importlib.util import find_spec
from itertools import product
from math import cos, sin

import numpy as np

from benchmarks.scenarios import designed
from benchmarks.table import Table, Unavailable
from benchmarks.timing import cpu_times
from vmp_follower.design.designer import design
from vmp_follower.design.paper.linear import least_norm_gain
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import Link, design_link

_FLOOR, _ROUNDS = 10, 30
_BATCH = 20  # Calls of ours in one timing: about as long as one of cvxpy's.


def paper_inequalities(link: Link) -> tuple[np.ndarray, np.ndarray]:
    """Return G and h of G (k11, k22, k23) <= h, for a cruise speed of 1 m/s and no orbit.

    There is a row for each corner of the box, face through it, vertex of the paper's six uncertain
    parameters and vertex of the disturbances, and for each limit on the commands at each corner.
    """
    (a, w, b), d, leader, follower = link.box.half, link.box.distance, link.leader, link.follower
    sag = (1 - cos(b)) / b
    q1, q2, q3, q4, q5, q6 = _corners(
        (sin(b) / b - 1, 0), (-sag, sag), (-a, a), (-w, w), (cos(b) - 1, 0), (-sin(b), sin(b))
    )[:, None, :, None]
    s1, s2, s3 = _corners((-a, a), (-w, w), (-b, b))[:, :, None, None]
    bounds = leader.turn_rate, follower.side_slip, leader.side_slip
    speeds = leader.speed[0] - 1, leader.speed[1] - 1
    v, omega, h_f, h_l = _corners(speeds, *((-x, x) if x else (0,) for x in bounds))
    rates = (  # Each state's rate: its terms in k11, k22 and k23, and the rest.
        (-s1, q4 * s2, q4 * s3, q2 * s3 + (1 + q5) * v - q6 * h_l),
        (0, -(d + q3) * s2, -(d + q3) * s3, (1 + q1) * s3 + q6 * v + (1 + q5) * h_l - h_f),
        (0, -s2, -s3, omega),
    )
    rows = [
        (np.sign(s), rate, (8, 64, len(v))) for s, rate in zip((s1, s2, s3), rates, strict=True)
    ]
    for way, top in zip((-1, 1), follower.speed, strict=True):
        rows.append((way, (s1, 0, 0, 1 - top), s1.shape))
        rows.append((way, (0, s2, s3, -way * follower.turn_rate), s1.shape))
    table = np.hstack(
        [[np.broadcast_to(way * x, shape).ravel() for x in terms] for way, terms, shape in rows]
    )
    return table[:3].T, -table[3]


def cvxpy_gain(normals: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Solve a list, as one matrix inequality, with cvxpy's default solver."""
    import cvxpy

    gain = cvxpy.Variable(3)
    cvxpy.Problem(cvxpy.Minimize(cvxpy.norm(gain)), [normals @ gain <= offsets]).solve()
    return np.asarray(gain.value)


def measure() -> Table:
    """Time ours from a link's numbers, and cvxpy from a finished list, to the gain."""
    if not find_spec('cvxpy'):
        raise Unavailable('it needs cvxpy. Run: pip install cvxpy')
    header = 'Scenario', 'Inequalities', 'cvxpy (ms)', 'Ours (ms)', 'Faster by', 'Gains differ by'
    table = Table((*header, 'Ours with the proof (ms)'))
    for name in 'paper_basic', 'paper_wind':
        for distinct in False, True:
            _compare(table, name, distinct)
    return table


def _compare(table: Table, name: str, distinct: bool) -> None:
    scenario, link = load(name), design_link(designed(name), 0)
    gain = least_norm_gain(link)
    assert gain
    rows = np.column_stack(paper_inequalities(link))
    rows = np.unique(rows.round(12) + 0.0, axis=0) if distinct else rows
    normals, offsets = rows[:, :3], rows[:, 3]
    difference = np.abs(cvxpy_gain(normals, offsets) - (gain[0][0], *gain[1][1:])).max()
    theirs, batch, whole = cpu_times(
        (
            lambda: cvxpy_gain(normals, offsets),
            lambda: [least_norm_gain(link) for _ in range(_BATCH)],
            lambda: design(scenario),
        ),
        _ROUNDS,
    )
    ours, count = batch / _BATCH, len(rows)
    times = f'{1e3 * theirs:.1f}', f'{1e3 * ours:.3f}', f'{theirs / ours:.0f}×'
    table.add(name, f'{count:,}', *times, f'{difference:.0e}', f'{1e3 * whole:.0f}')
    table.require(theirs >= _FLOOR * ours, f'{name}: {_FLOOR} times as fast')
    table.require(difference < 1e-4, f'{name}: the same gain')


def _corners(*ranges: tuple[float, ...]) -> np.ndarray:
    return np.array(list(product(*ranges))).T
