"""Every kind of fault: the part of a robot that it strikes, and the sizes that are plausible."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from math import inf, pi
from random import Random
from typing import NamedTuple

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.scenario import Range

_SPELL = (0.05, 4.0)  # Seconds of a passing fault: from one message to many timeouts.
_LONG_SPELL = (2.0, 20.0)  # Seconds of a fault that does its harm slowly.
_SHOVE = (0.2, 1.0)  # Seconds for which a hand or a foot moves a robot.
_ONCE = (0.0, 0.0)
_HEAD_PARTS = ('odometry', 'base', 'chain')  # What the head has, as well as a follower.


class Kind(NamedTuple):
    """A fault of one `part`. `size` and `duration` are the ranges that `draw_fault` draws from.

    A `signed` size may be negative too.
    """

    part: str
    meaning: str
    size: Range = (0.0, 0.0)
    duration: Range = _SPELL
    signed: bool = False


FAULTS = {
    'silence': Kind('odometry', 'No message arrives'),
    'loss': Kind('odometry', 'Three messages in ten are lost'),
    'delay': Kind('odometry', 'Messages come `size` s late', (0.05, 1.5)),
    'repeat': Kind('odometry', 'Messages come twice'),
    'reorder': Kind('odometry', 'Messages come out of order'),
    'nan': Kind('odometry', 'The pose and the twist are NaN'),
    'enormous': Kind('odometry', 'The pose is enormous'),
    'zero_quaternion': Kind('odometry', 'The heading is unusable'),
    'twist_spike': Kind('odometry', 'The turn rate reads 126 rad/s', duration=_ONCE),
    'reset': Kind('odometry', 'The pose starts again from zero, for good', duration=_ONCE),
    'clock_step': Kind('odometry', 'Stamps step by `size` s, for good', (1.0, 1e7), _ONCE, True),
    'dead_twist': Kind('odometry', 'The twist reads 1e-12', duration=_LONG_SPELL),
    'wrong_twist': Kind(
        'odometry', 'The twist reads `size` times the truth', (0.3, 3.0), _LONG_SPELL, True
    ),
    'twist_bias': Kind(
        'odometry', 'The speed reads `size` m/s too high', (0.02, 0.3), _LONG_SPELL, True
    ),
    'wrong_scale': Kind('odometry', 'Travel reads `size` times the truth', (0.4, 2.5), _LONG_SPELL),
    'frozen': Kind('odometry', 'The pose and the twist stand still under fresh stamps'),
    'jump': Kind('odometry', 'A localiser puts the pose `size` m off', (0.05, 2.0), _LONG_SPELL),
    'yaw_jump': Kind(
        'odometry', 'A localiser turns the pose by `size` rad', (0.1, pi), _LONG_SPELL, True
    ),
    'coarse_stamps': Kind('odometry', 'Stamps come in steps of `size` s', (0.06, 0.2), _LONG_SPELL),
    'no_stamps': Kind('odometry', 'Stamps are zero', duration=_LONG_SPELL),
    'held': Kind('base', 'The robot is held, and its wheels spin', duration=(0.5, 10.0)),
    'slip': Kind('base', 'The wheels lose a share `size` of their travel', (0.1, 0.7)),
    'skid': Kind('base', 'The robot turns at `size` rad/s uncounted', (0.1, 1.0), _SHOVE, True),
    'pushed': Kind('base', 'The robot slides left at `size` m/s', (0.05, 0.4), _SHOVE, True),
    'stalled': Kind('base', 'The wheels do not turn'),
    'slow_base': Kind('base', 'Commands take `size` s longer', (0.05, 0.3), _LONG_SPELL),
    'crawl': Kind('driver', 'The head keeps its path at `size` m/s', (0.003, 0.03), (5.0, 60.0)),
    'tight_crawl': Kind(
        'driver', 'The head creeps round a circle of `size` m', (0.1, 0.5), (5.0, 60.0), True
    ),
    'stutter': Kind('driver', 'The head pauses after every `size` s', (0.1, 1.0), _LONG_SPELL),
    'wrong_start': Kind('start', '`start_pose` is wrong by `size` m', (0.03, 0.5)),
    'wrong_start_yaw': Kind(
        'start', '`start_pose` has the heading wrong by `size` rad', (0.05, pi), signed=True
    ),
    'coarse_clock': Kind('host', 'Its clock moves in steps of `size` s', (0.06, 0.1), _LONG_SPELL),
    'hang': Kind('host', 'The follower hangs, and a watchdog stops its base after the timeout'),
    'trail_delay': Kind(
        'chain', 'The trail and the leeway reach it `size` s late', (0.1, 1.5), _LONG_SPELL
    ),
    'trail_silence': Kind('chain', 'Neither the trail nor the leeway reaches it'),
    'blind': Kind('camera', 'No sighting arrives', duration=(0.2, 10.0)),
    'sighting_delay': Kind('camera', 'Sightings come `size` s later', (0.1, 1.0), _LONG_SPELL),
    'sighting_slow': Kind('camera', 'Sightings come every `size` s', (0.2, 1.0), _LONG_SPELL),
    'sighting_clock': Kind('camera', 'Stamps are off by `size` s', (0.2, 1e7), _LONG_SPELL, True),
    'sighting_frozen': Kind('camera', 'One sighting repeats under fresh stamps', (0, 0), (0.5, 10)),
    'sighting_axes': Kind('camera', 'Optical axes are read as body axes', duration=_LONG_SPELL),
    'sighting_mirrored': Kind('camera', 'Left and right are swapped', duration=_LONG_SPELL),
    'sighting_flipped': Kind('camera', "The heading is a flat tag's other solution"),
    'sighting_backward': Kind('camera', 'The heading is off by half a turn'),
    'sighting_no_heading': Kind('camera', 'The heading is NaN', duration=_LONG_SPELL),
    'sighting_scale': Kind('camera', 'Ranges read `size` times the truth', (0.5, 2), _LONG_SPELL),
    'sighting_decoy': Kind(
        'camera', 'A still thing `size` m from the leader is seen instead', (0.2, 1.5), (0.5, 10)
    ),
    'scan_silence': Kind('lidar', 'No scan arrives'),
    'scan_delay': Kind('lidar', 'Scans come `size` s late', (0.1, 1.0), _LONG_SPELL),
    'scan_clock': Kind('lidar', 'Stamps are off by `size` s', (0.2, 1e7), _LONG_SPELL, True),
    'scan_garbled': Kind('lidar', 'The angle between beams reads zero'),
    'scan_sparse': Kind('lidar', 'A further share `size` of the beams is lost', (0.3, 1.0)),
    'scan_covered': Kind('lidar', 'Nothing returns within `size` rad of its axis', (0.1, pi)),
    'scan_frozen': Kind('lidar', 'One scan repeats under fresh stamps', duration=(0.5, 10.0)),
    'scan_turned': Kind('lidar', 'It is turned by `size` rad', (0.05, pi), _LONG_SPELL, True),
    'scan_mirrored': Kind('lidar', 'It is upside down', duration=_LONG_SPELL),
    'scan_scale': Kind('lidar', 'Ranges read `size` times the truth', (0.5, 2), _LONG_SPELL),
}
KINDS = tuple(FAULTS)[:11]  # Those that garble or hold up odometry, but never make it lie.


@dataclass(frozen=True)
class Fault:
    """One of FAULTS on one robot, where 0 is the head, from `start` for `duration` seconds.

    A fault of the `start` part needs neither time.
    """

    kind: str
    robot: int
    start: float
    duration: float = 0.0
    size: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in FAULTS:
            likely = get_close_matches(self.kind, FAULTS, 1)
            hint = f'Did you mean {likely[0]}?' if likely else f'Use one of: {", ".join(FAULTS)}'
            raise InputError(f'there is no fault called {self.kind!r}. {hint}')

    def check(self, followers: int) -> None:
        """Raise an error if a run with this many followers has no such part on that robot."""
        robots = _robots(FAULTS[self.kind].part, followers)
        if self.robot not in robots:
            raise InputError(
                f'the fault {self.kind} is on robot {self.robot}, '
                f'but can be on robots {robots[0]} to {robots[-1]} only'
            )


def draw_fault(random: Random, kind: str, followers: int, duration: float) -> Fault:
    """Return a fault of a kind on any robot that can have it, at a plausible time and size."""
    part, _, (least, most), spell, signed = FAULTS[kind]
    size = least * (most / least) ** random.random() if least else 0.0  # Every scale is as likely.
    size *= random.choice((-1, 1)) if signed else 1
    robot = random.choice(_robots(part, followers))
    if part == 'start':
        return Fault(kind, robot, 0.0, duration, size)
    return Fault(kind, robot, random.uniform(1.0, duration), random.uniform(*spell), size)


def _robots(part: str, followers: int) -> Sequence[int]:
    if part == 'driver':
        return range(1)
    return range(0 if part in _HEAD_PARTS else 1, followers + 1)


class Schedule:
    """The faults of one part of one robot. Each is active at least once, however short it is."""

    def __init__(self, faults: Iterable[Fault], part: str) -> None:
        self._faults = [fault for fault in faults if FAULTS[fault.kind].part == part]
        self._next = min((fault.start for fault in self._faults), default=inf)

    def at(self, time: float) -> dict[str, Fault]:
        """Return the active faults by kind. Times must not go back."""
        if time < self._next:
            return {}
        active = {fault.kind: fault for fault in self._faults if fault.start <= time}
        self._faults = [fault for fault in self._faults if fault.start + fault.duration > time]
        self._next = min((fault.start for fault in self._faults), default=inf)
        return active
