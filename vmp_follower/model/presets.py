"""Data sheets of known robots. docs/scenarios.md says which figures are assumed."""

from dataclasses import dataclass
from math import pi, radians, tau

from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import LIDAR, Body, Errors, Marker, Range, Sensor, Wheels


@dataclass(frozen=True)
class Preset:
    """The values that `robot: NAME` stands for. `sensor` is its camera.

    `scan_height` is that of its lidar above the floor, and `scan_hits` what that plane meets of
    each other preset.
    """

    body: Body
    wheel_radius: float
    speed: Range
    turn_rate: float
    leader_speed: Range
    sensor: Sensor | None
    errors: Errors
    lidar: Sensor
    scan_height: float
    scan_hits: dict[str, Marker]


_ERRORS = Errors(latency=0.1, position=0.01, heading=0.02, speed=0.01, turn_rate=0.02)
_LDS_RANGE = 0.16, 3.5  # Metres: what each of the three lidars that TurtleBot3s come with covers.
_TURTLEBOT4_TURRET = Marker(0.070, Pose(-0.040))

PRESETS = {
    'turtlebot3_burger': Preset(
        body=Body('turtlebot3_burger', 0.105, Wheels(0.160, 0.211)),
        wheel_radius=0.033,
        speed=(-0.211, 0.211),
        turn_rate=2.635,
        leader_speed=(0.11, 0.13),
        sensor=None,
        errors=_ERRORS,
        lidar=Sensor(tau, _LDS_RANGE, pi, Pose(-0.032), kind=LIDAR),
        scan_height=0.182,
        scan_hits={
            'turtlebot3_burger': Marker(0.064, Pose(-0.032)),  # Its turret.
            'turtlebot4': _TURTLEBOT4_TURRET,
        },
    ),
    'turtlebot3_waffle_pi': Preset(
        body=Body('turtlebot3_waffle_pi', 0.22, Wheels(0.287, 0.26)),
        wheel_radius=0.033,
        speed=(-0.26, 0.26),
        turn_rate=1.82,
        leader_speed=(0.14, 0.16),
        sensor=Sensor(radians(62.2), (0.3, 1.5), radians(60), Pose(0.076)),
        errors=_ERRORS,
        lidar=Sensor(tau, _LDS_RANGE, pi, Pose(-0.064), kind=LIDAR),
        scan_height=0.132,
        scan_hits={
            'turtlebot3_burger': Marker(0.140, Pose(-0.032)),  # Its body.
            'turtlebot3_waffle_pi': Marker(0.064, Pose(-0.064)),  # Its turret.
            'turtlebot4': Marker(0.340),  # Its shell.
        },
    ),
    'turtlebot4': Preset(
        body=Body('turtlebot4', 0.17, Wheels(0.233, 0.306), acceleration=0.9),
        wheel_radius=0.03575,
        speed=(0.0, 0.306),  # Its base refuses to reverse far unless told to.
        turn_rate=1.9,
        leader_speed=(0.17, 0.19),
        sensor=Sensor(radians(40), (0.3, 2.0), radians(60), Pose(-0.060)),
        # Its acceleration limit adds to its lag, most of all behind a robot that stops dead.
        errors=Errors(latency=0.2, position=0.01, heading=0.02, speed=0.01, turn_rate=0.02),
        lidar=Sensor(tau, (0.15, 12.0), pi, Pose(-0.040, 0.0, pi / 2), kind=LIDAR),
        scan_height=0.193,
        scan_hits={'turtlebot4': _TURTLEBOT4_TURRET},
    ),
}


def marker_seen(observer: Body, target: Body) -> Marker | None:
    """Return what the lidar of one robot sees of another: its own marker, or the presets'."""
    preset = PRESETS.get(observer.name or '')
    return target.marker or (preset.scan_hits.get(target.name or '') if preset else None)
