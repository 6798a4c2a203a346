"""The launch files' arguments: their names, defaults and descriptions. Needs no ROS."""

from collections.abc import Iterable
from typing import NamedTuple

from vmp_follower.control.sensing.perception import ALIGNMENTS
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.fields import suggest
from vmp_follower.ros.launch.description import BACKENDS
from vmp_follower.ros.launch.scene import LIDAR_CHOICES, RENDERED

_FLAG = ('true', 'false')
_AUTO = ('auto', *_FLAG)
SIMULATED = ('builtin', 'gazebo')
REAL = ('robots',)
_EACH = 'A topic in its namespace, or with commas one for each'
_LAUNCH_OWN = ('launch-prefix', 'launch-prefix-filter', 'emulate_tty', 'sigkill_timeout')


class Argument(NamedTuple):
    """A launch argument. Only its `backends` accept anything but the default."""

    name: str
    default: str
    description: str
    choices: tuple[str, ...] = ()
    backends: tuple[str, ...] = BACKENDS


_SHARED = (
    Argument(
        'backend', BACKENDS[0], 'What the robots are: simulated, in Gazebo or real.', BACKENDS
    ),
    Argument('rviz', 'false', 'Whether to open RViz.', _FLAG),
    Argument('use_sim_time', 'auto', 'Whether to use /clock; auto does in Gazebo.', _AUTO),
    Argument('alignment', 'start', "How a follower relates two robots' odometries.", ALIGNMENTS),
    Argument('timeout', '0.5', 'Seconds without usable input within which a robot stops.'),
    Argument(
        'driver_timeout',
        '',
        "Seconds of silence from the head's driver within which it stops; by default timeout.",
    ),
    Argument('params_file', '', 'A ROS parameter file for anything else; it overrides the rest.'),
    Argument('teleop', 'false', 'Whether you drive a simulated head, on its cmd_vel_in.', _FLAG),
    Argument(
        'camera',
        'auto',
        'Whether simulated followers get sightings; auto does, unless their sensor is a lidar.',
        _AUTO,
        SIMULATED,
    ),
    Argument(
        'lidar',
        'auto',
        "Simulated followers' lidar; auto is their robot's in a room, or if it is their sensor.",
        ('auto', *LIDAR_CHOICES, RENDERED),
        SIMULATED,
    ),
    Argument('leader_odometry', 'true', "Whether followers use their leader's odometry.", _FLAG),
    Argument('map', '', 'A room to tour: a Nav2 map, or the shipped flat.', (), SIMULATED),
    Argument('passers', '0', 'People who walk about the room.', (), SIMULATED),
    Argument('seed', '0', 'Chooses the tour, the noise and a random motion.', (), SIMULATED),
    Argument(
        'duration',
        '0',
        'Seconds after which a simulation ends; 0 for no limit. A tour also ends on arrival.',
        backends=SIMULATED,
    ),
    Argument('report', '', "A simulation's report to write, such as run.html.", (), SIMULATED),
    Argument('gui', 'auto', "Whether to open Gazebo's window; auto does on a display.", _AUTO),
    Argument(
        'real_time_factor',
        '1',
        'The most simulated seconds that Gazebo runs in a second. Lower it on a busy machine.',
        backends=('gazebo',),
    ),
    Argument(
        'robot_model',
        '',
        "A maker's model.sdf for every robot in Gazebo, in place of the generated models.",
        backends=('gazebo',),
    ),
    Argument('pose_topic', 'odom', f"Each real robot's pose. {_EACH} robot.", (), REAL),
    Argument('scan_topic', 'scan', f"Each real follower's scan. {_EACH} follower.", (), REAL),
    Argument('tf_topic', '/tf', f"Each real follower's TF. {_EACH} follower.", (), REAL),
    Argument(
        'cmd_vel_topic',
        'cmd_vel',
        f"Each real follower's commands, if a relay takes them to its base. {_EACH} follower.",
        backends=REAL,
    ),
    Argument(
        'here',
        '',
        'The real robots whose nodes this machine starts, with commas, or none; by default all.',
        backends=REAL,
    ),
    Argument('bringup', 'false', "Whether to start this TurtleBot3's drivers too.", _FLAG, REAL),
)


def arguments(pair: bool) -> tuple[Argument, ...]:
    """Return the arguments of pair.launch.py or of chain.launch.py."""
    about = 'A scenario or design file, or the name of a shipped scenario.'
    if pair:
        return (
            Argument('scenario', 'turtlebot3_burger', about),
            Argument('leader', 'leader', "The leader's namespace."),
            Argument('follower', 'follower', "The follower's namespace."),
            Argument(
                'wait',
                'false',
                'Whether a real leader waits for its follower, as the head of a chain does.',
                _FLAG,
                REAL,
            ),
            *_SHARED,
        )
    return (
        Argument('scenario', 'turtlebot3_convoy', about),
        Argument('robots', '', 'The namespaces, head first, with commas; by default robot0...'),
        *_SHARED,
    )


def check_names(typed: Iterable[str], pair: bool) -> None:
    """Refuse a misspelt argument, which launch would ignore: it may have been `backend`."""
    known = [argument.name for argument in arguments(pair)]
    for name in typed:
        if name not in (*known, *_LAUNCH_OWN):
            raise InputError(f'there is no launch argument {name}. {suggest(name, known)}')
