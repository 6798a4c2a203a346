"""One simulated robot: a base that drives exact arcs, and odometry in a frame of its own."""

from collections import deque
from dataclasses import dataclass
from math import cos, sin, sqrt, tau
from random import Random

from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.pose import REST, Pose, Velocity, clip
from vmp_follower.model.scenario import Body, Range


@dataclass(frozen=True)
class Hardware:
    """A base's limits and faults. The errors and the slip are bounds, reached at `cruise`.

    Odometry is off by up to `jitter` in position and heading. It also gains `drift` radians of
    heading and half that share of distance for each metre.
    """

    body: Body
    speed: Range
    turn_rate: Range
    cruise: float
    lag: float = 0.0
    error: Velocity = REST
    side_slip: float = 0.0
    jitter: tuple[float, float] = (0.0, 0.0)
    drift: float = 0.0


class Robot:
    """Keeps its last command for ever, as a TurtleBot3 does."""

    def __init__(self, hardware: Hardware, pose: Pose, odometry: Pose, random: Random) -> None:
        self.hardware, self.pose, self._odometry, self._random = hardware, pose, odometry, random
        self.command = self.velocity = self._target = self._driven = REST
        self._queue: deque[tuple[float, Velocity]] = deque()
        self._luck, self._luck_until = (0.0, 0.0, 0.0), 0.0
        self._has_moved = False

    def send(self, now: float, command: Velocity) -> None:
        """Give a command, which reaches the wheels after the lag."""
        self.command = command
        self._queue.append((now + self.hardware.lag, self._limited(command)))

    def advance(self, start: float, stop: float) -> None:
        """Drive from one time to a later one."""
        if start >= self._luck_until:
            draw = self._random.uniform
            self._luck = draw(-1, 1), draw(-1, 1), draw(-1, 1)
            self._luck_until = start + draw(0.2, 2.0)
        while self._queue and self._queue[0][0] < stop - 1e-9:
            time, target = self._queue.popleft()
            if time > start + 1e-9:
                self._drive(time - start)
                start = time
            self._target = target
        self._drive(stop - start)

    def odometry(self, now: float) -> Odometry:
        """Return a message. As on a real robot, it is exact until the wheels first turn."""
        (x, y, yaw), (reach, turn), draw = self._odometry, self.hardware.jitter, self._random.random
        if self._has_moved and (reach or turn):
            radius, angle = reach * sqrt(draw()), tau * draw()
            x, y = x + radius * cos(angle), y + radius * sin(angle)
            yaw += turn * (2 * draw() - 1)
        return Odometry(now, Pose(x, y, yaw), self.velocity)

    def _limited(self, command: Velocity) -> Velocity:
        hardware = self.hardware
        speed, turn = clip(command[0], *hardware.speed), clip(command[1], *hardware.turn_rate)
        if wheels := hardware.body.wheels:  # Each wheel is clamped alone, which bends the path.
            top, rim = wheels.top_speed, turn * wheels.separation / 2
            left, right = clip(speed - rim, -top, top), clip(speed + rim, -top, top)
            return Velocity((left + right) / 2, (right - left) / wheels.separation)
        return Velocity(speed, turn)

    def _drive(self, span: float) -> None:
        hardware, (speed, turn), body = self.hardware, self._target, self.hardware.body
        if body.acceleration and self._driven != self._target:
            was, arm = self._driven, body.wheels.separation / 2 if body.wheels else 0.0
            change = abs(speed - was[0]) + abs(turn - was[1]) * arm
            if change > body.acceleration * span:
                share = body.acceleration * span / change
                speed, turn = was[0] + share * (speed - was[0]), was[1] + share * (turn - was[1])
        self._driven = Velocity(speed, turn)
        pace, (p, q, r) = min(abs(speed) / hardware.cruise, 1.0), self._luck
        speed, turn = speed + pace * p * hardware.error[0], turn + pace * q * hardware.error[1]
        self.velocity, slip = Velocity(speed, turn), pace * r * hardware.side_slip
        if speed or turn:
            self._has_moved, drift = True, hardware.drift
            self.pose = self.pose.advance(self.velocity, span, slip)
            counted = Velocity(speed * (1 + drift / 2), turn + drift * abs(speed))
            self._odometry = self._odometry.advance(counted, span, slip)
