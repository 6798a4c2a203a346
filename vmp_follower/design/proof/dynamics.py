"""The true closed loop of a link, in intervals: how fast the state can leave each face.

The equations and the treatment of latency are those of docs/theory.md.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vmp_follower.design.proof.interval import Interval
from vmp_follower.model.link import Link

FACES = ('far', 'near', 'left', 'right', 'heading left', 'heading right')
State = Sequence[Interval]


@dataclass(frozen=True)
class Loop:
    """The numbers of one or more links. Each is a column, one row a link, or else one number."""

    centre: list[Any]
    half: list[Any]
    gain: list[list[Any]]
    nominal: list[Any]
    speed_limits: Interval
    turn_limits: Interval
    wheels: tuple[Any, Any] | None
    latency: Any
    leader_speed: Interval
    leader_turn_rate: Interval
    leader_slip: Interval
    follower_slip: Interval
    noise: list[Interval]
    speed_error: Interval
    turn_rate_error: Interval

    @classmethod
    def of(cls, links: Sequence[Link]) -> 'Loop':
        """Stack links, of which all or none have a wheel limit."""

        def stack(values: Callable[[Link], Sequence[float]]) -> list[Any]:
            table = np.array([values(link) for link in links]).T
            return [row[0] if (row == row[0]).all() else row[:, None] for row in table]

        def bounds(values: Callable[[Link], Sequence[float]]) -> list[Interval]:
            return [Interval.about(size) for size in stack(values)]

        def wheel_limit(link: Link) -> tuple[float, float]:
            wheels = link.follower.body.wheels
            return (wheels.top_speed, wheels.separation / 2) if wheels else (0.0, 0.0)

        nominal = stack(lambda k: (k.cruise_speed, k.leader.orbit_rate))
        slips = bounds(lambda k: (k.leader.side_slip, k.follower.side_slip))
        base = bounds(lambda k: (k.errors.speed, k.errors.turn_rate))
        top, arm = stack(wheel_limit)
        return cls(
            centre=stack(lambda k: k.centre),
            half=stack(lambda k: k.box.half),
            gain=[stack(lambda k: k.gain[0]), stack(lambda k: k.gain[1])],
            nominal=nominal,
            speed_limits=Interval(*stack(lambda k: k.follower.speed)),
            turn_limits=Interval(*stack(lambda k: k.turn_range)),
            wheels=(top, arm) if links[0].follower.body.wheels else None,
            latency=stack(lambda k: (k.errors.latency,))[0],
            leader_speed=Interval(*stack(lambda k: k.leader.speed)),
            leader_turn_rate=bounds(lambda k: (k.leader.turn_rate,))[0] + nominal[1],
            leader_slip=slips[0],
            follower_slip=slips[1],
            noise=bounds(lambda k: k.errors.measurement),
            speed_error=base[0],
            turn_rate_error=base[1],
        )

    def command(self, state: State) -> tuple[Interval, Interval]:
        """Return the saturated commands that these true states can give rise to."""
        speed, turn_rate = (
            sum(
                ((s + n) * k for s, n, k in zip(state, self.noise, row, strict=True) if np.any(k)),
                Interval.of(nominal),
            )
            for row, nominal in zip(self.gain, self.nominal, strict=True)
        )
        speed, turn_rate = speed.clip(self.speed_limits), turn_rate.clip(self.turn_limits)
        if self.wheels:
            room = self.wheels[0] - abs(turn_rate) * self.wheels[1]
            speed = speed.at_most(room).at_least(-room)
        return speed, turn_rate

    def flows(self, state: State, past: State) -> tuple[State, State]:
        """Return the leader's and the follower's share of ds/dt, under a command from `past`."""
        p1, p2, beta = (s + c for s, c in zip(state, self.centre, strict=True))
        speed, turn_rate = self.command(past)
        speed, turn_rate = speed + self.speed_error, turn_rate + self.turn_rate_error
        cos, sin = beta.cos(), beta.sin()
        along, across = self.leader_speed * cos, self.leader_speed * sin
        if np.any(self.leader_slip.high):
            along, across = along - self.leader_slip * sin, across + self.leader_slip * cos
        return (
            (along, across, self.leader_turn_rate),
            (turn_rate * p2 - speed, -self.follower_slip - turn_rate * p1, -turn_rate),
        )

    def past(self, state: State) -> State:
        """Enclose where the state was within the last latency, if it has not yet left the box.

        The states of the last 3 T bound the commands, and so the rates, of the last 2 T; those
        give the states of the last 2 T; and once more those of the last T. Either robot may
        have been at any pace.
        """
        box = [Interval.about(size) for size in self.half]
        past: State = box
        for span in (3, 2, 1):
            duration = Interval.of(self.latency) * span
            past = [
                (now - (leader.with_zero() + follower.with_zero()) * duration.high).clip(limits)
                for now, leader, follower, limits in zip(
                    state, *self.flows(past, past), box, strict=True
                )
            ]
        return past

    def outflow(self, faces: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Bound from above the outward rate in each cell.

        A cell is a column of `low` and `high`, in shares of the half sizes, on one of FACES.
        """
        state = [Interval(low[i], high[i]) * self.half[i] for i in range(3)]
        past = self.past(state) if np.any(self.latency) else state
        rates = [ahead + own for ahead, own in zip(*self.flows(state, past), strict=True)]
        return np.choose(faces, [end for rate in rates for end in (rate.high, -rate.low)])


def face_points(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return count x count points on every face, edges included, and the face of each."""
    grid = np.linspace(-1.0, 1.0, count)[np.indices((count, count)).reshape(2, -1)]
    points = np.hstack([np.insert(grid, face // 2, (-1) ** face, 0) for face in range(6)])
    return np.arange(6).repeat(count**2), points
