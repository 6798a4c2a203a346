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
    """

    design: Scenario
    source: str
    time: np.ndarray
    poses: np.ndarray
    commands: np.ndarray
    claims: np.ndarray
    changes: tuple[tuple[Change, ...], ...]
    tag_claims: np.ndarray | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run for another process of the same version to read."""
        text = json.dumps([scenario_text(self.design), self.source, self.changes])
        with replacing(path) as draft, draft.open('wb') as file:
            np.savez(file, np.array(text), self.time, self.poses, self.commands, self.claims)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> 'Run':
        """Read what `save` wrote."""
        with np.load(path) as file:
            text, time, poses, commands, claims = (file[f'arr_{i}'] for i in range(5))
        design, source, changes = json.loads(str(text))
        history = tuple(tuple(Change(*change) for change in link) for link in changes)
        return cls(read_scenario(design.encode()), source, time, poses, commands, claims, history)


class Recorder:
    """Collects a run sample by sample."""

    def __init__(self, design: Scenario, source: str) -> None:
        self._design, self._source = design, source
        self._time, self._poses, self._commands = array('d'), array('d'), array('d')
        self._claims = array('b')
        self._changes: list[list[Change]] = [[] for _ in design.followers]

    def __len__(self) -> int:
        return len(self._time)

    def sample(
        self,
        time: float,
        poses: Sequence[Pose],
        commands: Sequence[Velocity],
        claims: Sequence[bool],
    ) -> None:
        """Add every robot's pose and command, and every follower's claim."""
        self._time.append(time)
        self._poses.extend(chain.from_iterable(poses))
        self._commands.extend(chain.from_iterable(commands))
        self._claims.extend(claims)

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
        )
