"""Filling in what a scenario omits: for a pair, a chain under the box law, or a convoy."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt

from vmp_follower.design.proof.fit import blind, misfit
from vmp_follower.design.proof.trail import uncovered
from vmp_follower.design.proof.verdict import Verdict, verify
from vmp_follower.design.search.methods import Exact, LeastNorm, Method, Trail
from vmp_follower.design.search.narrowing import narrowest
from vmp_follower.design.search.optimizer import Unknown
from vmp_follower.design.search.tuner import Progress, Proved, Tuner, agility, rough_gap
from vmp_follower.design.search.values import rounded, write
from vmp_follower.model.exceptions import InputError, NoDesignError
from vmp_follower.model.files.writer import reread
from vmp_follower.model.link import Link, draft_link
from vmp_follower.model.scenario import Errors, FollowerSpec, Scenario

MAX_KINDS = 20  # Of link in one convoy: the search slows with each.


class Stuck(NoDesignError):
    """The search failed on these links, at place `index` of a chain under the box law.

    `possible` is set instead when the chain is only too long: the robots that were certified.
    """

    def __init__(
        self, reason: str, method: Method, links: Sequence[Link], index: int, possible: int = 0
    ) -> None:
        super().__init__(reason)
        self.method, self.links, self.index, self.possible = method, tuple(links), index, possible


def complete(scenario: Scenario, progress: Progress) -> Verdict:
    """Return a certified design. Raise Stuck if other limits might give one, else NoDesignError."""
    if scenario.law == 'trail':
        found = _convoy(scenario, progress)
    elif scenario.leader.turn_rate is not None:
        found = _longest_chain(scenario, progress)
    elif len(scenario.followers) > 1:
        found = _most_agile_chain(scenario, progress)
    else:
        link = _most_agile_pair(scenario, progress)
        found = _turning(replace(scenario, followers=(_filled(link),)), link.leader.turn_rate)
    verdict = verify(found, progress)
    try:
        reread(verdict.design)
    except InputError as error:
        raise NoDesignError(f'the design found is beyond what a file holds ({error})') from None
    if not verdict.certified:
        raise NoDesignError(verdict.reason)
    return verdict


def _method(scenario: Scenario, link: Link) -> Method:
    return LeastNorm() if scenario.method == 'polytope' and not link.follower.gain else Exact()


def _agility(scenario: Scenario, link: Link) -> dict[str, Unknown]:
    """Return the head's turn rate as an unknown, within what its own wheels allow."""
    if scenario.leader.turn_rate is not None:
        return {}
    ((name, unknown),) = agility(link).items()
    if wheels := scenario.leader.body.wheels:
        most = 2 * (wheels.top_speed - scenario.leader.speed[0]) / wheels.separation
        most = min(max(most - abs(link.leader.orbit_rate), 0.0), unknown.high)
        unknown = replace(unknown, start=min(unknown.start, most), high=most)
    return {name: unknown}


def _prefix(scenario: Scenario, index: int) -> str:
    return f'link {index + 1}: ' * (len(scenario.followers) > 1)


def _check(scenario: Scenario, index: int, link: Link) -> None:
    """Refuse a link that no search could help."""
    fault = None if link.follower.box else blind(link)
    if scenario.law == 'trail':
        fault = fault or uncovered(link)
    elif link.leader.speed[0] <= 0:
        fault = (
            'the robot ahead may stand still while the head cruises. Raise the minimum of its '
            'speed, or omit its box to have its limits found'
        )
    elif link.follower.box and (unseen := misfit(link)):
        fault = f'{unseen}. Change the box, or omit it to have one found'
    if fault:
        raise NoDesignError(_prefix(scenario, index) + fault)


def _tune(
    method: Method,
    drafts: list[Link],
    limits: dict[str, Unknown],
    progress: Progress,
    place: tuple[str, int] = ('', 0),
) -> Proved:
    if proved := Tuner(method, drafts, progress).tune(limits):
        return proved
    # Advice should leave a leader whose turn rate was omitted free to turn.
    gently = dict.fromkeys(limits, 0.3 * drafts[0].leader.speed[0] / rough_gap(drafts[0]))
    raise _stuck(method, [write(link, gently) for link in drafts], place)


def _stuck(method: Method, drafts: list[Link], place: tuple[str, int]) -> Stuck:
    """`place` is the text that names the link, and its index."""
    reason = 'no gain could be certified within these limits'
    if all(link.follower.gain for link in drafts):
        reason = 'the gain given could not be certified within these limits'
    elif isinstance(method, LeastNorm):
        reason = 'the polytope of gains is empty'
        if drafts[0].errors != Errors():
            reason = 'no least-norm gain could be certified'
    return Stuck(place[0] + reason, method, drafts, place[1])


def _filled(link: Link) -> FollowerSpec:
    return replace(link.follower, box=link.box, gain=link.gain)


def _turning(scenario: Scenario, turn_rate: float) -> Scenario:
    return replace(scenario, leader=replace(scenario.leader, turn_rate=turn_rate))


def _most_agile_pair(scenario: Scenario, progress: Progress) -> Link:
    link = draft_link(scenario, 0)
    _check(scenario, 0, link)
    place = _prefix(scenario, 0), 0
    return _tune(_method(scenario, link), [link], _agility(scenario, link), progress, place)[0][0]


def _convoy(scenario: Scenario, progress: Progress) -> Scenario:
    """Design the trail law once for each kind of link, however many there are."""
    drafts = [draft_link(scenario, index) for index in range(len(scenario.followers))]
    for index, draft in enumerate(drafts):
        _check(scenario, index, draft)
    kind_of = {k: replace(k, follower=replace(k.follower, start=(0.0, 0.0, 0.0))) for k in drafts}
    kinds = list(dict.fromkeys(kind_of.values()))
    if len(kinds) > MAX_KINDS:
        raise NoDesignError(
            f'the convoy has {len(kinds)} different kinds of link, and the design takes up to '
            f'{MAX_KINDS}. Give similar robots the same limits'
        )
    proved = _tune(Trail(), kinds, _agility(scenario, kinds[0]), progress)
    found = {kind: _filled(link) for kind, (link, _) in zip(kinds, proved, strict=True)}
    followers = (replace(found[kind_of[k]], start=k.follower.start) for k in drafts)
    return _turning(replace(scenario, followers=tuple(followers)), proved[0][0].leader.turn_rate)


def _longest_chain(scenario: Scenario, progress: Progress) -> Scenario:
    """The exact method keeps a margin on every link, so the paper's gains can reach further."""
    try:
        return _chain(scenario, progress)
    except Stuck as stuck:
        if not stuck.possible or scenario.method != 'exact' or scenario.errors != Errors():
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
        link, prefix = draft_link(scenario, index), _prefix(scenario, index)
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
                raise _stuck(method, [link], (prefix, index))
        elif adjustable and index:
            proved = _last(method, link, report, index)
            if proved is None and repeats:
                raise _too_long(method, link, count, index + 1)
        if proved is None:
            _check(scenario, index, link)
            if adjustable:
                raise _stuck(method, [link], (prefix, index))
            proved = _tune(method, [link], {}, report, (prefix, index))
        done = (*scenario.followers[:index], _filled(proved[0][0]), *given[index + 1 :])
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
    best = _longest_chain(_turning(scenario, low), progress)
    for _ in range(7):
        middle = rounded(sqrt(low * high), digits=3)
        try:
            best, low = _longest_chain(_turning(scenario, middle), progress), middle
        except NoDesignError:
            high = middle
    return best
