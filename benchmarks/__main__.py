"""The command line: run the named benchmarks, or all that need no root, and print their tables."""

import argparse
import os
import platform
import signal
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.table import Unavailable

BENCHMARKS = {
    'node': ('node.cost', 'latency, CPU time and memory of follower_node beside a bare node'),
    'hour': ('node.hour', "follower_node's memory over an hour's worth of messages"),
    'polytope': ('polytope', "a polytope design beside the paper's inequalities in cvxpy"),
    'design': ('design', 'the seconds that proofs and designs take'),
    'scaling': ('scaling', 'chains of 10, 100 and 1,000 robots'),
    'pair': ('following.pair', 'following quality of a pair, beside the peers'),
    'ten': ('following.ten', 'following quality of ten robots, beside the peers'),
    'goals': ('following.goals', 'a leader that turns on the spot and goes, beside the peers'),
    'flat': ('following.flat', 'tours of the flat, beside the peers'),
    'tag': ('tag.trial', 'a real AprilTag detector, across the certified set and in the loop'),
    'faults': ('faults', '5,000 runs with mixed faults, under every law'),
    'recovery': ('recovery', 'recovery from a grid of starting states'),
    'drift': ('drift', '30 minutes of drift: on odometry alone, with a camera, with a lidar'),
    'convoy': ('convoy', '100 robots under stop and go'),
    'tours': ('tours', '500 tours of a pair among furniture and passers-by, by lidar'),
    'door': ('door', "100 tours of ten Burgers through the flat's door, by lidar"),
    'waves': ('waves', 'the pace of 10 and 100 Burgers in the open, and what a stop does to them'),
    'realtime': ('realtime', 'vmp run with 20 robots, and with ten that have lidars'),
    'hosts': ('hosts.partition', 'three hosts with loss, delay and a partition; needs root'),
}
NEED_ROOT = ('hosts',)


def machine() -> str:
    """Describe the hardware and its present load."""
    info = Path('/proc/cpuinfo')
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((x.partition(': ')[2] for x in lines if x.startswith('model name')), None)
    return (
        f'{model or platform.machine()}, {os.cpu_count()} cores, '
        f'load {os.getloadavg()[0]:.1f}, Python {platform.python_version()}'
    )


def main() -> int:
    """Return 0, or 1 if a benchmark missed a floor or one that was named could not run."""
    parser = argparse.ArgumentParser(
        prog='python -m benchmarks',
        description=__doc__,
        epilog='\n'.join(f'  {name:<9} {text}' for name, (_, text) in BENCHMARKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument('names', nargs='*', metavar='NAME', help='one of those below')
    names = parser.parse_args().names
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # Unwind, so that nothing is left.
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f'no benchmark {unknown[0]!r}. Choose from: {", ".join(BENCHMARKS)}')
    for variable in 'OMP_NUM_THREADS', 'OPENBLAS_NUM_THREADS':  # Read when NumPy is imported.
        os.environ[variable] = '1'
    print(machine(), flush=True)
    failed = False
    for name in names or [name for name in BENCHMARKS if name not in NEED_ROOT]:
        module, text = BENCHMARKS[name]
        print(f'\n## {name}: {text}\n', flush=True)
        try:
            table = import_module(f'benchmarks.{module}').measure()
        except Unavailable as reason:
            print(f'Not run: {reason}', flush=True)
            failed |= bool(names)
        else:
            print(table.text(), flush=True)
            failed |= bool(table.misses)
    return int(failed)


if __name__ == '__main__':
    sys.exit(main())
