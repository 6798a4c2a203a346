"""Data sheets of known robots. docs/scenarios.md says which figures are assumed."""

from dataclasses import dataclass
from math import radians

from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import Body, Errors, Range, Sensor, Wheels


@dataclass(frozen=True)
class Preset:
    """The values that `robot: NAME` stands for."""

    body: Body
    wheel_radius: float
    speed: Range
    turn_rate: float
    leader_speed: Range
    sensor: Sensor | None
    errors: Errors


_ERRORS = Errors(latency=0.1, position=0.01, heading=0.02, speed=0.01, turn_rate=0.02)

PRESETS = {
    'turtlebot3_burger': Preset(
        body=Body('turtlebot3_burger', 0.105, Wheels(0.160, 0.211)),
        wheel_radius=0.033,
        speed=(-0.211, 0.211),
        turn_rate=2.635,
        leader_speed=(0.11, 0.13),
        sensor=None,
        errors=_ERRORS,
    ),
    'turtlebot3_waffle_pi': Preset(
        body=Body('turtlebot3_waffle_pi', 0.22, Wheels(0.287, 0.26)),
        wheel_radius=0.033,
        speed=(-0.26, 0.26),
        turn_rate=1.82,
        leader_speed=(0.14, 0.16),
        sensor=Sensor(radians(62.2), (0.3, 1.5), radians(60), Pose(0.076)),
        errors=_ERRORS,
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
    ),
}
