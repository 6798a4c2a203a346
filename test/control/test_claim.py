"""The claim, judged by true poses: inputs that once made it false, and others of their kinds."""

from dataclasses import replace

import pytest

from vmp_follower.control.claim import claimed
from vmp_follower.design.designer import design
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import links
from vmp_follower.sim.campaign import NOTICE
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults import Fault
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate

LAWS = ['turtlebot3_burger', 'turtlebot3_convoy', 'cone_camera']
SEEN, CRUISE = Effects(camera=True), (99, 0.12, 0.0)


def drive(design, script, duration, effects=SEEN, *faults):
    scripted = replace(design, leader=replace(design.leader, motion=tuple(script)))
    return simulate(scripted, duration, effects, faults=faults)


def reasons(run, after=0.0, link=0):
    return ' | '.join(change.reason for change in run.changes[link] if change.time >= after)


def longest_false_claim(run):
    return max(link.longest_false_claim for link in judge(run).links)


@pytest.fixture(scope='module')
def convoy():
    scenario = load('small_convoy')
    return design(replace(scenario, followers=scenario.followers[:2])).design


@pytest.mark.parametrize('name', LAWS)
def test_on_odometry_alone_it_follows_and_the_claim_lapses(designed, name):
    run = drive(designed(name), [CRUISE], 10, Effects(drift=0.015))
    assert run.claims[run.time < 2, 0].any()
    assert not run.claims[run.time > 5].any()
    assert 'may have drifted beyond the errors since it was aligned' in run.changes[0][-1].reason
    assert run.commands[-1, 1, 0] == pytest.approx(0.12, abs=0.03)
    assert longest_false_claim(run) == 0


def test_the_claim_lasts_longer_the_less_an_odometry_may_drift(designed):
    def lapse(drift):
        pair = designed('turtlebot3_burger')
        changed = design(replace(pair, errors=replace(pair.errors, drift=drift), certificate=None))
        run = drive(changed.design, [CRUISE], 12, Effects())
        return run.time[run.claims[:, 0]].max()

    assert lapse(0.1) < lapse(0.02) < lapse(0.005) < lapse(0.0) == pytest.approx(12)


def test_turning_on_the_spot_wears_the_alignment_too(designed):
    run = drive(designed('cone_camera'), [(99, 0.0, 1.0)], 5, Effects())
    wander = drive(designed('cone_camera'), [(5, 0.0, 1.0), CRUISE], 6.8, Effects())
    fresh = drive(designed('cone_camera'), [(5, 0.0, 0.0), CRUISE], 6.8, Effects())
    assert run.claims[-1, 0]  # Turning alone does not move the leader.
    assert wander.claims.sum() < fresh.claims.sum()


@pytest.mark.parametrize('period', [0.1, 0.2])
@pytest.mark.parametrize('name', LAWS)
def test_behind_a_held_leader_it_believes_its_eyes_and_stops(designed, name, period):
    effects = Effects(camera=True, noise=0.0, camera_period=period)
    run = drive(designed(name), [CRUISE], 10, effects, Fault('held', 0, 3, 9))
    assert not run.claims[run.time > 3 + NOTICE, 0].any()
    assert 'the sightings disagree with the odometry' in reasons(run, 3)
    assert run.commands[run.time > 6, 1, 0].max() <= 0.01
    assert judge(run).links[0].closest > links(run.design)[0].contact + 0.04


@pytest.mark.parametrize(
    ('fault', 'named'),
    [
        (Fault('slip', 0, 3, 9, 0.5), 'disagree with the odometry'),
        (Fault('held', 1, 3, 9), 'disagree with the odometry'),
        (Fault('wrong_scale', 0, 3, 9, 2.0), 'disagree with the odometry'),
        (Fault('frozen', 1, 3, 9), 'disagree|does not show the motion'),
        (Fault('wrong_start', 1, 0, 9, 0.3), 'disagree with start_pose'),
        (Fault('sighting_scale', 1, 3, 9, 1.9), 'disagree with the odometry'),
        (Fault('sighting_frozen', 1, 3, 9), 'frozen'),
        (Fault('sighting_axes', 1, 3, 9), 'check camera_axes'),
        (Fault('blind', 1, 3, 9), 'no recent sighting'),
    ],
    ids=lambda each: getattr(each, 'kind', ''),
)
@pytest.mark.parametrize('name', LAWS)
def test_a_source_that_lies_is_named_and_does_no_harm(designed, name, fault, named):
    run = drive(designed(name), [(6, 0.12, 0.0), (9, 0.0, 0.0)], 8, SEEN, fault)
    assert any(each in reasons(run, fault.start) for each in named.split('|'))
    assert longest_false_claim(run) <= NOTICE
    assert not judge(run).contacts


@pytest.mark.parametrize('scale', [0.75, 1.3])
def test_ranges_that_change_their_scale_get_no_claim_until_they_change_back(designed, scale):
    fault = Fault('sighting_scale', 1, 2, 18, scale)
    run = drive(designed('turtlebot4_cone'), [CRUISE], 30, SEEN, fault)
    assert not run.claims[(run.time > 2 + NOTICE) & (run.time < 20)].any()
    assert 'range has leapt' in reasons(run)
    assert not judge(run).contacts
    assert run.claims[-1, 0]


def test_a_lidar_shows_up_a_camera_that_has_been_wrong_from_the_start(designed):
    effects = Effects.real(designed('measured_camera'), leader_odometry=False, lidar='preset')
    fault = Fault('sighting_scale', 1, 0, 99, 1.5)
    run = drive(designed('measured_camera'), [(2, 0.0, 0.0), CRUISE], 6, effects, fault)
    assert 'the camera disagrees with the lidar' in reasons(run)
    assert not run.claims[run.time > 2].any()
    assert not judge(run).contacts


