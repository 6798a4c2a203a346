"""What the package offers its users, as one fact a line. `python test/surface.py` prints them."""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import os
import runpy
import sys
import tempfile
import time
from enum import Enum
from importlib import import_module
from pathlib import Path
from unittest import mock

from recordings import record, write_bag

import vmp_follower as vmp
from vmp_follower.cli.main import main
from vmp_follower.ros.launch.arguments import arguments

ROOT = Path(__file__).resolve().parents[1]


def python_facts():
    """Yield each public name with its signature, and the fields of all that the API returns."""
    for name in vmp.__all__:
        yield from _member(name, getattr(vmp, name))
    verdict = vmp.find_design(vmp.load('turtlebot3_burger'))
    run = vmp.simulate(verdict.design, 1)
    follower = vmp.Follower(verdict.design)
    returned = {
        'verdict': verdict,
        'orbit': vmp.load('paper_circle').orbit,
        'counterexample': vmp.verify(_without_gain(verdict.design)).counterexample,
        'run': run,
        'outcome': vmp.judge(run),
        'decision': follower.tick(1.0),
    }
    for name, value in returned.items():
        yield from _fields(name, value)
    yield from (f'follower.{name}' for name in _public(follower))


def _without_gain(design):
    idle = dataclasses.replace(design.followers[0], gain=((0.0, 0.0, 0.0),) * 2)
    return dataclasses.replace(design, followers=(idle,))


def _public(value):
    return [name for name in dir(value) if name[0] != '_' and not hasattr(tuple, name)]


def _member(name, value):
    yield name
    if inspect.isclass(value):
        yield from (f'{name} is a {b.__name__}' for b in value.__mro__[1:] if b is vmp.VmpError)
        for each in _public(value):
            if not hasattr(Exception, each):
                yield from _member(f'{name}.{each}', getattr(value, each))
    with contextlib.suppress(TypeError, ValueError):
        for place, each in enumerate(inspect.signature(value).parameters.values()):
            where = 'by name' if each.kind is each.KEYWORD_ONLY else f'at {place}'
            yield f'{name}({each.name}) {where}'
            if each.default is each.empty:
                yield f'{name}({each.name}) is required'
            else:
                plain = isinstance(each.default, int | float | str | None)
                yield f'{name}({each.name}) has a default' + plain * f' of {each.default!r}'


def _fields(path, value):
    if isinstance(value, Enum):
        yield from (f'{path} may be {each.value}' for each in type(value))
    elif dataclasses.is_dataclass(value) or hasattr(value, '_fields'):
        if isinstance(value, tuple):
            yield f'{path} unpacks as {", ".join(value._fields)}'
        for name in _public(value):
            yield f'{path}.{name}'
            if name != 'design' or path == 'verdict':
                yield from _fields(f'{path}.{name}', getattr(value, name))
    elif isinstance(value, tuple) and value:
        yield from _fields(f'{path}[]', value[0])


def flag_facts():
    """Yield each command's flags, with their choices."""
    for command in 'design', 'verify', 'sim', 'run', 'report':
        with mock.patch.object(argparse.ArgumentParser, 'parse_args', autospec=True) as parse:
            parse.side_effect = SystemExit
            with contextlib.suppress(SystemExit):
                main([command])
        (commands,) = parse.call_args.args[0]._subparsers._group_actions
        for action in commands.choices[command]._actions:
            for flag in action.option_strings or [action.metavar]:
                yield f'vmp {command} {flag} takes {1 if action.nargs is None else action.nargs}'
                yield from (f'vmp {command} {flag} {each}' for each in action.choices or ())
                if action.required:
                    yield f'vmp {command} {flag} is required'


def json_facts(folder):
    """Yield the keys of each command's JSON: when certified, refuted, and with no design."""
    design = vmp.find_design(vmp.load('turtlebot3_burger')).design
    vmp.save(design, good := folder / 'good.yaml')
    vmp.save(_without_gain(design), refuted := folder / 'refuted.yaml')
    slow = dataclasses.replace(vmp.load('slow_follower'), method='polytope')
    vmp.save(slow, impossible := folder / 'impossible.yaml')
    write_bag(folder / 'bag', record(design)[1])
    for words in (
        *(('design', good), ('design', impossible), ('verify', good), ('verify', refuted)),
        *(('sim', good, '--duration', 1), ('report', folder / 'bag', '--design', good)),
    ):
        with contextlib.redirect_stdout(io.StringIO()) as out:
            main([*map(str, words), '--json'])
        yield from _keys(f'vmp {words[0]} --json ', json.loads(out.getvalue()))


