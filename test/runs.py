"""Runs of any size, written down rather than simulated."""

from dataclasses import replace

import numpy as np

from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose
from vmp_follower.sim.rooms.room import FREE, OCCUPIED, Room
from vmp_follower.sim.run import Change, Run


def straight_run(design, duration, robots=None, wobble=0.2, period=0.05):
    """Return robots cruising along x, each off its place by a seeded share of its box."""
    if robots:
        design = replace(design, followers=design.followers[:1] * (robots - 1))
    time, count = np.arange(round(duration / period) + 1) * period, len(design.followers)
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (len(time), count, 3)) * wobble
    poses, commands = np.zeros((len(time), count + 1, 3)), np.zeros((len(time), count + 1, 2))
    gaps = np.cumsum([0, *(link.box.distance for link in links(design))])
    poses[..., 0], commands[..., 0] = (
        time[:, None] * design.cruise_speed - gaps,
        design.cruise_speed,
    )
    poses[1:, 1:] += noise[1:] * [link.box.half for link in links(design)] * (1, 1, 0.1)
    commands[:, 1:] += 0.1 * noise[..., :2]
    changes = ((Change(0.0, 'following', 'the guarantee holds'),),) * count
    return Run(design, 'test', time, poses, commands, np.ones((len(time), count), bool), changes)


def furnished_run(design, duration=0.4):
    """Return a straight run in a turned room, with a passer-by, a goal and a post in the way."""
    run, cells = straight_run(design, duration, wobble=0), np.full((60, 80), OCCUPIED)
    cells[2:-2, 2:-2] = FREE
    room = Room('<b>$lab$', cells, cells == FREE, 0.05, Pose(-1.5, -2.0, 0.3))
    column, row = room.to_grid(run.poses[-1, 1, :2] + (0.09, 0)).astype(int)
    cells[row, column] = OCCUPIED
    legs = np.tile([(0.5, -0.8), (0.7, -0.8)], (len(run.time), 1, 1))
    return replace(run, room=room, passers=legs, goals=np.array([(1.0, 0.0)]))
