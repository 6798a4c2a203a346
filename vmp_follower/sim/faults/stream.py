"""What goes wrong between a sender and its reader: with odometry, and with a chain's messages."""

from collections.abc import Sequence
from math import cos, floor, nan, sin, tau
from random import Random
from typing import Generic, TypeVar

from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.pose import ORIGIN, Pose, Velocity
from vmp_follower.sim.faults.kinds import Fault, Schedule

_LOST = 0.3  # The share of messages that `loss` drops.
_SHUFFLE = 0.15  # Seconds by which `reorder` holds a message, at most: three periods.
_ECHO = 0.2  # Seconds after which `repeat` sends a message again, at most.
_SPIKE = 126.0  # Radians a second: a whole turn in one period of a TurtleBot3's odometry.
_DEAD = Velocity(1e-12, 1e-12)  # What older TurtleBot3s report, whatever they do.
_ROUNDING = 1e-9  # Seconds.
Message = TypeVar('Message')


class Post(Generic[Message]):
    """Messages on their way, each with the time at which it is due."""

    def __init__(self) -> None:
        self.held: list[tuple[float, Message]] = []

    def collect(self, now: float) -> list[Message]:
        """Return those that have come due, in the order of their sending."""
        due = [message for time, message in self.held if time <= now + _ROUNDING]
        if due:
            self.held = [entry for entry in self.held if entry[0] > now + _ROUNDING]
        return due


class Relay(Post[Message]):
    """The messages that one robot gets from a neighbour in a chain."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__()
        self._schedule = Schedule(faults, 'chain')

    def carry(self, now: float, message: Message | None) -> list[Message]:
        """Take the message sent `now`, if any, and return those that arrive now."""
        active = self._schedule.at(now)
        if not active and not self.held:
            return [] if message is None else [message]
        if message is not None and 'trail_silence' not in active:
            delay = active['trail_delay'].size if 'trail_delay' in active else 0.0
            self.held.append((now + delay, message))
        return self.collect(now)


class Stream(Post[Odometry]):
    """One robot's odometry as it arrives."""

    def __init__(self, faults: Sequence[Fault], random: Random) -> None:
        super().__init__()
        self._schedule, self._random = Schedule(faults, 'odometry'), random
        self._origin, self._skew = ORIGIN, 0.0
        self._onsets: dict[Fault, tuple[Odometry, float]] = {}  # The message then, and a bearing.

    def carry(self, now: float, message: Odometry) -> list[Odometry]:
        """Take the message sent `now`, and return those that arrive now."""
        active = self._schedule.at(now)
        if not active and not self.held and self._origin is ORIGIN and not self._skew:
            return [message]
        if 'reset' in active:
            self._origin = message.pose
        if 'clock_step' in active:
            self._skew += active['clock_step'].size
        message = message._replace(pose=self._origin.sees(message.pose))
        message, draw = self._garbled(self._falsified(message, active), active), self._random.random
        if 'silence' not in active and not ('loss' in active and draw() < _LOST):
            delay = active['delay'].size if 'delay' in active else 0.0
            self.held.append((now + delay + ('reorder' in active) * _SHUFFLE * draw(), message))
            if 'repeat' in active:
                self.held.append((now + _ECHO * draw(), message))
        return self.collect(now)

    def _falsified(self, message: Odometry, active: dict[str, Fault]) -> Odometry:
        """Return a message that is well formed, and wrong."""
        stamp, pose, velocity = message
        if fault := active.get('frozen'):
            _, pose, velocity = self._onset(fault, message)[0]
        if fault := active.get('jump'):
            bearing = self._onset(fault, message)[1]
            dx, dy = fault.size * cos(bearing), fault.size * sin(bearing)
            pose = Pose(pose.x + dx, pose.y + dy, pose.yaw)
        if fault := active.get('yaw_jump'):  # The later path turns with it, about where it began.
            pivot = self._onset(fault, message)[0].pose
            pose = pivot.compose(Pose(yaw=fault.size)).compose(pivot.sees(pose))
        if fault := active.get('wrong_scale'):
            (x, y, _), scale = self._onset(fault, message)[0].pose, fault.size
            pose = Pose(x + scale * (pose.x - x), y + scale * (pose.y - y), pose.yaw)
            velocity = velocity._replace(speed=scale * velocity.speed)
        if fault := active.get('twist_bias'):
            velocity = velocity._replace(speed=velocity.speed + fault.size)
        if fault := active.get('wrong_twist'):
            velocity = velocity.scaled(fault.size)
        return Odometry(stamp, pose, _DEAD if 'dead_twist' in active else velocity)

    def _garbled(self, message: Odometry, active: dict[str, Fault]) -> Odometry:
        stamp, pose, velocity = message
        if 'nan' in active:
            pose, velocity = Pose(nan, pose.y, pose.yaw), Velocity(nan, nan)
        if 'enormous' in active:
            pose = Pose(10 ** (3 + 30 * self._random.random()), pose.y, pose.yaw)
        if 'zero_quaternion' in active:
            pose = pose._replace(yaw=nan)
        if 'twist_spike' in active:
            velocity = Velocity(velocity.speed, _SPIKE)
        if fault := active.get('coarse_stamps'):
            stamp = coarse(stamp, fault.size)
        return Odometry(0.0 if 'no_stamps' in active else stamp + self._skew, pose, velocity)

    def _onset(self, fault: Fault, message: Odometry) -> tuple[Odometry, float]:
        if fault not in self._onsets:
            self._onsets[fault] = message, tau * self._random.random()
        return self._onsets[fault]


def coarse(time: float, step: float) -> float:
    """Return what a clock that moves in steps reads."""
    return floor((time + _ROUNDING) / step) * step if step > 0 else time
