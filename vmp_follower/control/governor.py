"""Keeping a leader's commands, whoever sends them, within what the design certifies."""

from math import inf, isfinite

from vmp_follower.control.follower import patience
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import REST, Velocity, clip
from vmp_follower.model.scenario import Scenario

_RAMP = 4  # Latencies from rest to top speed, so that a driver cannot outpace the follower.
_LONGEST_STEP = 0.1  # Seconds that count toward the ramp at once, so that a pause earns no leap.
_FIRST_SPEED = 2  # Rest speeds at which the ramp starts, so that the follower sees the leader move.


class Governor:
    """Limits speed, curvature and speeding up. Slowing and stopping pass at once.

    A `paced` governor also needs a chain's pace, from 0 to 1, and stops when that falls silent.
    `reserve` is kept off both limits, for a base that overshoots its commands.
    """

    def __init__(
        self, design: Scenario, timeout: float = 0.5, paced: bool = False, reserve: Velocity = REST
    ) -> None:
        self._link, self._wheels = design_link(design, 0), design.leader.body.wheels
        self._patience, self._reserve = patience(timeout), reserve
        self._pace, self._pace_received = (0.0, -inf) if paced else (1.0, inf)
        self._wish, self._wish_received, self._stepped = REST, -inf, -inf
        self.command, self.reason = REST, 'stopped: no command has come'

    def on_wish(self, now: float, wish: Velocity) -> Velocity:
        """Take the driver's command, and return what the base may do."""
        self._wish, self._wish_received = wish, now
        return self.tick(now)

    def on_pace(self, now: float, pace: float) -> Velocity:
        """Take the share of its top speed at which the chain can follow."""
        self._pace, self._pace_received = clip(pace, 0.0, 1.0) if isfinite(pace) else 0.0, now
        return self.tick(now)

    def tick(self, now: float) -> Velocity:
        """Return what the base may do now."""
        if now < self._stepped:  # The clock has started again.
            self._wish_received = self._wish_received if self._wish_received == now else -inf
            self._pace_received = self._pace_received if self._pace_received in (now, inf) else -inf
        span, self._stepped = clip(now - self._stepped, 0.0, _LONGEST_STEP), now
        if stop := self._stop(now):
            self.command, self.reason = REST, f'stopped: {stop}'
            return REST
        limits, latency, wish = self._link.leader, self._link.errors.latency, self._wish
        top = max(limits.speed[1] - self._reserve.speed, limits.speed[0])
        ramp = self.command.speed + top * span / (_RAMP * latency) if latency else inf
        speed = min(wish.speed, top * self._pace, max(ramp, _FIRST_SPEED * self._link.rest_speed))
        pace, most = limits.pace(speed), max(limits.turn_rate - self._reserve.turn_rate, 0.0)
        low, high = (pace * (limits.orbit_rate + way * most) for way in (-1, 1))
        command = Velocity(speed, clip(wish.turn_rate * (speed / wish.speed), low, high))
        if self._wheels:
            rim = speed + abs(command.turn_rate) * self._wheels.separation / 2
            command = command.scaled(min(self._wheels.top_speed / rim, 1.0))
        self.command = command
        within = wish.speed <= top and not limits.breach(wish, self._link.slack)
        self.reason = (
            'passing: the command is within the limits'
            if within
            else 'limiting: the command is too fast or turns too tightly'
        )
        return command

    def _stop(self, now: float) -> str | None:
        speed, turn_rate = self._wish
        if now - self._wish_received > self._patience:
            return 'the driver is silent'
        if now - self._pace_received > self._patience:
            return 'the chain node is silent'
        if not isfinite(speed + turn_rate):
            return 'the command is not a number'
        if self._pace * self._link.leader.speed[1] <= self._link.rest_speed:
            return 'the chain is not ready'
        if speed < 0:
            return 'reversing is not certified'
        if speed <= self._link.rest_speed:
            return 'turning on the spot is not certified' if turn_rate else 'the driver says so'
        return None
