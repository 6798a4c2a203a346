"""vmp measure"""

import argparse
import sys
from textwrap import fill

from vmp_follower.bag.errors import UNITS
from vmp_follower.bag.logs import read_logs
from vmp_follower.bag.measure import Measurement, measure
from vmp_follower.bag.reader import Bag
from vmp_follower.bag.topics import check_topic, find_driven, topic_name
from vmp_follower.cli.console import Progress, print_json
from vmp_follower.cli.outcome import printable

_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add('bag', metavar='BAG', help='a rosbag2 folder, or a .mcap or .db3 file')
    add('--namespace', metavar='NS', help='the robot (default: the only one with odom and cmd_vel)')
    add('--odom', metavar='TOPIC', help='its poses, if they are not on odom')
    add('--cmd-vel', metavar='TOPIC', help='its commands, if they are not on cmd_vel')


def execute(arguments: argparse.Namespace) -> int:
    """Print one robot's `errors`. The status is 1 if the recording tells none of them."""
    with Bag(arguments.bag) as bag:
        try:
            name, renamed = _robot(bag, arguments)
            with Progress() as progress:
                (log,) = read_logs(bag, [name], progress, renamed=renamed)
            found = measure(log)
            bag.warnings += found.warnings
        finally:  # Damage may be the very reason for a refusal.
            for warning in bag.warnings:
                print(f'Warning: {printable(warning)}', file=sys.stderr)
    if arguments.json:
        errors = {key: each.value for key, each in found.errors.items()}
        methods = {key: each.method for key, each in found.errors.items()}
        more = {'errors': errors, 'methods': methods, 'namespace': name, 'warnings': bag.warnings}
        print_json(found._asdict() | more)
    else:
        print(_block(found))
    return int(all(each.value is None for each in found.errors.values()))


def _robot(bag: Bag, arguments: argparse.Namespace) -> tuple[str, dict[str, str]]:
    given = {'odometry': arguments.odom, 'commands': arguments.cmd_vel}
    if not any(given.values()):
        return find_driven(bag.topics, arguments.namespace), {}
    name = arguments.namespace or '/'
    return name, {
        stream: check_topic(bag.topics, topic or topic_name(name, stream), stream)
        for stream, topic in given.items()
    }


def _block(found: Measurement) -> str:
    """Return YAML to paste into a scenario, with all that is not a value as comments."""
    known = {key: each for key, each in found.errors.items() if each.value is not None}
    unknown: dict[str, list[str]] = {}
    for key, each in found.errors.items():
        if each.value is None:
            unknown.setdefault(each.method, []).append(key)
    lines = [f'# From {found.duration:.0f} s and {found.distance:.1f} m of driving.']
    lines += ['errors:'] * bool(known)
    for key, (value, method) in known.items():
        lines += [_comment(f'{UNITS[key]}: {method}', '  '), f'  {key}: {value:g}']
    lines += [
        _comment(f'This recording cannot tell {" or ".join(keys)}: {why}')
        for why, keys in unknown.items()
    ]
    return '\n'.join(lines)


def _comment(text: str, indent: str = '') -> str:
    return fill(f'{text}.', _WIDTH, initial_indent=f'{indent}# ', subsequent_indent=f'{indent}# ')
