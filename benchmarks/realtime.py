"""Whether `vmp run` holds a convoy of 20 in real time, and what that costs."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.processes import ros_environment
from benchmarks.table import Table

_SECONDS = 60


def measure() -> Table:
    """Run the command. A starved simulator lets its world fall behind the wall clock.

    So the real-time factor is the head's true distance over what its speed gives in wall time.
    """
    with tempfile.TemporaryDirectory(prefix='vmp_bench_') as name:
        samples, environment = Path(name) / 'run.csv', ros_environment(52, Path(name))
        command = [sys.executable, '-m', 'vmp_follower', 'run', 'small_convoy', '--json']
        command += ['--duration', str(_SECONDS), '-o', str(samples)]
        used, start = _children_cpu(), time.monotonic()
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        used, wall = _children_cpu() - used, time.monotonic() - start
        if not samples.exists():
            raise RuntimeError(f'vmp run gave no samples:\n{done.stdout}{done.stderr}')
        run = np.genfromtxt(samples, delimiter=',', names=True)
    result = json.loads(done.stdout)
    driven = np.hypot(np.diff(run['robot0_x']), np.diff(run['robot0_y'])).sum()
    factor, links = driven / (run['robot0_speed'][1:] @ np.diff(run['time'])), result['links']
    table = Table(
        ('Robots', 'Real-time factor', 'Cores used', 'Head drove', 'Box used', 'Least in view')
    )
    table.add(
        *(len(links) + 1, f'{factor:.3f}', f'{used / wall:.2f}', f'{driven:.1f} m'),
        f'{max(link["box_use"] for link in links):.0%}',
        f'{min(link["in_view"] for link in links):.1%}',
    )
    table.require(factor > 0.98, 'real time')
    table.require(result['holds'], f'every link stays in its box. {result["verdict"]}')
    return table


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
