"""The launch files' content: arguments in, the description's processes out."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
    Shutdown,
)
from launch_ros.actions import Node

from vmp_follower.design.designer import design
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files import load, save
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.description import BACKENDS, NodeSpec, Plan, describe
from vmp_follower.ros.host import host_command
from vmp_follower.ros.parameters import TABLE

_FLAG = ('true', 'false', 'True', 'False')
_ARGUMENTS = (
    ('backend', BACKENDS[0], BACKENDS, 'What the robots are: simulated, in Gazebo, or real.'),
    ('rviz', 'false', _FLAG, 'Whether to open RViz.'),
    ('use_sim_time', 'auto', ('auto', *_FLAG), 'Whether to use /clock; auto does in Gazebo.'),
    ('teleop', 'false', _FLAG, 'Whether you drive a simulated head, on its cmd_vel_in.'),
    ('duration', '0', None, 'Seconds after which a simulation ends with its verdict; 0 for never.'),
    ('report', '', None, 'A report to write at the end of a simulation, such as run.html.'),
    ('alignment', 'start', None, "How the followers relate two robots' odometry frames."),
    ('timeout', '0.5', None, 'Seconds without usable input within which a robot stops.'),
    ('params_file', '', None, 'A ROS parameter file for anything else; it overrides the rest.'),
)
_NAMES = {
    True: (
        ('leader', 'leader', "The leader's namespace."),
        ('follower', 'follower', "The follower's namespace."),
    ),
    False: (
        ('robots', '', 'The namespaces, head first, with commas; by default robot0, robot1...'),
    ),
}


def launch_description(scenario: str, pair: bool) -> Any:
    """Return the launch description of a pair or of a chain, with its default scenario."""
    about = 'A scenario or design file, or the name of a shipped scenario.'
    declared = [DeclareLaunchArgument('scenario', default_value=scenario, description=about)]
    for name, default, choices, text in (
        *_ARGUMENTS,
        *((n, d, None, t) for n, d, t in _NAMES[pair]),
    ):
        declared.append(
            DeclareLaunchArgument(name, default_value=default, choices=choices, description=text)
        )
    return LaunchDescription([*declared, OpaqueFunction(function=_actions, args=[pair])])


def _actions(context: Any, pair: bool) -> list[Any]:
    given = context.launch_configurations
    folder = Path(tempfile.mkdtemp(prefix='vmp_launch_'))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    scenario = load(given['scenario'])
    if pair and len(scenario.followers) > 1:
        raise InputError(f'{given["scenario"]} is a chain. Start it with chain.launch.py')
    plan = _plan(given, _certified(scenario, given['backend']), folder, pair)
    save(plan.design, plan.design_file)
    overrides = [os.path.abspath(given['params_file'])] if given['params_file'] else []
    if overrides and not os.path.isfile(overrides[0]):
        raise InputError(f'params_file: {overrides[0]} does not exist')
    return [_process(nodes, folder, overrides) for nodes in describe(plan)]


def _certified(scenario: Scenario, backend: str) -> Scenario:
    """Design what is omitted and prove the result. Only a simulation runs an unproved gain."""
    verdict = design(scenario)
    if not verdict.certified and backend == 'robots':
        raise InputError(f'the design is not certified, so no robot is driven: {verdict.reason}')
    return verdict.design


def _plan(given: dict[str, str], found: Scenario, folder: Path, pair: bool) -> Plan:
    timeout = _value('follower_node', 'timeout', given)
    extra: dict[str, dict[str, Any]] = {
        f'{node}_node': {'timeout': timeout}
        for node in ('follower', 'governor', 'chain', 'watchdog')
    }
    extra['follower_node']['alignment'] = alignment = _value('follower_node', 'alignment', given)
    extra['simulator_node'] = {
        'camera': alignment == 'sighting',
        'shared_frame': alignment == 'shared',
    }
    extra['monitor_node'] = {
        'duration': _value('monitor_node', 'duration', given),
        'report': given['report'] and os.path.abspath(os.path.expanduser(given['report'])),
    }
    robots = (
        [given['leader'], given['follower']]
        if pair
        else given['robots'].strip('[]').replace(',', ' ').split()
    )
    clock = given['use_sim_time'].lower()
    simulated = clock == 'true' or (clock == 'auto' and given['backend'] == 'gazebo')
    teleop = given['teleop'].lower() == 'true'
    return Plan(
        found, str(folder / 'design.yaml'), given['backend'], robots, simulated, teleop, extra
    )


def _value(executable: str, name: str, given: dict[str, str]) -> Any:
    """Check a launch argument as the node would check its parameter."""
    (row,) = (row for row in TABLE[executable] if row.name == name)
    try:
        return row.read(float(given[name]))
    except ValueError:
        return row.read(given[name])


def _process(nodes: tuple[NodeSpec, ...], folder: Path, overrides: list[str]) -> Any:
    node = nodes[0]
    # A launch ends with its simulation. When any other node dies, the rest stop the robots.
    ends = node.executable in ('monitor_node', 'simulator_node')
    options = {'output': 'screen', 'on_exit': Shutdown() if ends else None, 'sigterm_timeout': '20'}
    if len(nodes) > 1:
        return ExecuteProcess(
            cmd=host_command(nodes, folder, overrides), name='followers', **options
        )
    return Node(
        package='vmp_follower',
        executable=node.executable,
        name=node.name or node.executable,
        namespace=node.namespace or '/',
        parameters=[str(node.write_parameters(folder)), *overrides],
        remappings=list(node.remappings.items()),
        **options,
    )
