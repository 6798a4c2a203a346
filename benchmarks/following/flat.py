"""Following a leader through the shipped flat and its narrow door, at the measured errors.

The peers are told where the leader is, through walls too. Ours runs in the package's simulator,
where walls hide the leader from its lidar, the odometries drift and commands come in steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import ClassVar

import numpy as np
from scipy.ndimage import distance_transform_edt

from benchmarks.following.arena import PERIOD, REAL, RESTING, Arena, Law, Trace, polar
from benchmarks.following.goals import enter, enter_peers
from benchmarks.following.standings import CONE, Standings
from benchmarks.sample import sample
from benchmarks.table import Table
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import REST, Velocity
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.goals import GoalDriver
from vmp_follower.sim.rooms.map_file import load_map
from vmp_follower.sim.rooms.tour import FLAT_DOOR, plan_tour
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.tour import Tour

TOURS, TRAINING_TOURS = 16, 24
_LENGTH = 4.0  # Metres of a tour, at least.
_LEFT_BEHIND = 1.5  # Metres of gap at which a follower has lost its leader.
_FINE = 10  # Cells across one of the map's, in the grid of clearances: 5 mm each.
_FAR_AWAY = 1e3, 1e3  # Where the driver is told that its follower is.
_SETTING_OFF = round(2.0 / PERIOD)  # Steps for which the head waits at the start.
_ROOM = load_map('flat')


@dataclass(frozen=True)
class Flat(Arena):
    """A tour fails if the follower touches the room or its leader, or is left behind."""

    steps: ClassVar = round(80.0 / PERIOD)

    @cache  # noqa: B019
    def tour(self, seed: int) -> Tour:
        """Return a tour through the door, with nobody else about."""
        return plan_tour(self.sheet, _ROOM, seed, length=_LENGTH, via=FLAT_DOOR)

    @cache  # noqa: B019
    def head(self, seed: int, radius: float) -> np.ndarray:
        """Return what the package's goal driver does when it waits for nobody."""
        tour = replace(self.tour(seed), waits=False)
        driver, pose, commands = GoalDriver(self.sheet, tour), tour.starts[0], [REST] * _SETTING_OFF
        while len(commands) < self.steps:
            commands.append(driver.command(pose, [_FAR_AWAY]))
            pose = pose.advance(commands[-1], PERIOD)
        return np.array(commands, REAL)

    def start(self, law: Law, robots: int, seeds: Sequence[int]) -> np.ndarray:
        """Put every law where the tour has room for a follower."""
        return np.array([self.tour(seed).starts for seed in seeds], REAL).T.copy()

    def margin(self, poses: np.ndarray) -> np.ndarray:
        """Return the metres to spare."""
        link, (gap, _) = design_link(self.sheet, 0), polar(*poses)
        places = _FINE * _ROOM.to_grid(np.moveaxis(poses[:2, 1:], 0, -1))
        cells = np.clip(places[..., ::-1].astype(int), 0, np.array(self._distances.shape) - 1)
        clear = self._distances[cells[..., 0], cells[..., 1]] - link.follower.body.radius
        return np.minimum(clear, np.minimum(gap - link.contact, _LEFT_BEHIND - gap))

    @cached_property
    def _distances(self) -> np.ndarray:
        """From each fine cell's middle to the nearest solid edge."""
        free = ~_ROOM.occupied.repeat(_FINE, 0).repeat(_FINE, 1)
        return ((distance_transform_edt(free) - 0.5) * _ROOM.resolution / _FINE).astype(REAL)


FLAT = Flat('Measured', 'measured_lidar', (0.11, 0.12))


def simulated(seed: int) -> Trace:
    """Return our tour. No wheel slips, so that the head drives as it did for the peers."""
    script = [Velocity(*each) for each in FLAT.head(seed, np.inf).tolist()] + [REST] * RESTING
    run = simulate(
        FLAT.sheet,
        (len(script) - 1) * PERIOD,
        Effects.real(FLAT.sheet, seed, slip=0.0),
        driver=lambda world: script[round(world.time / PERIOD)],
        tour=FLAT.tour(seed),
    )
    return Trace(run.poses.swapaxes(1, 2)[..., None], run.commands[:, 1:].swapaxes(1, 2)[..., None])


def measure() -> Table:
    """Run every law on the same tours."""
    standings, tours, lost = Standings(), sample(TOURS), 'Tours failed'
    enter_peers(standings, FLAT, tours, sample(TRAINING_TOURS), lost)
    runs = [simulated(seed) for seed in range(tours)]
    poses, commands = (
        np.concatenate(each, -1) for each in zip(*(vars(r).values() for r in runs), strict=True)
    )
    kept = not enter(standings, FLAT, CONE, Trace(poses, commands), lost)
    standings.require(kept, 'the cone law touches nothing, and keeps up')
    return standings.table()
