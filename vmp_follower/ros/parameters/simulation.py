"""The parameters of the nodes that only a simulation runs."""

from vmp_follower.ros.parameters.kinds import (
    COMMAND_TYPES,
    DESIGN,
    FLAG,
    ROBOTS,
    TEXT,
    Parameter,
    between,
    choice,
    whole,
)

SEED = Parameter('seed', whole(0, 10**9), 0, 'Seeds the noise and a random motion.')
_TOUR = Parameter('tour_file', TEXT, '', "The room and the head's route, as a launch writes them.")
_LIDARS = 'none', 'preset', 'lds01', 'lds02', 'lds03', 'a1'
_LIDAR = Parameter(
    'lidar',
    choice(_LIDARS),
    'none',
    "The model of lidar whose scans each follower gets. `preset` is its robot's own.",
)
_HEARD = Parameter(
    'leader_odometry',
    FLAG,
    True,
    "Whether followers use their leader's odometry. If not, sightings come with every pose.",
)

SIMULATION_NODES: dict[str, tuple[Parameter, ...]] = {
    'simulator_node': (
        DESIGN,
        ROBOTS,
        SEED,
        Parameter(
            'cmd_vel_type', choice(COMMAND_TYPES[1:]), 'twist', 'What the simulated bases take.'
        ),
        Parameter(
            'drive_head',
            FLAG,
            True,
            'Whether the head drives `leader.motion` once the followers answer. If not, it obeys '
            'its `cmd_vel`.',
        ),
        Parameter(
            'latency',
            between(0, 100),
            0.5,
            "The bases' lag, as a share of what sampling leaves of `errors.latency`. DDS adds its "
            'own delay.',
        ),
        Parameter('noise', between(0, 100), 1.0, 'The share of the other `errors` to apply.'),
        Parameter('drift', between(0, 10), 0.0, 'Radians a metre by which each odometry drifts.'),
        Parameter(
            'flaws',
            FLAG,
            False,
            'Whether to add noisy twists, slip, steps in commands and, unless `drift` is given, '
            '`errors.drift`.',
        ),
        Parameter('camera', FLAG, False, 'Whether to publish sightings.'),
        _LIDAR,
        _HEARD,
        _TOUR,
        Parameter(
            'shared_frame', FLAG, False, "Whether each odometry starts in the world's frame."
        ),
    ),
    'driver_node': (
        DESIGN,
        ROBOTS,
        SEED,
        _TOUR,
        Parameter('judged', FLAG, False, 'Whether to set off only once monitor_node samples.'),
    ),
    'truth_node': (
        DESIGN,
        ROBOTS,
        Parameter('camera', FLAG, True, 'Whether to publish sightings.'),
        SEED,
        Parameter(
            'lidar',
            choice((*_LIDARS, 'gazebo')),
            'none',
            "As for simulator_node. With `gazebo` the scans are Gazebo's own.",
        ),
        _HEARD,
        _TOUR,
    ),
    'monitor_node': (
        DESIGN,
        ROBOTS,
        _TOUR,
        Parameter(
            'duration',
            between(0, 1e6),
            0.0,
            'Seconds after which it ends; 0 for no limit. A tour also ends on arrival.',
        ),
        Parameter('source', TEXT, 'ROS 2', 'What the report calls the run.'),
        Parameter('report', TEXT, '', 'A report to write at the end, as `vmp sim -o` does.'),
        Parameter('record', TEXT, '', 'A bag to record.'),
        Parameter('run_file', TEXT, '', 'Where to leave the samples for `vmp run`.'),
    ),
}
