"""Seeded flats: three or four rooms, with doors, cupboards, tables, chairs and pillars."""

from math import pi
from random import Random

import numpy as np

from vmp_follower.model.pose import Pose
from vmp_follower.sim.rooms.room import FREE, OCCUPIED, Room

# Every length here is in cells.
_RESOLUTION = 0.05  # Metres a cell, as SLAM saves a map.
_LENGTH, _WIDTH = (160, 200), (120, 150)
_WALL = 2
_DOOR = 12, 18  # From 0.6 to 0.9 m.
_DOORWAY = 16  # Kept clear on both sides of a door.
_PIECES = 10, 16  # Tries at putting down a piece of furniture.
_SOLIDS = ((8, 14), (12, 36)), ((2, 3), (2, 3))  # The sides of a cupboard or sofa, and a pillar.
_LEGGED = ((14, 18), (18, 28)), ((8, 9), (8, 9))  # Those of a table, and a chair.


def generated_room(seed: int) -> tuple[Room, Pose]:
    """Return the room of a seed, which lies at any angle, and the door between its halves."""
    random = Random(f'room {seed}')
    solid = np.ones((random.randint(*_WIDTH), random.randint(*_LENGTH)), bool)
    solid[_WALL:-_WALL, _WALL:-_WALL] = False
    kept = np.zeros_like(solid)
    split, door = _partition(random, solid, kept)
    sides = [np.s_[:, : split + _WALL], np.s_[:, split:]]
    for side in random.sample(sides, random.randint(1, 2)):
        _partition(random, solid[side].T, kept[side].T)
    for _ in range(random.randint(*_PIECES)):
        _furnish(random, solid, kept)
    origin = Pose(random.uniform(-5, 5), random.uniform(-5, 5), random.uniform(-pi, pi))
    middle = origin.compose(Pose((split + _WALL / 2) * _RESOLUTION, door * _RESOLUTION))
    cells = np.where(solid, OCCUPIED, FREE).astype(np.int8)
    return Room(f'room {seed}', cells, ~solid, _RESOLUTION, origin), middle


def _partition(random: Random, solid: np.ndarray, kept: np.ndarray) -> tuple[int, float]:
    """Draw a wall with a door across the middle third, clear of other doors.

    Return the wall's column and the door's middle row.
    """
    rows, columns = solid.shape
    middle = range(columns // 3, 2 * columns // 3)
    column = random.choice([n for n in middle if not kept[:, n : n + _WALL].any()])
    width = random.randint(*_DOOR)
    low = random.randint(_DOORWAY // 2, rows - width - _DOORWAY // 2)
    solid[:, column : column + _WALL] = True
    solid[low : low + width, column : column + _WALL] = False
    beside = slice(low - _WALL, low + width + _WALL)
    kept[beside, column - _DOORWAY : column + _WALL + _DOORWAY] = True
    return column, low + width / 2


def _furnish(random: Random, solid: np.ndarray, kept: np.ndarray) -> None:
    """Put down one piece, if the place that is drawn for it is free."""
    shape = random.choice(_SOLIDS + _LEGGED)
    rows, columns = random.sample([random.randint(*side) for side in shape], 2)
    row, column = (
        random.randint(0, n - m) for n, m in zip(solid.shape, (rows, columns), strict=True)
    )
    place = np.s_[row : row + rows, column : column + columns]
    if kept[place].any():
        return
    kept[place] = True
    if shape in _LEGGED:
        solid[place][:: rows - 1, :: columns - 1] = True
    else:
        solid[place] = True
