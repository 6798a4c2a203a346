"""Every node's parameters in one table, which feeds validation and docs/parameters.md."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from vmp_follower.control.sensing.perception import ALIGNMENTS
from vmp_follower.control.sensing.sighting import CAMERA_AXES, TARGET_AXES
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import MAX_ROBOTS

COMMAND_TYPES = ('auto', 'twist', 'twist_stamped')


@dataclass(frozen=True)
class Kind:
    """A type of value: how the docs name it, and how to read it or raise ValueError."""

    name: str
    read: Callable[[Any], Any]


def _require(good: bool, value: Any) -> Any:
    if not good:
        raise ValueError
    return value


def _number(value: Any, low: float = -1e6, high: float = 1e6) -> float:
    return float(_require(type(value) in (int, float) and low <= value <= high, value))


def _between(low: float, high: float) -> Kind:
    return Kind(f'a number from {low:g} to {high:g}', lambda value: _number(value, low, high))


def _whole(low: int, high: int) -> Kind:
    def read(value: Any) -> int:
        return int(_require(_number(value, low, high) == int(value), value))

    return Kind(f'a whole number from {low} to {high}', read)


def _choice(options: Sequence[str]) -> Kind:
    return Kind(' or '.join(options), lambda value: _require(value in options, value))


def _pose(value: Any) -> Pose:
    if isinstance(value, str):  # The only way to mix 1 and 0.5: ROS refuses such a list.
        return _pose([float(part) for part in value.strip('[] ').replace(',', ' ').split()])
    x, y, yaw = map(_number, value)
    return Pose(x, y, _number(yaw, -6.3, 6.3))


def _names(value: Any) -> list[str]:
    names = value.strip('[]').replace(',', ' ').split() if isinstance(value, str) else list(value)
    return [_require(isinstance(name, str), name) for name in names]


_TEXT = Kind('text', lambda value: _require(isinstance(value, str), value))
_FLAG = Kind('true or false', lambda value: bool(_require(value in (0, 1), value)))
_POSE = Kind('[x, y, yaw] in metres and radians', _pose)
_NAMES = Kind('a list of namespaces', _names)


@dataclass(frozen=True)
class Parameter:
    """A parameter. A default of None is explained by the description."""

    name: str
    kind: Kind
    default: Any
    description: str

    def read(self, value: Any) -> Any:
        """Return a given value in its plain form, or the default if none was given."""
        if value is None:
            return self.default
        try:
            return self.kind.read(value)
        except (ValueError, TypeError):
            shown = list(value) if hasattr(value, 'tolist') else value
            raise InputError(
                f'the parameter {self.name} is {shown!r}, but must be {self.kind.name}'
            ) from None


_DESIGN = Parameter('design_file', _TEXT, None, 'The file that `vmp design -o` wrote. Required.')
_TIMEOUT = Parameter(
    'timeout', _between(0.05, 60), 0.5, 'Seconds without usable input within which it stops.'
)
_TYPE = Parameter(
    'cmd_vel_type',
    _choice(COMMAND_TYPES),
    'auto',
    'What `cmd_vel` carries. `auto` takes the type that the base subscribes to.',
)
_ROBOTS = Parameter(
    'robots',
    _NAMES,
    None,
    "The robots' namespaces, head first. By default `leader` and `follower` for a pair, and "
    '`robot0`, `robot1` and so on for a chain.',
)
_SEED = Parameter('seed', _whole(0, 10**9), 0, 'Seeds the noise and a random motion.')
_AUTOSTART = Parameter('autostart', _FLAG, True, 'Whether it starts enabled.')

TABLE: dict[str, tuple[Parameter, ...]] = {
    'follower_node': (
        _DESIGN,
        Parameter(
            'alignment',
            _choice(ALIGNMENTS),
            'start',
            '`start`: at the first good messages the leader is at `start_pose`. `shared`: both '
            'odometries are in one frame. `sighting`: wait for a sighting.',
        ),
        Parameter(
            'start_pose',
            _POSE,
            None,
            "The leader in the follower's frame at the start. By default the centre of the box.",
        ),
        _TYPE,
        _TIMEOUT,
        _AUTOSTART,
        Parameter('link', _whole(1, MAX_ROBOTS), 1, 'Which follower of a chain this is.'),
        Parameter(
            'leader_frame',
            _TEXT,
            '',
            'A TF frame on the leader, such as a tag, to take sightings from. Needs tf2_ros.',
        ),
        Parameter(
            'base_frame',
            _TEXT,
            '',
            "The follower's own TF frame. By default the `child_frame_id` of `odom`.",
        ),
        Parameter(
            'camera_axes',
            _choice(CAMERA_AXES),
            'auto',
            "The axes of `leader/pose`. `auto` is `optical` if the frame's name has that word.",
        ),
        Parameter(
            'camera_pose',
            _POSE,
            None,
            'Where the frame of `leader/pose` is on the follower. By default `sensor.mount` for a '
            'frame with `camera` or `optical` in its name, and otherwise the base.',
        ),
        Parameter(
            'target_axes',
            _choice(TARGET_AXES),
            'auto',
            "What a sighting's orientation is of: a `body` with x forward, or a `tag` with z "
            'through its face. `auto` takes a level z for a tag.',
        ),
        Parameter(
            'tag_pose',
            _POSE,
            None,
            'Where the sighted point is on the leader; a yaw of 0 is a tag that faces backward. '
            "By default the leader's centre.",
        ),
    ),
    'governor_node': (
        _DESIGN,
        _TYPE,
        _TIMEOUT,
        Parameter('paced', _FLAG, False, 'Whether to stand still unless `chain/pace` is heard.'),
        Parameter(
            'speed_reserve',
            _between(0, 10),
            0.0,
            'Metres a second kept off the top speed, for a base that overshoots.',
        ),
        Parameter(
            'turn_rate_reserve', _between(0, 10), 0.0, 'Radians a second kept off the turn rate.'
        ),
    ),
    'chain_node': (_DESIGN, _ROBOTS, _TIMEOUT, _AUTOSTART),
    'watchdog_node': (_TYPE, _TIMEOUT),
    'simulator_node': (
        _DESIGN,
        _ROBOTS,
        _SEED,
        Parameter(
            'cmd_vel_type', _choice(COMMAND_TYPES[1:]), 'twist', 'What the simulated bases take.'
        ),
        Parameter(
            'drive_head',
            _FLAG,
            True,
            'Whether the head drives `leader.motion` once the followers answer. If not, it obeys '
            'its `cmd_vel`.',
        ),
        Parameter(
            'latency',
            _between(0, 100),
            0.5,
            "The bases' lag, as a share of what sampling leaves of `errors.latency`. DDS adds its "
            'own delay.',
        ),
        Parameter('noise', _between(0, 100), 1.0, 'The share of the other `errors` to apply.'),
        Parameter('drift', _between(0, 10), 0.0, 'Radians a metre by which each odometry drifts.'),
        Parameter('camera', _FLAG, False, 'Whether to publish sightings.'),
        Parameter(
            'shared_frame', _FLAG, False, "Whether each odometry starts in the world's frame."
        ),
    ),
    'driver_node': (
        _DESIGN,
        _SEED,
        Parameter('judged', _FLAG, False, 'Whether to set off only once monitor_node samples.'),
    ),
    'truth_node': (
        _DESIGN,
        _ROBOTS,
        Parameter('camera', _FLAG, True, 'Whether to publish sightings.'),
    ),
    'overview_node': (_DESIGN, _ROBOTS),
    'monitor_node': (
        _DESIGN,
        _ROBOTS,
        Parameter('duration', _between(0, 1e6), 0.0, 'Seconds after which it ends; 0 for never.'),
        Parameter('source', _TEXT, 'ROS 2', 'What the report calls the run.'),
        Parameter('report', _TEXT, '', 'A report to write at the end, as `vmp sim -o` does.'),
        Parameter('record', _TEXT, '', 'A bag to record.'),
        Parameter('run_file', _TEXT, '', 'Where to leave the samples for `vmp run`.'),
    ),
}
