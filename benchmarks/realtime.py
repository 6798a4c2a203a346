"""Whether `vmp run` holds convoys in real time, and what that costs."""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.processes import ros_environment
from benchmarks.table import Table

_CONVOYS = {'small_convoy': 'cameras', 'lidar_convoy': 'lidars'}


def measure(seconds: float = 60.0) -> Table:
    """Run each convoy for `seconds`."""
    figures = 'Real-time factor', 'Cores used', 'Head drove', 'Set used', 'Least in view'
    table = Table(('Robots', *figures, 'Least claimed'))
    for scenario, sensors in _CONVOYS.items():
        _add(table, scenario, sensors, seconds)
    return table


def _add(table: Table, scenario: str, sensors: str, seconds: float) -> None:
    """A starved simulator lets its world fall behind the wall clock.

    So the real-time factor is the head's true distance over what its speed gives in wall time. The
    cores are the CPU time of every process, with its start and end, over the simulated time.
    """
    with tempfile.TemporaryDirectory(prefix='vmp_bench_') as name:
        samples, environment = Path(name) / 'run.csv', ros_environment(52, Path(name))
        command = [sys.executable, '-m', 'vmp_follower', 'run', scenario, '--json']
        command += ['--duration', str(seconds), '-o', str(samples)]
        used = _children_cpu()
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        used = _children_cpu() - used
        if not samples.exists():
            raise RuntimeError(f'vmp run gave no samples:\n{done.stdout}{done.stderr}')
        run = np.genfromtxt(samples, delimiter=',', names=True)
    result = json.loads(done.stdout)
    driven = np.hypot(np.diff(run['robot0_x']), np.diff(run['robot0_y'])).sum()
    asked, links = np.abs(run['robot0_speed'][1:]) @ np.diff(run['time']), result['links']
    if not asked:
        raise RuntimeError(f'the head of {scenario} never drove. {result["verdict"]}')
    factor, label = driven / asked, f'{len(links) + 1}, with {sensors}'
    claimed = min(run[f'link{index + 1}_guarantee'].mean() for index in range(len(links)))
    table.add(
        *(label, f'{factor:.3f}', f'{used / (factor * seconds):.2f}', f'{driven:.1f} m'),
        f'{max(link["box_use"] for link in links):.0%}',
        f'{min(link["in_view"] for link in links):.1%}',
        f'{claimed:.0%}',
    )
    table.require(factor > 0.98, f'real time for {label}')
    table.require(result['holds'], f'every link of {label} holds. {result["verdict"]}')


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