def test_a_scan_that_freezes_on_open_floor_is_noticed(designed):
    pair = designed('measured_lidar')
    run = drive(pair, [CRUISE], 6, Effects.real(pair), Fault('scan_frozen', 1, 3, 9))
    assert 'scan is frozen' in reasons(run, 3)
    assert not run.claims[run.time > 5].any()


@pytest.mark.parametrize('name', [*LAWS, 'measured_lidar'])
def test_a_base_that_stalls_for_a_moment_is_noticed(designed, name):
    pair = designed(name)
    run = drive(pair, [(1, 0.0, 0.0), CRUISE], 7, Effects.real(pair), Fault('stalled', 1, 3, 1.4))
    assert 'does not show the motion' in reasons(run, 3)
    assert not run.claims[(run.time > 4.3) & (run.time < 4.6), 0].any()


def test_a_late_trail_gets_no_claim(convoy):
    limits = links(convoy)[0].leader
    circle = (99, limits.speed[0], limits.turn_rate)
    run = drive(convoy, [circle], 12, SEEN, Fault('trail_delay', 2, 2, 99, 1.2))
    assert run.claims[-1].tolist() == [True, False]
    assert not run.claims[run.time > 2.2, 1].any()
    assert 'the trail is late' in run.changes[1][-1].reason


@pytest.mark.parametrize('turn_rate', [0.03, -0.06])
def test_a_head_that_creeps_round_a_tight_circle_gets_no_claim(convoy, turn_rate):
    run = drive(convoy, [(99, 0.011, turn_rate)], 12)
    assert not run.claims[run.time > 6].any()
    assert 'turns too tightly' in reasons(run)
    assert longest_false_claim(run) == 0


@pytest.mark.parametrize('speed', [0.004, 0.009])
def test_a_creeping_leader_is_followed_but_the_box_theorem_does_not_cover_it(designed, speed):
    run = drive(designed('small_robot'), [(99, speed, 0.0)], 30)
    assert judge(run).links[0].box_use < 1
    assert run.claims[run.time > 10].mean() < 0.05
    assert "the leader's pace is estimated" in reasons(run)


@pytest.mark.parametrize('going', [0.2, 0.4])
def test_a_pace_that_keeps_changing_gets_no_claim(designed, going):
    effects, stutter = replace(SEEN, governed=True), Fault('stutter', 0, 1, 99, going)
    run = drive(designed('small_robot'), [(99, 0.14, 0.0)], 8, effects, stutter)
    assert not run.claims[run.time > 2].any()
    assert 'pace keeps changing' in reasons(run, 2)


@pytest.mark.parametrize('name', LAWS)
def test_a_leader_above_its_top_speed_gets_no_claim(designed, name):
    run = drive(designed(name), [(3, 0.12, 0.0), (9, 0.19, 0.0)], 5)
    assert run.claims[run.time < 3, 0][-1]
    assert not run.claims[run.time > 3 + NOTICE, 0].any()
    assert 'too fast' in reasons(run, 3)


@pytest.mark.parametrize('heard', [True, False])
def test_the_status_says_which_of_the_cones_guarantees_holds(designed, heard):
    pair = designed('measured_camera')
    effects = Effects.real(pair, leader_odometry=heard)
    run = drive(pair, [(4, 0.1, 0.0), (1, 0.0, 0.0), (0.8, 0.0, 1.0), (9, 0.0, 0.0)], 6, effects)
    said = {t: [c.reason for c in run.changes[0] if c.time <= t][-1] for t in (3.9, 5.9)}
    assert claimed(said[3.9]) == (True, True)
    assert claimed(said[5.9]) == (True, False)
    assert 'but not its tag, since' in said[5.9]
    assert longest_false_claim(run) == 0


@pytest.mark.parametrize('name', ['cone_camera', 'measured_camera', 'measured_lidar'])
def test_the_cone_law_is_guaranteed_on_sightings_alone(designed, name):
    pair = designed(name)
    (link,) = judge(simulate(pair, 30, Effects.real(pair, leader_odometry=False))).links
    assert link.claimed > 0.9
    assert (link.centre_in_view, link.false_claims) == (1, 0)


def test_a_lidar_that_stands_in_for_the_designs_camera_gets_no_claim(designed):
    effects = Effects(lidar='preset', leader_odometry=False)
    run = drive(designed('turtlebot4_cone'), [CRUISE], 6, effects)
    assert not run.claims.any()
    assert judge(run).links[0].together


def test_below_cruise_a_box_chain_is_claimed_for_its_first_link_only(tmp_path):
    path = tmp_path / 'chain.yaml'
    path.write_text("""
version: 1
chain: {robots: 3, law: box}
leader: {speed: [0.13, 0.15], turn_rate: 0.02}
follower: {speed: [0.0, 0.4], turn_rate: 2.6, sensor: {field_of_view: 1.1, range: [0.3, 1.5]}}
errors: {latency: 0.02, position: 0.001, heading: 0.002, speed: 0.001, turn_rate: 0.002}
""")
    chain = design(load(path)).design
    effects = replace(SEEN, noise=0.0)
    cruising, slow = (drive(chain, [(99, speed, 0.0)], 2, effects) for speed in (0.14, 0.03))
    assert cruising.claims[-1].all()
    assert slow.claims[-1].tolist() == [True, False]
    assert 'below its cruise speed' in reasons(slow, link=1)
