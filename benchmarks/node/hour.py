"""An hour of odometry on simulated time, sent as fast as the followers answer."""

import time
from collections.abc import Sequence

from benchmarks.node.rig import Side, rig
from benchmarks.node.scenes import Scene
from benchmarks.processes import resident_megabytes
from benchmarks.scenarios import designed
from benchmarks.table import Table

_RATE = 20  # Hertz, as a TurtleBot sends.
_MINUTES = (1, 10, 30, 60)
_FLAT = 1.0  # Megabytes: fourteen bytes kept for each leader message would exceed it.


def measure(minutes: Sequence[int] = _MINUTES) -> Table:
    """Read each law's resident memory as the hour goes by."""
    designs = {'Box law': designed('small_robot'), 'Trail law': designed('small_convoy', 2)}
    with rig(51) as bench:
        from rosgraph_msgs.msg import Clock

        from vmp_follower.ros.messages import stamp_of

        sides = [bench.follower(Scene(each), 'use_sim_time:=true') for each in designs.values()]
        ticker, memory = bench.node.create_publisher(Clock, '/clock', 1), []
        bench.connect()
        start, steps, driven = time.monotonic(), minutes[-1] * 60 * _RATE, [0] * len(sides)
        for step in range(1, steps + 1):
            now = step / _RATE
            ticker.publish(Clock(clock=stamp_of(now)))
            for side in sides:
                side.own.publish(side.odometry(0.0, now, leader=False))
                side.leader.publish(side.odometry(0.0, now, leader=True))
            for index, side in enumerate(sides):
                driven[index] += _answers(side) and side.moving
            if now / 60 in minutes:
                memory.append([resident_megabytes(side.pid) for side in sides])
    table = Table(('Law', *(f'MB at {n} min' for n in minutes), 'Messages answered by driving'))
    for name, sizes, count in zip(designs, zip(*memory, strict=True), driven, strict=True):
        table.add(name, *(f'{size:.2f}' for size in sizes), f'{count:,} of {steps:,}')
        table.require(max(sizes) - sizes[0] < _FLAT, f'{name}: memory is flat')
        table.require(count > 0.99 * steps, f'{name} was following')
    table.notes.append(f'The hour took {time.monotonic() - start:.0f} s.')
    return table


def _answers(side: Side) -> bool:
    deadline = time.monotonic() + 0.5
    while not side.answers():
        if time.monotonic() > deadline:
            return False
        time.sleep(3e-4)
    return True
