"""Reading and checking the text of a launch's arguments. Needs no ROS."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.scenario import Scenario
from vmp_follower.report.output import check_format
from vmp_follower.ros.launch.arguments import REAL, SIMULATED, Argument, arguments
from vmp_follower.ros.launch.description import Plan
from vmp_follower.ros.launch.scene import RENDERED, Scene, Staging
from vmp_follower.ros.launch.topics import Topics
from vmp_follower.ros.names import absolute
from vmp_follower.ros.parameters import TABLE

_LONGEST = 60.0  # Seconds: the greatest timeout.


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
    bringup: bool

    def plan(self, design: Scenario, design_file: str) -> Plan:
        """Return the plan for the scenario's design. What else it needs goes beside that file."""
        real = self.backend in REAL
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
    if given['lidar'] == RENDERED and not gazebo:
        raise InputError(f'lidar:={RENDERED} is for backend:=gazebo only')
    if given['alignment'] == 'sighting' and given['camera'] == 'false':
        raise InputError('alignment:=sighting needs sightings. Leave camera out')
    if given['driver_timeout'] and backend in SIMULATED and given['teleop'] == 'false':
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
        topics=Topics(
            *(_listed(given[f'{kind}_topic']) for kind in ('pose', 'scan', 'tf', 'cmd_vel'))
        ),
        robot_model=given['robot_model'] and _existing('robot_model', given),
        bringup=_flag(given['bringup']),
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
