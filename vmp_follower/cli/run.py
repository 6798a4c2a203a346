"""vmp run"""

import argparse
import os
import tempfile
from pathlib import Path

from vmp_follower.bag.writer import check_bag_path
from vmp_follower.cli.console import Progress, seconds
from vmp_follower.cli.outcome import add_motion, add_output, fail, prepare, present
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.storage import save
from vmp_follower.ros.launch.description import Plan
from vmp_follower.ros.launch.processes import RunError, require_ros, run_plan
from vmp_follower.sim.run import Run

MAX_ROBOTS = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add('file', metavar='FILE', help='a scenario or a design')
    add('--duration', type=seconds, default=30.0, metavar='S', help='seconds (default 30)')
    add('--record', metavar='BAG', help='a new folder to record a rosbag2 in')
    add(
        '--camera',
        action=argparse.BooleanOptionalAction,
        help='give the followers sightings (by default they get them)',
    )
    add_output(parser)
    add_motion(parser)


def execute(arguments: argparse.Namespace) -> int:
    """Run the nodes, and judge them by the simulator's true poses. Ctrl-C ends the run early."""
    duration, bag = min(arguments.duration, 1e6), arguments.record
    if bag is not None:
        check_bag_path(bag)
    if not (verdict := prepare(arguments, arguments.file)):
        return 1
    require_ros()
    if len(verdict.design.followers) >= MAX_ROBOTS:
        raise InputError(f'vmp run takes at most {MAX_ROBOTS} robots. Use vmp sim')
    with tempfile.TemporaryDirectory(prefix='vmp_run_') as name, Progress() as progress:
        folder, seed = Path(name), arguments.seed % 10**9
        save(verdict.design, folder / 'design.yaml')
        monitor = {'duration': duration, 'run_file': str(folder / 'run.npz')}
        extra = {
            'monitor_node': monitor
            | {'record': os.path.abspath(os.path.expanduser(bag)) if bag else ''},
            'simulator_node': {'seed': seed},
            'driver_node': {'seed': seed},
        }
        camera = arguments.camera is not False
        plan = Plan(verdict.design, str(folder / 'design.yaml'), extra=extra, camera=camera)
        try:
            run_plan(
                plan,
                folder,
                lambda line: progress(line + f' of {duration:g} s' * line[-1:].isdigit()),
            )
        except RunError as error:
            return fail(arguments, f'The run failed: {error}')
        if not (folder / 'run.npz').exists():
            return fail(arguments, 'The run was interrupted before it began.')
        run = Run.load(folder / 'run.npz')
    return present(arguments, run)
