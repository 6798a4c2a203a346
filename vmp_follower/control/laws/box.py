"""The box law, u = K s about the cruise speed with saturation, exactly as it is certified."""

from math import cos, inf, sin

from vmp_follower.control.laws.pilot import Pilot, Steering, outside
from vmp_follower.control.laws.wheels import share_wheels
from vmp_follower.control.sensing.clock import TIME_ROUNDING
from vmp_follower.control.sensing.noise import Spread
from vmp_follower.control.sensing.perception import View
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Triple, Velocity, clip

_BACK_IN = 0.9  # The share of the box at which recovery hands back to the law.
# Half lengths of excess gap at which the pace starts and is full: above noise, well inside the box.
_GAP_PACE = (0.375, 0.625)
_CORRECTION = 0.7  # The most of a gap error to take out between two sightings, without overshoot.
_PACE_NOISE = 2  # Rest speeds by which two readings of one steady pace may differ.
_STEADY = (0.5, 4)  # Seconds, and at least latencies, of one pace before it may change again.
_UNPACED = "the leader's pace is estimated from its poses"
_EXACT = Spread()


def box_command(link: Link, state: Triple) -> Velocity:
    """Return the command behind a cruising leader. Multiply it by the leader's pace."""
    ((k11, k12, k13), (k21, k22, k23)), (s1, s2, s3) = link.gain, state
    speed = link.cruise_speed + k11 * s1 + k12 * s2 + k13 * s3
    turn_rate = link.leader.orbit_rate + k21 * s1 + k22 * s2 + k23 * s3
    return share_wheels(link, clip(speed, *link.follower.speed), clip(turn_rate, *link.turn_range))


def has_room(
    link: Link, state: Triple, command: Velocity, spread: Spread = _EXACT, taking: float = 0.0
) -> bool:
    """Tell whether the true state is in the box and stays there through a change of pace.

    For the seconds that it is `taking`, and a latency more, each robot's share of the dynamics may
    have any factor from 0 to 1. `state` is the measured one, `spread` adds to its errors, and
    `command` is that for cruise.
    """
    (c1, c2, gamma), (s1, s2, s3), (a, w, b) = link.centre, state, link.box.half
    errors, leader, (speed, turn_rate) = link.errors, link.leader, command
    time = errors.latency + taking
    run = time * leader.speed[1]
    slip = errors.speed + leader.side_slip + link.follower.side_slip
    stray = errors.position + spread.position + time * slip
    b -= errors.heading + spread.heading + time * errors.turn_rate
    orbit, swing = time * leader.orbit_rate, time * leader.turn_rate
    return (
        _stays(s1, run * cos(gamma + s3), time * (turn_rate * (c2 + s2) - speed), a - stray)
        and _stays(s2, run * sin(gamma + s3), -time * turn_rate * (c1 + s1), w - stray)
        and _stays(s3, orbit + swing, -time * turn_rate, b)
        and _stays(s3, orbit - swing, -time * turn_rate, b)
    )


def _stays(state: float, one: float, other: float, bound: float) -> bool:
    """Tell whether a state is within its bound after neither, either or both of two shifts."""
    return (
        -bound <= state <= bound
        and -bound <= state + one <= bound
        and -bound <= state + other <= bound
        and -bound <= state + one + other <= bound
    )


class BoxPilot(Pilot):
    """Runs the box law while the leader may be in the box, and recovery while it is not."""

    _recovering = False
    _pace, _error, _changed, _covered = 0.0, 0.0, -inf, -inf

    def steer(self, now: float, view: View) -> Steering:
        link, velocity = self._link, view.velocity
        state, pace = link.state(view.relative), link.leader.pace(velocity.speed)
        doubt = self._doubt_pace(now, pace, state, view.spread)
        if self._recovering:
            self._recovering = link.box.use(state) > _BACK_IN
        elif outside(link, state):
            self._recovering = True
            self._recovery.begin()
        if self._recovering:
            command = self._recovery.command(view.relative, velocity)
            return Steering(command, state, False, None)
        if not self._first and 0 < pace < 1:  # Feedback varies the pace of the robot ahead.
            doubt = doubt or 'the chain is below its cruise speed'
        if view.estimated:  # Such a speed lags, so the gap sets the pace too.
            start, full = _GAP_PACE
            doubt = doubt or (_UNPACED if pace < 1 else None)
            pace = max(pace, min((state[0] / link.box.half_length - start) / (full - start), 1.0))
        command = box_command(link, self._softened(state))
        if not doubt and not has_room(link, state, command, view.spread):
            doubt = 'the leader is near the edge of the box'
        return Steering(command.scaled(pace), state, True, doubt)

    def rewind(self) -> None:
        self._changed = self._covered = -inf

    def _doubt_pace(self, now: float, pace: float, state: Triple, spread: Spread) -> str | None:
        """The theorems cover a steady pace, and one change of it at a time, over in a latency."""
        link, error = self._link, self._perception.leader.motion.error
        allowed = _PACE_NOISE * link.rest_speed + max(error, self._error) * bool(
            pace and self._pace
        )
        if abs(pace - self._pace) * link.leader.speed[0] <= allowed:
            if error < self._error:
                self._pace, self._error = pace, error
            return None
        since, self._pace, self._error, self._changed = now - self._changed, pace, error, now
        latency = link.errors.latency
        if since < max(_STEADY[0], _STEADY[1] * latency):
            return None if now <= self._covered else "the leader's pace keeps changing"
        if has_room(link, state, box_command(link, state), spread, latency):
            self._covered = now + latency + TIME_ROUNDING
        return None

    def _softened(self, state: Triple) -> Triple:
        """Return a state whose gap error is scaled down to a gain that slow sightings can bear."""
        link, perception = self._link, self._perception
        if not perception.by_sight:
            return state
        taken = link.gain[0][0] * (perception.sighted.period + link.errors.latency)
        return (state[0] * _CORRECTION / taken, *state[1:]) if taken > _CORRECTION else state
