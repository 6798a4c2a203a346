"""vmp sim"""

import argparse
import json

from vmp_follower.cli.console import Progress, amount, seconds
from vmp_follower.cli.outcome import add_motion, add_output, prepare, present
from vmp_follower.design.proof.verdict import Verdict
from vmp_follower.model.counterexample import Counterexample
from vmp_follower.model.exceptions import InputError
from vmp_follower.sim.adversary import attack
from vmp_follower.sim.replay import replay
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import Effects


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add('file', metavar='FILE', help='a scenario or a design')
    add('--duration', type=seconds, default=60.0, metavar='S', help='seconds (default 60)')
    add_output(parser)
    add_motion(parser)
    add(
        '--latency', type=amount, default=1.0, metavar='SHARE', help='of errors.latency (default 1)'
    )
    add(
        '--noise', type=amount, default=1.0, metavar='SHARE', help='of the other errors (default 1)'
    )
    add('--drift', type=amount, default=0.0, metavar='RAD/M', help='of each odometry (default 0)')
    add('--camera', action='store_true', help='give the followers sightings')
    either = parser.add_mutually_exclusive_group().add_argument
    either('--adversary', action='store_true', help='push from the corners with the worst inputs')
    either(
        '--replay',
        nargs='?',
        const='',
        metavar='JSON',
        help="play FILE's counterexample, or the one in this output of vmp verify --json",
    )


def execute(arguments: argparse.Namespace) -> int:
    """Simulate and judge."""
    if not (verdict := prepare(arguments, arguments.file)):
        return 1
    design, duration, seed = verdict.design, arguments.duration, arguments.seed
    with Progress() as progress:
        if arguments.replay is not None:
            run = replay(design, _counterexample(verdict, arguments.replay))
        elif arguments.adversary:
            run = attack(design, duration, seed, progress)
        else:
            shares = arguments.latency, arguments.noise, arguments.drift, arguments.camera
            run = simulate(design, duration, Effects(seed, *shares), progress=progress)
    return present(arguments, run)


def _counterexample(verdict: Verdict, path: str) -> Counterexample:
    if not path:
        if verdict.counterexample is None:
            raise InputError(f'there is no counterexample to replay: {verdict.reason}')
        return verdict.counterexample
    try:
        with open(path, 'rb') as file:
            return Counterexample.from_json(json.loads(file.read(2**24))['counterexample'])
    except OSError as error:
        raise InputError(f'cannot read {path}: {error.strerror}') from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f'{path} holds no counterexample from vmp verify --json') from None
