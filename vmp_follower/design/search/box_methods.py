"""The two ways to certify the box law: on its true dynamics, and by the paper's polytope."""

from dataclasses import replace

import numpy as np

from vmp_follower.design.paper.conditions import conditions, headroom
from vmp_follower.design.paper.linear import least_norm_gain
from vmp_follower.design.proof.box import survey
from vmp_follower.design.proof.dynamics import Loop, face_points
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.search.method import Method, loop_time
from vmp_follower.design.search.values import Values
from vmp_follower.model.link import Link

CALM = 0.5  # The most of an error that the law corrects within one latency.


class Exact(Method):
    """The true dynamics, sampled on the faces of the box."""

    def __init__(self) -> None:
        self._faces, self._points = face_points(11)
        _, side, heading = np.round(self._points, 9)
        self._one_side = (heading > 0) | (heading == 0) & (side >= 0)

    def guess_gain(self, link: Link) -> Values:
        asked, (a, w, b) = conditions(link), link.box.half
        total = max(min(asked.turn_rate, link.turn_range[1]), 1.5 * link.leader.turn_rate)
        x = (total - link.leader.turn_rate) / 2.5
        k11 = min(asked.speed / a, CALM / loop_time(link))
        return {'k11': k11, 'k22': x / w, 'k23': (total - x) / b}

    def margins(self, links: list[Link]) -> np.ndarray:
        (_, k12, k13), (k21, _, _) = links[0].gain
        needed = self._one_side | bool(links[0].orbit or k12 or k13 or k21)  # Else a mirror image.
        faces, points = self._faces[needed], self._points[:, needed]
        outflow = Loop.of(links).outflow(faces, points, points)
        return -np.broadcast_to(outflow, (len(links), len(faces)))

    def rules(self, link: Link, box: bool, gain: bool) -> list[float]:
        (k11, _, _), (_, k22, k23) = link.gain
        rates = (k11, k22 * link.centre.x + k23) if gain else ()
        return super().rules(link, box, gain) + [CALM - k * loop_time(link) for k in rates]

    def learn(self, link: Link) -> bool:
        self._faces = np.concatenate([self._faces, np.arange(6)])
        self._points = np.hstack([self._points, survey(link).points])
        self._one_side = np.concatenate([self._one_side, np.ones(6, bool)])
        return True


class LeastNorm(Method):
    """The paper's method. The search finds only the box and the limits; the polytope, the gain."""

    finds_gain = False

    def guess_gain(self, link: Link) -> Values:
        return {}

    def margins(self, links: list[Link]) -> np.ndarray:
        return np.array([list(headroom(link).values()) for link in links])

    def rules(self, link: Link, box: bool, gain: bool) -> list[float]:
        calm = CALM * link.box.half_length - conditions(link).speed * loop_time(link)
        return super().rules(link, box, gain) + [calm] * box

    def prove(self, link: Link) -> tuple[Link, Proof]:
        gain = link.follower.gain or least_norm_gain(link)
        if gain is None:
            return link, Proof('undecided', 'the polytope of gains is empty')
        return super().prove(replace(link, gain=gain))

    def failure(self, link: Link) -> str:
        if not link.errors.ideal:
            return 'no least-norm gain could be certified'
        return 'the polytope of gains is empty'
