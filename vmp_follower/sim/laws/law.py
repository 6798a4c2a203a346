"""What the judge and the adversary may ask of a law."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from random import Random
from typing import Protocol

import numpy as np

from vmp_follower.model.link import Link
from vmp_follower.model.pose import Triple, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.run import Run


class Episode(Protocol):
    """One attempt to push a link out of its set."""

    def play(self, duration: float, epoch: float) -> Run:
        """Return the run. The followers' clocks start at `epoch`."""


class SimulatedLaw(ABC):
    """A law's true state, and an opponent that uses all that its assumptions allow."""

    bare_command: Callable[[Link, Triple], Velocity] | None = None  # To replay a counterexample.

    @abstractmethod
    def states(self, link: Link, relative: np.ndarray, on_path: np.ndarray) -> np.ndarray:
        """Return what the set bounds, a row a sample.

        `relative` is the leader in the follower's frame. `on_path` is the gap along the head's
        path, the follower's offset from that path, and its heading error.
        """

    @abstractmethod
    def episode(self, design: Scenario, random: Random, number: int) -> Episode:
        """Return an attempt. Any eight numbers in a row give every kind."""

    def episode_length(self, link: Link) -> float:
        """Return the seconds that an episode needs with one link: three gaps of driving."""
        return 3 * link.box.distance / link.cruise_speed
