"""The answer for one link, under any law."""

from dataclasses import dataclass, field
from typing import Literal

from vmp_follower.model.counterexample import Counterexample


@dataclass(frozen=True)
class Proof:
    """An outcome and why. `margins` are lower bounds, by face or by condition.

    `obliquity` bounds the angle between the line of sight and the leader's heading, where the proof
    does. `spill` is the share by which the set that was proved is larger than the design's.
    """

    outcome: Literal['certified', 'refuted', 'undecided']
    reason: str
    margins: dict[str, float] = field(default_factory=dict)
    counterexample: Counterexample | None = None
    obliquity: float | None = None
    spill: float = 0.0

    @property
    def certified(self) -> bool:
        """Whether the guarantee is proved."""
        return self.outcome == 'certified'

    @property
    def margin(self) -> float | None:
        """The least of the margins, if any was computed."""
        return min(self.margins.values(), default=None)
