"""Closed-form conditions for the polytope of gains to hold a gain. See docs/paper.md."""

from dataclasses import dataclass
from math import cos, sin

from vmp_follower.design.paper.linear import Trigonometry
from vmp_follower.model.link import Link


@dataclass(frozen=True)
class Conditions:
    """What a link asks of its robots, as differences from the cruise speed and the orbit's rate.

    The follower needs at least `speed` (V_F) and `turn_rate` (Omega_F) either way, and the leader
    may turn at up to `leader_turn_rate` (Omega_L).
    """

    speed: float
    turn_rate: float
    leader_turn_rate: float


def conditions(link: Link) -> Conditions:
    """Return Theorem 1, with side slip, at any cruise speed and for any half width.

    With x = k22 w and y = k23 b, the side faces need x + y >= Omega_F and cap y - x, the heading
    faces need y - x >= Omega_L, and the end faces need k11 a >= V_F. Without an orbit these are
    necessary and sufficient; on an orbit they are sufficient.
    """
    (c1, c2, gamma), (a, w, b) = link.centre, link.box.half
    leader, v0, rho = link.leader, link.cruise_speed, link.leader.orbit_rate
    ranges = Trigonometry.over(gamma, b)
    sine, cosine = (max(map(abs, bounds)) for bounds in (ranges.sine, ranges.cosine))
    spread = max(leader.speed[1] - v0, v0 - leader.speed[0])
    push = spread * sine + link.follower.side_slip + leader.side_slip * cosine + abs(rho) * a
    total = (v0 * ranges.sine_slope[1] * b + push) / (c1 - a)
    room = (v0 * ranges.sine_slope[0] * b - push) / (c1 + a)
    difference = min(leader.turn_rate, total)
    x, y = (total - difference) / 2, (total + difference) / 2
    along = max(
        abs(v0 * slope * b + rho * side * w + arm * (side * x + y))
        for slope in ranges.cosine_slope
        for side in (1, -1)
        for arm in (c2 - w, c2 + w)
    )
    return Conditions(along + spread * cosine + leader.side_slip * sine, total, room)


def headroom(link: Link) -> dict[str, float]:
    """Return by how much each limit passes its condition. All at zero or more means a gain."""
    asked, follower, v0 = conditions(link), link.follower, link.cruise_speed
    spare = {
        'leader_turn_rate': asked.leader_turn_rate - link.leader.turn_rate,
        'turn_rate': follower.turn_rate - asked.turn_rate,
        'least_speed': v0 - asked.speed - follower.speed[0],
        'top_speed': follower.speed[1] - v0 - asked.speed,
    }
    if wheels := follower.body.wheels:
        rim = (abs(link.leader.orbit_rate) + asked.turn_rate) * wheels.separation / 2
        spare['wheel_speed'] = wheels.top_speed - v0 - asked.speed - rim
    return spare


def printed_circle_conditions(link: Link) -> Conditions:
    """Return the paper's conditions for a left-hand circle at 1 m/s, for comparison only.

    The two on turn rates are close to ours. The one on speed is too weak: it admits limits for
    which the polytope of gains is empty.
    """
    a, b, gamma = link.box.half_length, link.box.half_angle, link.centre.yaw
    rho, spread = link.leader.orbit_rate, link.leader.speed[1] - 1
    near, far = sin(gamma) - rho * a, sin(gamma) + rho * a
    lever = (1 - cos(gamma) - rho * a) / far
    return Conditions(
        speed=spread * (cos(b - gamma) + lever * sin(b + gamma))
        + (cos(gamma) + rho * a - cos(b + gamma))
        - lever * (sin(b + gamma) - near),
        turn_rate=rho * (spread * sin(b + gamma) + sin(b - gamma) + far) / near,
        leader_turn_rate=rho * ((1 - spread) * sin(b + gamma) / far - 1),
    )
