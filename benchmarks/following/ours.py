"""The package's own followers in the arena, through the code that follower_node runs."""

import numpy as np

from benchmarks.following.arena import PERIOD, Command, Reading, wrap
from vmp_follower.control.follower import Follower, Settings
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.simulate import EPOCH


class Ours:
    """A design's followers. A pair's design is given to every robot of a longer chain."""

    def __init__(self, design: Scenario) -> None:
        self._design, self.gap = design, design_link(design, 0).box.distance
        self._chains: list[list[Follower]] = []

    def command(self, step: int, reading: Reading) -> Command:
        """Return each follower's speed and turn rate."""
        robots, runs = reading.x.shape
        if step == 0:
            self._chains = [[self._follower(n) for n in range(1, robots)] for _ in range(runs)]
        now = EPOCH + step * PERIOD
        commands: list[float] = []
        table = np.array(reading._replace(yaw=wrap(reading.yaw))).T.tolist()
        for chain, rows in zip(self._chains, table, strict=True):
            sent = [Odometry(now, Pose(x, y, yaw), Velocity(v, w)) for x, y, yaw, v, w in rows]
            trail = None
            for follower, ahead, own in zip(chain, sent, sent[1:], strict=False):
                follower.on_odometry(now, own)
                if trail:
                    follower.on_trail(now, trail)
                commands += follower.on_leader(now, ahead).command
                trail = follower.trail_message() if follower is not chain[-1] else None
        speed, turn = np.array(commands).reshape(runs, robots - 1, 2).T
        return speed, turn

    def _follower(self, number: int) -> Follower:
        link = min(number, len(self._design.followers))
        return Follower(self._design, Settings(link=link, alignment='shared'), drift=0.0)
