"""Waiting for the robot behind: what that robot says, and the limit which follows from it."""

from collections import deque
from collections.abc import Sequence
from math import inf, isfinite, isnan, nan, pi
from typing import NamedTuple

from vmp_follower.model.cone import HEARING
from vmp_follower.model.pose import Velocity

_VERSION = 1.0
_UNHEARD = 'the robot behind is not heard'


class Leeway(NamedTuple):
    """How fast a follower lets the robot ahead drive, in m/s: `any_way`, and `away` from it.

    `angle` is that robot's heading from the line of sight, to within `doubt`, or NaN. It may be
    `memory` seconds old when acted on. `gap` is the range, which was measured `age` seconds ago.
    """

    any_way: float
    away: float
    angle: float = nan
    doubt: float = 0.0
    memory: float = 0.0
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
        sizes = found.any_way, found.away, found.doubt, found.memory, found.age
        sound = all(size >= 0 for size in sizes) and found.gap > 0 and isfinite(found.memory)
        return found if sound and (isnan(found.angle) or abs(found.angle) <= pi) else None


WAIT = Leeway(0.0, 0.0)


class Rear:
    """What a robot knows of the one behind it. If that one is `needed`, its silence is a stop."""

    def __init__(self, needed: bool) -> None:
        self._needed, self._leeway, self._measured = needed, WAIT, -inf
        self._sent: deque[tuple[float, Velocity]] = deque()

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

    def note(self, now: float, command: Velocity) -> None:
        """Remember a command that went to the base, since it dates the heading in a message."""
        sent = self._sent
        if not sent or sent[-1][1] != command:
            sent.append((now, command))
        while len(sent) > 1 and sent[1][0] <= now - self._leeway.memory - HEARING:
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
            return min(leeway.any_way, leeway.away), 'it waits for the robot behind'
        if self._opens(now, command):
            return leeway.away, 'it waits for the robot behind'
        if isnan(leeway.angle):
            return leeway.any_way, 'the robot behind is near, and does not know its heading'
        return leeway.any_way, 'it would close on the robot behind, which cannot make way'

    def _opens(self, now: float, command: Velocity) -> bool:
        """Tell whether a command leads away, whatever this robot has done since it was seen.

        Driving away turns the line of sight toward its own way, so only the other way counts.
        """
        leeway, end, swing = self._leeway, now, 0.0
        for start, (speed, turn_rate) in reversed(self._sent):
            against = abs(speed) / leeway.gap if speed * command.speed < 0 else 0.0
            swing += (abs(turn_rate) + against) * max(end - max(start, now - leeway.memory), 0.0)
            end = start
        angle = abs(leeway.angle) if command.speed > 0 else pi - abs(leeway.angle)
        return angle + leeway.doubt + swing <= pi / 2
