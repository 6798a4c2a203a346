"""The generated world and bridge, without running Gazebo, which passes over wrong names."""

import shutil
import subprocess
from functools import partial
from math import hypot
from xml.etree import ElementTree

import pytest

from vmp_follower.model.link import links
from vmp_follower.model.pose import Pose
from vmp_follower.model.presets import PRESETS
from vmp_follower.ros.gazebo.model import chassis_of
from vmp_follower.ros.gazebo.world import STEP, bridge_topics, world_text
from vmp_follower.ros.launch.description import Plan, describe
from vmp_follower.ros.names import namespaces

SCENARIOS = ['turtlebot3_burger', 'turtlebot4', 'mixed_convoy', 'small_robot', 'paper_circle']
DRIVE, TRUTH = (
    f"plugin[@name='gz::sim::systems::{n}']" for n in ('DiffDrive', 'OdometryPublisher')
)
# The parameters that these systems read in gz-sim 8.
KNOWN = {
    DRIVE: {
        *('left_joint', 'right_joint', 'wheel_separation', 'wheel_radius', 'topic', 'odom_topic'),
        *('odom_publish_frequency', 'frame_id', 'child_frame_id', 'tf_topic'),
        *(
            f'{end}_{way}_{what}'
            for end in ('min', 'max')
            for way in ('linear', 'angular')
            for what in ('velocity', 'acceleration', 'jerk')
        ),
    },
    TRUTH: {'odom_topic', 'odom_publish_frequency', 'odom_frame', 'robot_base_frame', 'tf_topic'},
}


def robots(design, names=None):
    root = ElementTree.fromstring(world_text(design, namespaces(design, names)))
    return [model for model in root.iter('model') if model.find(DRIVE) is not None]


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


@pytest.fixture(scope='module')
def check():
    """Return a function that gives an SDF checker's answer."""

    def ask(*command):
        answer = subprocess.run(command, capture_output=True, text=True)
        lines = (answer.stdout + answer.stderr).splitlines()
        return '\n'.join(
            line for line in lines if 'tools-backward' not in line
        )  # Debian's chatter.

    for tool in filter(None, map(shutil.which, ('ign', 'gz'))):
        if '--check' in ask(tool, 'sdf', '-h'):
            return partial(ask, tool, 'sdf', '--check')
    pytest.skip('needs `ign sdf` (apt: ignition-tools, libsdformat-dev) or `gz sdf`')


@pytest.mark.parametrize('scenario', SCENARIOS)
def test_the_checker_has_nothing_to_say(check, designed, tmp_path, scenario):
    design, path = designed(scenario), tmp_path / 'world.sdf'
    path.write_text(world_text(design, namespaces(design)))
    assert check(path).strip() == 'Valid.'


def test_awkward_namespaces_are_valid_and_a_broken_world_is_not(check, designed, tmp_path):
    design, path = designed('turtlebot3_convoy'), tmp_path / 'world.sdf'
    text = world_text(design, namespaces(design, ['world', '/', 'floor', 'a/b', 'a_b']))
    path.write_text(text)
    assert check(path).strip() == 'Valid.'
    path.write_text(text.replace('<child>left_wheel', '<child>spare_wheel'))
    assert 'spare_wheel' in check(path)


def test_the_world_loads_only_gazebos_own_systems(designed):
    root = ElementTree.fromstring(world_text(designed('turtlebot4'), ['/a', '/b'], 0.5))
    assert not [each for each in root.iter() if each.tag in ('include', 'uri', 'mesh')]
    assert root.findtext('world/physics/real_time_factor') == '0.5'
    assert {(p.get('filename'), p.get('name')) for p in root.iter('plugin')} == {
        ('gz-sim-physics-system', 'gz::sim::systems::Physics'),
        ('gz-sim-user-commands-system', 'gz::sim::systems::UserCommands'),
        ('gz-sim-scene-broadcaster-system', 'gz::sim::systems::SceneBroadcaster'),
        ('gz-sim-diff-drive-system', 'gz::sim::systems::DiffDrive'),
        ('gz-sim-odometry-publisher-system', 'gz::sim::systems::OdometryPublisher'),
    }


