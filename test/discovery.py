"""A Fast DDS Discovery Server for node tests."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import rclpy


class _Group(subprocess.Popen):
    """The tool is a script that starts the server, so a signal must reach both."""

    def send_signal(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, number)


def discovery_server(folder):
    """Start a Fast DDS Discovery Server on loopback. Return it, and its clients' environment."""
    paths = os.pathsep.join([str(Path(sys.executable).parent), os.environ['PATH']])
    if not (program := shutil.which('fastdds', path=paths)):
        pytest.skip('needs the fastdds tool')
    if rclpy.get_rmw_implementation_identifier() != 'rmw_fastrtps_cpp':
        pytest.skip('needs Fast DDS')
    env = os.environ | {'PATH': paths}  # The tool runs the first python3 that it finds.
    probe = subprocess.run([program, 'discovery', '-h'], env=env, capture_output=True, text=True)
    if 'module not found' in probe.stdout:  # Kilted's needs psutil.
        pytest.skip(f'fastdds cannot run: {probe.stdout.strip()}')
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(('127.0.0.1', 0))
        port = free.getsockname()[1]
    with (folder / 'server.log').open('wb') as log:
        command = [program, 'discovery', '-i', '0', '-l', '127.0.0.1', '-p', str(port)]
        server = _Group(command, stdout=log, stderr=log, env=env, start_new_session=True)
    server.log = folder / 'server.log'
    return server, {'ROS_DISCOVERY_SERVER': f'127.0.0.1:{port}'}
