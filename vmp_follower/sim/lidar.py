"""One follower's lidar: rays cast at walls, robots and legs, with a real one's oddities."""

from array import array
from collections import deque
from functools import cache
from math import cos, dist, radians, sin, tau
from random import Random

import numpy as np

from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Triple, wrap
from vmp_follower.model.presets import marker_seen
from vmp_follower.sim.lidar_models import POST_RADIUS, POSTS, PRESET, LidarModel, lidar_model
from vmp_follower.sim.robot import Robot
from vmp_follower.sim.rooms.people import LEG_RADIUS
from vmp_follower.sim.world import World

_CUT = radians(55)  # The latest first angle of a scan that lacks its first beams.
_WAVER = 0.01  # The share by which the beams of an unsteady lidar vary in number.
_STRAYS, _STRAY_REACH = (1, 5), 2.0  # Lone points in a scan, and the metres that they lie within.
_BIAS, _SCATTER = 0.4, 0.25  # Of the accuracy: a unit's lasting error at most, and one sigma.
_POOL = 2**16  # Beams' worth of noise and losses, drawn once and read from a random place.
_ROUNDING = 1e-9  # Seconds.


class Lidar:
    """Turns on the follower of link `index`, clockwise, so that the last beam is the oldest."""

    def __init__(self, world: World, index: int) -> None:
        link, effects = world.links[index], world.effects
        if not link.lidar:
            raise InputError(
                f'follower {index + 1} has no lidar to simulate. '
                'Give it a preset as its robot, or a sensor of kind lidar'
            )
        self._world, self._robot, self._sensor = world, world.robots[index + 1], link.lidar
        self._model = model = lidar_model(effects.lidar or PRESET, link.follower.body)
        self._reach = model.reach
        if not link.follower.body.name:  # A lidar of the user's own sees as far as the file says.
            self._reach = link.lidar.range
        self._random = random = Random(f'lidar {effects.seed} {index}')
        self._period = 1 / random.uniform(*model.rate)
        self._due = world.time + random.uniform(0, self._period)
        self._bias = random.uniform(-_BIAS, _BIAS)
        self._past: deque[tuple[float, complex, float]] = deque()
        self._parts: dict[Robot, list[Triple]] = {}

    def scan(self, now: float) -> Scan | None:
        """Return the turn that has just ended, if one has. The clock now reads `now`."""
        time, past = self._world.time, self._past
        x, y, yaw = self._robot.pose.compose(self._sensor.mount)
        past.append((time, complex(x, y), past[-1][2] + wrap(yaw - past[-1][2]) if past else yaw))
        if time < self._due - _ROUNDING:
            return None
        end = self._due + (time - self._due + _ROUNDING) // self._period * self._period
        self._due = end + self._period
        while len(past) > 1 and past[1][0] <= end - self._period:
            past.popleft()
        first, step, count = self._beams()
        turned = np.arange(count) * step + (first - self._model.first_angle)
        ranges = self._cast(end - turned * (self._period / tau), turned + self._model.first_angle)
        if self._sensor.field_of_view < tau:
            bearings = (turned + self._model.first_angle + tau / 2) % tau - tau / 2
            ranges[np.abs(bearings) > self._sensor.field_of_view / 2] = np.inf
        readings = array('f', self._read(ranges).astype(np.float32).tobytes())
        claimed = self._model.claimed if self._reach is self._model.reach else self._reach
        return Scan(now - (time - end), first, step, readings, *claimed, self._period)

    def _beams(self) -> tuple[float, float, int]:
        """Return this scan's first angle, the step, and the number of beams."""
        model, random = self._model, self._random
        count = model.samples * self._period
        if model.steady:
            return model.first_angle, tau / round(count), round(count)
        step = tau / count * (1 + random.uniform(-_WAVER, _WAVER))
        late = random.uniform(0, _CUT if random.random() < model.cut else step)
        return model.first_angle + late, step, int((tau - late) / step) + 1

    def _cast(self, times: np.ndarray, angles: np.ndarray) -> np.ndarray:
        """Return the true range of each beam, from where the lidar was at that beam's time."""
        world, (stamps, places, yaws) = self._world, zip(*self._past, strict=True)
        eyes, angles = np.interp(times, stamps, places), angles + np.interp(times, stamps, yaws)
        ways = np.exp(1j * angles)
        ranges = np.full(len(ways), np.inf)
        if world.room:
            ranges = world.room.walls.cast(eyes, angles, ways, self._reach[1])
        if circles := self._circles():
            _cast_at_circles(np.array(circles), eyes, ways, times - world.time, ranges)
        return ranges

    def _circles(self) -> list[tuple[float, ...]]:
        """Return the x, y, velocity and radius of each round thing in the plane of the scan."""
        world, found = self._world, list[tuple[float, ...]]()
        for robot in world.near(self._robot, self._reach[1]):
            (x, y, yaw), (speed, turn_rate) = robot.pose, robot.velocity
            c, s = cos(yaw), sin(yaw)
            if (parts := self._parts.get(robot)) is None:
                parts = self._parts[robot] = self._parts_of(robot)
            for along, across, radius in parts:
                dx, dy = c * along - s * across, s * along + c * across
                vx, vy = speed * c - turn_rate * dy, speed * s + turn_rate * dx
                found.append((x + dx, y + dy, vx, vy, radius))
        return found + [(*leg, 0.0, 0.0, LEG_RADIUS) for leg in world.crowd.legs()]

    def _parts_of(self, robot: Robot) -> list[Triple]:
        """Return the place on a robot, and the radius, of each part that this lidar can see."""
        body, own = robot.hardware.body, self._robot.hardware.body
        posts = [(*post, POST_RADIUS) for post in POSTS.get(body.name or '', ())]
        if robot is self._robot:
            return [
                post for post in posts if dist(post[:2], self._sensor.mount[:2]) > self._reach[0]
            ]
        if marker := marker_seen(own, body):
            return [(marker.mount.x, marker.mount.y, marker.diameter / 2), *posts]
        # The presets say where a plane passes over a robot. Of any other, it meets the body.
        return posts if body.name and own.name else [(0.0, 0.0, body.radius)]

    def _read(self, ranges: np.ndarray) -> np.ndarray:
        """Return what the driver reports of the true ranges. With no noise, it is the truth."""
        model, random, share = self._model, self._random, self._world.effects.noise
        (nearest, furthest), count = self._reach, len(ranges)
        missed = (ranges < nearest) | (ranges > furthest)
        readings = np.minimum(ranges, furthest)
        if share:
            scatter, lost = (
                pool[random.randrange(_POOL - count) :][:count] for pool in _pools(model)
            )
            near, far_from, far = model.accuracy
            readings += (
                share * (scatter + self._bias) * np.where(readings < far_from, near, far * readings)
            )
            missed |= lost
            for _ in range(random.randint(*_STRAYS)):
                beam, stray = random.randrange(count), random.uniform(nearest, _STRAY_REACH)
                if stray < readings[beam]:
                    readings[beam], missed[beam] = stray, False
        readings[missed] = model.nothing
        return np.asarray(readings)


