"""The steps that every law's search is made of, and how it reports getting stuck."""

from collections.abc import Sequence
from dataclasses import replace

from vmp_follower.design.proof.fit import blind
from vmp_follower.design.search.method import Method
from vmp_follower.design.search.optimizer import Unknown
from vmp_follower.design.search.tuner import Progress, Proved, Tuner, agility, rough_gap
from vmp_follower.design.search.values import write
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.link import Link
from vmp_follower.model.scenario import FollowerSpec, Scenario


class Stuck(NoDesignError):
    """The search failed on these links, at place `index` of a chain under the box law.

    `possible` is set instead when the chain is only too long: the robots that were certified.
    """

    def __init__(
        self, reason: str, method: Method, links: Sequence[Link], index: int, possible: int = 0
    ) -> None:
        super().__init__(reason)
        self.method, self.links, self.index, self.possible = method, tuple(links), index, possible


def head_agility(scenario: Scenario, link: Link) -> dict[str, Unknown]:
    """Return the head's turn rate as an unknown, within what its own wheels allow."""
    if scenario.leader.turn_rate is not None:
        return {}
    ((name, unknown),) = agility(link).items()
    if wheels := scenario.leader.body.wheels:
        most = 2 * (wheels.top_speed - scenario.leader.speed[0]) / wheels.separation
        most = min(max(most - abs(link.leader.orbit_rate), 0.0), unknown.high)
        unknown = replace(unknown, start=min(unknown.start, most), high=most)
    return {name: unknown}


def link_prefix(scenario: Scenario, index: int) -> str:
    """Return the words that name a link in a message; none for a pair."""
    return f'link {index + 1}: ' * (len(scenario.followers) > 1)


def tune_or_stick(
    method: Method,
    drafts: list[Link],
    limits: dict[str, Unknown],
    progress: Progress,
    place: tuple[str, int] = ('', 0),
) -> Proved:
    """Return the certified links, or raise Stuck."""
    if proved := Tuner(method, drafts, progress).tune(limits):
        return proved
    # Advice should leave a leader whose turn rate was omitted free to turn.
    gently = dict.fromkeys(limits, 0.3 * drafts[0].leader.speed[0] / rough_gap(drafts[0]))
    raise stuck_on(method, [write(link, gently) for link in drafts], place)


def stuck_on(method: Method, drafts: list[Link], place: tuple[str, int]) -> Stuck:
    """Return the error for a failed search. `place` is the link's prefix and its index."""
    reason = method.failure(drafts[0])
    if all(link.follower.gain for link in drafts):
        reason = 'the gain given could not be certified within these limits'
    return Stuck(place[0] + reason, method, drafts, place[1])


def filled(link: Link) -> FollowerSpec:
    """Return the follower with the box and the gain that were found."""
    return replace(link.follower, box=link.box, gain=link.gain)


def turning(scenario: Scenario, turn_rate: float) -> Scenario:
    """Return the scenario with this bound on the head's turn rate."""
    return replace(scenario, leader=replace(scenario.leader, turn_rate=turn_rate))


def refuse(scenario: Scenario, index: int, link: Link, fault: str | None) -> None:
    """Refuse a link that no search could help: its sensor is blind, or it has this `fault`."""
    if fault := fault or (None if link.follower.box else blind(link)):
        raise NoDesignError(link_prefix(scenario, index) + fault)
