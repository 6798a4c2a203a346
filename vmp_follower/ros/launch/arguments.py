"""The launch files' arguments: their table, and reading their text. Needs no ROS."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from vmp_follower.control.sensing.perception import ALIGNMENTS
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.fields import suggest
from vmp_follower.model.scenario import Scenario
from vmp_follower.report.output import check_format
from vmp_follower.ros.launch.description import BACKENDS, Plan
from vmp_follower.ros.launch.scene import LIDAR_CHOICES, Scene, Staging
from vmp_follower.ros.launch.topics import Topics
from vmp_follower.ros.names import absolute
from vmp_follower.ros.parameters import TABLE

_FLAG = ('true', 'false')
_AUTO = ('auto', *_FLAG)
_SIMULATED = ('builtin', 'gazebo')
_REAL = ('robots',)
_EACH = 'A topic in its namespace, or with commas one for each'
_LONGEST = 60.0  # Seconds: the greatest timeout.
_LAUNCH_OWN = ('launch-prefix', 'launch-prefix-filter', 'emulate_tty', 'sigkill_timeout')


class Argument(NamedTuple):
    """A launch argument. Only its `backends` accept anything but the default."""

    name: str
    default: str
    description: str
    choices: tuple[str, ...] = ()
    backends: tuple[str, ...] = BACKENDS


_SHARED = (
    Argument(
        'backend', BACKENDS[0], 'What the robots are: simulated, in Gazebo or real.', BACKENDS
    ),
    Argument('rviz', 'false', 'Whether to open RViz.', _FLAG),
    Argument('use_sim_time', 'auto', 'Whether to use /clock; auto does in Gazebo.', _AUTO),
    Argument('alignment', 'start', "How a follower relates two robots' odometries.", ALIGNMENTS),
    Argument('timeout', '0.5', 'Seconds without usable input within which a robot stops.'),
    Argument(
        'driver_timeout',
        '',
        "Seconds of silence from the head's driver within which it stops; by default timeout.",
    ),
    Argument('params_file', '', 'A ROS parameter file for anything else; it overrides the rest.'),
    Argument('teleop', 'false', 'Whether you drive a simulated head, on its cmd_vel_in.', _FLAG),
    Argument(
        'camera',
        'auto',
        'Whether simulated followers get sightings; auto does, unless their sensor is a lidar.',
        _AUTO,
        _SIMULATED,
    ),
    Argument(
        'lidar',
        'auto',
        "Simulated followers' lidar; auto is their robot's in a room, or if it is their sensor.",
        ('auto', *LIDAR_CHOICES),
        _SIMULATED,
    ),
    Argument('leader_odometry', 'true', "Whether followers use their leader's odometry.", _FLAG),
    Argument('map', '', 'A room to tour: a Nav2 map, or the shipped flat.', (), _SIMULATED),
    Argument('passers', '0', 'People who walk about the room.', (), _SIMULATED),
    Argument('seed', '0', 'Chooses the tour, the noise and a random motion.', (), _SIMULATED),
    Argument(
        'duration',
        '0',
        'Seconds after which a simulation ends; 0 for no limit. A tour also ends on arrival.',
        backends=_SIMULATED,
    ),
    Argument('report', '', "A simulation's report to write, such as run.html.", (), _SIMULATED),
    Argument('gui', 'auto', "Whether to open Gazebo's window; auto does on a display.", _AUTO),
    Argument(
        'real_time_factor',
        '1',
        'The most simulated seconds that Gazebo runs in a second. Lower it on a busy machine.',
        backends=('gazebo',),
    ),
    Argument(
        'robot_model',
        '',
        "A maker's model.sdf for every robot in Gazebo, in place of the generated models.",
        backends=('gazebo',),
    ),
    Argument('pose_topic', 'odom', f"Each real robot's pose. {_EACH} robot.", (), _REAL),
    Argument('scan_topic', 'scan', f"Each real follower's scan. {_EACH} follower.", (), _REAL),
    Argument('tf_topic', '/tf', f"Each real follower's TF. {_EACH} follower.", (), _REAL),
    Argument(
        'here',
        '',
        'The real robots whose nodes this machine starts, with commas, or none; by default all.',
        backends=_REAL,
    ),
)


def arguments(pair: bool) -> tuple[Argument, ...]:
    """Return the arguments of pair.launch.py or of chain.launch.py."""
    about = 'A scenario or design file, or the name of a shipped scenario.'
    if pair:
        return (
            Argument('scenario', 'turtlebot3_burger', about),
            Argument('leader', 'leader', "The leader's namespace."),
            Argument('follower', 'follower', "The follower's namespace."),
            Argument(
                'wait',
                'false',
                'Whether a real leader waits for its follower, as the head of a chain does.',
                _FLAG,
                _REAL,
            ),
            *_SHARED,
        )
    return (
        Argument('scenario', 'turtlebot3_convoy', about),
        Argument('robots', '', 'The namespaces, head first, with commas; by default robot0...'),
        *_SHARED,
    )


def check_names(typed: Iterable[str], pair: bool) -> None:
    """Refuse a misspelt argument, which launch would ignore: it may have been `backend`."""
    known = [argument.name for argument in arguments(pair)]
    for name in typed:
        if name not in (*known, *_LAUNCH_OWN):
            raise InputError(f'there is no launch argument {name}. {suggest(name, known)}')


@dataclass(frozen=True)
class Choices:
    """The arguments, checked. `extra` holds node parameters, by executable.

    `timeout` is the longest that any node may have been given.
    """

    scenario: str
    backend: str
    robots: list[str]
    here: list[str]
    use_sim_time: bool
    teleop: bool
    rviz: bool
    gui: bool
    real_time_factor: float
    overrides: list[str]
    extra: dict[str, dict[str, Any]]
    timeout: float
    wait: bool
    leader_odometry: bool
    staging: Staging
    namespace: str
    topics: Topics
    robot_model: str

    def plan(self, design: Scenario, design_file: str) -> Plan:
        """Return the plan for the scenario's design. What else it needs goes beside that file."""
        real = self.backend in _REAL
        return Plan(
            design,
            design_file,
            backend=self.backend,
            robots=self.robots,
            use_sim_time=self.use_sim_time,
            teleop=self.teleop,
            extra=self.extra,
            here=self.here,
            rviz=self.rviz,
            wait=self.wait,
            leader_odometry=self.leader_odometry,
            scene=Scene() if real else self.staging.stage(design, Path(design_file).parent),
            namespace=self.namespace,
            topics=self.topics,
        )


