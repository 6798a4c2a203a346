"""What every layer may ask of a law: its state, and the set that holds it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import degrees, hypot
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from vmp_follower.model.pose import Pose, Triple, Velocity, wrap

if TYPE_CHECKING:
    from vmp_follower.model.link import Link
    from vmp_follower.model.scenario import Box, FollowerSpec, Scenario


class Axis(NamedTuple):
    """One of the three states that a law's set bounds: its column in a table, and its label."""

    name: str
    label: str
    unit: str


@dataclass(frozen=True)
class Law(ABC):
    """A law's set and state. The set holds the state within `bounds`, on each of `axes`."""

    name: ClassVar[str]
    axes: ClassVar[tuple[Axis, Axis, Axis]]
    across: ClassVar[str]  # What `vmp design` calls the set's width.
    follows_head: ClassVar[bool]  # Whether each link relies on the head's limits, not the next's.
    keeps_track: ClassVar[bool] = False  # Whether the follower drives on the leader's own track.
    waits: ClassVar[bool] = False  # Whether each robot of a chain waits for the one behind it.
    set_key: ClassVar[str] = 'box'  # The key of `follower` that holds the set.
    any_heading: ClassVar[bool] = False  # Whether it needs no cruise speed, and no bound on beta.

    def box(self, follower: FollowerSpec) -> Box | None:
        """Return the follower's set as a box of the state, if it has been given or found."""
        return follower.box

    def state(self, link: Link, leader: Pose) -> Triple:
        """Return the state of a leader at this pose in the follower's frame."""
        x, y, yaw = link.centre
        return leader[0] - x, leader[1] - y, wrap(leader[2] - yaw)

    def pose(self, link: Link, state: Triple) -> Pose:
        """Return the leader's pose, in the follower's frame, at a state."""
        x, y, yaw = link.centre
        return Pose(x + state[0], y + state[1], yaw + state[2])

    def bounds(self, link: Link) -> tuple[Triple, Triple]:
        """Return the least and the greatest state in the set."""
        a, w, b = link.box.half
        return (-a, -w, -b), (a, w, b)

    def nearest(self, link: Link) -> float:
        """Return the least distance between the robots' centres while the state is in the set."""
        x, y, _ = link.centre
        return hypot(x - link.box.half_length, max(abs(y) - link.box.half_width, 0.0))

    def gap(self, link: Link) -> Triple:
        """Return the least, the usual and the greatest gap."""
        gap, reach = link.box.distance, link.box.half_length
        return gap - reach, gap, gap + reach

    def tightest_radius(self, link: Link) -> float | None:
        """Return the leader's least radius, at any pace; None if it must drive straight."""
        most = abs(link.leader.orbit_rate) + link.leader.turn_rate
        return link.leader.speed[0] / most if most else None

    def any_motion(self, link: Link) -> bool:
        """Tell whether the set holds whatever the leader does within its top speed."""
        return False

    def top_speed(self, link: Link) -> float:
        """Return the greatest true speed that the robot ahead may have."""
        return link.leader.speed[1]

    def breach(self, link: Link, velocity: Velocity) -> str | None:
        """Say how a leader's velocity breaks what the set relies on, if it does."""
        return link.leader.breach(velocity, link.slack)

    def promises(self, link: Link) -> list[str]:
        """Return what a certificate means, in a user's words, where `extent` does not say it."""
        return []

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
