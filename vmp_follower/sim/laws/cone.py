"""The cone law under the judge and the adversary."""

from random import Random

import numpy as np

from vmp_follower.model.link import Link
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.laws.cone_attack import ConeEpisode, opening_rest
from vmp_follower.sim.laws.law import Episode, SimulatedLaw


class SimulatedCone(SimulatedLaw):
    """The state is in range and bearing, and the leader need not cruise."""

    def episode(self, design: Scenario, random: Random, number: int) -> Episode:
        return ConeEpisode(design, random, number)

    def episode_length(self, link: Link) -> float:
        return 6 * link.box.distance / link.leader.speed[1] + opening_rest(link)

    def states(self, link: Link, relative: np.ndarray, on_path: np.ndarray) -> np.ndarray:
        x, y, beta = relative.T
        bearing = np.arctan2(y, x)
        alpha = (beta - bearing + np.pi) % (2 * np.pi) - np.pi
        return np.column_stack([np.hypot(x, y) - link.box.distance, bearing, alpha])
