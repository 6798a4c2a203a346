"""One world for every law: many runs at once, with the robot, camera and errors of a scenario.

It is the package's simulator in arrays, which makes a search over a law's parameters affordable.
Arrays have a row for each robot, the head first, and a column for each run.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from benchmarks.scenarios import designed
from vmp_follower.model.scenario import Range, Scenario, Sensor
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.world import Effects, World

PERIOD = 0.05  # Seconds between odometry messages. The base takes the rest of the latency.
STEPS = round(50.0 / PERIOD)
RESTING = round(15.0 / PERIOD)  # Steps for which the head may rest after its drive.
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
        np.abs(wrap(yaw[:-1] - yaw[1:] - bearing)) / sensor.tag_angle,
    )
    return np.minimum(1 - np.maximum(used, distance / far), distance / near - 1)


@dataclass(frozen=True)
class Arena:
    """A shipped scenario's followers, behind heads that stop, start and turn at random.

    The heads cruise within `speed`. A run is lost once a tag is out of view or turned too far.
    """

    title: str
    scenario: str
    speed: Range
    steps: ClassVar = STEPS

    @cached_property
    def sheet(self) -> Scenario:
        """The scenario's cone design."""
        return designed(self.scenario)

    @property
    def sensor(self) -> Sensor:
        """What judges the view."""
        sensor = self.sheet.followers[0].sensor
        assert sensor
        return sensor

    def drive(
        self,
        law: Law,
        robots: int,
        radius: float,
        seeds: Sequence[int],
        trace: list[Trace] | None = None,
        stop: bool = False,
        rest: bool = False,
    ) -> np.ndarray:
        """Return each run's least margin behind heads that turn no tighter than `radius`.

        With a `trace` to append to, the runs are recorded. With `stop`, the first loss ends all.
        With `rest`, the heads then stand still for a while.
        """
        shape, errors = (robots, len(seeds)), self.sheet.errors
        distinct, column = np.unique(seeds, return_inverse=True)
        head = np.stack([self.head(int(seed), radius) for seed in distinct], -1)
        head = np.pad(head, ((0, RESTING * rest), (0, 0), (0, 0)))
        drawn = zip(*(_errors(self, int(seed), robots) for seed in distinct), strict=True)
        jitter, luck = (np.stack(each, -1) for each in drawn)
        poses, velocity = self.start(law, robots, seeds), np.zeros((2, *shape), REAL)
        lag = round(errors.latency / PERIOD) - 1
        queue = deque([np.zeros((2, robots - 1, len(seeds)), REAL)] * lag)
        margin, seen, sent = np.ones(len(seeds), REAL), [], []
        for step in range(len(head)):
            margin = np.minimum(margin, self.margin(poses).min(0))
            if stop and margin.min() < 0:
                break
            if step % _LUCK == 0:
                error = luck[step // _LUCK][..., column]
            reading = Reading(*(poses + jitter[step][..., column]), *velocity)
            queue.append(self._limited(*law.command(step, reading)))
            due = queue.popleft()
            velocity[:, 0] = head[step][:, column]
            velocity[:, 1:] = due + np.minimum(np.abs(due[0]) / self.speed[0], 1) * error
            if trace is not None:
                seen.append(poses.copy())
                sent.append(queue[-1])
            half = velocity[1] * (PERIOD / 2)
            chord, heading = velocity[0] * PERIOD * (1 - half * half / 6), poses[2] + half
            poses[0] += chord * np.cos(heading)
            poses[1] += chord * np.sin(heading)
            poses[2] = heading + half
        if trace is not None:
            trace.append(Trace(np.array(seen), np.array(sent)))
        return margin

    def keeps_view(self, law: Law, robots: int, radius: float, seeds: Sequence[int]) -> bool:
        """Tell whether no run is lost."""
        return bool(self.drive(law, robots, radius, seeds, stop=True).min() >= 0)

    def start(self, law: Law, robots: int, seeds: Sequence[int]) -> np.ndarray:
        """Return the first poses: in a line, at the law's own gap."""
        poses = np.zeros((3, robots, len(seeds)), REAL)
        poses[0] -= np.arange(robots)[:, None] * law.gap
        return poses

    def head(self, seed: int, radius: float) -> np.ndarray:
        """Return the head's speed and turn rate at each step."""
        return _random_motion(self.speed, seed) * np.array([1, self.speed[0] / radius], REAL)

    def margin(self, poses: np.ndarray) -> np.ndarray:
        """Return what each follower has to spare; below 0 its run is lost."""
        return view_margin(self.sensor, poses)

    def _limited(self, speed: np.ndarray, turn: np.ndarray) -> np.ndarray:
        """Saturate as the base does. A TurtleBot3 clamps each wheel alone."""
        follower = self.sheet.followers[0]
        speed = np.clip(speed, *follower.speed)
        turn = np.clip(turn, -follower.turn_rate, follower.turn_rate)
        if wheels := follower.body.wheels:
            top, rim = wheels.top_speed, turn * (wheels.separation / 2)
            left, right = np.clip(speed - rim, -top, top), np.clip(speed + rim, -top, top)
            speed, turn = (left + right) / 2, (right - left) / wheels.separation
        return np.array([speed, turn], REAL)


HOPEFUL = Arena('Hopeful', 'cone_camera', (0.13, 0.15))
MEASURED = Arena('Measured', 'measured_camera', (0.11, 0.13))


@cache
def _random_motion(speed: Range, seed: int) -> np.ndarray:
    """Return the package's random motion, step by step, for a turn rate bound of 1 rad/s."""
    sheet = HOPEFUL.sheet
    leader = replace(sheet.leader, speed=speed, turn_rate=1.0, motion='random')
    motion = leader_motion(replace(sheet, law='box', leader=leader), seed)
    return np.array([motion(step * PERIOD) for step in range(STEPS)], REAL)


@lru_cache(maxsize=500)
def _errors(arena: Arena, seed: int, robots: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a run's odometry noise for each step, and its bases' errors for each second."""
    random, errors, steps = np.random.default_rng(seed), arena.sheet.errors, arena.steps + RESTING
    reach, turn = _jitter(arena.scenario)
    area, angle, yaw = random.random((3, steps, robots), REAL)
    radius, angle = reach * np.sqrt(area), 2 * np.pi * angle
    jitter = np.stack([radius * np.cos(angle), radius * np.sin(angle), turn * (2 * yaw - 1)], 1)
    bounds = np.array([[errors.speed], [errors.turn_rate]])
    luck = random.uniform(-1, 1, (steps // _LUCK + 1, 2, robots - 1)) * bounds
    return jitter, luck.astype(REAL)


@cache
def _jitter(scenario: str) -> tuple[float, float]:
    return World(designed(scenario), Effects()).robots[0].hardware.jitter
