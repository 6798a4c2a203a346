"""Starting a description's processes on loopback without the ros2 command, and ending them all."""

import ctypes
import os
import random
import re
import selectors
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from vmp_follower.model.exceptions import InputError, VmpError
from vmp_follower.ros.launch.description import Plan, describe, label_of
from vmp_follower.ros.launch.host import host_command

BAD_INPUT = 2  # The status of a node that has refused its input.
_PR_SET_PDEATHSIG = 1
_LOG_PREFIX = re.compile(r'\[(DEBUG|INFO|WARN|ERROR|FATAL)\] \[[\d.]+\] \[[\w.]+\]: ')
_NEEDED = ('rclpy', 'nav_msgs', 'sensor_msgs', 'diagnostic_msgs', 'visualization_msgs', 'std_srvs')


class RunError(VmpError):
    """A process failed, so the run is incomplete."""


def obituary(label: str, status: int, output: str) -> str:
    """Say in one line how a process ended, with its last complaint or else its last words."""
    if status < 0:
        names = {each.value: each.name for each in signal.Signals}
        return f'{label} was killed by {names.get(-status, f"signal {-status}")}'
    plain = re.sub(r'\x1b\[[\d;]*m', '', output)
    lines = [line.strip() for line in plain.splitlines() if line.strip()]
    if errors := [line for line in lines if line.startswith('[Err]')]:  # Gazebo's, even with 0.
        return f'{label} ended with status {status}: {errors[0].rpartition("Msg: ")[2]}'
    if not (status and lines):
        return f'{label} ended with status {status}'
    complaints = [line for line in lines if not line.startswith(('[DEBUG]', '[INFO]', '[WARN]'))]
    last = _LOG_PREFIX.sub('', (complaints or lines)[-1]).removeprefix('error: ')
    return f'{label} ended with status {status}: {last}'


def require_ros() -> None:
    """Raise InputError unless the nodes can run."""
    if missing := [name for name in _NEEDED if not find_spec(name)]:
        raise InputError(
            f'this needs ROS 2, and {missing[0]} is not installed. Source your ROS set-up, or '
            'in the checkout run: pip install ".[ros]". `vmp sim` needs neither'
        )


def loopback_environment() -> dict[str, str]:
    """Return this environment, kept to this machine and in a domain of its own if it has none."""
    environment = dict(os.environ, ROS_AUTOMATIC_DISCOVERY_RANGE='LOCALHOST', GZ_IP='127.0.0.1')
    for name in 'ROS_STATIC_PEERS', 'ROS_DISCOVERY_SERVER':
        environment.pop(name, None)
    if environment.get('ROS_DISTRO') == 'humble':
        environment['ROS_LOCALHOST_ONLY'] = '1'
    environment['ROS_DOMAIN_ID'] = environment.get('ROS_DOMAIN_ID') or str(random.randint(1, 101))
    return environment


def run_plan(plan: Plan, folder: Path, progress: Callable[[str], None]) -> None:
    """Run until the monitor ends or a signal comes. Each line that it prints is `progress`."""
    environment = loopback_environment() | {'ROS_LOG_DIR': str(folder), 'OMP_NUM_THREADS': '1'}
    package = str(Path(__file__).resolve().parents[3])  # The children must find this very copy.
    paths = [package, *filter(None, [environment.get('PYTHONPATH')])]
    environment['PYTHONPATH'] = os.pathsep.join(paths)
    children: list[tuple[str, subprocess.Popen[bytes], Path]] = []
    signals: list[int] = []
    before = {
        number: signal.signal(number, lambda number, frame: signals.append(number))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT, signal.SIGHUP)
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN  # Under nohup.
    }
    try:
        for index, nodes in enumerate(describe(plan)):
            log = folder / f'{index}.log'
            with log.open('wb') as file:
                child = subprocess.Popen(
                    host_command(nodes, folder),
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE if nodes[0].executable == 'monitor_node' else file,
                    stderr=file,
                    env=environment,
                    start_new_session=True,
                    preexec_fn=_die_with_parent,
                )
            children.append((label_of(nodes), child, log))
        _watch(children, signals, progress)
    finally:
        _end([child for _, child, _ in children[-1:]])  # The monitor first: it has files to close.
        _end([child for _, child, _ in children[:-1]])
        for number, handler in before.items():
            signal.signal(number, handler)


def _watch(
    children: list[tuple[str, 'subprocess.Popen[bytes]', Path]],
    signals: list[int],
    progress: Callable[[str], None],
) -> None:
    monitor = children[-1][1]
    assert monitor.stdout
    with selectors.DefaultSelector() as selector:
        selector.register(monitor.stdout, selectors.EVENT_READ)
        while not signals and monitor.poll() != 0:
            if selector.select(0.1):
                lines = os.read(monitor.stdout.fileno(), 4096).decode(errors='replace').splitlines()
                progress(lines[-1]) if lines else time.sleep(0.02)
            for label, child, log in children:
                if child.poll() is not None and (child is not monitor or child.returncode):
                    output = log.read_text(errors='replace')
                    raise RunError(obituary(label, child.returncode, output))


def _end(children: list['subprocess.Popen[bytes]']) -> None:
    for child in children:
        child.terminate()
    for child in children:
        try:
            child.communicate(timeout=15)
        except subprocess.TimeoutExpired:
            child.kill()
            child.communicate()


def _die_with_parent() -> None:
    """Have the kernel end this child if its parent is killed outright."""
    if sys.platform == 'linux':
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
