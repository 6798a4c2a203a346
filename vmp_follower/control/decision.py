"""What a follower answers."""

from enum import Enum
from typing import NamedTuple

from vmp_follower.model.pose import Triple, Velocity


class Mode(str, Enum):
    """What a follower is doing. It moves only when following, recovering or searching."""

    WAITING = 'waiting'  # It has never had what it needs.
    DISABLED = 'disabled'
    STOPPED = 'stopped'  # It has lost what it needs, and resumes when that is back.
    HOLDING = 'holding'  # The leader is at rest, in the box.
    FOLLOWING = 'following'
    RECOVERING = 'recovering'
    SEARCHING = 'searching'  # It has lost sight of the leader, and turns to where that was.


class Decision(NamedTuple):
    """A command with its mode and reason. `state` is the law's, when it is known."""

    command: Velocity
    mode: Mode
    reason: str
    state: Triple | None = None
    guaranteed: bool = False

    @property
    def status(self) -> str:
        """The mode and the reason on one line."""
        return f'{self.mode.value}: {self.reason}'
