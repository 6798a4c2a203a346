"""What every layer may ask of a law: its state, and the set that holds it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import degrees
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from vmp_follower.model.pose import Pose, Triple, wrap

if TYPE_CHECKING:
    from vmp_follower.model.link import Link
    from vmp_follower.model.scenario import Scenario


class Axis(NamedTuple):
    """One of the three states that a law's set bounds: its column in a table, and its label."""

    name: str
    label: str
    unit: str


@dataclass(frozen=True)
class Law(ABC):
    """A law's set and state. The set is |state| <= `link.box.half`, on each of `axes`."""

    name: ClassVar[str]
    axes: ClassVar[tuple[Axis, Axis, Axis]]
    across: ClassVar[str]  # What `vmp design` calls the set's width.
    follows_head: ClassVar[bool]  # Whether each link relies on the head's limits, not the next's.

    def state(self, link: Link, leader: Pose) -> Triple:
        """Return the state of a leader at this pose in the follower's frame."""
        x, y, yaw = link.centre
        return leader[0] - x, leader[1] - y, wrap(leader[2] - yaw)

    def pose(self, link: Link, state: Triple) -> Pose:
        """Return the leader's pose, in the follower's frame, at a state."""
        x, y, yaw = link.centre
        return Pose(x + state[0], y + state[1], yaw + state[2])

    def outline(self, link: Link) -> list[tuple[float, float]]:
        """Return the corners of the set, seen from above, about its `placement`."""
        a, w, _ = link.box.half
        return [(a, w), (-a, w), (-a, -w), (a, -w)]

    @abstractmethod
    def placement(self, link: Link, states: Any) -> tuple[Any, Any, Any]:
        """Return where the set lies from the follower: a turn, then a step along and across.

        `states` are the three on `axes`, as numbers or as arrays.
        """

    def extent(self, link: Link) -> list[tuple[str, str]]:
        """Describe the set to a user, as labelled lines."""
        (a, w, b), gap = link.box.half, link.box.distance
        return [
            ('gap', f'{gap:.3f} m, from {gap - a:.3f} to {gap + a:.3f}'),
            (self.across, f'up to {w:.3f} m and {degrees(b):.1f} deg'),
        ]

    @abstractmethod
    def refusal(self, scenario: Scenario) -> tuple[str, str] | None:
        """Return a top-level key that this law cannot take as it is given, and why."""


ORBIT_REFUSAL = 'orbit', 'an orbit is for a pair under the box law. Remove it'
