"""One world for every law: many runs at once, with the robot, camera and errors of small_robot.

It is the package's simulator in arrays, which makes a search over a law's parameters affordable.
Arrays have a row for each robot, the head first, and a column for each run.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from benchmarks.scenarios import designed
from vmp_follower.model.files.storage import load
from vmp_follower.model.scenario import Sensor
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.world import Effects, World, sampling_period

SHEET = load('small_robot')
PERIOD = sampling_period(SHEET)  # Half the latency. The base takes one more period to answer.
STEPS = round(50.0 / PERIOD)
REAL = np.float32  # Resolves a micrometre here, and its sines are many times quicker.
_LUCK = round(1.0 / PERIOD)  # Steps for which a base keeps its errors.

Command = tuple[np.ndarray, np.ndarray]


class Reading(NamedTuple):
    """Every robot's odometry, in one frame."""

    x: np.ndarray
    y: np.ndarray
    yaw: np.ndarray
    speed: np.ndarray
    turn_rate: np.ndarray


class Law(Protocol):
    """The followers of a batch of runs. They start at rest in a line, `gap` apart."""

    @property
    def gap(self) -> np.ndarray | float:
        """The gap at which the law rests."""

    def command(self, step: int, reading: Reading) -> Command:
        """Return each follower's speed and turn rate."""


@dataclass(frozen=True)
class Trace:
    """True poses as (step, 3, robot, run), and commands as (step, 2, follower, run)."""

    poses: np.ndarray
    commands: np.ndarray


def wrap(angle: np.ndarray) -> np.ndarray:
    """Return the same directions in [-pi, pi]."""
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))


def polar(x: np.ndarray, y: np.ndarray, yaw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the range and bearing at which each follower has the robot ahead."""
    dx, dy = x[:-1] - x[1:], y[:-1] - y[1:]
    return np.sqrt(dx * dx + dy * dy), wrap(np.arctan2(dy, dx) - yaw[1:])


def view_margin(sensor: Sensor, poses: np.ndarray) -> np.ndarray:
    """Return the least share of a limit that a centred camera has left; below 0 it is blind."""
    (distance, bearing), (near, far), yaw = polar(*poses), sensor.range, poses[2]
    used = np.maximum(
        np.abs(bearing) / (sensor.field_of_view / 2),
        np.abs(wrap(yaw[:-1] - yaw[1:])) / sensor.view_angle,
    )
    return np.minimum(1 - np.maximum(used, distance / far), distance / near - 1)


def drive(
    law: Law, robots: int, radius: float, seeds: Sequence[int], trace: list[Trace] | None = None
) -> np.ndarray:
    """Return each run's least view margin behind heads that turn no tighter than `radius`.

    With a `trace` to append to, the runs are recorded.
    """
    return _drive(law, robots, radius, seeds, trace, stop=False)


def keeps_view(law: Law, robots: int, radius: float, seeds: Sequence[int]) -> bool:
    """Tell whether no view is lost in any run, stopping at the first that is."""
    return bool(_drive(law, robots, radius, seeds, None, stop=True).min() >= 0)


def _drive(
    law: Law,
    robots: int,
    radius: float,
    seeds: Sequence[int],
    trace: list[Trace] | None,
    stop: bool,
) -> np.ndarray:
    follower, cruise, shape = SHEET.followers[0], SHEET.leader.speed[0], (robots, len(seeds))
    assert follower.sensor
    distinct, column = np.unique(seeds, return_inverse=True)
    head = np.stack([_head(int(seed)) for seed in distinct], -1)
    head[:, 1] *= cruise / radius
    drawn = zip(*(_errors(int(seed), robots) for seed in distinct), strict=True)
    jitter, luck = (np.stack(each, -1) for each in drawn)
    poses, velocity = np.zeros((3, *shape), REAL), np.zeros((2, *shape), REAL)
    poses[0] -= np.arange(robots)[:, None] * law.gap
    queued, margin = np.zeros((2, robots - 1, len(seeds)), REAL), np.ones(len(seeds), REAL)
    seen, sent = [], []
    for step in range(STEPS):
        margin = np.minimum(margin, view_margin(follower.sensor, poses).min(0))
        if stop and margin.min() < 0:
            break
        if step % _LUCK == 0:
            error = luck[step // _LUCK][..., column]
        speed, turn = law.command(step, Reading(*(poses + jitter[step][..., column]), *velocity))
        velocity[:, 0] = head[step][:, column]
        velocity[:, 1:] = queued + np.minimum(np.abs(queued[0]) / cruise, 1) * error
        queued[0] = np.clip(speed, *follower.speed)
        queued[1] = np.clip(turn, -follower.turn_rate, follower.turn_rate)
        if trace is not None:
            seen.append(poses.copy())
            sent.append(queued.copy())
        half = velocity[1] * (PERIOD / 2)
        chord, heading = velocity[0] * PERIOD * (1 - half * half / 6), poses[2] + half
        poses[0] += chord * np.cos(heading)
        poses[1] += chord * np.sin(heading)
        poses[2] = heading + half
    if trace is not None:
        trace.append(Trace(np.array(seen), np.array(sent)))
    return margin


@cache
def _head(seed: int) -> np.ndarray:
    """Return the package's random motion, step by step, for a turn rate bound of 1 rad/s."""
    leader = replace(SHEET.leader, turn_rate=1.0, motion='random')
    motion = leader_motion(replace(SHEET, leader=leader), seed)
    return np.array([motion(step * PERIOD) for step in range(STEPS)], REAL)


@lru_cache(maxsize=1000)
def _errors(seed: int, robots: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a run's odometry noise for each step, and its bases' errors for each second."""
    random, (reach, turn) = np.random.default_rng(seed), _jitter()
    area, angle, yaw = random.random((3, STEPS, robots), REAL)
    radius, angle = reach * np.sqrt(area), 2 * np.pi * angle
    jitter = np.stack([radius * np.cos(angle), radius * np.sin(angle), turn * (2 * yaw - 1)], 1)
    bounds = np.array([[SHEET.errors.speed], [SHEET.errors.turn_rate]])
    luck = random.uniform(-1, 1, (STEPS // _LUCK + 1, 2, robots - 1)) * bounds
    return jitter, luck.astype(REAL)


@cache
def _jitter() -> tuple[float, float]:
    return World(designed('small_robot'), Effects()).robots[0].hardware.jitter
