"""Latency, CPU time and memory, with the nodes fed in turn so that any load hits all alike."""

import time
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from benchmarks.node.rig import Rig, Side, rig
from benchmarks.node.scenes import BEAMS, SCAN_RATE, FlatTour, Scene
from benchmarks.processes import cpu_seconds, resident_megabytes
from benchmarks.scenarios import designed
from benchmarks.table import Table

_WARM_UP, _SPARE = 3, 15  # Seconds. The spare ones are for a feeder that falls behind.
_FIGURES = ('Median (µs)', '99th percentile (µs)', 'CPU (ms a second)', 'Memory (MB)')
_FLOORS, _SCAN_FLOORS = (1.3, None, 1.6, 1.3), (None, None, 1.5, 1.3)
_SCAN_DELAY = 5000  # Microseconds.
_MOVING = 0.5  # The least share of the time. On a tour the leader also stands.
_PLAIN, _EVENTS = 'Bare node, `rclpy.spin`', 'Bare node, events executor'


class _Case(NamedTuple):
    """The odometry's rate in hertz, and the bare node's arguments."""

    label: str
    rate: int
    words: tuple[str, ...] = ()


_CASES = (
    _Case('Both odometries, 50 Hz', 50),
    _Case('Scans and both odometries, 50 Hz', 50, ('scan',)),
    _Case('Scans and its own odometry, 20 Hz', 20, ('scan', 'alone')),
)


def latencies(sent: Sequence[int], answered: Sequence[int]) -> np.ndarray:
    """Return the time from each message to the first answer after it; infinite without one."""
    waits, following = np.full(len(sent), np.inf), np.searchsorted(answered, sent)
    found = following < len(answered)
    waits[found] = np.array(answered, np.int64)[following[found]] - np.array(sent)[found]
    return waits


def measure(seconds: int = 40) -> Table:
    """Compare follower_node with the bare node, for so many seconds on each set of topics."""
    table = Table(('Topics', 'Node', *_FIGURES))
    tour = FlatTour(designed('measured_lidar'), _WARM_UP + seconds + _SPARE)
    for case in _CASES:
        with rig(50) as bench:
            bare, followers = _start(bench, case, tour, table)
            sides = bare | followers
            bench.connect()
            fed = dict(zip(sides, _feed(list(sides.values()), case, seconds), strict=True))
        for name, (row, _) in fed.items():
            table.add(case.label, name, *map(format, row, ('.0f', '.0f', '.1f', '.1f')))
            table.require(np.isfinite(row[1]), f'{case.label}: {name} answered')
        for name in followers:
            (row, moving), title = fed[name], f'{case.label}: {name}'
            table.require(moving > _MOVING, f'{title} was following')
            for other in bare:
                ratios = (f'{ratio:.2f}×' for ratio in row / fed[other][0])
                table.add(case.label, f'{name} / {other.partition(", ")[2]}', *ratios)
            floors = _SCAN_FLOORS if case.words else _FLOORS
            for figure, ratio, floor in zip(_FIGURES, row / fed[_PLAIN][0], floors, strict=True):
                table.require(floor is None or ratio <= floor, f'{title}: {figure} within {floor}×')
            if case.words:
                table.require(row[1] <= _SCAN_DELAY, f'{title} answers within 5 ms of a scan')
    table.notes.append(
        f'Scans have {BEAMS} beams, at {SCAN_RATE} Hz. With them, latency is from a scan to the '
        "next command, and the leader's odometry, if any, is sent right behind the scan."
    )
    return table


def _start(
    bench: Rig, case: _Case, tour: Scene, table: Table
) -> tuple[dict[str, Side], dict[str, Side]]:
    """Return the bare nodes and the followers, by name."""
    from rclpy import __path__ as package

    from vmp_follower.ros.quaternion import tf_transformations

    scene, hidden = tour if case.words else Scene(designed('small_robot')), 'tf_transformations'
    bare = {_PLAIN: bench.bare(scene, *case.words)}
    if any((Path(folder) / 'experimental').is_dir() for folder in package):
        bare[_EVENTS] = bench.bare(scene, 'events', *case.words)
    if case.words:
        return bare, {'Cone law': bench.follower(tour, hidden=hidden)}
    followers = {'Box law': bench.follower(scene, hidden=hidden)}
    followers['Trail law'] = bench.follower(Scene(designed('small_convoy', 2)), hidden=hidden)
    if tf_transformations:
        followers['Box law with tf_transformations'] = bench.follower(scene)
    else:
        table.notes.append('tf_transformations is not importable, so its cost was not measured.')
    return bare, followers


def _feed(sides: list[Side], case: _Case, seconds: int) -> list[tuple[np.ndarray, float]]:
    """Give each node a slot of every period. Return its _FIGURES, and how often it was driving."""
    sent: dict[Side, list[int]] = {side: [] for side in sides}
    answered: dict[Side, list[int]] = {side: [] for side in sides}
    rate, moving = case.rate, dict.fromkeys(sides, 0.0)
    order, random, pause = list(sides), Random(0), 1 / rate / len(sides) / 2
    start = due = time.time()
    for cycle in range(-_WARM_UP * rate, seconds * rate):
        if cycle == 0:
            began, used = time.time(), np.array([cpu_seconds(side.pid) for side in sides])
        if cycle % rate == 0:
            random.shuffle(order)  # No node keeps the slot that a timer falls in.
        for side in order:
            answered[side] += side.answers()
            moving[side] += (cycle >= 0 and side.moving) / (seconds * rate)
            elapsed = time.time() - start
            own, leader = (side.odometry(start, elapsed, ahead) for ahead in (False, True))
            scan = side.scan(start, elapsed)
            due = _wait(due + pause, pause)
            side.own.publish(own)
            due = _wait(due + pause, pause)
            if cycle >= 0 and (scan or not case.words):
                sent[side].append(time.time_ns())
            if scan:
                side.lidar.publish(scan)
            if 'alone' not in case.words:
                side.leader.publish(leader)
            time.sleep(pause / 2)  # Leave the processor to the node while it answers.
    cpu = (np.array([cpu_seconds(side.pid) for side in sides]) - used) / (time.time() - began)
    time.sleep(0.1)
    rows = []
    for side, share in zip(sides, cpu, strict=True):
        waits = latencies(sent[side], answered[side] + side.answers()) / 1e3
        middle, tail = np.sort(waits)[[len(waits) // 2, len(waits) * 99 // 100]]
        row = np.array([middle, tail, 1e3 * share, resident_megabytes(side.pid)])
        rows.append((row, moving[side]))
    return rows


def _wait(due: float, pause: float) -> float:
    """Sleep until `due`. After a stall, carry on from now instead of sending a burst."""
    due = max(due, time.time() - pause)
    time.sleep(max(due - time.time(), 0.0))
    return due