def _keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f'{path}.{key}'
            yield from _keys(f'{path}.{key}', item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(f'{path}[]', item)


def _executables():
    with mock.patch.dict(sys.modules, setuptools=(tools := mock.Mock())):
        runpy.run_path(str(ROOT / 'setup.py'))
    scripts = tools.setup.call_args.kwargs['entry_points']['console_scripts']
    return dict(script.split(' = ') for script in scripts)


def launch_facts():
    """Yield each executable, launch file and launch argument."""
    yield from (f'executable {name}' for name in _executables())
    for path in (ROOT / 'launch').glob('*.launch.py'):
        for each in arguments(pair=path.name.startswith('pair')):
            yield f'{path.name} {each.name} has a default of {each.default!r}'
            yield from (f'{path.name} {each.name}:={choice}' for choice in each.choices)


def node_facts(domain, awaited=()):
    """Yield the parameters, topics and services of each node, as it runs on real rclpy.

    A node opens some topics on its first ticks, so it runs until it shows what is `awaited`.
    """
    import rclpy
    from geometry_msgs.msg import Twist
    from rclpy.executors import SingleThreadedExecutor

    rclpy.init(context=(context := rclpy.Context()), domain_id=domain)
    executor = SingleThreadedExecutor(context=context)
    robots = rclpy.create_node('robots', context=context)
    robots.create_publisher(Twist, 'cmd_vel_in', 1)
    for topic in 'cmd_vel', 'cmd_vel_in':
        robots.create_subscription(Twist, topic, lambda message: None, 1)
    given = {'design_file': ROOT / 'test/data/v1_trail.yaml', 'camera': 'true'}
    words = [word for name, value in given.items() for word in ('-p', f'{name}:={value}')]
    nodes = {}
    try:
        for name, target in _executables().items():
            if name != 'vmp':
                kind = getattr(
                    import_module(target.partition(':')[0]), name.title().replace('_', '')
                )
                own = words[
                    : {'watchdog_node': 0, 'simulator_node': 4, 'truth_node': 4}.get(name, 2)
                ]
                executor.add_node(node := kind(context=context, cli_args=['--ros-args', *own]))
                nodes[name] = node
                yield from _settled_facts(name, node, executor, awaited)
                executor.remove_node(node)
    finally:
        for node in robots, *nodes.values():
            node.destroy_node()
        context.shutdown()


def _settled_facts(name, node, executor, awaited):
    own = {fact for fact in awaited if fact.startswith(f'{name} ')}
    until = time.monotonic() + (15 if own else 1)
    while time.monotonic() < until and not (own and own <= set(_node_facts(name, node))):
        executor.spin_once(0.05)
    return _node_facts(name, node)


def _node_facts(name, node):
    for each in node.get_parameters_by_prefix('').values():
        fixed = each.name not in ('design_file', 'camera') and each.value is not None
        if each.name != 'start_type_description_service':
            yield f'{name} parameter {each.name}' + fixed * f' = {each.value!r}'
    ends = [('publishes', e.topic_name, e.msg_type) for e in node.publishers]
    ends += [('takes', e.topic_name, e.msg_type) for e in node.subscriptions]
    ends += [('serves', e.srv_name, e.srv_type) for e in node.services]
    for verb, topic, kind in ends:
        if not kind.__module__.startswith(('rcl_interfaces', 'type_description', 'tf2')):
            yield f'{name} {verb} {topic} as {kind.__name__}'


if __name__ == '__main__':
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
    with tempfile.TemporaryDirectory() as name:
        sections = {
            'python': python_facts(),
            'flags': flag_facts(),
            'json': json_facts(Path(name)),
            'launch': launch_facts(),
            'nodes': node_facts(10),
        }
        print(json.dumps({k: sorted(set(v)) for k, v in sections.items()}, indent=0))
