"""The box law, u = K s about the cruise speed with saturation, exactly as it is certified."""

from math import cos, sin

from vmp_follower.model.link import Link
from vmp_follower.model.pose import Triple, Velocity, clip


def box_command(link: Link, state: Triple) -> Velocity:
    """Return the command behind a cruising leader. Multiply it by the leader's pace."""
    ((k11, k12, k13), (k21, k22, k23)), (s1, s2, s3) = link.gain, state
    speed = link.cruise_speed + k11 * s1 + k12 * s2 + k13 * s3
    turn_rate = link.leader.orbit_rate + k21 * s1 + k22 * s2 + k23 * s3
    return share_wheels(link, clip(speed, *link.follower.speed), clip(turn_rate, *link.turn_range))


def share_wheels(link: Link, speed: float, turn_rate: float) -> Velocity:
    """Give the turn what it asks of the wheels, since it keeps the view, and the speed the rest."""
    if wheels := link.follower.body.wheels:
        room = max(wheels.top_speed - abs(turn_rate) * wheels.separation / 2, 0.0)
        speed = clip(speed, -room, room)
    return Velocity(speed, turn_rate)


def has_room(link: Link, state: Triple, command: Velocity) -> bool:
    """Tell whether the true state is in the box and stays there through a sudden start or stop.

    Either leaves one robot driving alone for a latency, which shifts the state by that robot's
    share of the dynamics. `state` is the measured one.
    """
    (c1, c2, gamma), (s1, s2, s3), (a, w, b) = link.centre, state, link.box.half
    errors, leader, (speed, turn_rate) = link.errors, link.leader, command
    time, run = errors.latency, errors.latency * leader.speed[1]
    stray = errors.position + time * (errors.speed + leader.side_slip + link.follower.side_slip)
    a, w, b = a - stray, w - stray, b - errors.heading - time * errors.turn_rate
    return (
        abs(s1 + run * cos(gamma + s3)) <= a
        and abs(s2 + run * sin(gamma + s3)) <= w
        and abs(s3 + time * leader.orbit_rate) + time * leader.turn_rate <= b
        and abs(s1 + time * (turn_rate * (c2 + s2) - speed)) <= a
        and abs(s2 - time * turn_rate * (c1 + s1)) <= w
        and abs(s3 - time * turn_rate) <= b
        and abs(s1) <= a
        and abs(s2) <= w
    )
