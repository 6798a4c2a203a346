"""Completing a scenario under the cone law, or saying what would let it be completed."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from vmp_follower.design.proof.cone import FAULTS, unsupported
from vmp_follower.design.search.cone_advice import advise
from vmp_follower.design.search.cone_fit import Proposal, kind_of, propose
from vmp_follower.design.search.steps import link_prefix, turning
from vmp_follower.design.search.tuner import Progress
from vmp_follower.design.search.values import rounded
from vmp_follower.model.exceptions import NoDesignError, Shortfall
from vmp_follower.model.laws.cone import has_tag
from vmp_follower.model.link import Link, draft_link
from vmp_follower.model.scenario import Scenario, sparse_gain


def complete_cone(scenario: Scenario, progress: Progress) -> Scenario:
    """Design each kind of link once, however many there are."""
    proposed: Callable[[Link], Proposal] = cache(propose)
    followers, turn_rate, given = [], 0.0, scenario.leader.turn_rate
    for index, follower in enumerate(scenario.followers):
        link, prefix = draft_link(scenario, index), link_prefix(scenario, index)
        if fault := unsupported(link):
            raise NoDesignError(prefix + fault)
        if follower.cone and not follower.gain:
            raise NoDesignError(f'{prefix}a cone needs its gain. Remove it to have both found')
        found = proposed(kind_of(link))
        if found.fault and not follower.cone:
            progress('looking for limits that would work')
            raise advise(scenario, index, prefix + FAULTS[found.fault])
        gain = follower.gain or sparse_gain(*found.gain, 0.0)
        followers.append(replace(follower, cone=follower.cone or found.cone, gain=gain))
        if index == 0:
            turn_rate = _turn_rate(link, found)
        if given and given > turn_rate and has_tag(link) and not follower.cone:
            shortfall = Shortfall('leader.turn_rate', given, turn_rate, 'rad/s')
            raise NoDesignError(FAULTS['radius'], (shortfall,))
    design = replace(scenario, followers=tuple(followers))
    return design if given is not None else turning(design, turn_rate)


def _turn_rate(link: Link, found: Proposal) -> float:
    """Return the leader's turn rate at its tightest radius.

    Without a tag nothing limits it, and simulated leaders drive on circles as large as the gap.
    """
    curvature = found.curvature if has_tag(link) else 1 / found.cone.distance
    return rounded(curvature * link.leader.speed[0], -1)
