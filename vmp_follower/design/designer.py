"""From a scenario to a certified design."""

from dataclasses import replace
from math import sqrt

from vmp_follower.design.advice import explain
from vmp_follower.design.chain import narrowest
from vmp_follower.design.fit import misfit
from vmp_follower.design.methods import Exact, LeastNorm, Method, Trail
from vmp_follower.design.search import Unknown
from vmp_follower.design.trail import uncovered
from vmp_follower.design.tuner import Progress, Proved, Tuner, agility
from vmp_follower.design.values import rounded, write
from vmp_follower.design.verdict import Verdict, verify
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.link import Link, draft_link
from vmp_follower.model.scenario import Follower, Scenario


def design(scenario: Scenario, progress: Progress = lambda text: None) -> Verdict:
    """Find what the scenario omits, and verify the result.

    Raise NoDesignError, with the limits to change, if nothing certifiable is found. A scenario
    that omits nothing is only verified. `progress` is told what is being worked on.
    """
    if scenario.missing is None:
        return verify(scenario)
    if scenario.law == 'trail':
        return verify(_convoy(scenario, progress))
    if scenario.leader.turn_rate is not None:
        return verify(_chain(scenario, progress))
    if len(scenario.followers) > 1:
        return verify(_most_agile_chain(scenario, progress))
    link = draft_link(scenario, 0)
    link = _tune(_method(scenario), [link], _agility(scenario, link), progress)[0][0]
    return verify(_turning(replace(scenario, followers=(_filled(link),)), link.leader.turn_rate))


def _method(scenario: Scenario) -> Method:
    finds_gain = any(follower.gain is None for follower in scenario.followers)
    return LeastNorm() if scenario.method == 'polytope' and finds_gain else Exact()


def _agility(scenario: Scenario, link: Link) -> dict[str, Unknown]:
    """Return the head's turn rate as an unknown, within what its own wheels allow."""
    if scenario.leader.turn_rate is not None:
        return {}
    ((name, unknown),) = agility(link).items()
    if wheels := scenario.leader.body.wheels:
        most = 2 * (wheels.top_speed - scenario.leader.speed[0]) / wheels.separation
        unknown = replace(unknown, high=max(most, 1e-6))
    return {name: unknown}


def _tune(
    method: Method, drafts: list[Link], limits: dict[str, Unknown], progress: Progress
) -> Proved:
    for link in drafts:
        if isinstance(method, Trail):
            fault = uncovered(link)
        else:
            fault = misfit(link) if link.follower.box else None
        if fault:
            raise NoDesignError(fault)
    if proved := Tuner(method, drafts, progress).tune(limits):
        return proved
    gently = {name: limit.start for name, limit in limits.items()}
    raise explain(method, [write(link, gently) for link in drafts], progress)


def _filled(link: Link) -> Follower:
    return replace(link.follower, box=link.box, gain=link.gain)


def _turning(scenario: Scenario, turn_rate: float) -> Scenario:
    return replace(scenario, leader=replace(scenario.leader, turn_rate=turn_rate))


def _convoy(scenario: Scenario, progress: Progress) -> Scenario:
    """Design the trail law once for each kind of link, however many there are."""
    drafts = [draft_link(scenario, index) for index in range(len(scenario.followers))]
    kinds = list(dict.fromkeys(drafts))
    proved = _tune(Trail(), kinds, _agility(scenario, kinds[0]), progress)
    found = {kind: _filled(link) for kind, (link, _) in zip(kinds, proved, strict=True)}
    scenario = replace(scenario, followers=tuple(found[draft] for draft in drafts))
    return _turning(scenario, proved[0][0].leader.turn_rate)


def _chain(scenario: Scenario, progress: Progress) -> Scenario:
    """Design the box law from the head back. A pair is a chain of one link."""
    given, count = scenario.followers, len(scenario.followers)
    repeated = all(follower == given[0] for follower in given)
    for index, follower in enumerate(given):
        link, method = draft_link(scenario, index), _method(scenario)
        prefix = f'link {index + 1}: ' * (count > 1)

        def report(text: str, prefix: str = prefix) -> None:
            progress(prefix + text)

        if link.leader.speed[0] <= 0:
            raise NoDesignError(
                f'{prefix}the robot ahead may stand still while the head cruises. Raise the '
                'minimum of its speed, or omit its box to have its limits found'
            )
        adjustable = count > 1 and not follower.gain and (repeated or not follower.box)
        narrow, proved = adjustable and index < count - 1, None
        if adjustable:
            whole = None if narrow else Tuner(method, [link], report).tune()
            proved = whole or narrowest(method, link, report)
            if proved is None:
                can_be_last = narrow and Tuner(method, [link], report).tune()
                if index or can_be_last:
                    raise _too_long(count + 1, index + 1 + bool(can_be_last))
        try:
            proved = proved or _tune(method, [link], {}, report)
        except NoDesignError as error:
            raise NoDesignError(prefix + error.reason, error.shortfalls) from None
        done = (*scenario.followers[:index], _filled(proved[0][0]), *given[index + 1 :])
        scenario = replace(scenario, followers=done)
    return scenario


def _too_long(wanted: int, possible: int) -> NoDesignError:
    return NoDesignError(
        f'link {possible} fails: {possible} robots can be certified, head included, not {wanted}. '
        'Under the box law the limits grow from link to link. Lower leader.turn_rate, narrow '
        'leader.speed, or use chain.law: trail'
    )


def _most_agile_chain(scenario: Scenario, progress: Progress) -> Scenario:
    """Bisect on the head's turn rate, between a pair's and a thousandth of it."""
    first = draft_link(scenario, 0)
    pair = _tune(_method(scenario), [first], _agility(scenario, first), progress)
    high = max(pair[0][0].leader.turn_rate, 1e-6)
    low = rounded(high / 1000)
    best = _chain(_turning(scenario, low), progress)
    for _ in range(8):
        middle = rounded(sqrt(low * high), digits=3)
        try:
            best, low = _chain(_turning(scenario, middle), progress), middle
        except NoDesignError:
            high = middle
    return best
