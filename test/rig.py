"""The rig for launch tests: a colcon workspace, a private network, and a tap on its topics.

Run as a program, this file is the tap: it records topics from inside that network.
"""

import atexit
import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 180.0  # Seconds to wait for anything. It only bounds a failure.
_PREPARE = (
    'mount -t tmpfs tmpfs /dev/shm && ip link set lo up multicast on'
    ' && ip route add 224.0.0.0/4 dev lo && echo ready && read line'
)


@cache
def workspace():
    """Build the package with colcon, once, and return the environment of its workspace."""
    folder = tempfile.mkdtemp(prefix='vmp_workspace_')
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    build = ['colcon', 'build', '--paths', str(ROOT)]
    subprocess.run(build, cwd=folder, check=True, capture_output=True)
    dump = ['sh', '-c', '. install/local_setup.sh && env -0']
    text = subprocess.run(dump, cwd=folder, check=True, capture_output=True, text=True).stdout
    return dict(entry.split('=', 1) for entry in text.split('\0') if '=' in entry)


def _private_network():
    """Return a process that holds a loopback-only network, and the words that enter it."""
    if not all(map(shutil.which, ('unshare', 'nsenter', 'ip'))):
        return None, []
    user = os.geteuid() != 0
    command = ['unshare', '-n', '-m', *['-r'] * user, 'sh', '-c', _PREPARE]
    pipes = {'stdin': subprocess.PIPE, 'stdout': subprocess.PIPE, 'stderr': subprocess.DEVNULL}
    holder = subprocess.Popen(command, **pipes)
    if holder.stdout.readline() != b'ready\n':
        holder.communicate()
        return None, []
    own = ['-U', '--preserve-credentials'] * user
    return holder, ['nsenter', '-t', str(holder.pid), '-n', '-m', '-w', *own]


def until(condition, about=lambda: ''):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f'it never happened\n{about()}'
        time.sleep(0.1)
    return result


class Program:
    """A process in a group of its own, as a terminal would start it."""

    def __init__(self, command, log, **options):
        self._log = log
        with log.open('wb') as file:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                **options,
            )

    @property
    def text(self):
        return self._log.read_text(errors='replace')

    @property
    def started(self):
        """The processes that a launch has started, as (name, pid)."""
        found = re.findall(r'\[(\w+)-\d+\]: process started with pid \[(\d+)\]', self.text)
        return [(name, int(pid)) for name, pid in found]

    @property
    def survivors(self):
        """The living processes of its session."""
        found = []
        for path in Path('/proc').glob('[0-9]*/stat'):
            with suppress(OSError):
                state, _, _, session = path.read_text().rpartition(')')[2].split()[:4]
                if int(session) == self.process.pid and state != 'Z':
                    found.append(int(path.parent.name))
        return found

    def expect(self, pattern):
        until(lambda: self.process.poll() is not None or re.search(pattern, self.text), self._tail)
        assert (found := re.search(pattern, self.text)), self._tail()
        return found[0]

    def finish(self, seconds=0.0):
        """Wait for the end, see that it was clean, and return the exit status."""
        status = self.process.wait(PATIENCE + seconds)
        assert 'Traceback' not in self.text, self.text
        assert not self.survivors
        return status

    def failure(self):
        """Wait for an end with status 1, and return the last line."""
        assert self.finish() == 1, self._tail()
        return self.text.splitlines()[-1]

    def interrupt(self):
        os.killpg(self.process.pid, signal.SIGINT)
        return self.finish()

    def _tail(self):
        return self.text[-4000:]


