"""vmp report"""

import argparse
import sys
from dataclasses import replace
from itertools import product

from vmp_follower.bag.errors import estimate_errors
from vmp_follower.bag.logs import read_logs
from vmp_follower.bag.reader import Bag
from vmp_follower.bag.recording import TRUE_POSES, assemble, judge_recording
from vmp_follower.bag.scanned import scanned_room
from vmp_follower.bag.sightings import Detector
from vmp_follower.bag.topics import find_robots, robot_topics
from vmp_follower.cli.console import Progress, check_output
from vmp_follower.cli.outcome import add_output, prepare, present, printable
from vmp_follower.control.sensing.odometry import usable
from vmp_follower.control.sensing.perception import ALIGNMENTS
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.report.answers import answers
from vmp_follower.sim.rooms.map_file import load_map, map_files

_POSES = {
    '--start-pose': "the leader in the follower's frame as the bag begins (default: the usual gap)",
    '--camera-pose': "the sightings' frame on the follower (default: by TF, else sensor.mount)",
    '--tag-pose': 'the sighted point on the leader; a yaw of 0 faces backward (default: 0 0 0)',
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add('bag', metavar='BAG', help='a rosbag2 folder, or a .mcap or .db3 file')
    add('--design', required=True, metavar='FILE', help='the design or scenario that was run')
    add_output(parser)
    add(
        '--namespaces',
        nargs='+',
        default=[],
        metavar='NS',
        help='the robots, the head first (default: leader follower, or robot0 robot1 ...)',
    )
    add(
        '--alignment',
        choices=ALIGNMENTS,
        help="how the odometries relate (default: by sightings, else by the follower's "
        'relative_state, else start)',
    )
    for flag, meaning in _POSES.items():
        add(flag, nargs=3, type=float, metavar=('X', 'Y', 'YAW'), help=meaning)
    add(
        '--leader-frame',
        nargs='+',
        default=[],
        metavar='FRAME',
        help="for each follower, its leader's frame on TF (default: the only tag that it sees)",
    )
    add('--map', metavar='FILE', help='judge contact with a room, in the frame of ground_truth')


def execute(arguments: argparse.Namespace) -> int:
    """Read a bag, judge it, and answer the questions about it."""
    start_pose, camera_pose, tag_pose = (_pose(arguments, flag) for flag in _POSES)
    if start_pose and arguments.alignment not in (None, 'start'):
        raise InputError(f'--start-pose has no effect with --alignment {arguments.alignment}')
    room = None if arguments.map is None else load_map(arguments.map)
    for path, file in product(arguments.output, map_files(arguments.map) if room else ()):
        check_output(path, file)
    with Bag(arguments.bag) as bag:
        if not (verdict := prepare(arguments, arguments.design)):
            return 1
        count = len(verdict.design.followers) + 1
        frames = arguments.leader_frame or [''] * (count - 1)
        if len(frames) != count - 1:
            raise InputError(f'--leader-frame takes a frame for each follower, {count - 1} in all')
        detectors = [
            Detector(f.sensor.mount if f.sensor else ORIGIN, camera_pose, tag_pose or ORIGIN, frame)
            for f, frame in zip(verdict.design.followers, frames, strict=True)
        ]
        try:
            names = find_robots(bag.topics, count, arguments.namespaces)
            if not arguments.namespaces and robot_topics(bag.topics, f'robot{count}'):
                bag.warnings.append(f'the bag has more robots than the {count} of the design')
            with Progress() as progress:
                logs = read_logs(bag, names, progress, detectors)
                source = f'bag {bag.path.resolve().name}'
                recording = assemble(
                    verdict.design, source, logs, arguments.alignment, start_pose, progress
                )
            bag.warnings += recording.warnings
        finally:  # Damage may be the very reason for a refusal.
            for warning in bag.warnings:
                print(f'Warning: {printable(warning)}', file=sys.stderr)
    if room and recording.basis != TRUE_POSES:
        raise InputError(
            "--map needs every robot's ground_truth, in the map's frame. "
            'Without it, pictures show the walls that the scans saw'
        )
    recording = replace(recording, run=replace(recording.run, room=room))
    run, outcome = recording.run, judge_recording(recording)
    if arguments.output and not room:
        run = replace(run, room=scanned_room(recording))
    notes, data = answers(recording, outcome, estimate_errors(recording), bag.warnings)
    return present(arguments, run, data, notes, outcome)


def _pose(arguments: argparse.Namespace, flag: str) -> Pose | None:
    if not (numbers := getattr(arguments, flag[2:].replace('-', '_'))):
        return None
    if not usable(pose := Pose(*numbers)):
        raise InputError(f'{flag} takes three finite numbers: metres, metres and radians')
    return pose
