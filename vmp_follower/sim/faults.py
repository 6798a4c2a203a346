"""What goes wrong between a robot's odometry and its reader, on a schedule."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from random import Random

from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.pose import ORIGIN, Pose, Velocity

KINDS = (
    *('silence', 'loss', 'delay', 'repeat', 'reorder', 'nan', 'enormous', 'zero_quaternion'),
    *('twist_spike', 'reset', 'clock_step'),
)


@dataclass(frozen=True)
class Fault:
    """One of KINDS on one robot. `size` is the seconds of a delay or a clock step.

    A reset and a clock step happen at `start` and last; the others end after `duration`.
    """

    kind: str
    robot: int
    start: float
    duration: float = 0.0
    size: float = 0.0


class Stream:
    """One robot's odometry as it arrives."""

    def __init__(self, faults: Sequence[Fault], random: Random) -> None:
        self._faults, self._random = list(faults), random
        self._origin, self._skew = ORIGIN, 0.0
        self._held: list[tuple[float, Odometry]] = []

    def carry(self, now: float, message: Odometry) -> list[Odometry]:
        """Take the message sent `now`, and return those that arrive now."""
        if not self._faults and not self._held and self._origin is ORIGIN and not self._skew:
            return [message]
        active = {fault.kind: fault for fault in self._faults if fault.start <= now}
        self._faults = [fault for fault in self._faults if fault.start + fault.duration > now]
        if 'reset' in active:
            self._origin = message.pose
        if 'clock_step' in active:
            self._skew += active['clock_step'].size
        pose, velocity, draw = (
            self._origin.sees(message.pose),
            message.velocity,
            self._random.random,
        )
        if 'nan' in active:
            pose, velocity = Pose(nan, pose.y, pose.yaw), Velocity(nan, nan)
        if 'enormous' in active:
            pose = Pose(10 ** (3 + 30 * draw()), pose.y, pose.yaw)
        if 'zero_quaternion' in active:
            pose = pose._replace(yaw=nan)
        if 'twist_spike' in active:
            velocity = Velocity(velocity.speed, 126.0)
        message = Odometry(message.stamp + self._skew, pose, velocity)
        if 'silence' not in active and not ('loss' in active and draw() < 0.3):
            delay = active['delay'].size if 'delay' in active else 0.0
            self._held.append((now + delay + ('reorder' in active) * 0.15 * draw(), message))
            if 'repeat' in active:
                self._held.append((now + 0.2 * draw(), message))
        due = [message for time, message in self._held if time <= now]
        self._held = [entry for entry in self._held if entry[0] > now]
        return due
