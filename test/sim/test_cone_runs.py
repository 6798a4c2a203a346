"""The whole follower under the cone law, in the simulator, with real robots' flaws."""

import numpy as np
from cones import burgers

from benchmarks import door
from vmp_follower.model.pose import REST, Pose
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.tour import Tour, start_poses


def test_a_convoy_passes_the_door_without_a_touch():
    found = door.drive(0, robots=4)
    assert found.arrived and not (found.touched or found.wrong or found.false_claim)


def test_beside_a_wall_it_rests_behind_a_resting_leader():
    design, solid = burgers(2), np.zeros((100, 100), bool)
    solid[53:] = True  # A wall 0.15 m to the left of both.
    room = Room('hall', (100 * solid).astype(np.int8), ~solid, 0.05, Pose(-2.5, -2.5))
    tour = Tour(room, tuple(start_poses(design)), np.zeros((1, 2)), (0,))
    run = simulate(design, 15, Effects.real(design), driver=lambda world: REST, tour=tour)
    assert not run.commands[run.time > 10, 1].any()
