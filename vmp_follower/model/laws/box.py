"""The box law's set: a box about the leader's place in the follower's frame."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vmp_follower.model.laws.law import ORBIT_REFUSAL, Axis, Law

if TYPE_CHECKING:
    from vmp_follower.model.link import Link
    from vmp_follower.model.scenario import Scenario


class BoxLaw(Law):
    """The paper's law. The box is fixed ahead of the follower, and holds the leader."""

    name = 'box'
    axes = (
        Axis('dp1', 'Gap error Δp1', 'm'),
        Axis('p2', 'Sideways p2', 'm'),
        Axis('beta', 'Heading β', 'rad'),
    )
    across = 'sideways'
    follows_head = False

    def placement(self, link: Link, states: Any) -> tuple[Any, Any, Any]:
        return 0.0, link.centre.x, link.centre.y

    def refusal(self, scenario: Scenario) -> tuple[str, str] | None:
        return ORBIT_REFUSAL if scenario.orbit and len(scenario.followers) > 1 else None
