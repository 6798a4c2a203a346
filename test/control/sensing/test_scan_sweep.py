"""Cleaning a scan, and the small things in it."""

from array import array
from math import inf, nan, pi, tau

import numpy as np
import pytest
from scans import TURRET, Scanner, box, still, swept

from vmp_follower.control.sensing.scan import Scan
from vmp_follower.control.sensing.scan_blobs import find_blobs
from vmp_follower.control.sensing.scan_sweep import flaw
from vmp_follower.model.pose import ORIGIN, Pose, Velocity

CLEAN = {'lost': 0, 'strays': 0, 'noise': 0}


@pytest.mark.parametrize('kind', [list, np.array, lambda values: array('f', values)])
def test_only_real_returns_become_points(kind):
    ranges = kind([1.0, 0.0, nan, inf, -inf, -1.0, 2.0, 50.0])
    sweep = swept(Scan(1.0, 0.0, tau / 8, ranges, 0.0, 100.0), mount=ORIGIN)
    assert sweep.points == pytest.approx([1, -2j])
    assert ranges[1] == 0  # The caller's ranges are left as they were.


def test_a_turned_mount_and_the_robots_own_posts():
    scan = Scan(1.0, -pi / 2, pi / 2, [1.0, 0.13, 0.13, 2.0], nan, nan)
    sweep = swept(scan, mount=Pose(-0.04, 0, pi / 2), body=0.171)
    assert sweep.points == pytest.approx([0.96, -0.04 - 2j])


def test_a_lidar_upside_down():
    sweep = swept(Scan(1.0, 0.0, -pi / 2, [1.0, 2.0, nan, nan], 0.0, 9.0), mount=ORIGIN)
    assert sweep.points == pytest.approx([1, -2j])
    assert sweep.look(-2j, 0.05).hit == 1


@pytest.mark.parametrize(
    'change',
    [{'ranges': []}, {'angle_increment': 0.0}, {'angle_increment': 1.0}, {'angle_min': nan}],
)
def test_a_scan_that_is_no_turn_is_named(change):
    scan = Scan(1.0, 0.0, tau / 360, [1.0] * 360, 0.0, 9.0)
    assert flaw(scan) is None
    assert flaw(scan._replace(**change))


def test_skew_is_taken_out_while_the_robot_turns():
    def base(time):
        return ORIGIN.advance(Velocity(0.2, 1.5), time)

    sweep = Scanner(period=0.2, **CLEAN).sweep(0.2, base, walls=box(-1, -1, 1, 1))
    off = np.maximum(abs(sweep.points.real), abs(sweep.points.imag)) - 1
    assert abs(off).max() < 0.005


@pytest.mark.parametrize('place', [0.6, 0.4 + 0.4j, -0.9])
def test_a_marker_is_one_blob_also_on_the_seam_and_with_lost_beams(place):
    scanner = Scanner(beams=720, lost=0.3, strays=0)
    for step in range(10):
        sweep = scanner.sweep(step, still, [(place, TURRET)])
        (blob,) = find_blobs(sweep, place, 0.3, 2 * TURRET, False)
        assert abs(blob.centre - place) < min(0.025, blob.error + 0.01)


def test_a_wall_is_no_blob_but_a_marker_close_before_it_is():
    walls = box(-1, -1, 0.67, 1)
    scanner = Scanner(beams=360, **CLEAN)
    assert not find_blobs(scanner.sweep(0, still, walls=walls), 0.62, 0.3, 2 * TURRET, False)
    sweep = scanner.sweep(0, still, [(0.62, TURRET)], walls)
    (blob,) = find_blobs(sweep, 0.62, 0.3, 2 * TURRET, False)
    assert blob.crowded and abs(blob.centre - 0.62) < 0.01


@pytest.mark.parametrize('walls', [box(-3, -3, 3, 3), []], ids=['room', 'open floor'])
def test_a_look_tells_a_thing_from_its_shadow_and_from_empty_floor(walls):
    sweep = Scanner(**CLEAN).sweep(0, still, [(0.6, 0.06)], walls)
    assert sweep.look(0.6, 0.06).hit and not sweep.look(0.6, 0.06).emptiness
    assert sweep.look(1.0, 0.03).blocked and not sweep.look(1.0, 0.03).emptiness
    assert sweep.look(0.6j, 0.06).emptiness >= 3