class Rig:
    """Everything that it starts shares one network, and ends with it."""

    def __init__(self, folder):
        self.folder, self._programs = folder, []
        self.environment = dict(workspace())
        for name in 'DISPLAY', 'WAYLAND_DISPLAY', 'ROS_STATIC_PEERS', 'ROS_DISCOVERY_SERVER':
            self.environment.pop(name, None)
        self.environment |= {
            'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST',
            'ROS_DOMAIN_ID': str(70 + os.getpid() % 20),
            'GZ_IP': '127.0.0.1',
            'GZ_HOMEDIR': str(folder),
            'ROS_LOG_DIR': str(folder / 'log'),
            'TMPDIR': str(folder),
        }
        if self.environment.get('ROS_DISTRO') == 'humble':
            self.environment['ROS_LOCALHOST_ONLY'] = '1'
        self.holder, self._enter = _private_network()

    @property
    def litter(self):
        """The temporary folders of launches."""
        return list(self.folder.glob('vmp_launch_*'))

    def start(self, *command):
        log = self.folder / f'{len(self._programs)}.log'
        enter = [f'--wd={self.folder}' if word == '-w' else word for word in self._enter]
        words = [*enter, *map(str, command)]
        self._programs.append(Program(words, log, cwd=self.folder, env=self.environment))
        return self._programs[-1]

    def launch(self, file, **arguments):
        words = [f'{name}:={value}' for name, value in arguments.items()]
        return self.start('ros2', 'launch', 'vmp_follower', f'{file}.launch.py', *words)

    def node(self, executable, **parameters):
        words = [word for name, value in parameters.items() for word in ('-p', f'{name}:={value}')]
        return self.start('ros2', 'run', 'vmp_follower', executable, '--ros-args', *words)

    def drive(self, topic, speed, turn_rate):
        twist = json.dumps({'linear': {'x': speed}, 'angular': {'z': turn_rate}})
        return self.start('ros2', 'topic', 'pub', '-r', 20, topic, 'geometry_msgs/Twist', twist)

    def tap(self, topics):
        """Record topics, given with their message classes."""
        path = self.folder / f'{len(self._programs)}.tap'
        path.touch()
        kinds = {topic: (kind.__module__, kind.__name__) for topic, kind in topics.items()}
        self.start(sys.executable, __file__, path, json.dumps(kinds)).expect('listening')
        return Tap(path, topics)

    def close(self):
        for program in self._programs:
            for pid in program.survivors:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            program.process.wait()
        if self.holder:
            self.holder.communicate(b'\n')


class Tap:
    """Gives each topic's messages so far, as (the wall time of publishing, message)."""

    def __init__(self, path, kinds):
        self._path, self._kinds, self._offset = path, kinds, 0
        self._heard = defaultdict(list)

    def __getitem__(self, topic):
        from rclpy.serialization import deserialize_message

        with self._path.open('rb') as file, suppress(EOFError, pickle.UnpicklingError):
            file.seek(self._offset)
            while True:
                name, sent, data = pickle.load(file)
                self._heard[name].append((sent, deserialize_message(data, self._kinds[name])))
                self._offset = file.tell()
        return self._heard[topic]

    def last(self, topic):
        return until(lambda: self[topic])[-1][1]


def _record(path, kinds):
    """Drain deep queues now and then. DDS has stamped each message, so no haste is needed."""
    import rclpy
    from rclpy.qos import QoSProfile, ReliabilityPolicy

    rclpy.init()
    node, taps = rclpy.create_node(f'tap{os.getpid()}'), {}
    quality = QoSProfile(depth=2000, reliability=ReliabilityPolicy.BEST_EFFORT)
    for topic, (module, name) in kinds.items():
        kind = getattr(import_module(module), name)
        taps[topic] = node.create_subscription(kind, topic, lambda message: None, quality)
    print('listening', flush=True)
    with open(path, 'ab') as file:
        while rclpy.ok():
            for topic, tap in taps.items():
                while taken := tap.handle.take_message(tap.msg_type, True):
                    pickle.dump((topic, taken[1]['source_timestamp'] * 1e-9, taken[0]), file)
            file.flush()
            time.sleep(0.1)


if __name__ == '__main__':
    _record(sys.argv[1], json.loads(sys.argv[2]))
