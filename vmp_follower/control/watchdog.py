"""Stopping a base whose driver has gone, since a base may keep its last command for ever."""

from enum import Enum, auto
from math import inf

WATCHDOG_TICKS = 10  # How often `tick` is to be called in one timeout.
_GRACE = 3.0  # Seconds for the commander to be discovered.
_INSISTENCE = 3.0  # Seconds of zeros for a dead commander, to outlast a relay that repeats it.
_PATIENCE = 0.6  # Of the timeout: three missed heartbeats, and time left for the zero to arrive.
_REPEATS = 3  # Zeros that end an abandoned command: a best-effort base may lose one or two.


class Trip(Enum):
    """Why the watchdog has stopped the base."""

    HEARTBEAT = auto()  # The commander, a follower or a governor, has fallen silent.
    COMMAND = auto()  # Whoever set the base moving has not renewed the command.


class Watchdog:
    """Asks for zeros when the heartbeat, or a command to move, is silent for most of a timeout."""

    def __init__(self, now: float, timeout: float) -> None:
        self._patience, self._ready = _PATIENCE * timeout, now + _GRACE
        self._heard, self._since = self._ready, inf
        # When the base was last told to move, was told anything, and was told by this watchdog.
        self._moved = self._ordered = self._sent = -inf
        self._owed, self._commanding = 0, False
        self.ended = False  # Whether the commander has stopped the base and said that it is ending.
        self.tripped: Trip | None = None

    def on_heartbeat(self, now: float, driving: bool = True, last: bool = False) -> None:
        """Note that the commander is alive, and whether it has the base moving."""
        self._heard, self._since, self._commanding, self.ended = now, inf, driving, last
        if driving and self._ordered == -inf and now > self._ready:
            self.on_command(now, True)  # Its relay may have died before this watchdog started.

    def on_command(self, now: float, moves: bool) -> None:
        """Note a command that has reached the base, whoever sent it."""
        self._ordered = now
        if moves:
            self._moved, self._owed = now, _REPEATS
        elif self.tripped is not Trip.COMMAND:  # Otherwise it is most likely the watchdog's own.
            self._moved, self._owed = -inf, 0

    def tick(self, now: float, connected: bool) -> bool:
        """Tell whether to send a zero now. Only zeros that a base is `connected` for count."""
        driven = now - self._moved <= self._patience
        abandoned = self._moved > -inf and not driven
        send = abandoned and self._owed > 0
        self._owed -= send and connected
        if now - self._heard > self._patience and not self.ended:
            self.tripped = Trip.HEARTBEAT
            self._since = min(self._since, now) if connected else inf
            if driven and not self._commanding:  # Another driver has the base, and is alive.
                self._since = -inf
            return send or now - self._since <= _INSISTENCE
        if not self._owed:
            self._moved = -inf
        lasting = self.tripped is Trip.COMMAND and self._ordered - self._sent <= self._patience
        self._sent = now if send else self._sent
        self.tripped = Trip.COMMAND if send or (lasting and not driven) else None
        return send
