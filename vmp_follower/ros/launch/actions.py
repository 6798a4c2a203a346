"""The launch files' content: arguments in, the description's processes out."""

import atexit
import os
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from vmp_follower.design.designer import design
from vmp_follower.model.exceptions import InputError, VmpError
from vmp_follower.model.files.storage import load, save
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.gazebo.world import bridge_topics, world_text
from vmp_follower.ros.launch.arguments import Choices, arguments, check_names, read_arguments
from vmp_follower.ros.launch.description import NodeSpec, Plan, describe
from vmp_follower.ros.launch.host import host_command
from vmp_follower.ros.launch.programs import find_bridge, find_gazebo, find_rviz, gazebo_environment
from vmp_follower.ros.launch.rviz import rviz_text

# A launch ends with its simulation. When any other node dies, the rest stop the robots.
_VITAL = ('monitor_node', 'simulator_node')


def launch_description(pair: bool) -> Any:
    """Return the launch description of a pair or of a chain."""
    declared = []
    for name, default, text, choices, _ in arguments(pair):
        options = f' One of: {", ".join(choices)}.' if choices else ''
        declared.append(
            DeclareLaunchArgument(name, default_value=default, description=text + options)
        )
    return LaunchDescription([*declared, OpaqueFunction(function=_actions, args=[pair])])


def _actions(context: Any, pair: bool) -> list[Any]:
    # Inside another launch file, the arguments that are not known here may be that file's.
    if {'vmp_follower', 'pair.launch.py' if pair else 'chain.launch.py'} <= set(sys.argv):
        check_names((word.partition(':=')[0] for word in context.argv), pair)
    choices = read_arguments(context.launch_configurations, pair)
    folder = Path(tempfile.mkdtemp(prefix='vmp_launch_'))
    actions: list[Any] = []
    atexit.register(_clean_up, actions, folder)
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, lambda number, frame: None)  # Launch then ends in order.
    plan = choices.plan(_design(choices, pair), str(folder / 'design.yaml'))
    save(plan.design, plan.design_file)
    if plan.backend == 'gazebo':
        actions += _gazebo(plan, choices, folder)
    if plan.rviz:
        actions.append(_rviz(plan, folder))
    actions += [_process(nodes, folder, choices.overrides) for nodes in describe(plan)]
    return actions


def _design(choices: Choices, pair: bool) -> Scenario:
    """Design what is omitted and prove the result. Only a simulation runs an unproved gain."""
    scenario = load(choices.scenario)
    if pair and len(scenario.followers) > 1:
        raise InputError(f'{choices.scenario} is a chain. Start it with chain.launch.py')
    verdict = design(scenario)
    if not verdict.certified:
        if choices.backend == 'robots':
            raise InputError(
                f'the design is not certified, so no robot is driven: {verdict.reason}'
            )
        print(f'Warning: this design is not certified: {verdict.reason}', file=sys.stderr)
    return verdict.design


def _gazebo(plan: Plan, choices: Choices, folder: Path) -> list[Any]:
    """Start `gz sim` itself, the server apart from the window: only then does it end with us."""
    gz, executable = find_gazebo(), find_bridge()
    world, topics = folder / 'world.sdf', folder / 'bridge.yaml'
    world.write_text(world_text(plan.design, plan.names, choices.real_time_factor), 'utf-8')
    topics.write_text(yaml.safe_dump(bridge_topics(plan.names)), 'utf-8')
    bridge = NodeSpec('ros_gz_bridge', parameters={'config_file': str(topics)})
    commands = {
        'gazebo': [gz, 'sim', '-s', '-r', str(world)],
        'bridge': [executable, *bridge.arguments(folder), '--log-level', 'warn'],
    }
    if choices.gui:
        commands['gazebo_gui'] = [gz, 'sim', '-g']
    return [
        ExecuteProcess(
            cmd=command,
            name=name,
            additional_env=gazebo_environment(),
            **_options(vital=name != 'gazebo_gui'),
        )
        for name, command in commands.items()
    ]


def _rviz(plan: Plan, folder: Path) -> Any:
    (config := folder / 'follow.rviz').write_text(rviz_text(plan), 'utf-8')
    clock = f'use_sim_time:={str(plan.use_sim_time).lower()}'
    command = [find_rviz(), '-d', str(config), '--ros-args', '-p', clock]
    return ExecuteProcess(cmd=command, name='rviz2', **_options(vital=False))


def _process(nodes: tuple[NodeSpec, ...], folder: Path, overrides: list[str]) -> Any:
    node = nodes[0]
    options = _options(vital=node.executable in _VITAL)
    if len(nodes) > 1:
        command = host_command(nodes, folder, overrides)
        return ExecuteProcess(cmd=command, name='followers', **options)
    return Node(
        package='vmp_follower',
        executable=node.executable,
        name=node.name or node.executable,
        namespace=node.namespace or '/',
        parameters=[str(node.write_parameters(folder)), *overrides],
        remappings=list(node.remappings.items()),
        **options,
    )


def _options(vital: bool) -> dict[str, Any]:
    return {'output': 'screen', 'on_exit': _end if vital else None, 'sigterm_timeout': '20'}


def _end(event: Any, context: Any) -> Any:
    """End the launch. Raising is the only way to give `ros2 launch` a status of 1."""
    if context.is_shutdown:
        return None
    if event.returncode:
        raise VmpError(f'{event.process_name} ended with status {event.returncode}; see above')
    return Shutdown(reason=f'{event.process_name} has ended')


def _clean_up(actions: list[Any], folder: Path) -> None:
    """On SIGTERM, launch exits and leaves its processes running, so end them here."""
    for action in actions:
        pid = (action.process_details or {}).get('pid')
        with suppress(OSError):  # It has ended already.
            if pid and os.waitpid(pid, os.WNOHANG) == (0, 0):
                os.kill(pid, signal.SIGINT)
    shutil.rmtree(folder, ignore_errors=True)
