"""Our re-implementations of common followers, from their equations. None is the original code.

Each law's keyword defaults are its authors'. `SEARCH` has the range over which each parameter is
tuned. A parameter is a number, or an array with one value a run.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from benchmarks.following.arena import PERIOD, Command, Reading, polar, wrap

Value = np.ndarray | float
_TOP_SPEED, _TOP_TURN = 0.21, 2.6  # A Burger's, in m/s and rad/s.
_NEAREST = 1e-3  # Metres. It keeps a law defined when it has driven onto its target.


@dataclass
class Nav2:
    """opennav_following: Park's smooth law, toward a point 0.25 m inside the wanted distance.

    It low-passes the leader's position and, by default, takes the line of sight for its heading.
    """

    NAME: ClassVar = 'Nav2 following'
    SEARCH: ClassVar = {
        'distance': (0.2, 1.2),
        'k_phi': (0.1, 10.0),
        'k_delta': (0.1, 20.0),
        'beta': (0.001, 1.0),
        'least_speed': (0.005, 0.15),
        'top_speed': (0.14, 0.3),
        'top_turn': (0.3, _TOP_TURN),
        'slowdown': (0.1, 1.0),
        'tolerance': (0.02, 0.3),
        'yaw_tolerance': (0.05, 2.0),
        'smoothing': (0.03, 1.0),
    }
    distance: Value = 1.0
    k_phi: Value = 3.0
    k_delta: Value = 2.0
    beta: Value = 0.4
    least_speed: Value = 0.1
    top_speed: Value = 0.25
    top_turn: Value = 0.75
    slowdown: Value = 0.25
    tolerance: Value = 0.15
    yaw_tolerance: Value = 0.15
    smoothing: Value = 0.1

    def __post_init__(self) -> None:
        self.gap = self.distance + self.tolerance
        self._share = 1 - (1 - self.smoothing) ** (50 * PERIOD)  # Its filter runs at 50 Hz.
        self._filtered: np.ndarray | None = None

    def command(self, step: int, reading: Reading) -> Command:
        """Return each follower's speed and turn rate."""
        x, y, yaw = reading.x, reading.y, reading.yaw[1:]
        seen = np.stack([x[:-1], y[:-1], np.arctan2(y[:-1] - y[1:], x[:-1] - x[1:])])
        if self._filtered is None:
            self._filtered = seen
        change = seen - self._filtered
        change[2] = wrap(change[2])
        self._filtered = self._filtered + self._share * change
        dx, dy, facing = self._filtered[0] - x[1:], self._filtered[1] - y[1:], self._filtered[2]
        excess = np.sqrt(dx * dx + dy * dy) - self.distance
        arrived = np.abs(excess) < self.tolerance
        arrived &= np.abs(wrap(facing - yaw)) < self.yaw_tolerance
        ahead = excess + 0.25
        sight = np.arctan2(dy * ahead, dx * ahead)
        speed, turn = self.smooth(np.abs(ahead), wrap(facing - sight), wrap(yaw - sight))
        return speed * ~arrived, turn * ~arrived

    def smooth(self, r: np.ndarray, phi: np.ndarray, delta: np.ndarray) -> Command:
        """Return Park's command for a target `r` away, with lambda = 2.

        `phi` is the target's heading and `delta` the robot's, both from the line of sight.
        """
        steer = self.k_phi * phi
        bend = self.k_delta * (delta + np.arctan(steer))
        bend = bend + (1 + self.k_phi / (1 + steer * steer)) * np.sin(delta)
        curvature = -bend / np.maximum(r, _NEAREST)
        share = np.minimum(1 / (1 + self.beta * curvature * curvature), r / self.slowdown)
        speed = np.maximum(self.top_speed * share, self.least_speed)
        speed = np.minimum(speed, self.top_turn / np.maximum(np.abs(curvature), 1e-6))
        return speed, speed * curvature


