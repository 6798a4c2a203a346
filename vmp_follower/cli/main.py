"""The vmp command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.version import VERSION

_COMMANDS = {
    'design': 'find what a scenario omits and certify it, or say which limit to change',
    'verify': 'certify a given gain, or give a counterexample',
    'sim': 'simulate without ROS, faster than real time',
    'run': 'run the real nodes over DDS against the built-in simulator',
    'report': 'check a recorded run against its design',
    'measure': "find a robot's errors from a recording of its odometry and commands",
}
_EPILOG = (
    'FILE is a path or the name of a shipped scenario, such as turtlebot3_burger. '
    'Exit status: 0, it holds; 1, it does not; 2, bad input.'
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog='vmp', description='Follow a robot, and prove that it stays in view.', epilog=_EPILOG
    )
    parser.add_argument('--version', action='version', version=f'vmp {VERSION}')
    commands = parser.add_subparsers(dest='command', required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, epilog=_EPILOG)
        if name in words[:1]:  # Only the chosen command's libraries are loaded.
            module = import_module(f'vmp_follower.cli.{name}')
            module.add_arguments(command)
            command.add_argument('--json', action='store_true', help='print one JSON object')
            command.set_defaults(execute=module.execute)
    arguments = parser.parse_args(words)
    try:
        status = int(arguments.execute(arguments))
        sys.stdout.flush()
    except InputError as error:
        shown = ''.join(c if c.isprintable() or c == '\n' else repr(c)[1:-1] for c in str(error))
        print(f'vmp {arguments.command}: {shown}', file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f'\nvmp {arguments.command}: interrupted', file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
