"""Passers-by: each has two legs, walks about, and now and then stands between two robots."""

from collections.abc import Sequence
from math import atan2, cos, hypot, pi, sin, tau
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Pose, clip, wrap
from vmp_follower.sim.robot import Robot
from vmp_follower.sim.rooms.room import Room

if TYPE_CHECKING:
    from vmp_follower.sim.rooms.planner import Planner

LEG_RADIUS = 0.05  # Metres, at the height of a lidar.
Point = tuple[float, float]
_STANCE, _SWING = (
    0.075,
    0.065,
)  # Metres from a person's middle to each leg: aside, and at most ahead.
_RADIUS = 0.15  # Metres: the circle that holds both legs.
_STRIDE = 0.9  # Metres walked in one swing of both legs.
_SPEED = 0.4, 1.0  # Metres a second, indoors.
_TURN = 6.0  # Radians a second at which a person turns to face the way.
_BERTH = 0.04  # Metres that a person leaves to a robot's body, and to
_FORESIGHT = 0.6  # where it will be in this many seconds: time for any follower to stop.
_APART = 1.0  # Metres from every robot's body at which a person starts.
_REACH = 10.0  # Metres about the head's start within which people walk.
_MEDDLING = 0.35  # The share of a person's errands that end between two robots.
_STAND = 2.0, 6.0  # Seconds for which a person stands there, and
_PAUSE = 0.0, 5.0  # at the end of another errand.
_PATIENCE = 3.0  # Seconds without getting on, after which a person goes elsewhere.
_WAYPOINT = 0.3  # Metres within which a point of the way counts as passed.
_CLOSE = 1.0  # Metres from the gap between two robots at which a person makes straight for it.
_SIDESTEPS = 0.0, pi / 4, -pi / 4, pi / 2, -pi / 2


class Crowd:
    """People who never walk into a robot or a wall. They do pass through each other."""

    def __init__(self, room: Room | None, count: int, robots: Sequence[Robot], seed: int) -> None:
        self._people: list[_Person] = []
        if room and count:
            from vmp_follower.sim.rooms.planner import Planner  # It loads SciPy.

            head = np.array(robots[0].pose[:2])
            planner = Planner(room, _RADIUS, 0.0, head, _REACH, stride=2)
            spots = planner.points[np.isfinite(planner.spread(head))] if len(planner.points) else []
            for robot in robots if len(spots) else ():
                apart = np.hypot(*(np.array(spots) - robot.pose[:2]).T) - robot.hardware.body.radius
                spots = np.array(spots)[apart >= _APART]
            if not len(spots):
                raise InputError(f'the map {room.name} has no room for passers-by')
            random = Random(f'people {seed}')
            self._people = [
                _Person(room, planner, robots, random.choice(spots), random) for _ in range(count)
            ]
        self._legs = [leg for person in self._people for leg in person.legs()]

    def legs(self) -> list[Point]:
        """Return where every leg is, each person's two together."""
        return self._legs

    def advance(self, start: float, stop: float) -> None:
        """Walk from one time to a later one."""
        if self._people:
            for person in self._people:
                person.advance(stop, stop - start)
            self._legs = [leg for person in self._people for leg in person.legs()]

    def hides(self, eye: Point, target: Point) -> bool:
        """Tell whether a leg is on the line between two points."""
        dx, dy = target[0] - eye[0], target[1] - eye[1]
        sight, span = Pose(*eye, atan2(dy, dx)), hypot(dx, dy)
        seen = (sight.sees(Pose(*leg)) for leg in self._legs)
        return any(0 < x < span and abs(y) < LEG_RADIUS for x, y, _ in seen)


