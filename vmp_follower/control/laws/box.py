"""The box law, u = K s about the cruise speed with saturation, exactly as it is certified."""

from math import cos, sin

from vmp_follower.control.laws.pilot import Pilot, Steering, outside
from vmp_follower.control.laws.wheels import share_wheels
from vmp_follower.control.sensing.perception import View
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Triple, Velocity, clip

_BACK_IN = 0.9  # The share of the box at which recovery hands back to the law.
# Half lengths of excess gap at which the pace starts and is full: above noise, well inside the box.
_GAP_PACE = (0.375, 0.625)


def box_command(link: Link, state: Triple) -> Velocity:
    """Return the command behind a cruising leader. Multiply it by the leader's pace."""
    ((k11, k12, k13), (k21, k22, k23)), (s1, s2, s3) = link.gain, state
    speed = link.cruise_speed + k11 * s1 + k12 * s2 + k13 * s3
    turn_rate = link.leader.orbit_rate + k21 * s1 + k22 * s2 + k23 * s3
    return share_wheels(link, clip(speed, *link.follower.speed), clip(turn_rate, *link.turn_range))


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


class BoxPilot(Pilot):
    """Runs the box law while the leader may be in the box, and recovery while it is not."""

    _recovering = False

    def steer(self, now: float, view: View) -> Steering:
        link, velocity = self._link, view.velocity
        state, moving = link.state(view.relative), velocity.speed > link.rest_speed
        if self._recovering:
            self._recovering = link.box.use(state) > _BACK_IN
        elif outside(link, state):
            self._recovering = True
            self._recovery.begin()
        if self._recovering:
            command = self._recovery.command(view.relative, velocity)
            return Steering(command, state, False, None)
        pace = link.leader.pace(velocity.speed) if moving else 0.0
        if self._perception.by_sight:  # A speed from sightings lags, so the gap sets the pace too.
            start, full = _GAP_PACE
            pace = max(pace, min((state[0] / link.box.half_length - start) / (full - start), 1.0))
        command = box_command(link, state).scaled(pace)
        doubt = link.leader.breach(velocity, link.slack)
        if not doubt and not has_room(link, state, command):
            doubt = 'the leader is near the edge of the box'
        return Steering(command, state, True, doubt)
