"""How a robot moved, by its poses alone. A real twist is too noisy to blame a robot by."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vmp_follower.bag.rows import composed
from vmp_follower.bag.timing import longest_wait
from vmp_follower.sim.geometry import sees, wrap

_SPACING = 0.05  # Seconds between the poses that show the noise: a base reads its wheels no slower.
_BATCH = 40  # Poses over which the noise is taken to be steady.
_NOISE = 2.0  # Upper quartiles of the scatter that bound it: 3.8 sigma in the worst batch.
_JUMP = 2.5  # Noise bounds by which one step may differ from its neighbours and still be driven.
_LEAST_JUMP = np.array([0.005, 0.02])  # Metres and radians: less is a change of speed.
_SPRINT = 2.0  # Times the fastest that it was seen to drive, which a robot may do during a gap.


@dataclass(frozen=True, eq=False)
class Travel:
    """A robot's poses with their jumps taken out: resets, corrections and wild samples.

    `progress` is (samples, 2): the metres driven forward and the radians turned. `noise` bounds the
    scatter of each, that of the stamps included. `jumped` marks the steps that were replaced.
    """

    instants: np.ndarray
    poses: np.ndarray
    progress: np.ndarray
    noise: np.ndarray
    jumped: np.ndarray

    @cached_property
    def velocity(self) -> np.ndarray:
        """The steadiest speed and turn rate that keep within the noise of every pose.

        No motion that fits the poses has a lower peak, and a start or a stop stays sharp.
        """
        if len(self.instants) < 2:
            return np.zeros((len(self.instants), 2))
        time = self.instants - self.instants[0]
        slopes = [
            np.diff(_taut(time, values, width)) / np.diff(time)
            for values, width in zip(self.progress.T, self.noise, strict=True)
        ]
        return np.column_stack([np.append(each[0], each) for each in slopes])

    def velocity_at(self, at: np.ndarray) -> np.ndarray:
        """Return the velocity of the step that leads up to each instant."""
        steps = np.searchsorted(self.instants, at - 1e-6)
        return self.velocity[np.minimum(steps, len(self.instants) - 1)]


def travel(instants: np.ndarray, poses: np.ndarray, least_noise: np.ndarray | float = 0) -> Travel:
    """Return the travel of a robot that had these poses at these instants, which increase."""
    steps, spans = sees(poses[:-1], poses[1:]), np.diff(instants)
    if len(instants) < 4:
        return Travel(instants, poses, _progress(steps), np.zeros(2), np.zeros(len(steps), bool))
    noise = np.maximum(scatter(instants, _progress(steps)), least_noise)
    rates = steps / spans[:, None]
    padded = np.pad(rates, ((1, 1), (0, 0)), 'reflect')
    usual = np.median([padded[:-2], rates, padded[2:]], axis=0)
    allowed = np.maximum(_JUMP * noise, _LEAST_JUMP)[[0, 0, 1]]
    jumped = (np.abs(rates - usual) * spans[:, None] > allowed).any(1)
    # As its heading crosses pi, a TurtleBot3 counts one step backward.
    jumped |= (np.abs(np.diff(poses[:, 2])) > np.pi) & (rates[:, 0] * usual[:, 0] < 0)
    gap = spans > longest_wait(instants)
    fastest = np.abs(usual[:, 0]).max()
    jumped[gap] = np.hypot(*steps[gap, :2].T) > _SPRINT * fastest * spans[gap] + allowed[0]
    if jumped.any():
        steps[jumped] = (usual * spans[:, None])[jumped]
        yaws = poses[0, 2] + np.append(0, steps[:, 2].cumsum())
        moves = composed(np.column_stack([np.zeros((len(steps), 2)), yaws[:-1]]), steps)[:, :2]
        places = poses[0, :2] + np.vstack([np.zeros(2), moves.cumsum(0)])
        poses = np.column_stack([places, wrap(yaws)])
    return Travel(instants, poses, _progress(steps), noise, jumped)


def headed(poses: np.ndarray, observers: np.ndarray, chord: float) -> np.ndarray:
    """Fill in each NaN yaw with the direction of travel, over chords too long to be noise.

    A robot that never moves that far is taken to face as its observer does.
    """
    places, knots = poses[:, 0] + 1j * poses[:, 1], [0]
    for index, place in enumerate(places.tolist()):
        if abs(place - places[knots[-1]]) >= chord:
            knots.append(index)
    yaws = observers[:, 2]
    if len(knots) > 1:
        middles = (np.array(knots[1:]) + knots[:-1]) / 2
        angles = np.unwrap(np.angle(np.diff(places[knots])))
        yaws = wrap(np.interp(np.arange(len(poses)), middles, angles))
    return np.column_stack([poses[:, :2], np.where(np.isnan(poses[:, 2]), yaws, poses[:, 2])])


def _progress(steps: np.ndarray) -> np.ndarray:
    """Add up the steps along the heading halfway through each, and the turns."""
    x, y, turn = steps.T
    forward = x * np.cos(turn / 2) + y * np.sin(turn / 2)
    return np.vstack([np.zeros(2), np.column_stack([forward, turn]).cumsum(0)])


def scatter(instants: np.ndarray, progress: np.ndarray) -> np.ndarray:
    """Bound the noise by how far each sample lies from the line through its neighbours."""
    stride = int(np.clip(round(_SPACING / np.median(np.diff(instants))), 1, len(instants) // 3))
    before, at, after = slice(-2 * stride), slice(stride, -stride), slice(2 * stride, None)
    share = ((instants[at] - instants[before]) / (instants[after] - instants[before]))[:, None]
    misses = np.abs(progress[at] - (1 - share) * progress[before] - share * progress[after])
    batches = np.array_split(misses, max(len(misses) // (_BATCH * stride), 1))
    return _NOISE * np.max([np.percentile(batch, 75, axis=0) for batch in batches], axis=0)


def _taut(time: np.ndarray, values: np.ndarray, width: float) -> np.ndarray:
    """Return a string pulled taut through a tube about the values, by the funnel algorithm."""
    if not width:
        return values
    if width == np.inf:
        return np.zeros(len(time))
    knots = [(float(time[0]), float(values[0]))]
    walls: dict[int, deque[tuple[float, float]]] = {1: deque(), -1: deque()}

    def turns(a: tuple[float, float], b: tuple[float, float], c: tuple[float, float]) -> float:
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    for now, value in zip(time[1:].tolist(), values[1:].tolist(), strict=True):
        for side, wall in walls.items():
            point, opposite = (now, value + side * width), walls[-side]
            while (
                wall
                and side * turns(wall[-2] if len(wall) > 1 else knots[-1], wall[-1], point) <= 0
            ):
                wall.pop()
            while not wall and opposite and side * turns(knots[-1], opposite[0], point) < 0:
                knots.append(opposite.popleft())
            wall.append(point)
    end = float(time[-1]), float(values[-1])
    for side, wall in walls.items():
        while len(wall) > 1 and side * turns(knots[-1], wall[0], end) > 0:
            knots.append(wall.popleft())
    return np.interp(time, *np.array([*knots, end]).T)