def read_arguments(typed: Mapping[str, str], pair: bool) -> Choices:
    """Check the arguments' text, before any time is spent on a design."""
    table = arguments(pair)
    given = {each.name: _choice(each, typed.get(each.name, each.default)) for each in table}
    backend, gazebo = given['backend'], given['backend'] == 'gazebo'
    for each in table:
        if backend not in each.backends and given[each.name] != each.default:
            raise InputError(f'{each.name} is for backend:={" or ".join(each.backends)} only')
    if gazebo and given['use_sim_time'] == 'false':
        raise InputError('backend:=gazebo runs on simulated time. Leave use_sim_time out')
    if given['alignment'] == 'sighting' and given['camera'] == 'false':
        raise InputError('alignment:=sighting needs sightings. Leave camera out')
    if given['driver_timeout'] and backend in _SIMULATED and given['teleop'] == 'false':
        raise InputError('in a simulation, driver_timeout is for teleop:=true only')
    overrides = [_existing('params_file', given)] if given['params_file'] else []
    display = bool(os.environ.get('DISPLAY') or os.environ.get('WAYLAND_DISPLAY'))
    return Choices(
        scenario=given['scenario'],
        backend=backend,
        robots=[given['leader'], given['follower']] if pair else _listed(given['robots']),
        here=_listed(given['here']),
        use_sim_time=_flag(given['use_sim_time'], gazebo),
        teleop=_flag(given['teleop']),
        rviz=_flag(given['rviz']),
        gui=_flag(given['gui'], display),
        real_time_factor=_factor(given['real_time_factor']),
        overrides=overrides,
        extra=_parameters(given),
        timeout=max([_number('watchdog_node', 'timeout', given), *_timeouts(overrides)]),
        wait=_flag(given.get('wait', 'false')),
        leader_odometry=_flag(given['leader_odometry']),
        staging=_staging(given),
        namespace=absolute(typed.get('ros_namespace') or ''),
        topics=Topics(*(_listed(given[f'{kind}_topic']) for kind in ('pose', 'scan', 'tf'))),
        robot_model=given['robot_model'] and _existing('robot_model', given),
    )


