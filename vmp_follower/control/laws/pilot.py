"""What the supervisor may ask of a law, and what it gets back."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from vmp_follower.control.laws.recovery import Recovery
from vmp_follower.control.laws.trail_message import TrailMessage
from vmp_follower.control.sensing.perception import Perception, View
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Triple, Velocity

_ROUNDING = 1.001  # Of the box: a state that rides a face is not thrown out by the last digit.


class Steering(NamedTuple):
    """A command, whether the certified law gave it, and any reason to doubt the guarantee."""

    command: Velocity
    state: Triple
    lawful: bool
    doubt: str | None


class Pilot(ABC):
    """Runs one law for one follower. The `first` follows the head, and no robot follows the `last`.

    A law whose followers pass a trail down the chain sets `relays`, and overrides the four methods
    that deal with it.
    """

    relays = False

    def __init__(self, link: Link, perception: Perception, first: bool, last: bool) -> None:
        self._link, self._perception, self._first = link, perception, first
        self._recovery = Recovery(link, may_reverse=last)

    @abstractmethod
    def steer(self, now: float, view: View) -> Steering:
        """Return the command."""

    def interrupt(self) -> None:  # noqa: B027
        """Note that the law has not been in charge."""

    def on_trail(self, now: float, message: TrailMessage) -> None:  # noqa: B027
        """Take the trail from the follower ahead."""

    def trail_message(self, driving: bool) -> TrailMessage | None:
        """Return what the follower behind needs."""
        return None

    def trail_age(self, now: float) -> float:
        """Return how long ago the trail was last heard; 0 if none is needed."""
        return 0.0

    def rewind(self) -> None:  # noqa: B027
        """Forget all times, because the clock has started again."""


def outside(link: Link, state: Triple) -> bool:
    """Tell whether a measured state is beyond the box by more than the errors can explain."""
    box, errors = link.box, link.errors
    return (
        abs(state[0]) > box.half_length * _ROUNDING + errors.position
        or abs(state[1]) > box.half_width * _ROUNDING + errors.position
        or abs(state[2]) > box.half_angle * _ROUNDING + errors.heading
    )
