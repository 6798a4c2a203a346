"""What the governor may ask of a law, and the answer of the laws that need a cruising leader."""

from abc import ABC, abstractmethod
from math import inf

from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.model.link import Link
from vmp_follower.model.pose import REST, Velocity, clip
from vmp_follower.model.scenario import Wheels

PASSING = 'passing: the command is within the limits'
_RAMP = 4  # Latencies from rest to top speed, so that a driver cannot outpace the follower.
_LONGEST_STEP = 0.1  # Seconds that count toward the ramp at once, so that a pause earns no leap.
_FIRST_SPEED = 2  # Rest speeds at which the ramp starts, so that the follower sees the leader move.


class Limiter(ABC):
    """Keeps a leader with these `wheels` within what a law assumes, less a `reserve`."""

    def __init__(self, link: Link, wheels: Wheels | None, reserve: Velocity) -> None:
        self._link, self._wheels, self._reserve = link, wheels, reserve

    @abstractmethod
    def limit(self, now: float, wish: Velocity, pace: float) -> tuple[Velocity, str]:
        """Return what the base may do at this share of its top speed, and the status."""

    @abstractmethod
    def halt(self, now: float) -> None:
        """Note that the base has been stopped for another reason."""

    def on_leeway(self, now: float, leeway: Leeway) -> None:  # noqa: B027
        """Take the word of the follower."""

    def lost(self, now: float) -> bool:
        """Tell whether a follower that must be heard was heard once, and is not now."""
        return False

    def rewind(self) -> None:  # noqa: B027
        """Forget all times, because the clock has started again."""


class CruiseLimiter(Limiter):
    """Limits speed, curvature and speeding up. Slowing and stopping pass at once."""

    _speed, _stepped = 0.0, -inf

    def halt(self, now: float) -> None:
        self._speed, self._stepped = 0.0, now

    def limit(self, now: float, wish: Velocity, pace: float) -> tuple[Velocity, str]:
        link, limits, latency = self._link, self._link.leader, self._link.errors.latency
        if stop := self._stop(wish):
            self.halt(now)
            return REST, f'stopped: {stop}'
        span, self._stepped = clip(now - self._stepped, 0.0, _LONGEST_STEP), now
        top = max(limits.speed[1] - self._reserve.speed, limits.speed[0])
        ramp = self._speed + top * span / (_RAMP * latency) if latency else inf
        speed = min(wish.speed, top * pace, max(ramp, _FIRST_SPEED * link.rest_speed))
        share, most = limits.pace(speed), max(limits.turn_rate - self._reserve.turn_rate, 0.0)
        low, high = (share * (limits.orbit_rate + way * most) for way in (-1, 1))
        command = Velocity(speed, clip(wish.turn_rate * (speed / wish.speed), low, high))
        if self._wheels:
            rim = speed + abs(command.turn_rate) * self._wheels.separation / 2
            command = command.scaled(min(self._wheels.top_speed / rim, 1.0))
        self._speed = command.speed
        if wish.speed <= top and not limits.breach(wish, link.slack):
            return command, PASSING
        return command, 'limiting: the command is too fast or turns too tightly'

    def _stop(self, wish: Velocity) -> str | None:
        if wish.speed < 0:
            return 'reversing is not certified'
        if wish.speed <= self._link.rest_speed:
            turning = 'turning on the spot is not certified'
            return turning if wish.turn_rate else 'the driver says so'
        return None
