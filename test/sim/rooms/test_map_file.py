"""Nav2 maps: the values are those that nav2_map_server's rules give."""

from math import pi

import numpy as np
import pytest
import yaml
from PIL import Image

from vmp_follower.model.exceptions import InputError
from vmp_follower.sim.rooms.map_file import load_map

SHADES = np.array([[0, 60, 100, 150, 205, 254]], np.uint8)
KEYS = {'resolution': 0.05, 'origin': [0, 0, 0], 'negate': 0}
KEYS |= {'occupied_thresh': 0.65, 'free_thresh': 0.196}


@pytest.fixture
def saved(tmp_path):
    def save(pixels=SHADES, file='lab.pgm', **changes):
        if isinstance(pixels, bytes):
            (tmp_path / file).write_bytes(pixels)
        else:
            Image.fromarray(pixels).save(tmp_path / file)
        keys = {key: v for key, v in ({'image': file} | KEYS | changes).items() if v is not None}
        (tmp_path / 'lab.yaml').write_text(yaml.safe_dump(keys))
        return tmp_path / 'lab.yaml'

    return save


@pytest.mark.parametrize('file', ['lab.pgm', 'lab.png', 'a lab.bmp'])
@pytest.mark.parametrize(
    'keys, cells',
    [
        ({}, [100, 100, -1, -1, -1, 0]),
        ({'negate': 1}, [0, -1, -1, -1, 100, 100]),
        ({'negate': True, 'mode': 'Trinary'}, [0, -1, -1, -1, 100, 100]),
        ({'mode': 'scale'}, [100, 100, 91, 48, 0, 0]),
        ({'mode': 'raw', 'negate': 1}, [0, 60, 100, -1, -1, -1]),
    ],
)
def test_modes_and_negate(saved, file, keys, cells):
    assert load_map(saved(file=file, **keys)).cells.tolist() == [cells]


@pytest.mark.parametrize(
    'pixels, file',
    [
        (b'P2\n# by hand\n3 1\n255\n0 128 255\n', 'lab.pgm'),
        (b'P5\n3 1\n65535\n\x00\x00\x80\x00\xff\xff', 'lab.pgm'),
        (np.array([[(0, 0, 255), (0, 255, 0), (255, 255, 0)]], np.uint8), 'lab.png'),
        (np.array([[(0, 255), (0, 254), (255, 255)]], np.uint8), 'lab.png'),
    ],
    ids=['text', '16 bits', 'colour', 'alpha'],
)
def test_kinds_of_image(saved, pixels, file):
    assert load_map(saved(pixels, file)).cells.tolist() == [[100, -1, 0]]


def test_the_origin_is_the_bottom_left_corner_and_turns_the_map(saved):
    pixels = np.array([[255, 255, 0], [255, 255, 255]], np.uint8)
    room = load_map(saved(pixels, resolution=0.5, origin=[1, 2, pi / 2]))
    ((centre, length, width),) = room.rectangles()
    assert (*centre, length, width) == pytest.approx((0.25, 3.25, pi / 2, 0.5, 0.5))
    assert room.solid([(0.25, 3.25), (0.75, 3.25), (9, 9)]).tolist() == [True, False, False]


def test_unexplored_grey_is_no_floor_even_where_nav2_reads_it_as_free(saved):
    room = load_map(saved(free_thresh=0.25))
    assert (room.cells[0, 4:].tolist(), room.floor[0, 4:].tolist()) == ([0, 0], [False, True])


@pytest.mark.parametrize(
    'changes, words',
    [
        ({'resolution': None}, 'resolution: is missing'),
        ({'resolution': 5}, 'in metres a cell'),
        ({'origin': [0, 0]}, 'origin: expected .x, y, yaw.'),
        ({'mode': 'trinry'}, 'Did you mean trinary'),
        ({'negate': 'maybe'}, 'negate: '),
        ({'occupied_thresh': 65}, 'from 0 to 1'),
        ({'free_thresh': 0.9}, 'above occupied_thresh'),
        ({'image': None}, 'not a Nav2 map'),
        ({'image': '/elsewhere/lab.pgm'}, 'beside this file: write lab.pgm'),
        ({'pixels': b'hello'}, 'not a PGM, PNG'),
        ({'pixels': b'P5\n30 30\n255\nshort'}, 'damaged or cut short'),
        ({'pixels': b'P5\n5000 5000\n255\n'}, 'limit of 16,777,216 cells'),
        ({'pixels': b'P5\n99999 99999\n255\n'}, 'limit of 16,777,216 cells'),
        ({'pixels': SHADES[:, :2]}, 'no cell is free'),
    ],
)
def test_a_bad_map_gets_a_clear_error(saved, changes, words):
    with pytest.raises(InputError, match=words):
        load_map(saved(**changes))


def test_the_wrong_file_is_named_as_such(saved, tmp_path):
    saved()
    for name, words in (
        (tmp_path / 'lab.pgm', 'is an image'),
        (tmp_path, 'regular'),
        ('flt', 'flat'),
    ):
        with pytest.raises(InputError, match=words):
            load_map(name)
