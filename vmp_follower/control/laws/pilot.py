"""What the supervisor may ask of a law, and what it gets back."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from vmp_follower.control.laws.leeway import Leeway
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
    that deal with it. One whose robots wait for those behind overrides the two for the leeway.
    """

    relays = False
    by_position = False  # Whether the law reads only where the leader is: no heading, no speed.
    tag_doubt: str | None = None  # Why the tag is not sure to stay readable, if that is apart.
    waiting: str | None = None  # Why it is slower than it wishes.

    def __init__(self, link: Link, perception: Perception, first: bool, last: bool) -> None:
        self._link, self._perception, self._first = link, perception, first
        self._recovery = Recovery(link, may_reverse=last)

    @abstractmethod
    def steer(self, now: float, view: View) -> Steering:
        """Return the command."""

    def breach(self) -> str | None:
        """Say how the robot ahead breaks a limit that the guarantee relies on, if it does."""
        perception = self._perception
        if not self.by_position:
            return perception.conduct.breach
        return perception.sighted.speeding if perception.by_sight else perception.conduct.speeding

    def interrupt(self) -> None:  # noqa: B027
        """Note that the law has not been in charge."""

    def halt(self, now: float) -> None:
        """Note that the base has been told to stop."""
        self.interrupt()

    def amend(self, now: float, command: Velocity) -> tuple[Velocity, str | None]:
        """Take a command in place of the law's. Return what to send, and any doubt about it."""
        return command, None

    def silence(self, now: float) -> str | None:
        """Name a message that the law needs, if it has been missing for too long to drive on."""
        return None

    def on_leeway(self, now: float, leeway: Leeway) -> None:  # noqa: B027
        """Take the leeway from the follower behind."""

    def leeway(self, now: float) -> Leeway | None:
        """Return how fast the robot ahead may drive."""
        return None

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