def _cast_at_circles(
    circles: np.ndarray, eyes: np.ndarray, ways: np.ndarray, times: np.ndarray, ranges: np.ndarray
) -> None:
    """Shorten the `ranges` of rays that meet moving circles. Each ray has its own eye and time."""
    c, s, eyes = ways.real, ways.imag, eyes * np.conj(ways)
    aside = circles[:, :4] @ np.array([-s, c, -s * times, c * times]) - eyes.imag
    circle, ray = np.nonzero(np.abs(aside) < circles[:, 4:])
    x, y, vx, vy, radius = circles[circle].T
    along = (x + vx * times[ray]) * c[ray] + (y + vy * times[ray]) * s[ray] - eyes.real[ray]
    runs = along - np.sqrt(radius**2 - aside[circle, ray] ** 2)
    np.minimum.at(ranges, ray, np.where(runs > 0, runs, np.inf))


@cache
def _pools(model: LidarModel) -> tuple[np.ndarray, np.ndarray]:
    """Return a long row of errors, as shares of the accuracy, and one of beams lost in bursts."""
    random, (begin, go_on) = np.random.default_rng(0), model.losses
    spells = random.geometric((begin, 1 - go_on), (_POOL, 2)).ravel()
    lost = np.repeat(np.arange(len(spells)) % 2 == 1, spells)[:_POOL]
    return np.clip(random.normal(0, _SCATTER, _POOL), _BIAS - 1, 1 - _BIAS), lost
