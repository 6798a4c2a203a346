"""What a follower is told besides its design, and the timing that follows from its timeout."""

from dataclasses import dataclass

from vmp_follower.control.sensing.perception import ALIGNMENTS
from vmp_follower.model.pose import Pose

TICKS = 5  # How often `tick` is to be called in one timeout.
_LATE_TICK = 1.3  # Tick periods that may pass between two ticks on a busy machine.


def patience(timeout: float) -> float:
    """Return the silence at which to stop, so that even a late tick is within the timeout."""
    return timeout * (1 - _LATE_TICK / TICKS)


@dataclass(frozen=True)
class Settings:
    """The choices that a design leaves open. `link` counts from 1, behind the head."""

    link: int = 1
    alignment: str = ALIGNMENTS[0]
    start_pose: Pose | None = None
    timeout: float = 0.5
    autostart: bool = True
