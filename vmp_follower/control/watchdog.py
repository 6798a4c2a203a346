"""Stopping a base whose commander has died, since a base may keep its last command for ever."""

from math import inf

WATCHDOG_TICKS = 10  # How often `tick` is to be called in one timeout.
_GRACE = 3.0  # Seconds for the commander to be discovered.
_INSISTENCE = 3.0  # Seconds of zeros, after which someone else may drive the base.
_PATIENCE = 0.6  # Of the timeout: three missed heartbeats, and time left for the zero to arrive.


class Watchdog:
    """Asks for zeros when the heartbeat has been silent for most of the timeout."""

    def __init__(self, now: float, timeout: float) -> None:
        self._patience = _PATIENCE * timeout
        self._heard, self._since = now + _GRACE, inf
        self.tripped = False

    def on_heartbeat(self, now: float) -> None:
        """Note that the commander is alive."""
        self._heard, self._since = now, inf

    def tick(self, now: float, connected: bool) -> bool:
        """Tell whether to send a zero now. Only zeros that a base is `connected` for count."""
        self.tripped = now - self._heard > self._patience
        if self.tripped:
            self._since = min(self._since, now) if connected else inf
        return self.tripped and now - self._since <= _INSISTENCE
