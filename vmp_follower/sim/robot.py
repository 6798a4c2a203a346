"""One simulated robot: a base that drives exact arcs, and odometry in a frame of its own."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from math import copysign, cos, pi, sin, sqrt, tau, trunc
from random import Random

from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.pose import REST, Pose, Velocity, clip
from vmp_follower.model.scenario import Body, Range
from vmp_follower.sim.faults.kinds import Fault, Schedule

_SPEED_READING = (0.64, 1.73)  # Times the truth: a recorded Burger reads 0.07 to 0.19 at 0.11 m/s.
_TURN_READING = 0.04  # Radians a second: the standard deviation of its turn rate while it drives.
_SEAM_SPIKE = 126.0  # Radians a second that it reports once, as its heading crosses half a turn.
_BRISK_TURN = 1.0  # Radians a second on the spot at which the error of the turn is at its bound.
_LUCK = (0.2, 2.0)  # Seconds for which a base's errors stay as they are.
_ROUNDING = 1e-9  # Seconds, or command steps.


@dataclass(frozen=True)
class Hardware:
    """A base's limits and faults. The errors and the slip are bounds, reached at `cruise`.

    Odometry is off by up to `jitter` in position and heading. It also gains `drift` radians of
    heading and half that share of distance for each metre, and counts up to a share `slip` of
    travel that the wheels lost. Commands are truncated to multiples of `step`, within the error.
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
    slip: float = 0.0
    step: float = 0.0
    twist_noise: float = 0.0


class Robot:
    """Keeps its last command for ever, as a TurtleBot3 does.

    `velocity` is its true one, and `counted` what its wheels turn at.
    """

    def __init__(
        self,
        hardware: Hardware,
        pose: Pose,
        odometry: Pose,
        random: Random,
        faults: Sequence[Fault] = (),
    ) -> None:
        self.hardware, self.pose, self._odometry, self._random = hardware, pose, odometry, random
        self.command = self.velocity = self.counted = self._target = self._driven = REST
        self._queue: deque[tuple[float, Velocity]] = deque()
        self._luck, self._luck_until, self._grip = (0.0, 0.0, 0.0), 0.0, 1.0
        self._schedule, self._reported_yaw = Schedule(faults, 'base'), odometry.yaw
        self._faults: dict[str, Fault] = {}
        self._has_moved = False

    def send(self, now: float, command: Velocity) -> None:
        """Give a command, which reaches the wheels after the lag."""
        self.command = command
        late = self._faults['slow_base'].size if 'slow_base' in self._faults else 0.0
        self._queue.append((now + self.hardware.lag + late, self._limited(command)))

    def advance(self, start: float, stop: float) -> None:
        """Drive from one time to a later one."""
        self._faults = self._schedule.at(start)
        if start >= self._luck_until:
            draw, slip = self._random.uniform, self.hardware.slip
            self._luck = draw(-1, 1), draw(-1, 1), draw(-1, 1)
            self._luck_until = start + draw(*_LUCK)
            self._grip = 1 - draw(0, slip) if slip else 1.0
        while self._queue and self._queue[0][0] < stop - _ROUNDING:
            time, target = self._queue.popleft()
            if time > start + _ROUNDING:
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
        noisy = self.hardware.twist_noise and self.counted != REST
        return Odometry(now, Pose(x, y, yaw), self._twist() if noisy else self.counted)

    def _twist(self) -> Velocity:
        """Return a noisy reading. The speed is mostly a little low, and right on average."""
        (speed, turn), share, (low, high) = self.counted, self.hardware.twist_noise, _SPEED_READING
        speed *= 1 + share * (low + (high - low) * self._random.random() ** 2 - 1)
        turn += share * self._random.gauss(0, _TURN_READING)
        step, self._reported_yaw = self._odometry.yaw - self._reported_yaw, self._odometry.yaw
        return Velocity(speed, copysign(_SEAM_SPIKE, step) if abs(step) > pi else turn)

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
        else:
            self._driven = self._target
        if self._faults:
            self._driven = REST if 'stalled' in self._faults else self._driven
        elif self._driven == REST:
            self.counted = self.velocity = REST
            return
        (speed, turn), (p, q, r), error = self._driven, self._luck, hardware.error
        pace = min(abs(speed) / hardware.cruise, 1.0)
        if step := hardware.step:  # Such a base misses a turn on the spot too, and never creeps.
            share = max(pace, min(abs(turn) / _BRISK_TURN, 1.0))
            speed = _missed(speed, step, pace * p * (abs(speed) >= step), error[0])
            turn = _missed(turn, step, share * q, error[1])
        else:
            speed, turn = speed + pace * p * error[0], turn + pace * q * error[1]
        self.counted = self.velocity = Velocity(speed, turn)
        side_slip = sliding = pace * r * hardware.side_slip
        if self._faults:
            self.velocity, sliding = self._on_the_floor(side_slip)
        elif (grip := self._grip) != 1:
            self.velocity = Velocity(speed * grip, turn * grip)
        if self.velocity != REST or sliding:
            self.pose = self.pose.advance(self.velocity, span, sliding)
        if speed or turn:
            self._has_moved, drift = True, hardware.drift
            counted = Velocity(speed * (1 + drift / 2), turn + drift * abs(speed))
            self._odometry = self._odometry.advance(counted, span, side_slip)

    def _on_the_floor(self, sliding: float) -> tuple[Velocity, float]:
        """Return the true velocity and sideways speed, of which the wheels know nothing."""
        sizes = {kind: fault.size for kind, fault in self._faults.items()}
        if 'held' in sizes:
            return REST, 0.0
        speed, turn = self.counted.scaled(self._grip * (1 - sizes.get('slip', 0.0)))
        return Velocity(speed, turn + sizes.get('skid', 0.0)), sliding + sizes.get('pushed', 0.0)


def _missed(command: float, step: float, luck: float, bound: float) -> float:
    """Return what a base makes of one command. Only truncation can take it beyond the `bound`."""
    truncated = trunc(command / step + copysign(_ROUNDING, command)) * step
    most = max(bound, abs(command - truncated))
    return clip(truncated + luck * bound, command - most, command + most)
