"""The exact certificate of the box law: subdivide each face until its outflow is decided."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vmp_follower.design.proof.dynamics import FACES, Loop, face_points
from vmp_follower.design.proof.enclosure import enclosures
from vmp_follower.design.proof.fit import misfit, obliquity
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.proof.witness import find_counterexample
from vmp_follower.model.link import Link

MAX_CELLS = 2_000_000
_PARTS = 4
_MAX_DEPTH = 60
_PRECISION = 0.01  # The share of a margin that its lower bound may give away.
_RESOLUTION = 1e-4  # Of the leader's top speed: smaller margins are only shown to be above zero.


@dataclass(frozen=True)
class Survey:
    """For each face: a proved bound on the outflow, and the worst point found with its value."""

    bound: np.ndarray
    worst: np.ndarray
    points: np.ndarray

    @property
    def holds(self) -> bool:
        """Whether no rate on any face points outward."""
        return bool((self.bound <= 0).all())

    @property
    def margins(self) -> dict[str, float]:
        """The least inward rate that is proved, by face."""
        return dict(zip(FACES, (-self.bound).tolist(), strict=True))


def certify(link: Link, max_cells: int = MAX_CELLS) -> Proof:
    """Prove that the link's box is invariant and in view, or refute it, or say undecided.

    No outflow is excused. Where a face has no margin, a box up to MOST_SPILL larger is proved.
    """
    found, faults = survey(link, max_cells), []
    for held, margins in _invariant_boxes(link, found, max_cells):
        if not (fault := misfit(held)):
            spill = max(a / b - 1 for a, b in zip(held.box.half, link.box.half, strict=True))
            reason = 'the state cannot leave the box'
            return Proof('certified', reason, margins, obliquity=obliquity(held), spill=spill)
        faults.append(fault)
    if faults and (fault := misfit(link)):
        return Proof('refuted', fault, found.margins, obliquity=obliquity(link))
    for face in np.argsort(-found.worst).tolist():
        if case := find_counterexample(link, face, found.points[:, face]):
            return Proof('refuted', f'refuted: {case}', found.margins, case)
    weakest = FACES[int(np.argmax(found.bound))]
    reason = f'undecided: the {weakest} face could be neither proved nor refuted'
    return Proof('undecided', reason, found.margins)


def _invariant_boxes(
    link: Link, found: Survey, max_cells: int
) -> Iterator[tuple[Link, dict[str, float]]]:
    """Yield the link, or else ones whose boxes enclose its own, with their proved margins."""
    if found.holds:
        yield link, found.margins
        return
    for larger in enclosures(link, found.points):
        if (again := survey(larger, max_cells // 10)).holds:
            yield larger, again.margins


def survey(link: Link, max_cells: int = MAX_CELLS) -> Survey:
    """Bound the outflow of all six faces by branch and bound."""
    loop, resolution = Loop.of([link]), _RESOLUTION * link.leader.speed[1]
    faces, points = face_points(17)
    values = loop.outflow(faces, points, points).reshape(6, -1)
    worst, where = values.max(1), points.reshape(3, 6, -1)[:, range(6), values.argmax(1)]
    bound = np.full(6, -np.inf)
    faces, corners = face_points(2)
    faces, low, high = faces[::4], corners[:, ::4], corners[:, 3::4]
    for depth in range(_MAX_DEPTH, -1, -1):
        if not len(faces):
            break
        max_cells -= 2 * _PARTS * len(faces)
        faces, low, high, upper, middle = _split(loop, faces, low, high)
        for face in np.unique(faces[middle > worst[faces]]):
            best = np.argmax(np.where(faces == face, middle, -np.inf))
            worst[face], where[:, face] = middle[best], (low[:, best] + high[:, best]) / 2
        failing = (worst > 0).any()
        enough = worst + np.maximum((10 if failing else 1) * _PRECISION * abs(worst), resolution)
        if not failing:
            enough = np.minimum(enough, 0.0)
        open_ = upper > enough[faces]
        if not depth or 2 * _PARTS * open_.sum() > (max_cells / 100 if failing else max_cells):
            open_[:] = False
        np.maximum.at(bound, faces[~open_], np.nan_to_num(upper[~open_], nan=np.inf))
        faces, low, high = faces[open_], low[:, open_], high[:, open_]
    return Survey(bound, worst, where)


def _split(
    loop: Loop, faces: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Cut each cell along whichever of its two sides lowers the bounds more.

    Return the parts, with the bound over each and the value at its middle.
    """
    side = (faces // 2 + np.array([[1], [2]])) % 3
    cut = (np.arange(3)[:, None, None] == side)[:, :, None]  # Axes: state, side, part, cell.
    shares = np.arange(_PARTS + 1)[:, None] / _PARTS
    start, stop = low[:, None, None], high[:, None, None]
    edges = np.where(shares == 1, stop, start + shares * (stop - start))
    lows, highs = np.where(cut, edges[:, :, :-1], start), np.where(cut, edges[:, :, 1:], stop)
    middles = (lows + highs) / 2
    upper, middle = loop.outflow(faces, np.stack([lows, middles], 1), np.stack([highs, middles], 1))
    widths = np.take_along_axis(high - low, side, 0)
    score = upper.mean(1) - 1e-12 * widths  # On a tie, cut the longer side.
    second = score[1] < score[0]
    return (
        np.tile(faces, _PARTS),
        *(np.where(second, ends[:, 1], ends[:, 0]).reshape(3, -1) for ends in (lows, highs)),
        *(np.where(second, value[1], value[0]).ravel() for value in (upper, middle)),
    )
