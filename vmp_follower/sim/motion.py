"""What a simulated leader does. Every named motion but `goals` keeps within the design's limits."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import cycle
from math import copysign, cos, sin, tau
from random import Random

from vmp_follower.model.link import Limits, leader_limits
from vmp_follower.model.pose import REST, Triple, Velocity, wrap
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.goals import SPIN
from vmp_follower.sim.tour import open_legs

Motion = Callable[[float], Velocity]
_SWING = 1.2  # Radians either side of its first heading: a chain then never meets its own tail.


def leader_motion(design: Scenario, seed: int = 0) -> Motion:
    """Return the head's velocity as a function of the seconds since it set off."""
    limits, name, v0 = leader_limits(design, 0), design.leader.motion, design.cruise_speed
    if not isinstance(name, str):
        return _Script(name)
    if name == 'goals':
        return _Script(_turn_and_go(design, seed))
    if name == 'paper':
        return _paper(design, limits)
    (least, most), turn, forever = limits.speed, limits.turn_rate, 1e9
    lap = tau / turn if turn else forever
    steps: dict[str, Iterable[Triple]] = {
        'line': [(forever, min(max(v0, least), most), 0.0)],
        'circle': [(forever, least, turn)],
        'figure_eight': cycle([(lap, least, turn), (lap, least, -turn)]),
        'stop_and_go': _stop_and_go(limits),
        'random': _random(limits, Random(seed), len(design.followers) > 1),
    }
    rho = limits.orbit_rate
    return _Script((time, v, omega + rho * limits.pace(v)) for time, v, omega in steps[name])


class _Script:
    """Steps of (seconds, speed, turn rate), read as far as they are needed; then rest."""

    def __init__(self, steps: Iterable[Triple]) -> None:
        self._steps = iter(steps)
        self._ends, self._velocities = [0.0], [REST]

    def __call__(self, time: float) -> Velocity:
        while self._ends[-1] <= time and (step := next(self._steps, None)):
            self._ends.append(self._ends[-1] + step[0])
            self._velocities.append(Velocity(*step[1:]))
        index = bisect_right(self._ends, time)
        return self._velocities[index] if index < len(self._ends) else REST


def _turn_and_go(design: Scenario, seed: int) -> Iterator[Triple]:
    """Drive the legs of an open tour by the clock, for a driver that does not know its pose."""
    speed, heading = design.leader.speed[1], 0.0
    yield 1.0, 0.0, 0.0
    for bearing, span in open_legs(design, seed):
        turn, heading = wrap(bearing - heading), bearing
        yield abs(turn) / SPIN, 0.0, copysign(SPIN, turn)
        yield span / speed, speed, 0.0


def _stop_and_go(limits: Limits) -> Iterator[Triple]:
    """Meander at the tightest certified radius, with sudden stops, one of them in a bend."""
    (least, most), turn = limits.speed, limits.turn_rate
    bend = min(_SWING / turn, 12.0) if turn else 5.0
    yield 1.0, 0.0, 0.0
    yield from cycle(
        [
            *((3.0, most, 0.0), (bend, least, turn), (2.0, 0.0, 0.0), (2.0, most, 0.0)),
            *((bend, least, -turn), (1.5, 0.0, 0.0), (bend, least, -turn), (bend, least, turn)),
        ]
    )


def _random(limits: Limits, random: Random, bounded: bool) -> Iterator[Triple]:
    heading = 0.0
    yield 1.0, 0.0, 0.0
    while True:
        time, kind = random.uniform(0.5, 6.0), random.random()
        speed = 0.0 if kind < 0.15 else random.uniform(*limits.speed)
        share = random.choice((-1.0, 1.0)) if kind > 0.5 else random.uniform(-1.0, 1.0)
        turn = share * limits.turn_rate * limits.pace(speed)
        if bounded and abs(heading + turn * time) > _SWING:
            turn, time = -turn, min(time, _SWING / abs(turn))
        heading += turn * time
        yield time, speed, turn


def _paper(design: Scenario, limits: Limits) -> Motion:
    """Return the motion of the paper's matching simulation, as the same shares of the limits."""
    v0, spread = sum(limits.speed) / 2, (limits.speed[1] - limits.speed[0]) / 2
    turn = limits.turn_rate
    if design.orbit:
        return lambda t: Velocity(v0 + spread * 5 / 6 * sin(t), limits.orbit_rate + turn * 5 / 6)
    if len(design.followers) > 1:
        return lambda t: Velocity(v0 + spread / 2, turn * 50 / 52)
    if limits.side_slip:
        return lambda t: Velocity(v0 + spread / 3, -0.9 * turn * sin(0.08 * t))
    return lambda t: Velocity(v0 + spread / 2 * sin(t), 0.75 * turn * cos(0.1 * t))
