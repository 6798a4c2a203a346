"""Finding where robots touched something, and who drove into whom."""

from typing import NamedTuple

import numpy as np

from vmp_follower.sim.geometry import spells
from vmp_follower.sim.rooms.judging import obstacles
from vmp_follower.sim.run import Run

_APPROACH = 0.2  # Seconds before a contact over which a robot's own approach is measured.
_CREEP = 0.002  # Metres a second toward a thing, below which a robot did not drive into it.


class Contact(NamedTuple):
    """A robot began to touch `other`: 'robot N', 'the room' or 'a passer-by'.

    It `caused` that if it drove toward it. Two robots that touch have one each.
    """

    time: float
    robot: int
    other: str
    caused: bool


def contacts(run: Run) -> tuple[tuple[Contact, ...], list[np.ndarray | None]]:
    """Return every contact in the order of time, and each body's clearance at each sample.

    That is from the room and from passers-by, and None on an open floor.
    """
    radii, found = np.array([body.radius for body in run.design.bodies]), []
    for a, b in _near_pairs(run.poses[..., :2], radii):
        offset = run.poses[:, a, :2] - run.poses[:, b, :2]
        for first, _ in spells(np.hypot(*offset.T) <= radii[a] + radii[b]):
            found += [
                _contact(run, first, one, f'robot {other}', run.poses[first, other, :2])
                for one, other in ((a, b), (b, a))
            ]
    clearances = []
    for robot, radius in enumerate(radii):
        gaps = []
        for other, points in obstacles(run, robot).items():
            gaps.append(np.hypot(*(points - run.poses[:, robot, :2]).T) - radius)
            for first, _ in spells(gaps[-1] <= 0):
                found.append(_contact(run, first, robot, other, points[first]))
        clearances.append(np.min(gaps, axis=0) if gaps else None)
    return tuple(sorted(found)), clearances


def _near_pairs(positions: np.ndarray, radii: np.ndarray) -> list[list[int]]:
    """Return the pairs of robots that may touch, at a cost that grows as their number does."""
    if not radii.any():
        return []
    count, pairs = len(radii), set()
    # Sorted along the fleet's longer side, a robot can touch only those just after it.
    along = positions[..., int(np.ptp(positions, axis=1).sum(0).argmax())]
    order = np.argsort(along, axis=1)
    along = np.take_along_axis(along, order, 1)
    for apart in range(1, count):
        samples, places = np.nonzero(along[:, apart:] - along[:, :-apart] <= 2 * radii.max())
        if not len(samples):
            break
        a, b = order[samples, places], order[samples, places + apart]
        gaps = np.hypot(*(positions[samples, a] - positions[samples, b]).T)
        touching = gaps <= radii[a] + radii[b]
        pairs.update(np.unique((np.minimum(a, b) * count + np.maximum(a, b))[touching]).tolist())
    return [list(divmod(pair, count)) for pair in sorted(pairs)]


def _contact(run: Run, sample: int, robot: int, other: str, where: np.ndarray) -> Contact:
    """Blame a robot only for what its wheels did: being shoved sideways is not driving."""
    time = float(run.time[sample])
    before = max(min(int(np.searchsorted(run.time, time - _APPROACH)), sample - 1), 0)
    (x0, y0, _), (x, y, yaw) = run.poses[before, robot], run.poses[sample, robot]
    heading, toward = np.array([np.cos(yaw), np.sin(yaw)]), where - (x0, y0)
    closing = (heading @ (x - x0, y - y0)) * (heading @ toward)
    caused = closing > _CREEP * (time - run.time[before]) * np.hypot(*toward)
    return Contact(time, robot, other, bool(caused))
