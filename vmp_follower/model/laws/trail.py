"""The trail law's set: a box about the follower's place on the head's path."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vmp_follower.model.laws.law import ORBIT_REFUSAL, Axis, Law

if TYPE_CHECKING:
    from vmp_follower.model.link import Link
    from vmp_follower.model.scenario import Scenario


class TrailLaw(Law):
    """The box lies on the head's path, a gap behind the robot ahead, and holds the follower."""

    name = 'trail'
    axes = (
        Axis('gap_error', 'Gap error', 'm'),
        Axis('offset', 'Path offset', 'm'),
        Axis('heading', 'Heading error', 'rad'),
    )
    across = 'off the trail'
    follows_head = True
    keeps_track = True

    def placement(self, link: Link, states: Any) -> tuple[Any, Any, Any]:
        gap, offset, heading = states
        return -heading, gap, -offset

    def refusal(self, scenario: Scenario) -> tuple[str, str] | None:
        if scenario.orbit:
            return ORBIT_REFUSAL
        if scenario.method == 'polytope':
            return 'method', 'the trail law has no polytope of gains. Remove this key'
        return None
