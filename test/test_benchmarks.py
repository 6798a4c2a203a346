"""The peers' laws against values derived by hand, and the benchmarks' ways of judging."""

from math import atan, cos, inf, pi, sin, sqrt

import numpy as np
import pytest

from benchmarks.following import arena, flat
from benchmarks.following.flat import FLAT, Flat
from benchmarks.following.goals import Goals, driven
from benchmarks.following.ours import Ours
from benchmarks.following.peers import PEERS, Nav2, Pursuit, Robotis, Tutorial
from benchmarks.following.ride import Ride, off_path
from benchmarks.following.search import RADII, tightest
from benchmarks.following.standings import CONE, Standings
from benchmarks.hosts.partition import assess, merged
from benchmarks.node.cost import latencies
from benchmarks.polytope import paper_inequalities
from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.design.paper.polytope import Polytope
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.rooms.map_file import load_map

SENSOR = arena.HOPEFUL.sheet.followers[0].sensor


def command(law, x, y, step=0, speed=0.0):
    """Return the command of a follower at the origin, for a leader at (x, y)."""
    rows = np.array([[x, 0.0], [y, 0.0], [0.0, 0.0], [speed, 0.0], [0.0, 0.0]])
    return [value.item() for value in law.command(step, arena.Reading(*rows[..., None]))]


def test_nav2_follows_parks_law():
    # The target is 1.75 - 0.75 = 1 m away, with phi = 0 and delta = -0.2.
    curvature = 2 * 0.2 + (1 + 3) * sin(0.2)
    speed = 0.25 / (1 + 0.4 * curvature**2)
    found = command(Nav2(), 1.75 * cos(0.2), 1.75 * sin(0.2))
    assert found == pytest.approx([speed, speed * curvature])


def test_nav2_steers_for_the_targets_heading():
    speed, turn = Nav2().smooth(np.array(2.0), np.array(1 / 3), np.array(0.0))
    assert turn / speed == pytest.approx(-2 * atan(1) / 2)


def test_nav2_keeps_the_curvature_at_its_turn_limit():
    curvature = (2 * pi / 2 + 4) / 0.5
    assert command(Nav2(), 0.0, 1.25) == pytest.approx([0.75 / curvature, 0.75])


def test_nav2_stops_only_within_both_tolerances():
    assert command(Nav2(), 1.14, 0.0) == [0, 0]
    assert command(Nav2(), 1.16, 0.0) == pytest.approx([0.25, 0])
    assert command(Nav2(), cos(0.2), sin(0.2))[0] > 0


def test_robotis_drives_the_arc_that_ends_on_the_leader():
    velocity = Velocity(*command(Robotis(horizon=5.0), 0.4, 0.2))
    assert Pose().advance(velocity, 5.0)[:2] == pytest.approx((0.4, 0.2))
    assert command(Robotis(), 1.0, 0.0) == [0.15, 0]
    assert command(Robotis(), 0.2, 0.1) == [0, 0]


def test_robotis_takes_a_goal_ten_times_a_second():
    law = Robotis()
    assert command(law, 1.0, 0.0) == command(law, 0.1, 0.0, step=1)
    assert command(law, 0.1, 0.0, step=2) == [0, 0]


def test_the_tutorial_is_proportional_to_range_and_bearing():
    assert command(Tutorial(), 1.0, 1.0) == pytest.approx([sqrt(2) / 2, pi / 4])


def test_pure_pursuit_drives_the_circle_through_its_target():
    # The circle that leaves the origin along x and passes (0.4, 0.3) has a radius of 0.25 / 0.6.
    found = command(Pursuit(look_ahead=0.6), 0.4, 0.3, speed=0.1)
    assert found == pytest.approx([0.1, 0.1 * 0.6 / 0.25])


@pytest.mark.parametrize('peer', PEERS)
def test_only_a_laws_own_parameters_are_tuned(peer):
    assert set(peer.SEARCH) == set(peer.__dataclass_fields__) - {
        *('NAME', 'SEARCH', '_SPACING', '_CRUMBS')
    }


def test_the_arenas_camera_is_the_packages():
    poses = np.random.default_rng(0).uniform(-1.2, 1.2, (3, 2, 3000))
    expected = [SENSOR.sees(Pose(*own).sees(Pose(*ahead))) for ahead, own in poses.T]
    assert 20 < sum(expected) < 2000
    assert (arena.view_margin(SENSOR, poses)[0] >= 0).tolist() == expected


class Steady:
    """Asks for more speed than the base has."""

    gap = 0.5

    def command(self, step, reading):
        return np.ones_like(reading.x[1:]), np.zeros_like(reading.x[1:])


def test_the_arenas_base_is_late_limited_and_within_its_errors():
    traces = []
    assert (arena.HOPEFUL.drive(Steady(), 2, 1.0, [0, 1], traces) < 0).all()
    steps = np.diff(traces[0].poses[:, :2, 1, 0], axis=0)
    speeds = np.hypot(*steps.T) / arena.PERIOD
    assert speeds[0] == 0
    assert 0.005 < np.abs(speeds[1:] - 0.21).max() < 0.0101


def test_a_run_does_not_depend_on_its_batch():
    alone, among = (arena.HOPEFUL.drive(Pursuit(), 3, 1.0, seeds) for seeds in ([5], [7, 5, 5]))
    assert among[1:] == pytest.approx([alone[0]] * 2, abs=1e-4)


def test_our_law_keeps_the_view_in_the_arena_until_the_leader_is_too_agile():
    design = designed('small_robot')
    assert arena.HOPEFUL.keeps_view(Ours(design), 2, 1.0, [0, 1])
    assert not arena.HOPEFUL.keeps_view(Ours(design), 2, 0.1, [0, 1])


