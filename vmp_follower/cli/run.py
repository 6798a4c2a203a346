"""vmp run"""

import argparse
import os
import tempfile
from itertools import product
from pathlib import Path

from vmp_follower.bag.writer import check_bag_path
from vmp_follower.cli.console import Progress, check_output, seconds
from vmp_follower.cli.outcome import add_motion, add_output, fail, prepare, present
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.storage import save
from vmp_follower.ros.launch.description import Plan
from vmp_follower.ros.launch.processes import RunError, require_ros, run_plan
from vmp_follower.ros.launch.scene import LIDAR_CHOICES, Staging
from vmp_follower.sim.rooms.map_file import map_files
from vmp_follower.sim.run import Run

MAX_ROBOTS = 100
_DURATION = 30.0  # Seconds, on an open floor.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add('file', metavar='FILE', help='a scenario or a design')
    add('--duration', type=seconds, metavar='S', help='seconds (default 30, or a whole tour)')
    add('--record', metavar='BAG', help='a new folder to record a rosbag2 in')
    add(
        '--camera',
        action=argparse.BooleanOptionalAction,
        help='give the followers sightings (default: unless their sensor is a lidar)',
    )
    add(
        '--lidar',
        nargs='?',
        const=LIDAR_CHOICES[0],
        choices=LIDAR_CHOICES,
        help="give the followers scans (default: their preset's, in a room or if it is the sensor)",
    )
    add('--no-leader-odometry', action='store_true', help='leave the followers to their sensors')
    add('--map', metavar='FILE', help='tour a room: a Nav2 map, or the shipped flat')
    add('--passers', type=int, default=0, metavar='N', help='people who walk about the room')
    add_output(parser)
    add_motion(parser)


def execute(arguments: argparse.Namespace) -> int:
    """Run the nodes, and judge them by the simulator's true poses. Ctrl-C ends the run early."""
    staging, bag = _staging(arguments), arguments.record
    if bag is not None:
        check_bag_path(bag)
    if not (verdict := prepare(arguments, arguments.file)):
        return 1
    require_ros()
    if len(verdict.design.followers) >= MAX_ROBOTS:
        raise InputError(f'vmp run takes at most {MAX_ROBOTS} robots. Use vmp sim')
    with tempfile.TemporaryDirectory(prefix='vmp_run_') as name, Progress() as progress:
        folder, design = Path(name), verdict.design
        save(design, folder / 'design.yaml')
        monitor = {'duration': staging.duration, 'run_file': str(folder / 'run.npz')}
        monitor['record'] = os.path.abspath(os.path.expanduser(bag)) if bag else ''
        plan = Plan(
            design,
            str(folder / 'design.yaml'),
            extra={'monitor_node': monitor},
            leader_odometry=not arguments.no_leader_odometry,
            scene=staging.stage(design, folder),
        )
        unit = f' of {staging.duration:g} s' if staging.duration else ' s'
        try:
            run_plan(plan, folder, lambda line: progress(line + unit * line[-1:].isdigit()))
        except RunError as error:
            return fail(arguments, f'The run failed: {error}')
        if not (folder / 'run.npz').exists():
            return fail(arguments, 'The run was interrupted before it began.')
        run = Run.load(folder / 'run.npz')
    return present(arguments, run)


def _staging(arguments: argparse.Namespace) -> Staging:
    if arguments.map is not None:
        if arguments.motion not in (None, 'goals'):
            raise InputError('in a room the leader drives to goals. Leave out --motion or --map')
        for path, source in product(arguments.output, map_files(arguments.map)):
            check_output(path, source)
    return Staging(
        camera=arguments.camera,
        lidar=arguments.lidar,
        map=arguments.map or '',
        passers=arguments.passers,
        seed=arguments.seed % 10**9,
        duration=min(arguments.duration or (0.0 if arguments.map else _DURATION), 1e6),
    )