@dataclass
class Robotis:
    """turtlebot3_follower: ten times a second, the leader's position becomes DWB's goal.

    In place of DWB's sampled arcs and critics stands the arc that they favour on an empty floor:
    the one that ends on the goal after `horizon`. It stops within `tolerance` of the goal.
    """

    NAME: ClassVar = 'ROBOTIS follower'
    SEARCH: ClassVar = {
        'horizon': (0.3, 6.0),
        'tolerance': (0.2, 1.0),
        'top_speed': (0.14, _TOP_SPEED),
        'top_turn': (0.3, _TOP_TURN),
    }
    horizon: Value = 1.7
    tolerance: Value = 0.25
    top_speed: Value = 0.15
    top_turn: Value = 1.0

    def __post_init__(self) -> None:
        self.gap = self.tolerance

    def command(self, step: int, reading: Reading) -> Command:
        """Return each follower's speed and turn rate."""
        if step % round(0.1 / PERIOD) == 0:
            self._goal = reading.x[:-1], reading.y[:-1]
        dx, dy = self._goal[0] - reading.x[1:], self._goal[1] - reading.y[1:]
        distance, bearing = np.sqrt(dx * dx + dy * dy), wrap(np.arctan2(dy, dx) - reading.yaw[1:])
        length = distance / np.maximum(np.sinc(bearing / np.pi), _NEAREST)
        going = distance > self.tolerance
        turn = np.clip(2 * bearing / self.horizon, -self.top_turn, self.top_turn)
        return np.minimum(length / self.horizon, self.top_speed) * going, turn * going


@dataclass
class Tutorial:
    """The tf2 tutorial: speed from range, turn rate from bearing. Tuning may add a `stand_off`."""

    NAME: ClassVar = 'tf2 tutorial'
    SEARCH: ClassVar = {'k_range': (0.1, 10.0), 'k_bearing': (0.1, 10.0), 'stand_off': (0.2, 1.0)}
    k_range: Value = 0.5
    k_bearing: Value = 1.0
    stand_off: Value = 0.0

    def __post_init__(self) -> None:
        self.gap = np.where(self.stand_off, self.stand_off, 0.5)

    def command(self, step: int, reading: Reading) -> Command:
        """Return each follower's speed and turn rate."""
        distance, bearing = polar(*reading[:3])
        return self.k_range * (distance - self.stand_off), self.k_bearing * bearing


@dataclass
class Pursuit:
    """Pure pursuit of the predecessor's recorded path: curvature 2 sin(bearing) / distance.

    It has no speed law and no defaults of its own. We give it the predecessor's speed plus a term
    in the gap, and a first guess that looks as far ahead as the gap. Tuning may let it reverse.
    """

    NAME: ClassVar = 'Pure pursuit'
    SEARCH: ClassVar = {
        'gap': (0.3, 1.0),
        'look_ahead': (0.05, 1.0),
        'k_gap': (0.05, 8.0),
        'reverse': (0.001, _TOP_SPEED),
    }
    gap: Value = 0.5
    look_ahead: Value = 0.5
    k_gap: Value = 1.0
    reverse: Value = 0.0

    _SPACING: ClassVar = 0.02  # Metres between crumbs.
    _CRUMBS: ClassVar = 256

    def command(self, step: int, reading: Reading) -> Command:
        """Return each follower's speed and turn rate."""
        place = reading.x + 1j * reading.y
        own, ahead = place[1:], place[:-1]
        if step == 0:
            self._lay(own, ahead)
        moved = np.abs(ahead - self._crumb(self._newest)) >= self._SPACING
        self._newest = self._newest + moved
        self._crumbs[self._index(self._newest)[moved]] = ahead[moved]
        for _ in range(self._CRUMBS if step == 0 else 1):  # No base passes a crumb in one step.
            near = np.abs(self._crumb(self._target) - own) < self.look_ahead
            self._target = self._target + (near & (self._target < self._newest))
        chord = self._crumb(self._target) - own
        left = chord.imag * np.cos(reading.yaw[1:]) - chord.real * np.sin(reading.yaw[1:])
        speed = reading.speed[:-1] + self.k_gap * (np.abs(ahead - own) - self.gap)
        speed = np.clip(speed, -self.reverse, _TOP_SPEED)
        return speed, speed * 2 * left / np.maximum(np.abs(chord), _NEAREST) ** 2

    def _lay(self, own: np.ndarray, ahead: np.ndarray) -> None:
        """Start each ring of crumbs with the straight line to the predecessor."""
        count = self._CRUMBS // 4
        shares = np.minimum(np.arange(self._CRUMBS) / count, 1)[:, None, None]
        self._crumbs = (own + shares * (ahead - own)).astype(own.dtype).ravel()
        self._cells = np.arange(own.size).reshape(own.shape)
        self._target: np.ndarray = np.zeros(own.shape, int)
        self._newest: np.ndarray = np.full(own.shape, count)

    def _index(self, number: np.ndarray) -> np.ndarray:
        return number % self._CRUMBS * self._cells.size + self._cells

    def _crumb(self, number: np.ndarray) -> np.ndarray:
        return self._crumbs[self._index(number)]


Peer = type[Nav2] | type[Robotis] | type[Tutorial] | type[Pursuit]
PEERS: tuple[Peer, ...] = (Nav2, Robotis, Tutorial, Pursuit)
