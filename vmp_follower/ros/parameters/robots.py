"""The parameters of the nodes that run on real robots."""

from dataclasses import replace

from vmp_follower.control.sensing.perception import ALIGNMENTS
from vmp_follower.control.sensing.sighting import CAMERA_AXES, TARGET_AXES
from vmp_follower.model.scenario import MAX_ROBOTS
from vmp_follower.ros.parameters.kinds import (
    COMMAND_TYPES,
    DESIGN,
    FLAG,
    POSE,
    ROBOTS,
    TEXT,
    Parameter,
    between,
    choice,
    whole,
)

_TIMEOUT = Parameter(
    'timeout', between(0.05, 60), 0.5, 'Seconds without usable input within which it stops.'
)
_TYPE = Parameter(
    'cmd_vel_type',
    choice(COMMAND_TYPES),
    'auto',
    'What `cmd_vel` carries. `auto` takes the type that the base subscribes to.',
)
_AUTOSTART = Parameter('autostart', FLAG, True, 'Whether it starts enabled.')

# What users remap, so that a slip can be pointed out.
TOPICS = {
    'follower_node': (
        *('odom', 'scan', 'cmd_vel', 'trail', 'leeway', 'chain/enabled', '/tf', '/tf_static'),
        *('leader/odom', 'leader/pose', 'leader/trail', 'leader/leeway'),
    ),
    'governor_node': ('cmd_vel', 'cmd_vel_in', 'leeway', 'chain/pace'),
    'chain_node': ('chain/enabled', 'chain/pace'),
    'watchdog_node': ('cmd_vel', 'follower_node/health'),
}

ROBOT_NODES: dict[str, tuple[Parameter, ...]] = {
    'follower_node': (
        replace(
            DESIGN,
            description=f'{DESIGN.description} It may be set again while the follower is disabled.',
            changeable=True,
        ),
        Parameter(
            'alignment',
            choice(ALIGNMENTS),
            'start',
            '`start`: at the first good messages the leader is at `start_pose`. `shared`: both '
            'odometries are in one frame. `sighting`: wait for a sighting.',
        ),
        Parameter(
            'start_pose',
            POSE,
            None,
            "The leader in the follower's frame at the start. By default the centre of the box.",
        ),
        _TYPE,
        _TIMEOUT,
        _AUTOSTART,
        Parameter(
            'autostart_node',
            FLAG,
            True,
            'Whether it configures and activates itself. If not, a lifecycle manager must.',
        ),
        Parameter('use_scan', FLAG, True, 'Whether to take `scan`.'),
        Parameter('link', whole(1, MAX_ROBOTS), 1, 'Which follower of a chain this is.'),
        Parameter(
            'leader_frame',
            TEXT,
            '',
            'A TF frame on the leader, such as a tag, to take sightings from. Needs tf2_ros.',
        ),
        Parameter(
            'base_frame',
            TEXT,
            '',
            "The follower's own TF frame. By default the `child_frame_id` of `odom`, or "
            '`base_link` if that has none.',
        ),
        Parameter(
            'camera_axes',
            choice(CAMERA_AXES),
            'auto',
            'The axes of `leader/pose`. `auto` finds them from where the leader is seen.',
        ),
        Parameter(
            'camera_pose',
            POSE,
            None,
            'Where the frame of `leader/pose` is on the follower. By default TF says. Without TF, '
            'a camera is at `sensor.mount`, and any other frame is the base.',
        ),
        Parameter(
            'target_axes',
            choice((*TARGET_AXES, 'point')),
            'auto',
            "What a sighting's orientation is of: a `body` with x forward, a `tag` with z "
            'through its face, or a `point` with none. `auto` takes a level z for a tag.',
        ),
        Parameter(
            'tag_pose',
            POSE,
            None,
            'Where the sighted point is on the leader; a yaw of 0 is a tag that faces backward. '
            "By default the leader's centre.",
        ),
        Parameter(
            'action_name',
            TEXT,
            'follow_object',
            "Where to serve Nav2's `FollowObject`. Empty for nowhere.",
        ),
        Parameter(
            'goal_patience',
            between(0.05, 3600),
            10.0,
            'Seconds without the leader or the base after which a `FollowObject` goal fails.',
        ),
    ),
    'governor_node': (
        DESIGN,
        _TYPE,
        _TIMEOUT,
        Parameter(
            'driver_timeout',
            between(0.05, 60),
            None,
            "Seconds of the driver's silence within which the leader stops. By default `timeout`. "
            'A held key pauses for 0.5 s before it repeats, and needs 0.8.',
        ),
        Parameter('paced', FLAG, False, 'Whether to stand still unless `chain/pace` is heard.'),
        Parameter(
            'speed_reserve',
            between(0, 10),
            0.0,
            'Metres a second kept off the top speed, for a base that overshoots.',
        ),
        Parameter(
            'turn_rate_reserve', between(0, 10), 0.0, 'Radians a second kept off the turn rate.'
        ),
    ),
    'chain_node': (DESIGN, ROBOTS, _TIMEOUT, _AUTOSTART),
    'watchdog_node': (_TYPE, _TIMEOUT),
    'overview_node': (DESIGN, ROBOTS),
}
