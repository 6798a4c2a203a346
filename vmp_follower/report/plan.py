"""A run's room as shapes to draw, and what a sensor sees of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vmp_follower.model.link import Link
from vmp_follower.sim.contacts import Contact
from vmp_follower.sim.rooms.room import FREE, OCCUPIED, UNKNOWN, Room
from vmp_follower.sim.run import Run

SOLID, UNMAPPED, PERSON, GOAL = '#66737d', '#dde2e6', '#b5651d', '#8a96a0'
_AROUND = 2.0  # Metres of a large room that are shown about the paths.
_WHOLE = 12.0  # Metres across, up to which a room is shown whole.
_MOST_SHAPES = 4000  # A map that needs more is drawn in coarser cells.
_BEAMS = 240
_SIGHT = 2.5  # Metres to which a view is drawn at most.


def shown_floor(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and the greatest corner of the floor that a picture should hold."""
    points = run.poses[..., :2].reshape(-1, 2)
    low, high = points.min(0), points.max(0)
    if not run.room or not run.room.occupied.any():
        return low, high
    rows, columns = (np.flatnonzero(run.room.occupied.any(axis)) for axis in (1, 0))
    sides = (columns[0], columns[-1] + 1), (rows[0], rows[-1] + 1)
    corners = run.room.to_world([(x, y) for x in sides[0] for y in sides[1]])
    least, most = np.minimum(corners.min(0), low), np.maximum(corners.max(0), high)
    if (most - least).max() <= _WHOLE:
        return least, most
    return np.maximum(least, low - _AROUND), np.minimum(most, high + _AROUND)


def layers(run: Run) -> list[tuple[str, np.ndarray]]:
    """Return the colour and the rectangles, (n, 4, 2), of what is unmapped and what is solid."""
    if not run.room:
        return []
    low, high = shown_floor(run)
    room = _cropped(run.room, low - (high - low).max() / 2, high + (high - low).max() / 2)
    return [
        (ink, _rectangles(room, kind)) for ink, kind in ((UNMAPPED, UNKNOWN), (SOLID, OCCUPIED))
    ]


def lit_floor(run: Run, sample: int, index: int, link: Link) -> np.ndarray:
    """Return the outline of what a follower's sensor can see between the walls."""
    if not (sensor := link.follower.sensor) or not run.room:
        return np.empty((0, 2))
    x, y, yaw = run.poses[sample, index + 1]
    eye = complex(x, y) + complex(*sensor.mount[:2]) * np.exp(1j * yaw)
    bearings, reach = np.linspace(-np.pi, np.pi, _BEAMS), min(sensor.range[1], _SIGHT)
    ways = np.exp(1j * (angles := yaw + sensor.mount.yaw + bearings))
    ranges = np.minimum(run.room.walls.cast(np.full(_BEAMS, eye), angles, ways, reach), reach)
    outline = np.append((eye + ranges * ways)[np.abs(bearings) <= sensor.field_of_view / 2], eye)
    return np.column_stack([outline.real, outline.imag])


def touches(run: Run, contacts: Sequence[Contact]) -> np.ndarray:
    """Return the time of each contact, and where its robot was then: (n, 3)."""
    places = [run.poses[np.searchsorted(run.time, c.time), c.robot, :2] for c in contacts]
    return np.column_stack([[each.time for each in contacts], np.reshape(places, (-1, 2))])


def _cropped(room: Room, low: np.ndarray, high: np.ndarray) -> Room:
    places = room.to_grid([low, high, (low[0], high[1]), (high[0], low[1])])
    (left, bottom), (right, top) = np.maximum([places.min(0), places.max(0) + 1], 0).astype(int)
    origin = room.origin._replace(**dict(zip('xy', room.to_world((left, bottom)), strict=True)))
    return replace(room, cells=room.cells[bottom:top, left:right], origin=origin)


def _rectangles(room: Room, kind: int) -> np.ndarray:
    chosen, size = room.cells == kind, room.resolution
    while np.diff(np.diff(np.pad(chosen, 1), axis=0), axis=1).sum() > 4 * _MOST_SHAPES:  # Corners.
        chosen = np.pad(chosen, [(0, count % 2) for count in chosen.shape])
        chosen, size = chosen.reshape(len(chosen) // 2, 2, -1, 2).any((1, 3)), 2 * size
    found = replace(room, cells=np.where(chosen, OCCUPIED, FREE), resolution=size).rectangles()
    x, y, yaw, length, width = np.reshape([(*pose, a, b) for pose, a, b in found], (-1, 5)).T[
        ..., None
    ]
    corners = (
        x + 1j * y + np.exp(1j * yaw) * (length * (1, -1, -1, 1) + 1j * width * (1, 1, -1, -1)) / 2
    )
    return np.stack([corners.real, corners.imag], -1)
