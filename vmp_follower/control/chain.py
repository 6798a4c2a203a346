"""Watching over a chain: from the health of each link to the pace that the head may keep."""

from dataclasses import dataclass
from math import inf

from vmp_follower.control.follower import Mode, patience
from vmp_follower.model.files.writer import fingerprint
from vmp_follower.model.scenario import Scenario

_SLOW = 0.5  # The pace while a link catches up.
_FAR_BEHIND = 3.0  # Half lengths of its box at which the head waits for a link instead.
_SETTLING = 0.5  # Seconds of health before the head speeds up again.


@dataclass(frozen=True)
class Health:
    """What a follower says of itself. `lag` is its gap's excess, in half lengths of its box."""

    mode: str
    reason: str
    design: str
    link: int
    lag: float = 0.0
    guaranteed: bool = False


class Chain:
    """Gives the head's pace, and a status of waiting, stopped, halted, slowed or running."""

    def __init__(self, design: Scenario, names: list[str], timeout: float, enabled: bool) -> None:
        self._design, self._patience = fingerprint(design), patience(timeout)
        self.names, self.enabled = names, enabled
        self.health: list[Health | None] = [None] * len(names)
        self._received = [-inf] * len(names)
        self._now = self._held = -inf
        self._has_run = False
        self.pace, self.status = 0.0, 'waiting: no link has been heard'

    def on_health(self, now: float, index: int, health: Health) -> None:
        """Take the report of the follower at `index`."""
        self.health[index], self._received[index] = health, now

    def tick(self, now: float) -> float:
        """Return the pace. It falls at once, and rises only after a while without trouble."""
        if now < self._now:
            self._received, self._held = [-inf] * len(self.names), -inf
        self._now = now
        pace, reason = min(
            (self.judge(now, index) for index in range(len(self.names))), key=lambda each: each[0]
        )
        if not self.enabled:
            pace, status = 0.0, 'stopped: call enable to start the chain'
        elif pace == 0:
            status = f'{"halted" if self._has_run else "waiting"}: {reason}'
        else:
            status = f'slowed: {reason}' if pace < 1 else 'running: every link is up'
        if pace <= self.pace:
            self._held = now
        if pace <= self.pace or now - self._held >= _SETTLING:
            self.pace, self.status = pace, status
        self._has_run = self.enabled and (self._has_run or self.pace > 0)
        return self.pace

    def judge(self, now: float, index: int) -> tuple[float, str]:
        """Return the pace that one link allows, and why."""
        health, name = self.health[index], self.names[index]
        if health is None or now - self._received[index] > self._patience:
            return 0.0, f'{name} is not heard'
        if health.design != self._design:
            return 0.0, f'{name} runs another design'
        if health.link != index + 1:
            return 0.0, f'{name} runs link {health.link}, not link {index + 1}'
        if health.mode not in (Mode.FOLLOWING, Mode.HOLDING, Mode.RECOVERING):
            return 0.0, f'{name} is {health.mode} ({health.reason})'
        if health.lag > _FAR_BEHIND:
            return 0.0, f'{name} is far behind'
        if health.mode == Mode.RECOVERING:
            return _SLOW, f'{name} is recovering'
        return 1.0, f'{name} is {health.mode}'
