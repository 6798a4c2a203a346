"""Keeping a leader's commands, whoever sends them, within what the design certifies."""

from math import inf, isfinite

from vmp_follower.control.follower import patience
from vmp_follower.control.laws import LIMITERS
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import REST, Velocity, clip
from vmp_follower.model.scenario import Scenario


class Governor:
    """Passes what the design's law allows of a driver's command, and says what it holds back.

    A `paced` governor also needs a chain's pace, from 0 to 1, and stops when that falls silent.
    `reserve` is kept off both limits, for a base that overshoots its commands. The driver may be
    silent for `driver_timeout`, which is `timeout` by default.
    """

    def __init__(
        self,
        design: Scenario,
        timeout: float = 0.5,
        paced: bool = False,
        reserve: Velocity = REST,
        driver_timeout: float | None = None,
    ) -> None:
        self._link = design_link(design, 0)
        self._limiter = LIMITERS[design.law](self._link, design.leader.body.wheels, reserve)
        self._patience = patience(timeout)
        self._driver_patience = patience(driver_timeout or timeout)
        self._pace, self._pace_received = (0.0, -inf) if paced else (1.0, inf)
        self._wish, self._wish_received, self._stepped = REST, -inf, -inf
        self.command, self.reason = REST, 'stopped: no command has come'
        self.fault = False  # Whether it has stopped the leader because something is wrong.

    def on_wish(self, now: float, wish: Velocity) -> Velocity:
        """Take the driver's command, and return what the base may do."""
        self._wish, self._wish_received = wish, now
        return self.tick(now)

    def on_pace(self, now: float, pace: float) -> Velocity:
        """Take the share of its top speed at which the chain can follow."""
        self._pace, self._pace_received = clip(pace, 0.0, 1.0) if isfinite(pace) else 0.0, now
        return self.tick(now)

    def on_leeway(self, now: float, leeway: Leeway) -> Velocity:
        """Take the speeds that the follower allows its leader, under a law that has any."""
        self._limiter.on_leeway(now, leeway)
        return self.tick(now)

    def tick(self, now: float) -> Velocity:
        """Return what the base may do now."""
        if now < self._stepped:  # The clock has started again.
            self._wish_received = self._wish_received if self._wish_received == now else -inf
            self._pace_received = self._pace_received if self._pace_received in (now, inf) else -inf
            self._limiter.rewind()
        self._stepped = now
        if stop := self._stop(now):
            self._limiter.halt(now)
            self.command, self.reason = REST, f'stopped: {stop}'
        else:
            self.command, self.reason = self._limiter.limit(now, self._wish, self._pace)
        unheard = -inf < self._pace_received < now - self._patience or self._limiter.lost(now)
        garbled = not isfinite(sum(self._wish))
        self.fault = unheard or (garbled and now - self._wish_received <= self._driver_patience)
        return self.command

    def _stop(self, now: float) -> str | None:
        if now - self._wish_received > self._driver_patience:
            return 'the driver is silent'
        if now - self._pace_received > self._patience:
            return 'the chain node is silent'
        if not isfinite(sum(self._wish)):
            return 'the command is not a number'
        if self._pace * self._link.leader.speed[1] <= self._link.rest_speed:
            return 'the chain is not ready'
        return None
