"""Finding what a link leaves open: its gain, its box, and how tightly its leader may turn."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import pi

import numpy as np

from vmp_follower.design.proof.result import Proof
from vmp_follower.design.search.method import Method
from vmp_follower.design.search.optimizer import Unknown, search
from vmp_follower.design.search.values import BOX, GAIN, Values, rounded, write
from vmp_follower.model.link import Link
from vmp_follower.model.scenario import MAX_TURN_RATE

Progress = Callable[[str], None]
Proved = list[tuple[Link, Proof]]
_SIZES = (0.8, 0.5, 0.95)
_TIE_BREAK = 2e-4  # Among gains of equal margin, the smaller wins.


class Tuner:
    """Searches for one box and one gain that suit all of `links`, where they lack their own.

    While it pushes a limit, it keeps `room` times the method's least margin.
    """

    def __init__(
        self, method: Method, links: Sequence[Link], progress: Progress, room: float = 1.0
    ) -> None:
        self.method, self.links, self.progress = method, list(links), progress
        self.floor = room * min(map(method.floor, links))
        self.box = any(link.follower.box is None for link in links)
        self.gain = method.finds_gain and any(link.follower.gain is None for link in links)

    def tune(self, limits: dict[str, Unknown] | None = None) -> Proved | None:
        """Push `limits` as far as their costs say, then take the most margin that is left.

        Return None if no attempt was certified.
        """
        for attempt, unknowns in enumerate(self._starts(limits or {}), 1):
            for _ in range(5):
                self.progress(f'searching, from guess {attempt}')
                values, unknowns = self._solve(unknowns, limits or {})
                if values is None:
                    break
                self.progress('proving')
                proved = [self.method.prove(self._apply(link, values)) for link in self.links]
                failed = [link for link, proof in proved if not proof.certified]
                if not failed:
                    return proved
                if values['margin'] < 0 or not self.method.learn(failed[0]):
                    break
        return None

    def _solve(
        self, unknowns: dict[str, Unknown], limits: dict[str, Unknown]
    ) -> tuple[Values | None, dict[str, Unknown]]:
        floor, scale = self.floor, self.links[0].leader.speed[1]
        fixed: Values = {}

        def slacks(batch: list[Values]) -> np.ndarray:
            blocks = []
            wanted = np.array([[values.get('margin', floor)] for values in batch])
            for link in self.links:
                tried = [self._apply(link, fixed | values) for values in batch]
                box, gain = link.follower.box is None, link.follower.gain is None
                blocks.append((self.method.margins(tried) - wanted) / scale)
                blocks.append(np.array([self.method.rules(each, box, gain) for each in tried]))
            return np.nan_to_num(np.hstack(blocks), nan=-1.0)

        if limits:
            pushed, feasible = search(unknowns | limits, slacks)
            if not feasible:
                return None, unknowns
            for name, limit in limits.items():
                value = rounded(pushed[name], 1 if limit.cost > 0 else -1)
                best = limit.low if limit.cost > 0 else limit.high
                near = (1e-3 if limit.relative else 1e-5) * limit.scale
                value = best if abs(pushed[name] - best) < near else value
                fixed[name] = min(max(value, limit.low), limit.high)
            unknowns = {name: replace(u, start=pushed[name]) for name, u in unknowns.items()}
        if not unknowns:
            return fixed | {'margin': floor}, unknowns
        margin = Unknown(floor if limits else -scale, -100 * scale, 100 * scale, scale, -1.0)
        found, kept = search(unknowns | {'margin': margin}, slacks, 10 if limits else 60)
        if limits and (not kept or found['margin'] < floor / 2):
            found = {name: pushed[name] for name in unknowns} | {'margin': floor}
        if found['margin'] < -floor:
            return None, unknowns
        return fixed | {name: rounded(found[name]) for name in found}, unknowns

    def _apply(self, link: Link, values: Values) -> Link:
        given = BOX * (link.follower.box is not None) + GAIN * (link.follower.gain is not None)
        changes = {name: value for name, value in values.items() if name not in given}
        return write(link, changes)

    def _starts(self, limits: dict[str, Unknown]) -> Iterator[dict[str, Unknown]]:
        """Yield the unknown box and gain, from a few first guesses."""
        link = max(self.links, key=lambda k: (not k.follower.box, not k.follower.gain, k.contact))
        link = write(link, {name: limit.start for name, limit in limits.items()})
        for size in _SIZES if self.box or self.gain else _SIZES[:1]:
            box = self.method.guess_box(link, size) if self.box else {}
            unknowns = {name: Unknown(x, x / 20, x * 20, x) for name, x in box.items()}
            if box:
                unknowns['half_angle'] = replace(unknowns['half_angle'], high=0.499 * pi)
                length = unknowns['half_length']
                unknowns['half_length'] = replace(length, high=0.6 * box['distance'])
                unknowns['distance'] = replace(unknowns['distance'], low=0.65 * box['distance'])
                if link.orbit:
                    del unknowns['distance']
            gain = self.method.guess_gain(write(link, box)) if self.gain else {}
            for name, x in gain.items():
                size_of = max(x, 1e-3)
                start = size_of * (1.0 if box else size / _SIZES[0])
                unknowns[name] = Unknown(start, size_of / 100, size_of * 100, size_of, _TIE_BREAK)
            yield unknowns


def rough_gap(link: Link) -> float:
    """Return the distance between the robots, or a guess at it while there is no box."""
    return link.box.distance or max(link.leader.speed[1] * 4, link.contact)


def agility(link: Link) -> dict[str, Unknown]:
    """Return the leader's turn rate as a limit to push up."""
    rough = min(0.3 * link.leader.speed[0] / rough_gap(link), link.follower.turn_rate / 2 + 1e-6)
    return {'leader_turn_rate': Unknown(rough / 2, 0.0, MAX_TURN_RATE, rough, -1.0)}
