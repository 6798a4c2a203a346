"""Planar poses and unicycle motion. Axes follow REP 103: x forward, y left, yaw anticlockwise."""

from math import cos, remainder, sin, tau
from typing import NamedTuple

Triple = tuple[float, float, float]


def wrap(angle: float) -> float:
    """Return the same direction in [-pi, pi]."""
    return remainder(angle, tau)


def clip(value: float, low: float, high: float) -> float:
    """Return the nearest number in [low, high]."""
    return low if value < low else high if value > high else value


class Velocity(NamedTuple):
    """Forward speed in m/s and turn rate in rad/s: a command, or what a robot reports."""

    speed: float = 0.0
    turn_rate: float = 0.0

    def scaled(self, factor: float) -> 'Velocity':
        """Return the same arc driven `factor` times as fast."""
        return Velocity(self.speed * factor, self.turn_rate * factor)


class Pose(NamedTuple):
    """A position in metres and a heading in radians."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def compose(self, local: 'Pose') -> 'Pose':
        """Return `local`, which is given in this pose's frame, in the outer frame."""
        x, y, yaw = self
        c, s = cos(yaw), sin(yaw)
        dx, dy, dyaw = local
        return Pose(x + c * dx - s * dy, y + s * dx + c * dy, remainder(yaw + dyaw, tau))

    def sees(self, other: 'Pose') -> 'Pose':
        """Return `other` in this pose's frame: (p1, p2, beta) when this is the follower."""
        x, y, yaw = self
        c, s = cos(yaw), sin(yaw)
        dx, dy = other[0] - x, other[1] - y
        return Pose(c * dx + s * dy, c * dy - s * dx, remainder(other[2] - yaw, tau))

    def inverse(self) -> 'Pose':
        """Return the outer frame's origin in this pose's frame."""
        return self.sees(ORIGIN)

    def advance(self, velocity: Velocity, duration: float, slip: float = 0.0) -> 'Pose':
        """Return the pose after an exact arc at constant velocity and sideways `slip`."""
        x, y, yaw = self
        half = 0.5 * velocity[1] * duration
        chord = duration * sin(half) / half if half else duration
        c, s = chord * cos(yaw + half), chord * sin(yaw + half)
        speed = velocity[0]
        return Pose(
            x + c * speed - s * slip, y + s * speed + c * slip, remainder(yaw + 2 * half, tau)
        )

    def toward(self, other: 'Pose', share: float) -> 'Pose':
        """Return the pose a `share` of the way to `other`, turning the short way."""
        x, y, yaw = self
        return Pose(
            x + share * (other[0] - x),
            y + share * (other[1] - y),
            yaw + share * remainder(other[2] - yaw, tau),
        )


ORIGIN = Pose()
REST = Velocity()
