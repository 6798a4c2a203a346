"""A design's Gazebo world, and the bridge's configuration that goes with it. Needs no ROS."""

from collections.abc import Sequence
from math import floor
from xml.etree.ElementTree import Element, indent, tostring

from vmp_follower.model.link import links
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.gazebo.lidar import add_lidar, add_marker
from vmp_follower.ros.gazebo.model import add_robot, chassis_of
from vmp_follower.ros.gazebo.sdf import Value, add, add_system
from vmp_follower.ros.gazebo.stock import add_stock_robot
from vmp_follower.sim.rooms.room import Room
from vmp_follower.sim.tour import Tour
from vmp_follower.sim.world import sampling_period, start_poses

STEP = 0.005  # Seconds. Each step is also a message on /clock for every node.
_FASTEST = 0.02
_GIVE = 0.002  # Metres that a body can enter a wall, so that true poses show every contact.
_WALL_HEIGHT = 0.5  # Metres: above any lidar, and low enough to watch the robots over.


def report_period(design: Scenario) -> float:
    """Return the seconds between poses: a whole number of steps, for 20 to 50 Hz."""
    return STEP * floor(max(sampling_period(design), _FASTEST) / STEP + 1e-9)


def world_text(
    design: Scenario,
    names: Sequence[str],
    real_time_factor: float = 1.0,
    stock: Element | None = None,
    tour: Tour | None = None,
    lidars: bool = False,
) -> str:
    """Return the SDF of a floor, with a tour's room, and the robots at their start.

    It refers to no other file, unless every robot is to be a `stock` model that does. With
    `lidars`, Gazebo runs the followers' own.
    """
    root = Element('sdf', version='1.8')
    world = add(root, 'world', {}, name='vmp')
    pace = {'max_step_size': STEP, 'real_time_factor': real_time_factor}
    add(world, 'physics', pace, name='default', type='ignored')
    for system in 'physics', 'user-commands', 'scene-broadcaster':
        add_system(world, system, {})
    if lidars:
        add_system(world, 'sensors', {'render_engine': 'ogre2'})
    sun: dict[str, Value] = {'direction': (-0.5, 0.2, -0.9), 'diffuse': (0.9, 0.9, 0.9, 1)}
    add(world, 'light', sun, name='sun', type='directional')
    ground = add(add(world, 'model', {'static': 'true'}, name='floor'), 'link', {}, name='floor')
    plane = {'geometry/plane/normal': (0, 0, 1), 'geometry/plane/size': (2000, 2000)}
    grey = dict.fromkeys(('material/ambient', 'material/diffuse'), (0.8, 0.8, 0.8, 1))
    add(ground, 'collision', plane, name='floor')
    add(ground, 'visual', {**plane, **grey}, name='floor_look')
    if tour and tour.room:
        _add_room(world, tour.room)
    starts = tour.starts if tour else start_poses(design)
    every, period = links(design), report_period(design)
    robots = zip(names, chassis_of(design), starts, strict=True)
    for index, (name, chassis, pose) in enumerate(robots):
        if stock is not None:
            add_stock_robot(world, index, name, stock, pose, period)
            continue
        model = add_robot(world, index, name, chassis, pose, period)
        if lidars and index:
            add_lidar(model, name, every[index - 1])
        if lidars and index < len(every):
            add_marker(model, every[index], chassis.radius)
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n'


def _add_room(world: Element, room: Room) -> None:
    """Stand a box on each rectangle of occupied cells."""
    link = add(add(world, 'model', {'static': 'true'}, name='room'), 'link', {}, name='walls')
    paint = dict.fromkeys(('material/ambient', 'material/diffuse'), (0.45, 0.45, 0.5, 1))
    for number, (centre, length, width) in enumerate(room.rectangles()):
        box: dict[str, Value] = {
            'pose': (centre.x, centre.y, _WALL_HEIGHT / 2, 0, 0, centre.yaw),
            'geometry/box/size': (length, width, _WALL_HEIGHT),
        }
        solid = (*(max(side - 2 * _GIVE, side / 2) for side in (length, width)), _WALL_HEIGHT)
        add(link, 'collision', box | {'geometry/box/size': solid}, name=f'wall{number}')
        add(link, 'visual', {**box, **paint}, name=f'wall{number}_look')


def bridge_topics(names: Sequence[str], lidars: bool = False) -> list[dict[str, str]]:
    """Return the entries of ros_gz_bridge's configuration. A topic has one name on both sides."""
    topics = [('/clock', 'rosgraph_msgs', 'Clock', 'GZ_TO_ROS')]
    for name in names:
        topics += [
            (f'{name}/cmd_vel', 'geometry_msgs', 'Twist', 'ROS_TO_GZ'),
            (f'{name}/odom', 'nav_msgs', 'Odometry', 'GZ_TO_ROS'),
            (f'{name}/ground_truth', 'nav_msgs', 'Odometry', 'GZ_TO_ROS'),
        ]
    if lidars:
        topics += [(f'{name}/scan', 'sensor_msgs', 'LaserScan', 'GZ_TO_ROS') for name in names[1:]]
    return [
        {
            'ros_topic_name': topic,
            'gz_topic_name': topic,
            'ros_type_name': f'{package}/msg/{kind}',
            'gz_type_name': f'gz.msgs.{kind}',
            'direction': direction,
        }
        for topic, package, kind, direction in topics
    ]
