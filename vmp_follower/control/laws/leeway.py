"""Waiting for the robot behind: what that robot says, and the limit which follows from it."""

from collections import deque
from collections.abc import Sequence
from math import inf, isnan, nan, pi
from typing import NamedTuple

from vmp_follower.model.cone import HEARING
from vmp_follower.model.pose import Velocity
from vmp_follower.model.scenario import Errors

_VERSION = 1.0
_UNHEARD = 'the robot behind is not heard'
_WAITING = 'it waits for the robot behind'


class Leeway(NamedTuple):
    """How fast a follower lets the robot ahead drive, in m/s: `any_way`, and `away` from it.

    `angle` is that robot's heading from the line of sight, or NaN. It stays right to within `doubt`
    but for that robot's own commands. `gap` is the least range. All was measured `age` seconds ago.
    """

    any_way: float
    away: float
    angle: float = nan
    doubt: float = 0.0
    gap: float = inf
    age: float = 0.0

    def numbers(self) -> list[float]:
        """Return the flat form that is published."""
        return [_VERSION, *map(float, self)]

    @classmethod
    def parse(cls, data: Sequence[float]) -> 'Leeway | None':
        """Return the leeway in a flat form, or None if it is malformed."""
        if len(data) != len(cls._fields) + 1 or data[0] != _VERSION:
            return None
        found = cls(*data[1:])
        sizes = found.any_way, found.away, found.doubt, found.age
        sound = all(size >= 0 for size in sizes) and found.gap > 0
        return found if sound and (isnan(found.angle) or abs(found.angle) <= pi) else None


WAIT = Leeway(0.0, 0.0)


class Rear:
    """What a robot knows of the one behind it. If that one is `needed`, its silence is a stop.

    `turn` is the rate at which this robot must stay free to turn, whatever it has promised.
    """

    def __init__(self, errors: Errors, needed: bool, turn: float = 0.0) -> None:
        self._errors, self._needed, self._turn = errors, needed, turn
        self._leeway, self._measured = WAIT, -inf
        self._sent: deque[tuple[float, Velocity]] = deque()
        self._promises: deque[tuple[float, float]] = deque()  # Until when, and the most turn rate.

    @property
    def heard(self) -> bool:
        """Whether any message has come."""
        return self._measured > -inf

    def hear(self, now: float, leeway: Leeway) -> None:
        """Take a message."""
        self._leeway, self._measured = leeway, now - leeway.age

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        self._measured = -inf
        self._sent.clear()
        self._promises.clear()

    def note(self, now: float, command: Velocity) -> None:
        """Remember a command that went to the base, since it dates the heading in a message."""
        sent, latency = self._sent, self._errors.latency
        if abs(command.speed) > self._leeway.any_way and now - self._measured <= HEARING:
            self._promises.append((now + latency, self._spare_turn(now, command)))
        if not sent or sent[-1][1] != command:
            sent.append((now, command))
        while len(sent) > 1 and sent[1][0] <= now - 2 * latency - HEARING:
            sent.popleft()

    def silence(self, now: float) -> str | None:
        """Say that this robot must stop for want of a message, if it must."""
        return _UNHEARD if self._needed and now - self._measured > HEARING else None

    def limit(self, now: float, command: Velocity) -> tuple[float, str]:
        """Return the greatest size that this command's speed may have, and why."""
        leeway = self._leeway
        if now - self._measured > HEARING:
            return 0.0 if self._needed else inf, _UNHEARD
        if leeway.away <= leeway.any_way or abs(command.speed) <= leeway.any_way:
            return min(leeway.any_way, leeway.away), _WAITING
        if self._spare_turn(now, command):
            return leeway.away, _WAITING
        if isnan(leeway.angle):
            return leeway.any_way, 'the robot behind is near, and does not know its heading'
        return leeway.any_way, 'it would close on the robot behind, which cannot make way'

    def turn_limit(self, now: float) -> float:
        """Return the turn rate at which every command that may still be in force leads away."""
        promises = self._promises
        while promises and promises[0][0] <= now:
            promises.popleft()
        return min((most for _, most in promises if most), default=inf)

    def _spare_turn(self, now: float, command: Velocity) -> float:
        """Return how fast it may turn while a command is in force, and still drive away.

        That is zero if the command may close the gap in any case. Driving away turns the line of
        sight toward its own way, so of the speeds only those the other way count.
        """
        leeway, errors, peak = self._leeway, self._errors, abs(command.turn_rate)
        if isnan(leeway.angle):
            return 0.0
        against = 0.0
        for start, (speed, turn_rate) in reversed(self._sent):
            peak = max(peak, abs(turn_rate))
            if speed * command.speed < 0:
                against = max(against, (abs(speed) + errors.speed) / leeway.gap)
            if start <= self._measured - 2 * errors.latency:
                break
        angle = abs(leeway.angle) if command.speed > 0 else pi - abs(leeway.angle)
        since = now - self._measured + errors.latency  # The state that was measured.
        spare = pi / 2 - angle - leeway.doubt - (peak + against) * since - against * errors.latency
        if spare <= max(peak, self._turn) * errors.latency:
            return 0.0
        return spare / errors.latency if errors.latency else inf
