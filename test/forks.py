"""Starting a node as a fork of a process that has imported it, which saves most of its start."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
from contextlib import suppress

_FORKS = multiprocessing.get_context('forkserver')
_FORKS.set_forkserver_preload(
    [f'vmp_follower.ros.nodes.{name}' for name in ('follower', 'governor', 'watchdog', 'chain')]
)


class Fork:
    """Runs the command of a node's host, and offers what the tests use of a Popen."""

    def __init__(self, command, environment, log):
        self._process = _FORKS.Process(target=_host, args=(command[-1], environment, log))
        self._process.start()
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired('a node', timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self._process.pid, number)


def _host(nodes, environment, log):
    from vmp_follower.ros.launch.host import main

    with open(log, 'ab') as file:
        for stream in 1, 2:
            os.dup2(file.fileno(), stream)
    os.environ.clear()
    os.environ.update(environment)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.argv[1:] = [nodes]
    gc.freeze()
    status = main()
    gc.collect()  # A fork ends abruptly, and DDS must first give back its shared memory.
    sys.exit(status)