def _staging(given: dict[str, str]) -> Staging:
    if not given['passers'].isdecimal():
        raise InputError(f'passers is {given["passers"]!r}, but must be a whole number')
    open_choice = given['camera'] == 'auto' and given['alignment'] != 'sighting'
    return Staging(
        camera=None if open_choice else _flag(given['camera'], True),
        lidar=None if given['lidar'] == 'auto' else given['lidar'],
        map=given['map'],
        passers=int(given['passers']),
        seed=_number('simulator_node', 'seed', given),
        duration=_number('monitor_node', 'duration', given),
        teleop=_flag(given['teleop']),
    )


def _parameters(given: dict[str, str]) -> dict[str, dict[str, Any]]:
    timeout, alignment = _number('follower_node', 'timeout', given), given['alignment']
    governor = {'timeout': timeout}
    if given['driver_timeout']:
        governor['driver_timeout'] = _number('governor_node', 'driver_timeout', given)
    if report := given['report'] and _path(given['report']):
        check_format(report)
        if not os.path.isdir(os.path.dirname(report)):
            raise InputError(f'report: the folder {os.path.dirname(report)} does not exist')
    return {
        **{f'{node}_node': {'timeout': timeout} for node in ('chain', 'watchdog')},
        'governor_node': governor,
        'follower_node': {'timeout': timeout, 'alignment': alignment},
        'simulator_node': {'shared_frame': alignment == 'shared'},
        'monitor_node': {'duration': _number('monitor_node', 'duration', given), 'report': report},
    }


def _timeouts(files: list[str]) -> list[float]:
    """Return every `timeout` that parameter files set and that a node would accept."""
    text = '\n'.join(Path(file).read_text('utf-8', 'replace') for file in files)
    found = map(float, re.findall(r'\btimeout[\'"]?\s*:\s*(\d+\.?\d*)', text))
    return [seconds for seconds in found if seconds <= _LONGEST]


def _choice(argument: Argument, text: str) -> str:
    if argument.choices and text.lower() not in argument.choices:
        options = ', '.join(argument.choices)
        raise InputError(f'{argument.name} is {text!r}, but must be one of: {options}')
    return text.lower() if argument.choices else text


def _flag(text: str, automatic: bool = False) -> bool:
    return automatic if text == 'auto' else text == 'true'


def _listed(text: str) -> list[str]:
    return [word.strip('\'"') for word in text.strip('[] ').replace(',', ' ').split()]


def _number(executable: str, name: str, given: dict[str, str]) -> Any:
    """Check a launch argument as the node would check its parameter."""
    (row,) = (row for row in TABLE[executable] if row.name == name)
    try:
        return row.read(float(given[name]))
    except ValueError:
        return row.read(given[name])


def _factor(text: str) -> float:
    try:
        if 0.05 <= float(text) <= 10:
            return float(text)
    except ValueError:
        pass
    raise InputError(f'real_time_factor is {text!r}, but must be a number from 0.05 to 10')


def _path(text: str) -> str:
    return os.path.abspath(os.path.expanduser(text))


def _existing(name: str, given: dict[str, str]) -> str:
    if not os.path.isfile(path := _path(given[name])):
        raise InputError(f'{name}: {path} does not exist')
    return path
