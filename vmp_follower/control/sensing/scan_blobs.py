"""The things in a sweep that are small enough to be the leader's marker."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from vmp_follower.control.sensing.scan_sweep import RANGE_NOISE, Sweep

_JOIN = 0.07  # Metres between points of one thing. A Burger's turret is as far from its own rim.
_SPLIT = 0.04  # Metres: the least gap at which a thing that is too large may be two.
_SCATTER = 0.05  # The share of a range by which the noisiest lidar scatters along a wall.
_POST = 0.02  # Metres: the thickest post that holds up a robot's top plate.
_POSTED = 4.0  # Diameters: the width of a marker with its posts.
_OVERSIZE = 1.5  # Diameters. A square box is 1.41 times as wide across its corners.
_INTERRUPTIONS = 3  # Stray points or thin things that may stand between two points of one thing.
_BURST = 16  # Beams: few runs of lost ones are longer.
_USUALLY_LOST = 0.1  # The share of beams that even a good lidar loses.
_FINE = 3  # Beams on a marker from which one point alone is a stray or a piece of wall, unless
_NEAR = 0.15  # it is within these metres of where the marker is expected.
_SHAPED = 5  # Points from which a round face can be told from a flat one.


class Blob(NamedTuple):
    """A small thing. `centre` is that of a marker which would give these points.

    `width` is across the line of sight, and None if a part may be covered, or lost in a wall.
    `vagueness` is that width's variance, and beams lie `spacing` apart there. `age` is how long
    before the sweep's stamp it was seen. A `crowded` one almost touches something else.
    `bulge` is the two sums whose ratio is 1 for a round face and 0 for a flat one.
    """

    centre: complex
    hits: int
    width: float | None
    vagueness: float
    spacing: float
    error: float
    age: float
    crowded: bool
    bulge: tuple[float, float]


def find_blobs(
    sweep: Sweep, around: complex, radius: float, diameter: float, flat: bool, posts: bool = False
) -> list[Blob]:
    """Return the blobs within `radius` of a place.

    A `flat` marker's centre lies on its face. With `posts`, thin things may stand just beside it,
    and they are left out.
    """
    join = max(_JOIN, 0.6 * diameter) + abs(around - sweep.origin) * sweep.step
    largest = _OVERSIZE * diameter + RANGE_NOISE
    # The rim is looked at too, so that the edge of the disc cuts no piece off a wall.
    near = np.abs(sweep.points - around) <= radius + largest + join
    points, beams = sweep.points[near].tolist(), sweep.beams[near].tolist()
    blobs = []
    for whole in _groups(points, join):
        group = _trimmed(points, whole, diameter, sweep) if posts else whole
        for piece in _pieces(points, group, largest, sweep):
            if posts and abs(points[piece[0]] - points[piece[-1]]) < _POST:
                continue
            away = abs(points[piece[0]] - around)
            fine = abs(points[piece[0]] - sweep.origin) * sweep.step < diameter / _FINE
            if away <= (_NEAR if len(piece) == 1 and fine else radius) + diameter:
                own = [points[i] for i in piece], [beams[i] for i in piece]
                crowded = len(piece) < len(group)
                blobs.append(_measure(sweep, *own, diameter / 2, flat, crowded, posts))
    return blobs


def _groups(points: list[complex], join: float) -> list[list[int]]:
    """Group neighbouring points, across lost beams, stray points and the seam."""
    groups: list[list[int]] = []
    for index, point in enumerate(points):
        if index and abs(point - points[index - 1]) <= join:
            groups[-1].append(index)
            continue
        for back in range(2, min(_INTERRUPTIONS + 1, len(groups)) + 1):
            if abs(point - points[groups[-back][-1]]) <= join:
                groups.append([*groups.pop(-back), index])
                break
        else:
            groups.append([index])
    for last in groups[: -_INTERRUPTIONS - 1 : -1]:
        for first in groups:
            if first[0] < min(_INTERRUPTIONS, last[0]) and (
                abs(points[first[0]] - points[last[-1]]) <= join
            ):
                first[:0] = last
                return [group for group in groups if group is not last]
    return groups


def _trimmed(points: list[complex], group: list[int], diameter: float, sweep: Sweep) -> list[int]:
    """Return a group that is wider than the marker without the posts at its ends."""
    first, last = points[group[0]], points[group[-1]]
    if not diameter + _POST < abs(last - first) <= _POSTED * diameter:
        return group
    gap = RANGE_NOISE + abs(first - sweep.origin) * sweep.step / 2
    cuts = [i for i in range(1, len(group)) if abs(points[group[i]] - points[group[i - 1]]) > gap]
    parts = zip([0, *cuts], [*cuts, len(group)], strict=True)
    thick = [(i, j) for i, j in parts if abs(points[group[j - 1]] - points[group[i]]) > _POST]
    return group[thick[0][0] : thick[-1][1]] if thick else group


def _pieces(
    points: list[complex], group: list[int], largest: float, sweep: Sweep
) -> list[list[int]]:
    """Return a group if it is small, or else its small parts that stand off from the rest."""

    def small(part: list[int]) -> bool:
        a, b, c = points[part[0]], points[part[len(part) // 2]], points[part[-1]]
        return max(abs(a - c), abs(a - b), abs(b - c)) <= largest

    if small(group):
        return [group]
    # Only a step in range parts two things: a gap along a wall is lost beams.
    ranges = [abs(points[index] - sweep.origin) for index in group]
    split = max(_SPLIT, _SCATTER * ranges[0])
    cuts = [i for i in range(1, len(group)) if abs(ranges[i] - ranges[i - 1]) > split]
    parts = [group[i:j] for i, j in zip([0, *cuts], [*cuts, len(group)], strict=True)]
    return [part for part in parts if len(part) > 1 and small(part)]


def _measure(
    sweep: Sweep,
    points: list[complex],
    beams: list[int],
    radius: float,
    flat: bool,
    crowded: bool,
    posts: bool,
) -> Blob:
    count, origin = len(points), sweep.origin
    sight = (points[0] + points[-1]) / 2 - origin
    distance = abs(sight) or 1.0
    way = sight / distance or 1.0
    local = [(point - origin) / way for point in points]  # Along the line of sight, and across.
    across = [each.imag for each in local]
    low, high, spacing = min(across), max(across), distance * sweep.step
    middle = (low + high) / 2
    depths = [sqrt(max(radius**2 - (each - middle) ** 2, 0.0)) for each in across]
    along = (sum(local).real + (0.0 if flat else sum(depths))) / count

    # An edge lies anywhere between the last hit and the next return, which went past it.
    ranges, total = sweep.ranges, len(sweep.ranges)
    covered, unseen, variance = False, 1.0, 0.0
    holes = min(((high - low) / spacing + 1) / count - 1, 1.0)  # Its own beams lost, for each hit.
    for side, outward in (low, -sweep.way), (high, sweep.way):
        edge = beams[across.index(side)]
        for lost in range(max(_INTERRUPTIONS + 1, min(int(_JOIN / spacing), _BURST))):
            if (beside := ranges[(edge + outward * (lost + 1)) % total]) < inf:
                covered |= beside < distance + _JOIN and not (posts and lost)
                unseen += min(lost / 2, holes + 0.5)  # What lies behind is further, and lost more.
                break
        else:
            unseen += holes + _USUALLY_LOST
        variance += (lost + 1) ** 2 / 12
    return Blob(
        centre=origin + way * complex(along, middle),
        hits=count,
        width=None if covered else high - low + spacing * unseen,
        vagueness=variance * spacing**2,
        spacing=spacing,
        error=max(radius - (high - low) / 2, 0.0) + RANGE_NOISE / (1 + count),
        age=sweep.beam_time * sum(beams) / count,
        crowded=crowded,
        bulge=_bulge(local, depths) if count >= _SHAPED else (0.0, 0.0),
    )


def _bulge(local: list[complex], depths: list[float]) -> tuple[float, float]:
    """Regress the points' nearness on that of a circle's, which is even about the middle."""
    mean = sum(depths) / len(depths)
    return (
        sum((mean - depth) * point.real for point, depth in zip(local, depths, strict=True)),
        sum((mean - depth) ** 2 for depth in depths),
    )