def test_the_cone_law_rides_more_calmly_than_tuned_pure_pursuit(designed):
    def ride(law):
        traces = []
        assert arena.HOPEFUL.drive(law, 2, 1.0, range(4), traces).min() > 0
        return Ride.of(traces[0])

    assert ride(Ours(designed('cone_camera'))).as_calm_as(ride(Pursuit(0.33, 0.2, 1.0)))


def test_the_tightest_radius_is_that_of_the_hardest_seed():
    def holds(radius, seeds):
        return radius >= (0.795 if 17 in seeds else 0.4)

    assert tightest(holds, range(40), 5) == min(radius for radius in RADII if radius >= 0.795)
    assert tightest(lambda radius, seeds: 17 not in seeds, range(40), 5) == inf


def test_a_cut_corner_is_measured_from_the_heads_path():
    head = [(0, 0), (1, 0), (1, 1)]
    assert off_path(np.array([head, [(-1, 0), (-0.5, 0), (0.8, 0.3)]])) == pytest.approx(0.2, 1e-3)


def test_the_ride_of_a_known_trace():
    poses, commands = np.zeros((304, 3, 2, 1)), np.zeros((304, 2, 1, 1))
    poses[:, 0, 1, 0], commands[:4, 0, 0, 0] = -0.4, (0.0, 0.1, 0.0, 0.1)
    poses[:3:2, 0, 1, 0], poses[3:, 2, 0, 0] = -0.6, 0.1  # The head moves last at step 3.
    commands[-25:, 1] = 1e-9  # A quarter of the steps from 10 s after that.
    ride = Ride.of(arena.Trace(poses, commands))
    assert list(vars(ride).values()) == pytest.approx([0.5, 0.1, 0, 2, 0, 0.25], abs=1e-3)


def test_the_standings_name_each_column_that_a_peer_wins_unless_it_lost_its_leader():
    standings = Standings()
    for law, a, b, ranked in [
        ('Lost', '0', '0', False),
        ('Peer', '2', '0.3', True),
        (CONE, '2', '0.4', True),
        ('Ours, box law', 'over 5', '0.1', True),
    ]:
        standings.enter('Hopeful', law, {'A': a, 'B': b}, ranked)
    assert standings.table().notes == [
        'Hopeful: the cone law is not first in B: 0.4, against 0.3 for Peer. Ours, box law: 0.1'
    ]


def test_a_goal_seeking_head_turns_on_the_spot_and_only_its_centre_must_be_seen():
    goals = Goals('Hopeful', 'cone_camera', arena.HOPEFUL.speed)
    speed, turn = goals.head(0, inf).T
    assert speed.any() and turn.any() and not (speed * turn).any()
    sideways = np.array([[0.5, 0], [0, 0], [pi / 2, 0]])[..., None]
    assert arena.HOPEFUL.margin(sideways) < 0 < goals.margin(sideways)


def test_the_flats_margin_is_the_clearance_of_the_packages_judge():
    places = np.random.default_rng(0).uniform((0, 0), (10, 7), (500, 2))
    poses = np.stack([places + (0.85, 0), places]).transpose(2, 0, 1)
    expected = np.minimum(load_map('flat').distance(places) - 0.105, 0.64)
    found = FLAT.margin(np.concatenate([poses, np.zeros((1, 2, 500))]))[0]
    assert found == pytest.approx(expected, abs=0.006)


def test_our_simulator_drives_the_head_as_the_peers_arena_does(monkeypatch):
    monkeypatch.setattr(Flat, 'steps', 200)
    monkeypatch.setattr(flat, 'FLAT', short := Flat('Short', 'measured_lidar', FLAT.speed))
    ours, theirs = flat.simulated(0), driven(short, Pursuit, 1)
    assert np.ptp(ours.poses[:, :2, 0], axis=0).max() > 0.3
    assert ours.poses[:, :2, 0] == pytest.approx(theirs.poses[:, :2, 0], abs=1e-3)


def test_a_latency_runs_to_the_next_answer():
    epoch = 10**18  # Too large for a double to hold to the nanosecond.
    waits = latencies([epoch + 10, epoch + 20, epoch + 30], [epoch + n for n in (5, 13, 14, 27)])
    assert waits.tolist() == [3, 7, inf]


def test_the_papers_whole_list_gives_the_reference_gain():
    normals, offsets = paper_inequalities(design_link(designed('paper_basic'), 0))
    assert len(offsets) == 8 * 3 * 64 * 4 + 8 * 4
    gain = Polytope(normals, offsets).least_norm()
    assert gain == pytest.approx([1.51730, 0.33738, 0.50944], abs=1e-5)


@pytest.mark.parametrize(('tail_speed', 'forms'), [(0.12, True), (0.1, False), (0.0, False)])
def test_a_convoy_has_formed_only_if_all_drive_in_their_boxes(tail_speed, forms):
    design, times = designed('turtlebot3_convoy', 3), np.arange(0, 30, 0.1)
    gap, truths = design_link(design, 0).box.distance, []
    for number, speed in enumerate((0.12, 0.12, tail_speed)):
        truth = np.zeros((len(times), 6))
        truth[:, 0], truth[:, 4] = times + 0.03 * number, speed
        truth[:, 1] = speed * truth[:, 0] - number * gap
        truths.append(truth)
    run, table = merged(design, truths), Table(())
    assess(table, run, judge(run), 1, 1.0)
    assert (not table.misses) == forms


def test_a_table_shows_its_misses():
    table = Table(('Name', 'Value'))
    table.add('a', 1)
    table.require(True, 'kept')
    table.require(False, 'broken')
    lines = '| Name | Value |', '| ---- | ----- |', '| a    | 1     |', '', 'MISSED: broken'
    assert table.text() == '\n'.join(lines)