class _Person:
    def __init__(
        self,
        room: Room,
        planner: 'Planner',
        robots: Sequence[Robot],
        at: np.ndarray,
        random: Random,
    ) -> None:
        from vmp_follower.sim.rooms.planner import floor_of

        self._floor, self._planner, self._robots = floor_of(room), planner, robots
        self._random, self._speed = random, random.uniform(*_SPEED)
        self._pose, self._walked = Pose(float(at[0]), float(at[1]), random.uniform(-pi, pi)), 0.0
        self._way: list[Point] = []  # The next point is the last.
        self._link: int | None = None  # The robot behind which it means to stand.
        self._resting, self._got_on = random.uniform(*_PAUSE), 0.0

    def legs(self) -> tuple[Point, Point]:
        (x, y, yaw), swing = self._pose, _SWING * sin(tau * self._walked / _STRIDE)
        c, s = cos(yaw), sin(yaw)
        dx, dy = c * swing - s * _STANCE, s * swing + c * _STANCE
        return (x + dx, y + dy), (x - dx, y - dy)

    def advance(self, now: float, span: float) -> None:
        if now < self._resting:
            return
        if not self._way or now - self._got_on > _PATIENCE:
            self._set_out(now)
        way, (x, y, _), step = self._way, self._pose, self._speed * span
        while len(way) > 1 and hypot(way[-1][0] - x, way[-1][1] - y) < _WAYPOINT:
            way.pop()
            self._got_on = now
        target, last = way[-1], len(way) == 1
        if self._link is not None:
            gap = self._gap(self._link)
            if last or hypot(gap[0] - x, gap[1] - y) < _CLOSE:
                target, last = gap, True
        if last and hypot(target[0] - x, target[1] - y) <= step + _BERTH:
            self._resting = now + self._random.uniform(*(_PAUSE if self._link is None else _STAND))
            way.clear()
        else:
            self._step(atan2(target[1] - y, target[0] - x), step, span)

    def _set_out(self, now: float) -> None:
        planner, random = self._planner, self._random
        reached = np.isfinite(planner.spread(np.array(self._pose[:2])))
        goal = int(random.choice(np.flatnonzero(reached)))
        meddles = self._link is None and random.random() < _MEDDLING
        self._link = random.randrange(len(self._robots) - 1) if meddles else None
        if (
            self._link is not None
            and reached[near := planner.nearest(np.array(self._gap(self._link)))]
        ):
            goal = near
        self._way, self._got_on = list(map(tuple, planner.way(goal)[::-1].tolist())), now

    def _gap(self, link: int) -> Point:
        return self._robots[link].pose.toward(self._robots[link + 1].pose, 0.5)[:2]

    def _step(self, heading: float, step: float, span: float) -> None:
        """Step the way that is nearest to a heading and is free, if any is."""
        x, y, yaw = self._pose
        crowding = self._crowding(x, y)
        for way in (heading + aside for aside in _SIDESTEPS):
            to = x + step * cos(way), y + step * sin(way)
            if self._crowding(*to) > crowding:
                continue
            if not crowding[0]:
                self._pose = Pose(*to, yaw + clip(wrap(way - yaw), -_TURN * span, _TURN * span))
                self._walked += step
                return
            # A robot has come up close, so it edges away, where a swinging leg would kick that.
            room, self._pose = min(self._leg_room(), _BERTH), Pose(*to, yaw)
            if self._leg_room() >= room:
                return
            self._pose = Pose(x, y, yaw)

    def _leg_room(self) -> float:
        return min(
            hypot(x - robot.pose.x, y - robot.pose.y) - robot.hardware.body.radius - LEG_RADIUS
            for x, y in self.legs()
            for robot in self._robots
        )

    def _crowding(self, x: float, y: float) -> tuple[float, float]:
        """Return by how much a person there would be too near a robot, and too near a wall."""
        worst = 0.0
        for robot in self._robots:
            (rx, ry, yaw), run = robot.pose, robot.velocity[0] * _FORESIGHT
            least, dx, dy = _RADIUS + _BERTH + robot.hardware.body.radius, x - rx, y - ry
            if abs(dx) + abs(dy) < 2 * (least + abs(run)):
                ahead = hypot(dx - run * cos(yaw), dy - run * sin(yaw))
                worst = max(worst, least - hypot(dx, dy), least - ahead)
        return worst, max(_RADIUS - self._floor.clear_at(x, y), 0.0)
