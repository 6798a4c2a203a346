"""The launch files' content: arguments in, the description's processes out."""

import os
import sys
from collections.abc import Mapping
from typing import Any

import yaml
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from vmp_follower.design.designer import design
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.storage import load, save
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.gazebo.stock import read_model, resource_folder
from vmp_follower.ros.gazebo.world import bridge_topics, world_text
from vmp_follower.ros.launch.arguments import arguments, check_names
from vmp_follower.ros.launch.bringup import bringup
from vmp_follower.ros.launch.choices import Choices, read_arguments
from vmp_follower.ros.launch.description import NodeSpec, Plan, describe, label_of
from vmp_follower.ros.launch.ending import Ending, Role
from vmp_follower.ros.launch.host import host_command
from vmp_follower.ros.launch.programs import find_bridge, find_gazebo, find_rviz, gazebo_environment
from vmp_follower.ros.launch.rviz import rviz_text
from vmp_follower.ros.launch.scene import RENDERED

_ROLES = {'monitor_node': Role.JUDGE, 'watchdog_node': Role.GUARD}
_OPTIONS = {'output': 'screen', 'sigterm_timeout': '20'}  # A report takes seconds to write.
_COMMON_NAMES = 'map', 'lidar', 'seed'  # A real robot's own launch file may well have these.
_RESOURCES = 'GZ_SIM_RESOURCE_PATH'
_DELIVERY = 1.0  # Seconds that a watchdog gets, beyond its timeout, to deliver a stop.


def launch_description(
    pair: bool, name: str = '', defaults: Mapping[str, str] | None = None
) -> Any:
    """Return the description of a pair or of a chain, or of a file `name` with other defaults."""
    declared, file = [], f'{name or ("pair" if pair else "chain")}.launch.py'
    for key, usual, text, choices, _ in arguments(pair):
        default = (defaults or {}).get(key, usual)
        options = f' One of: {", ".join(choices)}.' if choices else ''
        declared.append(
            DeclareLaunchArgument(key, default_value=default, description=text + options)
        )
    return LaunchDescription([*declared, OpaqueFunction(function=_actions, args=[pair, file])])


def _actions(context: Any, pair: bool, file: str) -> list[Any]:
    typed = dict(context.launch_configurations)
    # Inside another launch file, the arguments that are not known here may be that file's.
    if {'vmp_follower', file} <= set(sys.argv):
        check_names((word.partition(':=')[0] for word in context.argv), pair)
    elif typed['backend'].lower() == 'robots':
        typed = {name: text for name, text in typed.items() if name not in _COMMON_NAMES}
    choices = read_arguments(typed, pair)
    designed, ending = _design(choices, pair), Ending(context, choices.timeout + _DELIVERY)
    plan = choices.plan(designed, str(ending.folder / 'design.yaml'))
    save(plan.design, plan.design_file)
    if plan.backend == 'gazebo':
        _add_gazebo(ending, plan, choices)
    if plan.rviz:
        _add_rviz(ending, plan)
    for nodes in describe(plan):
        _add_process(ending, nodes, choices.overrides)
    drivers = [ending.adopt(_drivers(plan))] if choices.bringup else []
    return [*drivers, *ending.actions()]


def _drivers(plan: Plan) -> Any:
    """Include the robot's own launch file, which must not see our arguments."""
    path, given = bringup(plan)
    source = PythonLaunchDescriptionSource(path)
    include = IncludeLaunchDescription(source, launch_arguments=given.items())
    return GroupAction([include], forwarding=False)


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


def _add_gazebo(ending: Ending, plan: Plan, choices: Choices) -> None:
    """Start `gz sim` itself, the server apart from the window: only then does it end with us."""
    gz, executable, folder = find_gazebo(), find_bridge(), ending.folder
    world, topics = folder / 'world.sdf', folder / 'bridge.yaml'
    stock, environment = None, gazebo_environment()
    tour, lidars = plan.scene.tour, plan.scene.lidar == RENDERED
    if choices.robot_model:
        stock = read_model(choices.robot_model, lidars)
        folders = resource_folder(choices.robot_model), os.environ.get(_RESOURCES)
        environment[_RESOURCES] = os.pathsep.join(filter(None, folders))
    text = world_text(plan.design, plan.names, choices.real_time_factor, stock, tour, lidars)
    world.write_text(text, 'utf-8')
    topics.write_text(yaml.safe_dump(bridge_topics(plan.names, lidars)), 'utf-8')
    headless = ['--headless-rendering'] if lidars and not os.environ.get('DISPLAY') else []
    bridge = NodeSpec('ros_gz_bridge', plan.namespace, {'config_file': str(topics)})
    programs = [
        ('gazebo', [gz, 'sim', '-s', '-r', *headless, str(world)], Role.PROGRAM),
        ('bridge', [executable, *bridge.arguments(folder), '--log-level', 'warn'], Role.PROGRAM),
    ]
    if choices.gui:
        programs.append(('gazebo_gui', [gz, 'sim', '-g'], Role.WINDOW))
    for name, command, role in programs:
        options = {'name': name, 'additional_env': environment, **_OPTIONS}
        ending.add(ExecuteProcess(cmd=command, **options), name, role)


def _add_rviz(ending: Ending, plan: Plan) -> None:
    (config := ending.folder / 'follow.rviz').write_text(rviz_text(plan), 'utf-8')
    clock = f'use_sim_time:={str(plan.use_sim_time).lower()}'
    command = [find_rviz(), '-d', str(config), '--ros-args', '-p', clock]
    ending.add(ExecuteProcess(cmd=command, name='rviz2', **_OPTIONS), 'rviz2', Role.WINDOW)


def _add_process(ending: Ending, nodes: tuple[NodeSpec, ...], overrides: list[str]) -> None:
    node = nodes[0]
    if len(nodes) > 1:
        command = host_command(nodes, ending.folder, overrides)
        action = ExecuteProcess(cmd=command, name='followers', **_OPTIONS)
    else:
        action = Node(
            package='vmp_follower',
            executable=node.executable,
            name=node.name or node.executable,
            namespace=node.namespace or '/',
            parameters=[str(node.write_parameters(ending.folder)), *overrides],
            remappings=list(node.remappings.items()),
            **_OPTIONS,
        )
    ending.add(action, label_of(nodes), _ROLES.get(node.executable, Role.NODE))
