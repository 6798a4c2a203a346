"""Starting ROS processes on loopback, reading what they use, and ending them."""

import ctypes
import os
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from benchmarks.table import Unavailable
from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.launch.processes import loopback_environment, require_ros

CHECKOUT = Path(__file__).resolve().parents[1]


def ros_environment(domain: int, folder: Path) -> dict[str, str]:
    """Return an environment that keeps ROS to this machine, in `domain`, logging to `folder`."""
    try:
        require_ros()
    except InputError as error:
        raise Unavailable(str(error)) from None
    paths = [str(CHECKOUT), *filter(None, [os.environ.get('PYTHONPATH')])]
    own = {'ROS_DOMAIN_ID': str(domain), 'ROS_LOG_DIR': str(folder)}
    return loopback_environment() | own | {'PYTHONPATH': os.pathsep.join(paths)}


@contextmanager
def running(command: Sequence[str], environment: dict[str, str], log: Path) -> Iterator[int]:
    """Yield the id of a process, which is ended afterwards. Raise if it has ended by itself."""
    with log.open('wb') as file:
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=file, stderr=file, env=environment
        )
    try:
        yield child.pid
    finally:
        early = child.poll()
        child.terminate()
        try:
            child.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            child.kill()
            child.communicate()
        if early is not None:
            raise RuntimeError(f'{" ".join(command)} ended early:\n{log.read_text()[-2000:]}')


def cpu_seconds(pid: int) -> float:
    """Return the CPU time of all the threads of a process."""
    clock = ctypes.c_int()
    if error := ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)):
        raise OSError(error, os.strerror(error))
    return time.clock_gettime(clock.value)


def resident_megabytes(pid: int) -> float:
    """Return the resident memory of a process."""
    return int(Path(f'/proc/{pid}/statm').read_text().split()[1]) * os.sysconf('SC_PAGESIZE') / 1e6
