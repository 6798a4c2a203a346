"""A room's geometry, against plain arithmetic on every cell."""

import numpy as np
import pytest

from vmp_follower.model.pose import Pose
from vmp_follower.sim.rooms.map_file import load_map
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.rooms.tour import FLAT_DOOR


def scattered(seed):
    random = np.random.default_rng(seed)
    solid = random.random((30, 40)) < 0.06
    solid[0], solid[5:9, 10:30] = True, True
    room = Room('test', (100 * solid).astype(np.int8), ~solid, 0.1, Pose(*random.uniform(-3, 3, 3)))
    return room, random


def first_hit(room, eyes, ways):
    """Clip each ray to each solid cell."""
    start = room.to_grid(eyes)[:, None]
    way = room.to_grid(eyes + ways)[:, None] - start
    corners = np.argwhere(room.occupied)[:, ::-1]
    low, high = (corners - start) / way, (corners + 1 - start) / way
    enter, leave = np.minimum(low, high).max(-1), np.maximum(low, high).min(-1)
    return np.where((enter <= leave) & (enter >= 0), enter, np.inf).min(1)


@pytest.mark.parametrize('seed', range(30))
def test_rays_from_a_moving_and_turning_lidar_end_where_they_should(seed):
    room, random = scattered(seed)
    while room.distance(eye := room.to_world(random.uniform(1, 29, 2))) < 0.08:
        pass
    eyes = eye + np.linspace(0, 1, 300)[:, None] * random.uniform(-0.05, 0.05, 2)
    angles = random.uniform(-9, 9) + np.linspace(0, 2 * np.pi + random.uniform(-0.5, 0.5), 300)
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    expected = first_hit(room, eyes, ways)
    cast = room.walls.cast(eyes @ (1, 1j), angles, ways @ (1, 1j), 8.0)
    assert cast == pytest.approx(expected)
    assert (room.hides(eyes, eyes + 0.7 * ways) == (expected < 0.7)).all()


def test_distance_is_to_the_edge_of_the_nearest_cell():
    room, random = scattered(0)
    places = random.uniform(-5, 45, (500, 2))
    outside = np.abs(places[:, None] - np.argwhere(room.occupied)[:, ::-1] - 0.5) - 0.5
    expected = 0.1 * np.hypot(*np.maximum(outside, 0).T).min(0)
    assert room.distance(room.to_world(places)) == pytest.approx(expected, abs=1e-9)


def test_rectangles_cover_the_solid_cells_exactly():
    room, _ = scattered(1)
    covered = np.zeros(room.cells.shape, int)
    for centre, length, width in room.rectangles():
        half = np.array([length, width]) / 0.2
        (left, low), (right, high) = np.rint(room.to_grid(centre[:2]) + [-half, half]).astype(int)
        covered[low:high, left:right] += 1
    assert (covered == room.occupied).all()
    assert len(room.rectangles()) < room.occupied.sum() / 2


def test_a_room_with_no_walls_is_open():
    room = Room('open', np.zeros((9, 9), np.int8), np.ones((9, 9), bool), 0.5)
    angles = np.arange(6.0)
    assert np.isinf(room.walls.cast(np.ones(6, complex), angles, np.exp(1j * angles), 8.0)).all()
    assert np.isinf(room.distance(np.ones((2, 2)))).all()
    assert not room.hides([(1, 1)], [(2, 2)]).any()


def test_the_flats_door_is_narrow():
    assert load_map('flat').distance(np.array(FLAT_DOOR)) == pytest.approx(0.3)