@pytest.mark.parametrize('scenario', SCENARIOS)
def test_the_plugins_agree_with_the_model(designed, scenario):
    for model in robots(designed(scenario)):
        drive, sides = model.find(DRIVE), []
        for path, known in KNOWN.items():
            assert {each.tag for each in model.find(path)} <= known
            (rate,) = numbers(model.find(path), 'odom_publish_frequency')
            assert rate >= 20 and 0 < round(1 / rate / STEP) - 1 / rate / STEP < 0.01
        for side in 'left', 'right':
            joint = model.find(f"joint[@name='{drive.findtext(f'{side}_joint')}']")
            wheel = model.find(f"link[@name='{joint.findtext('child')}']")
            _, y, z, *_ = numbers(wheel, 'pose')
            radius = numbers(wheel, 'collision/geometry/sphere/radius')
            assert [z] == radius == numbers(drive, 'wheel_radius')
            sides.append(y)
        assert [sides[0] - sides[1]] == pytest.approx(numbers(drive, 'wheel_separation'))


def test_each_robot_has_its_presets_sizes_and_limits(designed):
    design = designed('mixed_convoy')
    for model, body in zip(robots(design), design.bodies, strict=True):
        preset, drive = PRESETS[body.name], model.find(DRIVE)
        assert numbers(model, 'link/collision/geometry/cylinder/radius') == [body.radius]
        assert numbers(drive, 'wheel_separation') == [body.wheels.separation]
        assert numbers(drive, 'wheel_radius') == [preset.wheel_radius]
        speeds = numbers(drive, 'min_linear_velocity') + numbers(drive, 'max_linear_velocity')
        assert speeds == list(preset.speed)
        assert numbers(drive, 'max_angular_velocity') == pytest.approx([preset.turn_rate], 0.01)
        assert numbers(drive, 'min_linear_acceleration') == [-(body.acceleration or 4)]
        (spin,) = numbers(model, 'joint/axis/limit/velocity')
        assert spin * preset.wheel_radius == pytest.approx(body.wheels.top_speed)
        assert 0.9 < numbers(model, 'link/inertial/mass')[0] < 5


@pytest.mark.parametrize('scenario', SCENARIOS)
def test_the_robots_start_where_the_design_says_and_cannot_touch_in_the_box(designed, scenario):
    design = designed(scenario)
    poses = [Pose(x, y, yaw) for x, y, _, _, _, yaw in (numbers(m, 'pose') for m in robots(design))]
    radii = [chassis.radius for chassis in chassis_of(design)]
    for index, link in enumerate(links(design)):
        seen = poses[index + 1].sees(poses[index])
        assert link.state(seen) == pytest.approx(link.follower.start, abs=1e-9)
        assert radii[index] + radii[index + 1] < link.nearest <= hypot(seen.x, seen.y)


def test_the_bridge_joins_the_plugins_to_the_nodes(designed):
    design, given = designed('turtlebot3_convoy'), ['a', '/', 'lab/c', 'd', 'e']
    plan, models = Plan(design, 'design.yaml', 'gazebo', given), robots(design, given)
    entries = bridge_topics(plan.names)
    odometry = 'nav_msgs/msg/Odometry', 'gz.msgs.Odometry', 'GZ_TO_ROS'
    expected = {'/clock': ('rosgraph_msgs/msg/Clock', 'gz.msgs.Clock', 'GZ_TO_ROS')}
    for model in models:
        expected |= {model.find(path).findtext('odom_topic'): odometry for path in KNOWN}
        command = 'geometry_msgs/msg/Twist', 'gz.msgs.Twist', 'ROS_TO_GZ'
        expected[model.find(DRIVE).findtext('topic')] = command
    assert len(entries) == len(expected) == 16
    assert expected == {
        e['gz_topic_name']: (e['ros_type_name'], e['gz_type_name'], e['direction']) for e in entries
    }
    assert len({model.find(DRIVE).findtext('frame_id') for model in models}) == 5

    used = {'/clock', *(f'{name}/ground_truth' for name in plan.names)}
    for node in (node for process in describe(plan) for node in process):
        if node.executable == 'follower_node':
            used |= {f'{node.namespace}/odom', node.remappings['leader/odom']}
        if node.executable in ('follower_node', 'governor_node'):
            used.add(f'{node.namespace}/cmd_vel')
    assert used == {entry['ros_topic_name'] for entry in entries}
