"""One robot in Gazebo: a disc on two driven wheels, with a caster behind and a skid in front."""

from dataclasses import dataclass
from math import pi
from xml.etree.ElementTree import Element

from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose
from vmp_follower.model.presets import PRESETS
from vmp_follower.model.scenario import Body, Range, Scenario
from vmp_follower.ros.frame_names import WORLD, base_frame, odom_frame
from vmp_follower.ros.gazebo.sdf import Value, add, add_system
from vmp_follower.sim.goals import SPIN

_TRACTION = 4.0  # Metres a second squared that the tyres pass on without spinning.
_DENSITY = 30.0  # Kilograms a square metre of footprint, which makes a Burger 1 kg.
_ORANGE, _BLUE, _DARK = (0.95, 0.55, 0.1, 1), (0.2, 0.5, 0.9, 1), (0.1, 0.1, 0.1, 1)


@dataclass(frozen=True)
class Chassis:
    """A robot's sizes and limits. `top_speed` and `acceleration` are those of a wheel's rim."""

    radius: float
    separation: float
    wheel_radius: float
    top_speed: float
    acceleration: float
    speed: Range
    turn_rate: Range

    @property
    def mass(self) -> float:
        """The body's mass in kilograms."""
        return _DENSITY * pi * self.radius**2


def chassis_of(design: Scenario) -> list[Chassis]:
    """Return every robot's chassis, the head's first, with defaults for what is not given."""
    every, head = links(design), design.leader
    size = min(link.nearest for link in every) / 4
    if preset := PRESETS.get(head.body.name or ''):
        speed, turn = preset.speed, preset.turn_rate
    else:  # It can do what a driver may ask: reverse, and turn on the spot.
        speed, turn = (-head.speed[1], 0.0), SPIN
    first = every[0].leader  # The governor bounds the head, so its base must not bind first.
    turn = max(turn, abs(first.orbit_rate) + first.turn_rate)
    found = [_chassis(head.body, size, (speed[0], max(speed[1], head.speed[1])), (-turn, turn))]
    for link in every:
        (least, most), (low, high) = link.follower.speed, link.turn_range
        limits = (min(least, 0.0), most), (min(low, 0.0), max(high, 0.0))
        found.append(_chassis(link.follower.body, size, *limits))
    return found


def _chassis(body: Body, size: float, speed: Range, turn_rate: Range) -> Chassis:
    wheels, preset = body.wheels, PRESETS.get(body.name or '')
    radius = body.radius or (wheels.separation / 1.5 if wheels else size)
    separation = wheels.separation if wheels else 1.5 * radius
    unbound = max(map(abs, speed)) + max(map(abs, turn_rate)) * separation / 2
    return Chassis(
        radius=radius,
        separation=separation,
        wheel_radius=preset.wheel_radius if preset else 0.25 * radius,
        top_speed=wheels.top_speed if wheels else unbound,
        acceleration=min(body.acceleration or _TRACTION, _TRACTION),
        speed=speed,
        turn_rate=turn_rate,
    )


def add_robot(
    world: Element, index: int, name: str, chassis: Chassis, pose: Pose, period: float
) -> Element:
    """Add and return the robot of namespace `name`, which reports every `period` seconds."""
    label = model_name(index, name)
    model = add(world, 'model', {'pose': (pose.x, pose.y, 0, 0, 0, pose.yaw)}, name=label)
    _add_body(model, chassis, _BLUE if index else _ORANGE)
    for side, sign in ('left', 1), ('right', -1):
        _add_wheel(model, chassis, side, sign)
    spin_up = chassis.acceleration / (chassis.separation / 2)
    drive: dict[str, Value] = {
        'left_joint': 'left_axle',
        'right_joint': 'right_axle',
        'wheel_separation': chassis.separation,
        'wheel_radius': chassis.wheel_radius,
        'odom_publish_frequency': _rate(period),
        **drive_names(name),
    }
    for limit, (low, high) in {
        'linear_velocity': chassis.speed,
        'angular_velocity': chassis.turn_rate,
        'linear_acceleration': (-chassis.acceleration, chassis.acceleration),
        'angular_acceleration': (-spin_up, spin_up),
    }.items():
        drive |= {f'min_{limit}': low, f'max_{limit}': high}
    add_system(model, 'diff-drive', drive)
    add_truth(model, name, period)
    return model


