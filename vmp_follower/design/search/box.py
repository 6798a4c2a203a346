"""Completing a scenario under the box law: a pair, or a chain from the head back."""

from dataclasses import replace
from math import sqrt

from vmp_follower.design.proof.fit import misfit
from vmp_follower.design.search.box_methods import Exact, LeastNorm
from vmp_follower.design.search.method import Method
from vmp_follower.design.search.narrowing import narrowest
from vmp_follower.design.search.steps import (
    Stuck,
    filled,
    head_agility,
    link_prefix,
    refuse,
    stuck_on,
    tune_or_stick,
    turning,
)
from vmp_follower.design.search.tuner import Progress, Proved, Tuner
from vmp_follower.design.search.values import rounded, write
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.link import Link, draft_link
from vmp_follower.model.scenario import Scenario


def complete_box(scenario: Scenario, progress: Progress) -> Scenario:
    """Return the scenario with its boxes, its gains and the head's turn rate."""
    if scenario.leader.turn_rate is not None:
        return _longest_chain(scenario, progress)
    if len(scenario.followers) > 1:
        return _most_agile_chain(scenario, progress)
    link = _most_agile_pair(scenario, progress)
    return turning(replace(scenario, followers=(filled(link),)), link.leader.turn_rate)


def _method(scenario: Scenario, link: Link) -> Method:
    return LeastNorm() if scenario.method == 'polytope' and not link.follower.gain else Exact()


def _check(scenario: Scenario, index: int, link: Link) -> None:
    fault = None
    if link.leader.speed[0] <= 0:
        fault = (
            'the robot ahead may stand still while the head cruises. Raise the minimum of its '
            'speed, or omit its box to have its limits found'
        )
    elif link.follower.box and (unseen := misfit(link)):
        fault = f'{unseen}. Change the box, or omit it to have one found'
    refuse(scenario, index, link, fault)


def _most_agile_pair(scenario: Scenario, progress: Progress) -> Link:
    link = draft_link(scenario, 0)
    _check(scenario, 0, link)
    place = link_prefix(scenario, 0), 0
    return tune_or_stick(
        _method(scenario, link), [link], head_agility(scenario, link), progress, place
    )[0][0]


def _longest_chain(scenario: Scenario, progress: Progress) -> Scenario:
    """The exact method keeps a margin on every link, so the paper's gains can reach further."""
    try:
        return _chain(scenario, progress)
    except Stuck as stuck:
        if not stuck.possible or scenario.method != 'exact' or not scenario.errors.ideal:
            raise
        try:
            return replace(_chain(replace(scenario, method='polytope'), progress), method='exact')
        except Stuck as other:
            raise max(stuck, other, key=lambda each: each.possible) from None
        except NoDesignError:
            raise stuck from None


def _chain(scenario: Scenario, progress: Progress) -> Scenario:
    """Design the box law from the head back. A pair is a chain of one link."""
    given, count, repeats = scenario.followers, len(scenario.followers), scenario.repeats
    for index, follower in enumerate(given):
        link, prefix = draft_link(scenario, index), link_prefix(scenario, index)
        method = _method(scenario, link)

        def report(text: str, prefix: str = prefix) -> None:
            progress(prefix + text)

        adjustable = count > 1 and not follower.gain and (repeats or not follower.box)
        proved = None
        if adjustable and index < count - 1:
            # The half angle of a box that repeats is only the widest allowed.
            _check(scenario, index, write(link, {'half_angle': 0.0}))
            proved = narrowest(method, link, report)
            if proved is None:
                if _last(method, link, report, index):
                    raise _too_long(method, link, count, index + 2)
                if index and repeats:
                    raise _too_long(method, link, count, index + 1)
                _check(scenario, index, link)
                raise stuck_on(method, [link], (prefix, index))
        elif adjustable and index:
            proved = _last(method, link, report, index)
            if proved is None and repeats:
                raise _too_long(method, link, count, index + 1)
        if proved is None:
            _check(scenario, index, link)
            if adjustable:
                raise stuck_on(method, [link], (prefix, index))
            proved = tune_or_stick(method, [link], {}, report, (prefix, index))
        done = (*scenario.followers[:index], filled(proved[0][0]), *given[index + 1 :])
        scenario = replace(scenario, followers=done)
    return scenario


def _last(method: Method, link: Link, progress: Progress, index: int) -> Proved | None:
    """Certify the tail of a chain. No robot relies on its limits, so it keeps them whole."""
    fits = link.follower.box is None or not misfit(link)
    if fits and (whole := Tuner(method, [link], progress).tune()):
        return whole
    return narrowest(method, link, progress, last=True) if index and link.follower.box else None


def _too_long(method: Method, link: Link, followers: int, possible: int) -> Stuck:
    reason = (
        f'link {possible} fails: {possible} robots can be certified, head included, not '
        f'{followers + 1}. Under the box law the limits grow from link to link. For more, lower '
        'leader.turn_rate, narrow leader.speed, or use chain.law: trail'
    )
    return Stuck(reason, method, [link], possible - 1, possible)


def _most_agile_chain(scenario: Scenario, progress: Progress) -> Scenario:
    """Bisect on the head's turn rate, between a pair's and a thousandth of it."""
    high = max(_most_agile_pair(scenario, progress).leader.turn_rate, 1e-6)
    low = rounded(high / 1000)
    best = _longest_chain(turning(scenario, low), progress)
    for _ in range(7):
        middle = rounded(sqrt(low * high), digits=3)
        try:
            best, low = _longest_chain(turning(scenario, middle), progress), middle
        except NoDesignError:
            high = middle
    return best
