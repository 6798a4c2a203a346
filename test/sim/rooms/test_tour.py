"""Tours: where robots start, the head's way, passers-by, and the judge in a room."""

from dataclasses import replace

import numpy as np
import pytest
from cones import burgers
from runs import straight_run

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.sim.goals import GoalDriver
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.rooms.map_file import load_map
from vmp_follower.sim.rooms.people import LEG_RADIUS
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.rooms.tour import FLAT_DOOR, plan_tour, seeded_tour
from vmp_follower.sim.run import Run
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.tour import Tour, open_tour, path_length
from vmp_follower.sim.world import Effects, World

RADIUS = 0.105


def hall(*blocks):
    """Return 10 m square of floor about the origin, with solid (left, right, low, high)."""
    solid = np.zeros((200, 200), bool)
    for left, right, low, high in np.rint(np.reshape(blocks, (-1, 4)) * 20 + 100).astype(int):
        solid[low:high, left:right] = True
    return Room('hall', (100 * solid).astype(np.int8), ~solid, 0.05, Pose(-5, -5))


@pytest.mark.parametrize('robots, seeds', [(2, range(6)), (10, range(4))])
def test_robots_start_in_their_sets_and_the_route_keeps_clear(robots, seeds):
    design = burgers(robots)
    link = links(design)[0]
    for seed in seeds:
        tour = seeded_tour(design, seed)
        starts = np.array(tour.starts)[:, :2]
        assert tour.room.distance(np.concatenate([starts, tour.route])).min() >= RADIUS + 0.07
        assert not tour.room.hides(starts[1:], starts[:-1]).any()
        for ahead, own in zip(tour.starts, tour.starts[1:], strict=False):
            assert link.state(own.sees(ahead))[:2] == pytest.approx((0, 0), abs=0.08)
        assert path_length(tour.route) >= 8
        if tour.room.name == 'flat':
            door = np.hypot(*(tour.route - FLAT_DOOR).T).argmin()
            assert np.prod(tour.route[[door - 8, door + 8], 0] - FLAT_DOOR[0]) < 0
            assert path_length(tour.route[door:]) > (robots - 1) * link.box.distance
    assert (seeded_tour(design, seed).route == tour.route).all()


def test_a_room_that_is_too_small_is_refused():
    with pytest.raises(InputError, match='no room for a tour: 2 robots need a free way 0.41 m'):
        plan_tour(burgers(2), replace(hall(), resolution=0.005))


def test_the_driver_turns_on_the_spot_then_goes_and_touches_nothing():
    design = burgers(2)
    tour = replace(plan_tour(design, load_map('flat'), 1, via=FLAT_DOOR), waits=False)
    world, driver = World(design, Effects(governed=True), tour=tour), GoalDriver(design, tour)
    head, track, wishes = world.robots[0], [], []
    while not driver.done and world.time < tour.allowance(design):
        wishes.append(driver.command(head.pose, [(99, 99)]))
        head.send(world.time, wishes[-1])
        world.advance(world.time + 0.05)
        track.append(head.pose[:2])
    assert driver.done
    assert np.hypot(*(np.array(track)[:, None] - tour.goals).T).min(1).max() < 0.07
    assert tour.room.distance(np.array(track)).min() > RADIUS + 0.05
    assert any(wish.speed == 0 and abs(wish.turn_rate) == 1 for wish in wishes)
    assert min(wish.speed for wish in wishes) == 0


def test_the_driver_stops_for_a_leg_and_for_a_follower_left_behind():
    design = burgers(2)
    tour = open_tour(design, 0, 3)

    def wish(follower, *legs, waits=True):
        return GoalDriver(design, replace(tour, waits=waits)).command(Pose(), [follower], legs)

    assert wish((-0.7, 0)) == wish((-0.7, 0), (0.1, 0.2)) == wish((-2, 0), waits=False) == (0.12, 0)
    assert wish((-0.7, 0), (0.25, 0.1)) == wish((-2, 0)) == (0, 0)


def test_passers_by_stand_between_robots_and_walk_into_nothing():
    design, stood = burgers(2), 0
    tour = replace(seeded_tour(design, 0), passers=4)
    world, legs = World(design, Effects(), tour=tour), []
    for step in range(2400):
        world.advance((step + 1) / 20)
        legs.append(world.crowd.legs())
    legs, robots = np.array(legs), np.array(tour.starts)[:, :2]
    assert np.hypot(*(legs[:, :, None] - robots).T).min() > RADIUS + LEG_RADIUS
    assert tour.room.distance(legs.reshape(-1, 2)).min() > 0
    assert np.hypot(*np.diff(legs, axis=0).T).max() < 0.12
    stood = (np.hypot(*(legs - robots.mean(0)).T) < 0.2).any(0).sum() / 20
    assert 2 < stood < 100


def test_walls_hide_the_leader_from_the_camera(designed):
    design = designed('turtlebot3_burger')
    tour = open_tour(design, 0, 1)
    for block, seen in ((-0.25, -0.2, 0.05, 1), True), ((-0.25, -0.2, -0.05, 1), False):
        world = World(design, Effects(), tour=replace(tour, room=hall(block)))
        assert bool(world.sighting(0)) == seen


def test_the_judge_counts_contact_with_the_room_and_with_people(designed, tmp_path):
    run = straight_run(designed('turtlebot3_burger'), 20, wobble=0)
    run.poses[:, 1, 1], gap = 0.05, links(run.design)[0].box.distance
    passers = np.tile([(9.0, 9.0), (9.0, 9.2)], (len(run.time), 1, 1))
    passers[300:310, 0] = run.poses[300:310, 1, :2] - (0.15, 0)
    goals = np.array([(1.0, 0), (2.0, 0), (0.5, 0)])
    run = replace(run, room=hall((0.5, 0.6, 0.15, 1)), passers=passers, goals=goals)
    run.save(tmp_path / 'run')
    outcome = judge(Run.load(tmp_path / 'run'))
    touched = (0.5 - (RADIUS**2 - 0.1**2) ** 0.5 + gap) / run.design.cruise_speed
    assert outcome.contacts == (
        (pytest.approx(touched, abs=0.05), 1, 'the room', True),
        (15, 1, 'a passer-by', False),
    )
    assert outcome.links[0].summary()['clearance'] == pytest.approx(-0.005)
    assert (outcome.holds, outcome.arrived) == (False, False)
    assert outcome.verdict.endswith(
        'the follower drove into the room. The leader reached 2 of 3 goals.'
    )


def test_a_claim_is_false_while_a_wall_hides_the_leader(designed):
    run = straight_run(designed('turtlebot3_burger'), 1, wobble=0)
    (link,) = judge(replace(run, room=hall((-0.15, -0.1, -1, 1)))).links
    assert (link.in_view, link.false_spells[0].why) == (0, 'the leader is out of view')
    assert not link.together


def test_a_tour_ends_once_all_have_arrived():
    design = burgers(2)
    route = np.linspace((0, 0), (1, 0), 21)
    tour = Tour(hall((2, 3, -1, 1)), open_tour(design, 0, 1).starts, route, (20,))
    outcome = judge(simulate(design, 60, Effects(governed=True), tour=tour))
    assert outcome.arrived
    assert outcome.holds
    assert 9 < outcome.duration < 25


def test_another_simulator_can_place_the_robots():
    world = World(burgers(2), Effects())
    world.place(0.5, [Pose(0.05, 0, 0.1), Pose(-0.6)])
    assert world.robots[0].velocity == pytest.approx(Velocity(0.1, 0.2))
    assert (world.time, world.robots[1].pose) == (0.5, Pose(-0.6))
