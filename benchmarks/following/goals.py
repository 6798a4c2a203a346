"""Following a leader that drives to goals as Nav2 does: it turns on the spot, and then goes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from math import inf

import numpy as np

from benchmarks.following.arena import (
    HOPEFUL,
    MEASURED,
    PERIOD,
    REAL,
    Arena,
    Law,
    Trace,
    view_margin,
)
from benchmarks.following.ours import Ours
from benchmarks.following.peers import PEERS
from benchmarks.following.ride import Ride
from benchmarks.following.search import tune_for_margin
from benchmarks.following.standings import CONE, Standings
from benchmarks.sample import sample
from benchmarks.table import Table
from vmp_follower.sim.motion import leader_motion

RUNS, TRAINING_LEADERS = 30, 48


@dataclass(frozen=True)
class Goals(Arena):
    """A run is lost once the leader's centre is out of view. The head waits for nobody."""

    @cache  # noqa: B019
    def head(self, seed: int, radius: float) -> np.ndarray:
        """Return straight legs and turns on the spot, whatever the radius."""
        seeking = replace(self.sheet, leader=replace(self.sheet.leader, motion='goals'))
        motion = leader_motion(seeking, seed)
        return np.array([motion(step * PERIOD) for step in range(self.steps)], REAL)

    def margin(self, poses: np.ndarray) -> np.ndarray:
        """Leave the tag out: nobody can read it on a leader that has turned on the spot."""
        return view_margin(replace(self.sensor, tag_angle=inf), poses)


def enter(standings: Standings, arena: Arena, name: str, trace: Trace, lost: str) -> int:
    """Add a row for these runs, and return how many were `lost`."""
    margins = np.array([arena.margin(poses).min(0) for poses in trace.poses]).min(0)
    count = int((margins < 0).sum())
    cells = {f'{lost}, of {len(margins)}': str(count)} | Ride.of(trace).cells()
    standings.enter(arena.title, name, cells, not count)
    return count


def driven(arena: Arena, make: Callable[[], Law], runs: int) -> Trace:
    """Return a pair's runs, each with a rest at its end."""
    traces: list[Trace] = []
    arena.drive(make(), 2, inf, range(runs), traces, rest=True)
    return traces[0]


def enter_peers(standings: Standings, arena: Arena, runs: int, leaders: int, lost: str) -> None:
    """Add each peer as it comes, and tuned for this arena behind other `leaders`."""
    for peer in PEERS:
        found = tune_for_margin(arena, peer, leaders)
        for kind, make in ('defaults', peer), ('tuned', partial(peer, **found)):
            enter(standings, arena, f'{peer.NAME}, {kind}', driven(arena, make, runs), lost)
        standings.tuned(arena.title, f'{peer.NAME}, tuned', found)


def measure() -> Table:
    """Run every law at the hopeful and at the measured errors."""
    standings, runs, lost = Standings(), sample(RUNS), 'Runs lost'
    for arena in (Goals(each.title, each.scenario, each.speed) for each in (HOPEFUL, MEASURED)):
        enter_peers(standings, arena, runs, TRAINING_LEADERS, lost)
        trace = driven(arena, partial(Ours, arena.sheet), runs)
        kept = not enter(standings, arena, CONE, trace, lost)
        standings.require(kept, f"{arena.title}: the cone law keeps the leader's centre in view")
    return standings.table()