def model_name(index: int, name: str) -> str:
    """Return what Gazebo calls a robot. The number keeps it apart from reserved names."""
    return f'{index}{name.replace("/", "_")}'


def drive_names(name: str) -> dict[str, Value]:
    """Return the topics and frames of the DiffDrive in a namespace."""
    return {
        'topic': f'{name}/cmd_vel',
        'odom_topic': f'{name}/odom',
        'frame_id': odom_frame(name),
        'child_frame_id': base_frame(name),
    }


def add_truth(model: Element, name: str, period: float) -> None:
    """Have a robot publish its true pose every `period` seconds."""
    truth: dict[str, Value] = {
        'odom_topic': f'{name}/ground_truth',
        'odom_publish_frequency': _rate(period),
        'odom_frame': WORLD,
        'robot_base_frame': base_frame(name),
    }
    add_system(model, 'odometry-publisher', truth)


def _rate(period: float) -> float:
    return 1 / (period - 1e-6)  # Rounding must not put a message off by a whole step.


def _add_body(model: Element, chassis: Chassis, colour: Value) -> None:
    """The weight is low and just behind the axle, so that the hardest stop does not tip it."""
    r, clearance = chassis.radius, chassis.wheel_radius / 2
    height = 0.5 * r
    inertial = _inertial(chassis.mass, 0.8 * r, height)
    inertial['inertial/pose'] = (-0.2 * r, 0, 0.3 * r, 0, 0, 0)
    link = add(model, 'link', inertial, name='base_link')
    disc = _cylinder(r, height) | {'pose': (0, 0, clearance + height / 2, 0, 0, 0)}
    add(link, 'collision', disc, name='body')
    add(link, 'visual', disc | _paint(colour), name='body_look')
    nose: dict[str, Value] = {
        'pose': (r / 2, 0, clearance + height, 0, 0, 0),
        'geometry/box/size': (r, r / 5, r / 20),
    }
    add(link, 'visual', nose | _paint(_DARK), name='heading')
    for part, x, lift in ('caster', -0.85 * r, 0.0), ('skid', 0.85 * r, 0.02 * r):
        ball: dict[str, Value] = {
            'pose': (x, 0, clearance + lift, 0, 0, 0),
            'geometry/sphere/radius': clearance,
        }
        add(link, 'collision', ball | _friction(0.0), name=part)
        add(link, 'visual', ball | _paint(_DARK), name=f'{part}_look')


def _add_wheel(model: Element, chassis: Chassis, side: str, sign: int) -> None:
    radius, width = chassis.wheel_radius, chassis.wheel_radius / 2
    values = _inertial(0.03 * chassis.mass, radius, width)
    values['pose'] = (0, sign * chassis.separation / 2, radius, -pi / 2, 0, 0)
    link = add(model, 'link', values, name=f'{side}_wheel')
    # A sphere touches the floor at one point, so the track is exactly the separation.
    add(link, 'collision', _friction(1.0) | {'geometry/sphere/radius': radius}, name='tyre')
    add(link, 'visual', _cylinder(radius, width) | _paint(_DARK), name='tyre_look')
    joint: dict[str, Value] = {
        'parent': 'base_link',
        'child': f'{side}_wheel',
        'axis/xyz': (0, 0, 1),
        'axis/limit/lower': -1e16,
        'axis/limit/upper': 1e16,
        'axis/limit/velocity': chassis.top_speed / radius,
    }
    add(model, 'joint', joint, name=f'{side}_axle', type='revolute')


def _inertial(mass: float, radius: float, length: float) -> dict[str, Value]:
    """Return the inertia of a solid cylinder about z."""
    across = mass * (3 * radius**2 + length**2) / 12
    moments = {'ixx': across, 'iyy': across, 'izz': mass * radius**2 / 2}
    return {'inertial/mass': mass, **{f'inertial/inertia/{k}': v for k, v in moments.items()}}


def _cylinder(radius: float, length: float) -> dict[str, Value]:
    return {'geometry/cylinder/radius': radius, 'geometry/cylinder/length': length}


def _friction(mu: float) -> dict[str, Value]:
    return {'surface/friction/ode/mu': mu, 'surface/friction/ode/mu2': mu}


def _paint(colour: Value) -> dict[str, Value]:
    return {'material/ambient': colour, 'material/diffuse': colour}
