"""Completing a scenario under the trail law."""

from dataclasses import replace

import numpy as np

from vmp_follower.design.proof.trail import Conditions, uncovered
from vmp_follower.design.search.method import Method, loop_time
from vmp_follower.design.search.steps import (
    filled,
    head_agility,
    refuse,
    tune_or_stick,
    turning,
)
from vmp_follower.design.search.tuner import Progress
from vmp_follower.design.search.values import Values
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.laws.tube import Tube
from vmp_follower.model.link import Link, draft_link
from vmp_follower.model.scenario import Scenario

MAX_KINDS = 20  # Of link in one convoy: the search slows with each.
_QUIET = 0.53  # Position errors in half of the speed's linear range. More rides more smoothly.
_SPEED_GAIN = 0.2, 0.3  # The share of a lag that is taken out in a latency, without overshoot.
_FLOOR = 0.001  # Of the cruise speed: the margin that covers what the samples miss.
_SHARES = np.array([0.0, 1.0])[:, None]
_BENDS, _ENDS = np.linspace(0.0, 1.0, 9), np.linspace(0.0, 1.0, 3)


def complete_trail(scenario: Scenario, progress: Progress) -> Scenario:
    """Design the trail law once for each kind of link, however many there are."""
    drafts = [draft_link(scenario, index) for index in range(len(scenario.followers))]
    for index, draft in enumerate(drafts):
        refuse(scenario, index, draft, uncovered(draft))
    kind_of = {k: replace(k, follower=replace(k.follower, start=(0.0, 0.0, 0.0))) for k in drafts}
    kinds = list(dict.fromkeys(kind_of.values()))
    if len(kinds) > MAX_KINDS:
        raise NoDesignError(
            f'the convoy has {len(kinds)} different kinds of link, and the design takes up to '
            f'{MAX_KINDS}. Give similar robots the same limits'
        )
    proved = tune_or_stick(Trail(), kinds, head_agility(scenario, kinds[0]), progress)
    found = {kind: filled(link) for kind, (link, _) in zip(kinds, proved, strict=True)}
    followers = (replace(found[kind_of[k]], start=k.follower.start) for k in drafts)
    return turning(replace(scenario, followers=tuple(followers)), proved[0][0].leader.turn_rate)


class Trail(Method):
    """The trail law's conditions."""

    def guess_gain(self, link: Link) -> Values:
        k_theta, slope = 0.25 / (link.leader.speed[1] * loop_time(link)), 1 / link.box.distance
        k_y = slope * max(k_theta - slope, k_theta / 2)
        return {
            'k11': _SPEED_GAIN[0] / loop_time(link),
            'k22': min(k_y, 0.24 * k_theta**2),
            'k23': k_theta,
        }

    def guess_box(self, link: Link, size: float) -> Values:
        box = super().guess_box(link, size)
        length = 2 * box['half_length']
        distance = box['distance'] + length / 2
        return {
            'distance': distance,
            'half_length': length,
            'half_width': 0.12 * size * distance,
            'half_angle': 0.45 * size,
        }

    def margins(self, links: list[Link]) -> np.ndarray:
        return np.array([_samples(link) for link in links])

    def rules(self, link: Link, box: bool, gain: bool) -> list[float]:
        tube, ((k_r, _, _), (_, k_y, k_theta)), time = Tube.of(link), link.gain, loop_time(link)
        calm = [0.4 - k_theta * tube.catch_up * time, 0.24 - k_y / k_theta**2]
        calm += [k_r * time - _SPEED_GAIN[0], _SPEED_GAIN[1] - k_r * time]
        return [tube.size] * box + calm * gain

    def floor(self, link: Link) -> float:
        return _FLOOR * sum(link.leader.speed) / 2


def _samples(link: Link) -> np.ndarray:
    """Return every margin at a few points, its extremes among them."""
    trail = Conditions(link, float)
    found = trail.limits(_SHARES) | trail.steering(_SHARES, _BENDS)
    found |= trail.view(_SHARES, _ENDS)
    if not link.follower.box:  # Guards that noise or a step of the leader trips are jerky.
        quiet = max(_QUIET * link.errors.position, link.leader.speed[1] * loop_time(link) / 3)
        found['quiet'] = ((trail.tube.lead + trail.tube.lag) / 2 - quiet) / 2
    return np.hstack([np.ravel(margin) for margin in found.values()])
