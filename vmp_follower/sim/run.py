"""The record of a run, whether it was simulated, driven over ROS, or read from a bag."""

import json
import os
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from vmp_follower.model.files.reader import read_scenario
from vmp_follower.model.files.storage import replacing
from vmp_follower.model.files.writer import scenario_text
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.tour import Tour


class Change(NamedTuple):
    """A follower's status from `time` on."""

    time: float
    mode: str
    reason: str


@dataclass(frozen=True, eq=False)
class Run:
    """Samples of every robot, the head first, in one frame. `source` says where they came from.

    `poses` is (samples, robots, 3). `commands` is (samples, robots, 2), where the head's entry is
    its velocity. `claims` is (samples, links): whether the follower claimed the guarantee.
    `tag_claims` is whether it also claimed that the tag stays readable, where that is known apart.
    `passers` is (samples, legs, 2), and `goals` (goals, 2).
    """

    design: Scenario
    source: str
    time: np.ndarray
    poses: np.ndarray
    commands: np.ndarray
    claims: np.ndarray
    changes: tuple[tuple[Change, ...], ...]
    tag_claims: np.ndarray | None = None
    room: Room | None = None
    passers: np.ndarray | None = None
    goals: np.ndarray | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run for another process of the same version to read."""
        arrays = {key: value for key, value in vars(self).items() if isinstance(value, np.ndarray)}
        room = self.room and (self.room.name, self.room.resolution, self.room.origin)
        if self.room:
            arrays.update(cells=self.room.cells, floor=self.room.floor)
        text = json.dumps([scenario_text(self.design), self.source, self.changes, room])
        with replacing(path) as draft, draft.open('wb') as file:
            np.savez(file, text=np.array(text), **arrays)  # type: ignore[arg-type, unused-ignore]

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> 'Run':
        """Read what `save` wrote."""
        with np.load(path) as file:
            arrays = dict(file)
        design, source, changes, room = json.loads(str(arrays.pop('text')))
        history = tuple(tuple(Change(*change) for change in link) for link in changes)
        if room:
            room = Room(room[0], arrays.pop('cells'), arrays.pop('floor'), room[1], Pose(*room[2]))
        return cls(read_scenario(design.encode()), source, changes=history, room=room, **arrays)


class Recorder:
    """Collects a run sample by sample."""

    def __init__(self, design: Scenario, source: str, tour: Tour | None = None) -> None:
        self._design, self._source, self._tour = design, source, tour
        self._time, self._poses, self._commands = array('d'), array('d'), array('d')
        self._claims, self._tag_claims, self._legs = array('b'), array('b'), array('d')
        self._changes: list[list[Change]] = [[] for _ in design.followers]

    def __len__(self) -> int:
        return len(self._time)

    def sample(
        self,
        time: float,
        poses: Sequence[Pose],
        commands: Sequence[Velocity],
        claims: Sequence[bool],
        tag_claims: Sequence[bool] = (),
        legs: Sequence[tuple[float, float]] = (),
    ) -> None:
        """Add every robot's pose and command, and every follower's claim.

        `tag_claims` and the `legs` of passers-by are given at every sample, or at none.
        """
        self._time.append(time)
        self._poses.extend(chain.from_iterable(poses))
        self._commands.extend(chain.from_iterable(commands))
        self._claims.extend(claims)
        self._tag_claims.extend(tag_claims)
        self._legs.extend(chain.from_iterable(legs))

    def status(self, time: float, index: int, mode: str, reason: str) -> None:
        """Note the status of link `index`, if it has changed."""
        changes = self._changes[index]
        if not changes or changes[-1][1:] != (mode, reason):
            changes.append(Change(time, mode, reason))

    def run(self) -> Run:
        """Return what has been collected."""
        count, robots = len(self._time), len(self._changes) + 1
        return Run(
            self._design,
            self._source,
            np.array(self._time),
            np.array(self._poses).reshape(count, robots, 3),
            np.array(self._commands).reshape(count, robots, 2),
            np.array(self._claims, bool).reshape(count, robots - 1),
            tuple(map(tuple, self._changes)),
            np.array(self._tag_claims, bool).reshape(count, -1) if self._tag_claims else None,
            self._tour.room if self._tour else None,
            np.array(self._legs).reshape(count, -1, 2) if self._legs else None,
            self._tour.goals if self._tour else None,
        )
