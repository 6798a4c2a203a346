"""A call that hangs with the GIL held, as Fast DDS can when a node leaves the graph."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != 'linux', reason='it needs POSIX timers')


def run(program):
    start = 'import ctypes, time; from vmp_follower.ros.deadline import deadline\n'
    command = [sys.executable, '-c', start + program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize('status', [0, 2])
def test_a_hang_ends_with_the_status_and_the_output_so_far(status):
    program = f'print("said")\nwith deadline(1, {status}): ctypes.PyDLL(None).pause()\nprint("on")'
    assert run(program) == (status, 'said\n', '')


def test_a_block_that_ends_lets_the_program_go_on():
    assert run('with deadline(1, 3): pass\ntime.sleep(1.2); print("on")') == (0, 'on\n', '')
