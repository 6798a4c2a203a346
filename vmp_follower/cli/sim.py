"""vmp sim"""

import argparse
import json
from dataclasses import replace

from vmp_follower.cli.console import Progress, amount, check_output, seconds
from vmp_follower.cli.outcome import add_motion, add_output, prepare, present
from vmp_follower.design.proof.verdict import Verdict
from vmp_follower.model.counterexample import Counterexample
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import links
from vmp_follower.model.scenario import LIDAR, Scenario
from vmp_follower.sim.adversary import attack
from vmp_follower.sim.effects import Effects, has_sensor
from vmp_follower.sim.lidar_models import LIDARS, PRESET
from vmp_follower.sim.replay import replay
from vmp_follower.sim.rooms.map_file import load_map, map_files
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.rooms.tour import plan_tour
from vmp_follower.sim.simulate import simulate

_DURATION = 60.0  # Seconds, on an open floor.
_MOST_PASSERS = 50  # Each costs about as much time as a follower.
_NONE = 'none'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add('file', metavar='FILE', help='a scenario or a design')
    add('--duration', type=seconds, metavar='S', help='seconds (default 60, or a whole tour)')
    add_output(parser)
    add_motion(parser)
    add(
        '--latency', type=amount, default=1.0, metavar='SHARE', help='of errors.latency (default 1)'
    )
    add(
        '--noise', type=amount, default=1.0, metavar='SHARE', help='of the other errors (default 1)'
    )
    add(
        '--drift',
        type=amount,
        metavar='RAD/M',
        help='of each odometry (default errors.drift, or 0 with no sensor to correct it)',
    )
    add(
        '--camera',
        action=argparse.BooleanOptionalAction,
        help='give the followers sightings (default: unless they follow by lidar; but under '
        'the box and trail laws --drift without --camera shows odometry alone)',
    )
    add(
        '--lidar',
        nargs='?',
        const=PRESET,
        choices=[PRESET, *LIDARS, _NONE],
        help="give the followers scans (default: their preset's, in a room or with no camera)",
    )
    add('--no-leader-odometry', action='store_true', help='leave the followers to their sensors')
    add('--map', metavar='FILE', help='tour a room: a Nav2 map, or the shipped flat')
    add('--passers', type=int, default=0, metavar='N', help='people who walk about the room')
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
    room = _room(arguments)
    if not (verdict := prepare(arguments, arguments.file)):
        return 1
    design, duration, seed = verdict.design, arguments.duration or _DURATION, arguments.seed
    with Progress() as progress:
        if arguments.replay is not None:
            run = replay(design, _counterexample(verdict, arguments.replay))
        elif arguments.adversary:
            run = attack(design, duration, seed, progress)
        else:
            effects, tour = _effects(arguments, design), None
            if room:
                tour = plan_tour(design, room, seed, passers=arguments.passers)
                duration = arguments.duration or tour.allowance(design)
            run = simulate(design, duration, effects, progress=progress, tour=tour)
    return present(arguments, run)


def _room(arguments: argparse.Namespace) -> Room | None:
    if not 0 <= arguments.passers <= _MOST_PASSERS:
        raise InputError(f'--passers must be from 0 to {_MOST_PASSERS}')
    if arguments.map is None:
        if arguments.passers:
            raise InputError('passers-by need a room. Add --map flat')
        return None
    if arguments.adversary or arguments.replay is not None:
        raise InputError('--adversary and --replay play on an open floor. Leave out --map')
    if arguments.motion not in (None, 'goals'):
        raise InputError('in a room the leader drives to goals. Leave out --motion or --map')
    room = load_map(arguments.map)
    for path in arguments.output:
        for source in map_files(arguments.map):
            check_output(path, source)
    return room


def _effects(arguments: argparse.Namespace, design: Scenario) -> Effects:
    """Return the flaws of real robots and the sensors that the design has, as the flags amend."""
    every, in_room = links(design), arguments.map is not None
    law, camera, lidar = every[0].law, arguments.camera, arguments.lidar
    wanted = arguments.drift is None or law.any_heading or arguments.no_leader_odometry
    # Followers that are designed for no sensor still need one, if their odometry is to drift.
    bare = not any(link.follower.sensor for link in every)
    spare = wanted and bare and not camera and all(link.lidar and link.marker for link in every)
    if lidar is None:
        scans = has_sensor(design, LIDAR) or spare or (in_room and all(k.lidar for k in every))
        lidar = PRESET if scans else _NONE
    if camera is None:
        unaided = design.errors.position > 0 and not spare
        camera = wanted and (unaided if bare else not has_sensor(design, LIDAR))
    sensing = camera or lidar != _NONE
    if arguments.no_leader_odometry and not sensing:
        raise InputError('with no leader odometry a follower needs --camera or --lidar')
    real = Effects.real(design, arguments.seed, leader_odometry=not arguments.no_leader_odometry)
    return replace(
        real,
        latency=arguments.latency,
        noise=arguments.noise,
        drift=real.drift * sensing if arguments.drift is None else arguments.drift,
        camera=camera,
        lidar='' if lidar == _NONE else lidar,
        twist_noise=real.twist_noise * min(arguments.noise, 1.0),
        command_step=real.command_step * bool(arguments.noise),
        slip=real.slip * min(arguments.noise, 1.0) * sensing,
        governed=law.waits and (in_room or design.leader.motion == 'goals'),
    )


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
