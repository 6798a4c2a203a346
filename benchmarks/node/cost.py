"""Latency, CPU time and memory, with the nodes fed in turn so that any load hits all alike."""

import time
from collections.abc import Sequence
from pathlib import Path
from random import Random

import numpy as np

from benchmarks.node.rig import RATE, Side, rig
from benchmarks.processes import cpu_seconds, resident_megabytes
from benchmarks.scenarios import designed
from benchmarks.table import Table

_WARM_UP, _SECONDS = 3, 40
_FIGURES = ('Median (µs)', '99th percentile (µs)', 'CPU (ms a second)', 'Memory (MB)')
_FLOORS = (1.3, None, 1.6, 1.3)
_PLAIN, _EVENTS = 'Bare node, `rclpy.spin`', 'Bare node, events executor'


def latencies(sent: Sequence[int], answered: Sequence[int]) -> np.ndarray:
    """Return the time from each message to the first answer after it; infinite without one."""
    waits, following = np.full(len(sent), np.inf), np.searchsorted(answered, sent)
    found = following < len(answered)
    waits[found] = np.array(answered, np.int64)[following[found]] - np.array(sent)[found]
    return waits


def measure() -> Table:
    """Compare follower_node with the bare node."""
    with rig(50) as bench:
        from rclpy import __path__ as package

        from vmp_follower.ros.quaternion import tf_transformations

        sides = {_PLAIN: bench.bare()}
        if any((Path(folder) / 'experimental').is_dir() for folder in package):
            sides[_EVENTS] = bench.bare('events')
        pair, hidden = designed('small_robot'), 'tf_transformations'
        followers = {'Box law': bench.follower(pair, hidden=hidden)}
        followers['Trail law'] = bench.follower(designed('small_convoy', 2), hidden=hidden)
        if tf_transformations:
            followers['Box law with tf_transformations'] = bench.follower(pair)
        sides |= followers
        bench.connect()
        figures = dict(zip(sides, _feed(list(sides.values())), strict=True))
    table = Table(('Node', *_FIGURES))
    for name, row in figures.items():
        table.add(name, f'{row[0]:.0f}', f'{row[1]:.0f}', f'{row[2]:.1f}', f'{row[3]:.1f}')
        table.require(np.isfinite(row[1]), f'{name} answered')
    for name, side in followers.items():
        table.require(side.moving, f'{name} was following')
        for label, bare in ('`rclpy.spin`', _PLAIN), ('events executor', _EVENTS):
            if bare in figures:
                table.add(
                    f'{name} / {label}', *(f'{r:.2f}×' for r in figures[name] / figures[bare])
                )
        ratios = figures[name] / figures[_PLAIN]
        for figure, ratio, floor in zip(_FIGURES, ratios, _FLOORS, strict=True):
            table.require(floor is None or ratio <= floor, f'{name}: {figure} within {floor}×')
    if not tf_transformations:
        table.notes.append('tf_transformations is not importable, so its cost was not measured.')
    return table


def _feed(sides: list[Side]) -> np.ndarray:
    """Give each node a slot of every period, and return a row of _FIGURES for each."""
    sent: dict[Side, list[int]] = {side: [] for side in sides}
    answered: dict[Side, list[int]] = {side: [] for side in sides}
    order, random, pause = list(sides), Random(0), 1 / RATE / len(sides) / 2
    start = due = time.time()
    for cycle in range((_WARM_UP + _SECONDS) * RATE):
        if cycle == _WARM_UP * RATE:
            began, used = time.time(), np.array([cpu_seconds(side.pid) for side in sides])
        if cycle % RATE == 0:
            random.shuffle(order)  # No node keeps the slot that a timer falls in.
        for side in order:
            answered[side] += side.answers()
            stamp = time.time()
            own, leader = (side.odometry(stamp, stamp - start, ahead) for ahead in (False, True))
            due = _wait(due + pause, pause)
            side.own.publish(own)
            due = _wait(due + pause, pause)
            sent[side].append(time.time_ns())
            side.leader.publish(leader)
            time.sleep(pause / 2)  # Leave the processor to the node while it answers.
    cpu = (np.array([cpu_seconds(side.pid) for side in sides]) - used) / (time.time() - began)
    time.sleep(0.1)
    rows = []
    for side, share in zip(sides, cpu, strict=True):
        waits = latencies(sent[side][_WARM_UP * RATE :], answered[side] + side.answers()) / 1e3
        middle, tail = np.sort(waits)[[len(waits) // 2, len(waits) * 99 // 100]]
        rows.append((middle, tail, 1e3 * share, resident_megabytes(side.pid)))
    return np.array(rows)


def _wait(due: float, pause: float) -> float:
    """Sleep until `due`. After a stall, carry on from now instead of sending a burst."""
    due = max(due, time.time() - pause)
    time.sleep(max(due - time.time(), 0.0))
    return due
