"""Turning a suspect point on a face into a counterexample that can be replayed."""

from dataclasses import replace
from itertools import product

import numpy as np

from vmp_follower.design.proof.dynamics import FACES, Loop
from vmp_follower.design.proof.interval import Interval
from vmp_follower.model.counterexample import Counterexample
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, Velocity


def find_counterexample(link: Link, face: int, point: np.ndarray) -> Counterexample | None:
    """Try every extreme of the inputs at a state on a face: with no delay, then with all of it."""
    loop, inputs = _extremes(Loop.of([link]))
    half, axis = np.array(link.box.half)[:, None], face // 2
    each = np.zeros(inputs.shape[1])  # Spreads a value that no input affects over all of them.
    end = point[:, None] * half + each
    for hold in dict.fromkeys((0.0, link.errors.latency)):
        start = end
        for _ in range(4):  # Find the state from which a held command arrives just in time.
            flows = loop.flows([Interval.of(s) for s in end], [Interval.of(s) for s in start])
            rates = np.array([(ahead + own).low + each for ahead, own in zip(*flows, strict=True)])
            start = np.clip(end - 0.9 * hold * rates, -half, half)
        outward = (-1) ** face * rates[axis]
        commands = np.array([u.low + each for u in loop.command([Interval.of(s) for s in start])])
        for i in np.argsort(-outward)[:16]:
            v, omega, leader_slip, follower_slip, n1, n2, n3, dv, domega = inputs[:, i].tolist()
            s1, s2, s3 = start[:, i].tolist()
            found = Counterexample(
                *(1, FACES[face], (s1, s2, s3), Velocity(v, omega), leader_slip, follower_slip),
                *((n1, n2, n3), Velocity(dv, domega), hold, float(outward[i])),
            )
            if outward[i] > 0 and (not hold or _leaves(link, found, commands[:, i])):
                return found
    return None


def _extremes(loop: Loop) -> tuple[Loop, np.ndarray]:
    """Return a loop whose inputs are single values, one for each combination of their bounds."""
    bounds = (
        *(loop.leader_speed, loop.leader_turn_rate, loop.leader_slip, loop.follower_slip),
        *(*loop.noise, loop.speed_error, loop.turn_rate_error),
    )
    inputs = np.array(list(product(*({float(b.low), float(b.high)} for b in bounds)))).T
    inputs[abs(inputs) < 1e-100] = 0.0  # A bound of zero, rounded outward.
    v, omega, leader_slip, follower_slip, *noise, dv, domega = map(Interval.of, inputs)
    exact = replace(
        loop,
        leader_speed=v,
        leader_turn_rate=omega,
        leader_slip=leader_slip,
        follower_slip=follower_slip,
        noise=noise,
        speed_error=dv,
        turn_rate_error=domega,
    )
    return exact, inputs


def _leaves(link: Link, case: Counterexample, command: np.ndarray) -> bool:
    """Follow both robots' exact arcs for as long as the command is held."""
    leader = link.pose(case.state).advance(case.leader, case.hold, case.leader_slip)
    follower = ORIGIN.advance(Velocity(*(command + case.base_error)), case.hold, case.follower_slip)
    return link.box.use(link.state(follower.sees(leader))) > 1 + 1e-6
