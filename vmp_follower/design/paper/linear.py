"""Keeping a leader in view as one case of the general result: the paper's uncertain model."""

from dataclasses import dataclass
from itertools import product
from math import cos, sin

import numpy as np

from vmp_follower.design.paper.invariance import UncertainSystem, gain_inequalities
from vmp_follower.design.paper.polytope import Polytope
from vmp_follower.model.files.numbers import SMALLEST
from vmp_follower.model.link import Link
from vmp_follower.model.scenario import Gain, Range, sparse_gain

FREE = np.array([[1, 0, 0], [0, 1, 1]], bool)
_PICKS = np.array(list(product((0, 1), repeat=4))).T


@dataclass(frozen=True)
class Trigonometry:
    """The ranges of what beta = gamma + s3 contributes, over |s3| <= b.

    The slopes are (sin beta - sin gamma) / s3 and (cos beta - cos gamma) / s3.
    """

    sine: Range
    cosine: Range
    sine_slope: Range
    cosine_slope: Range

    @classmethod
    def over(cls, gamma: float, b: float) -> 'Trigonometry':
        """Return the ranges, extremes inside the interval included."""
        if gamma == 0:
            sag = (1 - cos(b)) / b
            return cls((-sin(b), sin(b)), (cos(b), 1.0), (sin(b) / b, 1.0), (-sag, sag))
        s3 = np.linspace(-b, b, 2001)
        chord, middle = np.sinc(s3 / (2 * np.pi)), gamma + s3 / 2
        curves = (
            np.sin(gamma + s3),
            np.cos(gamma + s3),
            chord * np.cos(middle),
            -chord * np.sin(middle),
        )
        return cls(*((float(curve.min()), float(curve.max())) for curve in curves))


def linear_system(link: Link) -> UncertainSystem:
    """Return the model, with u = (v - v0, omega - rho) and r = (dv_L, domega_L, h_F, h_L).

    A face of a box reads one row of the dynamics, and each row holds four uncertain entries. So
    16 vertices, shared between the rows, give the same gains as the paper's 64.
    """
    (c1, c2, gamma), (a, w, b) = link.centre, link.box.half
    ranges, v0, rho = Trigonometry.over(gamma, b), link.cruise_speed, link.leader.orbit_rate
    slope, arm, first, second = _PICKS
    sine, cosine = np.array(ranges.sine)[first], np.array(ranges.cosine)[second]
    system = UncertainSystem(np.zeros((16, 3, 3)), np.zeros((16, 3, 2)), np.zeros((16, 3, 4)))
    system.a[:, 0, 1], system.a[:, 1, 0] = rho, -rho
    system.a[:, 0, 2] = v0 * np.array(ranges.cosine_slope)[slope]
    system.a[:, 1, 2] = v0 * np.array(ranges.sine_slope)[slope]
    system.b[:, 0, 0] = system.b[:, 2, 1] = -1.0
    system.b[:, 0, 1] = c2 + w * (2 * arm - 1)
    system.b[:, 1, 1] = -c1 + a * (2 * arm - 1)
    system.e[:, 0, 0], system.e[:, 0, 3] = cosine, -sine
    system.e[:, 1, 0], system.e[:, 1, 3] = sine, cosine
    system.e[:, 1, 2], system.e[:, 2, 1] = -1.0, 1.0
    return system


def link_gains(link: Link) -> Polytope:
    """Return the gains (k11, k22, k23) that the paper's method allows. It knows no `errors`."""
    leader, follower, v0 = link.leader, link.follower, link.cruise_speed
    half, middle = np.array(link.box.half), np.array([v0, leader.orbit_rate])
    low, high = np.array([follower.speed, link.turn_range]).T - middle
    inputs = Polytope.box(low, high)
    if wheels := follower.body.wheels:
        each_wheel = np.array(list(product((1, -1), repeat=2))) * (1, wheels.separation / 2)
        inputs = Polytope(
            np.concatenate([inputs.normals, each_wheel]),
            np.concatenate([inputs.offsets, wheels.top_speed - each_wheel @ middle]),
        )
    most = leader.turn_rate, follower.side_slip, leader.side_slip
    disturbances = Polytope.box(
        (leader.speed[0] - v0, *(-x for x in most)), (leader.speed[1] - v0, *most)
    )
    states = Polytope.box(-half, half)
    return gain_inequalities(linear_system(link), states, inputs, disturbances, FREE)


def least_norm_gain(link: Link) -> Gain | None:
    """Return the allowed gain of least Euclidean norm, if there is one."""
    point = link_gains(link).least_norm()
    return None if point is None else sparse_gain(*np.where(abs(point) < SMALLEST, 0.0, point))
