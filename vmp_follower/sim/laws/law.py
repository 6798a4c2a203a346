"""What the judge and the adversary may ask of a law."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import copysign, sin
from typing import NamedTuple

import numpy as np

from vmp_follower.control.follower import Follower
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, Triple, Velocity

CORNER = 0.995  # The share of the set at which an episode starts.


class Push(NamedTuple):
    """Which end of its range each input takes, as -1 or 1. `delay` is a share of the latency."""

    speed: float
    turn: float
    slip: float
    gap_error: float
    steering_error: float
    delay: float


class SimulatedLaw(ABC):
    """A law's true state, and all that its assumptions allow an adversary."""

    settles = False  # Whether followers first lay a trail, and are then put in their `corner`.
    bare_command: Callable[[Link, Triple], Velocity] | None = None  # To replay a counterexample.

    @abstractmethod
    def states(self, link: Link, relative: np.ndarray, on_path: np.ndarray) -> np.ndarray:
        """Return what the set bounds, a row a sample.

        `relative` is the leader in the follower's frame. `on_path` is the gap along the head's
        path, the follower's offset from that path, and its heading error.
        """

    @abstractmethod
    def corner(self, link: Link, signs: list[float]) -> Pose:
        """Return a corner: the leader's pose or, if it `settles`, the follower's move."""

    def state(self, follower: Follower, leader: Pose) -> Triple:
        """Return the state that the adversary steers by, given the leader's true relative pose."""
        return follower.link.state(leader)

    def push(self, link: Link, state: Triple, axis: int, way: float, delay: float) -> Push:
        """Return the inputs that drive one state fastest one way, unseen by the follower."""
        (_, p2, beta), sideways = link.pose(state), sin(link.pose(state).yaw)
        if axis == 0:
            turn = -way * copysign(1, beta)
            return Push(way, turn, turn, -way, way * copysign(1, p2), delay)
        if axis == 1:
            return Push(way * copysign(1, sideways), way, way, 1.0, -way, delay)
        return Push(-way * copysign(1, sideways), way, -way, -1.0, -way, delay)

    @abstractmethod
    def falsify(self, own: Pose, ahead: Pose, shown: Pose, miss: Pose) -> tuple[Pose, Pose]:
        """Return the poses that a follower is told: its own, and that of the robot ahead.

        `own` and `ahead` are the true ones, and the robot ahead was told that it is at `shown`.
        """

    def may_start_or_stop(self, link: Link, state: Triple, command: Velocity) -> bool:
        """Tell whether the guarantee covers a sudden start or stop from here."""
        return True

    def error_share(self, link: Link, speed: float, speed_ahead: float) -> float:
        """Return the share of its bounds by which a base may miss a command of this `speed`."""
        return link.leader.pace(speed)
