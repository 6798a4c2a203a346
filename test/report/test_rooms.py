"""Rooms, passers-by and contacts in the pictures and the table."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path
from PIL import Image, ImageColor
from runs import furnished_run

from vmp_follower.model.link import design_link
from vmp_follower.report import plan, scene
from vmp_follower.report.output import write_report
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.rooms.room import FREE, OCCUPIED


@pytest.fixture
def run(designed):
    return furnished_run(designed('measured_lidar'))


@pytest.mark.parametrize('ending', ['png', 'gif'])
def test_a_picture_shows_the_walls_the_legs_and_the_cone(run, tmp_path, ending):
    write_report(run, judge(run), str(path := tmp_path / f'run.{ending}'))
    with Image.open(path) as picture:
        pixels = np.asarray(picture.convert('RGB'), int)
    for ink, least in (plan.SOLID, 5000), (plan.PERSON, 100), (scene.INSIDE, 20):
        assert (np.abs(pixels - ImageColor.getrgb(ink)).max(-1) < 25).sum() > least, ink


def test_the_drawn_walls_are_the_solid_cells_of_a_turned_map(run):
    points = np.random.default_rng(0).uniform(-3, 3, (3000, 2))
    walls = dict(plan.layers(run))[plan.SOLID]
    drawn = np.any([Path(corners).contains_points(points) for corners in walls], axis=0)
    assert drawn.sum() > 50 and (drawn == run.room.solid(points)).all()


def test_a_speckled_map_is_drawn_with_few_shapes(run):
    cells = np.where(np.random.default_rng(0).random((400, 400)) < 0.2, OCCUPIED, FREE)
    speckled = replace(run, room=replace(run.room, cells=cells, resolution=0.01))
    assert 0 < len(dict(plan.layers(speckled))[plan.SOLID]) <= 4000


def test_a_lidars_view_ends_at_the_walls(run):
    outline = plan.lit_floor(run, 0, 0, design_link(run.design, 0))
    assert not run.room.hides(
        [outline[-1]] * len(outline), 0.97 * outline + 0.03 * outline[-1]
    ).any()
    assert (run.room.distance(outline) < 0.01).mean() > 0.5


def test_a_set_is_red_in_a_room_only_if_it_is_left_while_claimed(run):
    run.poses[2:, 0, 0] += 0.5
    run.claims[4:] = False
    assert scene.set_states(run, judge(run), np.array([0, 2, 4])).tolist() == [[0], [2], [1]]


def test_the_table_has_the_clearance_and_the_legs(run, tmp_path):
    write_report(run, judge(run), str(path := tmp_path / 'run.csv'))
    with path.open() as file:
        *_, last = csv.DictReader(file)
    assert float(last['link1_clearance']) < 0 and float(last['leg2_x']) == 0.7
