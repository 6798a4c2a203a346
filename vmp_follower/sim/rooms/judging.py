"""What a run's true poses say about its room and its goals."""

import numpy as np

from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN
from vmp_follower.sim.rooms.people import LEG_RADIUS
from vmp_follower.sim.run import Run

_AT_GOAL = 0.1, 0.5  # How near counts as reached: metres, or seconds at top speed if that is more.
_TOGETHER = 1.25  # Times its greatest gap, within which a follower is still with its leader.


def obstacles(run: Run, robot: int) -> dict[str, np.ndarray]:
    """Return, for the room and for passers-by, their nearest point to a robot at each sample."""
    found, centres = {}, run.poses[:, robot, :2]
    if run.room:
        found['the room'] = run.room.nearest(centres)
    if run.passers is not None:
        offsets = (run.passers - centres[:, None]) @ (1, 1j)
        nearest = offsets[np.arange(len(offsets)), np.abs(offsets).argmin(1)]
        nearest *= 1 - LEG_RADIUS / np.maximum(np.abs(nearest), LEG_RADIUS)
        found['a passer-by'] = centres + np.column_stack([nearest.real, nearest.imag])
    return found


def hidden(run: Run, index: int, link: Link) -> np.ndarray:
    """Tell for each sample whether the room or a leg hides link `index`'s leader's centre."""
    covered = np.zeros(len(run.time), bool)
    if not run.room:
        return covered
    mount = link.follower.sensor.mount if link.follower.sensor else ORIGIN
    own, targets = run.poses[:, index + 1], run.poses[:, index] @ (1, 1j, 0)
    eyes = own @ (1, 1j, 0) + complex(mount.x, mount.y) * np.exp(1j * own[:, 2])
    if run.passers is not None:
        sight = (targets - eyes)[:, None]
        legs = (run.passers @ (1, 1j) - eyes[:, None]) * np.exp(-1j * np.angle(sight))
        covered = ((legs.real > 0) & (legs.real < abs(sight)) & (abs(legs.imag) < LEG_RADIUS)).any(
            1
        )
    return np.asarray(covered | run.room.walls.crossed(eyes, targets))


def together(link: Link, gap: float) -> bool:
    """Tell whether a follower at this gap is still with its leader."""
    return gap <= _TOGETHER * link.law.gap(link)[2]


def goals_reached(run: Run) -> int:
    """Count the goals that the head came to, in their order."""
    tolerance, count, sample = max(_AT_GOAL[0], _AT_GOAL[1] * run.design.leader.speed[1]), 0, 0
    for goal in () if run.goals is None else run.goals:
        there = np.hypot(*(run.poses[sample:, 0, :2] - goal).T) <= tolerance
        if not there.any():
            break
        count, sample = count + 1, sample + int(there.argmax())
    return count
