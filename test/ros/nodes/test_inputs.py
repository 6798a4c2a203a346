"""Poses, sightings and scans as labs have them, against the real node over DDS."""

from math import cos, pi, sin

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2')

from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry

from vmp_follower.model.pose import REST, Pose, Velocity
from vmp_follower.ros.messages import SENSED, fill_pose, stamp_of
from vmp_follower.sim.world import Effects

BEND = Velocity(0.12, 0.08)
EXACT = Effects(latency=0.0, noise=0.0)
NODE = '/follower/follower_node'


def alone(floor, design, effects=EXACT):
    """Return a floor on which the leader sends nothing."""
    lab = floor(design, lockstep=True, effects=effects)
    lab.silent, lab.haste = {0}, 4
    return lab


def assert_placed(lab):
    """The node has the leader, at rest, where it truly is."""
    lab.run(0.5, REST)
    states = lab.heard[f'{NODE}/relative_state']
    lab.until(lambda: states)
    state = states[-1].vector
    assert (state.x, state.y) == pytest.approx(lab.state()[:2], abs=0.02)
    return state


def fix(lab, parent, child, position, quaternion):
    tf2_ros = pytest.importorskip('tf2_ros', reason='needs tf2_ros')
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, p, q = (
        parent,
        message.transform.translation,
        message.transform.rotation,
    )
    (p.x, p.y, p.z), (q.x, q.y, q.z, q.w) = position, quaternion
    tf2_ros.StaticTransformBroadcaster(lab.node).sendTransform(message)


@pytest.mark.parametrize(
    ('poses', 'server'),
    [
        ((PoseStamped, PoseWithCovarianceStamped), True),
        ((PoseWithCovarianceStamped, Odometry), False),
    ],
)
def test_the_type_of_each_pose_is_found_without_being_told(floor, poses, server):
    effects = Effects(latency=0.0, noise=0.2, shared_frame=True)
    lab = floor(lockstep=True, effects=effects, poses=poses, server=server)
    lab.follow(alignment='shared')
    lab.run(8, BEND)
    assert lab.command().speed > 0.08
    assert max(lab.uses) < 1


def test_inputs_that_are_shared_or_of_the_wrong_type_are_named(floor):
    lab = floor()
    twin = lab.participant('twin')
    for topic in 'odom', 'scan', 'leader/pose':
        twin.create_publisher(Odometry, f'/follower/{topic}', 1)
    log = lab.start().log
    for text in 'odom has several', 'scan has the wrong type', 'leader/pose has the wrong type':
        lab.until(lambda text=text: f'/follower/{text}' in log.read_text())


def test_a_stock_turtlebots_tag_along_z_leaves_it_standing(floor):
    lab = alone(floor, 'turtlebot3_burger')
    publisher = lab.node.create_publisher(PoseStamped, '/follower/leader/pose', 5)

    def publish(now):
        message = PoseStamped()
        message.header.stamp, message.header.frame_id = stamp_of(now), 'camera'
        message.pose.position.z = lab.gap() - lab.world.links[0].follower.sensor.mount.x
        message.pose.orientation.x, message.pose.orientation.w = 1.0, 0.0
        publisher.publish(message)

    lab.on_step = publish
    lab.follow()
    lab.run(2)
    assert all(message.linear.x == 0 for message in lab.commands[1])


def test_sightings_in_the_odometrys_frame_need_no_tf(floor):
    lab = alone(floor, 'measured_camera')
    lab.sight(
        frame='odom',
        place=lambda seen: lab.world.robots[1].odometry(0.0).pose.compose(seen),
        kind=PoseWithCovarianceStamped,
    )
    lab.follow()
    lab.run(5, BEND)
    assert lab.status().startswith('following')
    assert max(lab.uses) < 1
    assert_placed(lab)


@pytest.mark.parametrize('kind', [PoseStamped, PointStamped])
def test_sightings_with_no_heading_are_not_taken_to_face_ahead(floor, kind):
    lab = alone(floor, 'measured_camera')
    lab.sight(place=lambda seen: seen._replace(yaw=0.0), kind=kind)
    lab.follow()
    lab.run(5, Velocity(0.12, 0.15))
    assert lab.status().startswith('following')
    assert max(lab.uses) < 1
    alpha = assert_placed(lab).z
    assert not abs(alpha - lab.state()[2]) > 0.2  # It is unknown, or found from the leader's path.


def test_sightings_in_a_frame_that_nothing_relates_are_refused(floor):
    lab = alone(floor, 'measured_camera')
    lab.sight(frame='map')
    lab.start()
    lab.until(lambda: 'no transform from follower/base_link to map' in lab.status())
    assert lab.status().startswith('waiting')


def test_sightings_may_be_in_any_tf_frame(floor):
    lab = alone(floor, 'measured_camera')
    corner = Pose(2.0, -1.0, 2.0)
    fix(lab, 'odom', 'bench', (corner.x, corner.y, 0.0), (0.0, 0.0, sin(1.0), cos(1.0)))
    broadcaster = pytest.importorskip('tf2_ros').TransformBroadcaster(lab.node)

    def own():
        return lab.world.robots[1].odometry(0.0).pose

    def on_step(now):  # It comes after the sighting of the same instant.
        message = TransformStamped(child_frame_id='follower/base_link')
        message.header.stamp, message.header.frame_id = stamp_of(now), 'odom'
        fill_pose(message.transform.translation, message.transform.rotation, own())
        broadcaster.sendTransform(message)

    lab.on_step = on_step
    lab.sight(frame='bench', place=lambda seen: corner.sees(own().compose(seen)))
    lab.follow()
    lab.run(5, BEND)
    assert max(lab.uses) < 1
    assert_placed(lab)


@pytest.mark.parametrize('qos', [SENSED, 5], ids=['best_effort', 'reliable'])
def test_it_follows_by_lidar_alone(floor, qos):
    lab = alone(floor, 'measured_lidar', Effects(latency=0.0))
    lab.scan(qos=qos)
    lab.follow()
    lab.run(6, Velocity(0.1, 0.2))
    assert lab.command().speed > 0.03
    assert max(lab.uses) < 1
    lab.until(lambda: float(lab.diagnostics(NODE).get('scan_rate_hz', 0)) > 5)


def test_scans_correct_the_drift_under_the_papers_law(floor):
    lab = floor(lockstep=True, effects=Effects(latency=0.0, drift=0.02))
    lab.scan()
    lab.follow()
    lab.until(lambda: float(lab.diagnostics(NODE).get('sighting_rate_hz', 0)))
    lab.run(30, Velocity(0.12, 0.02))
    assert lab.uses[-1] < 1
    assert_placed(lab)


def test_without_scans_a_lidar_follower_says_why_it_waits(floor):
    lab = alone(floor, 'measured_lidar')
    child = lab.start()
    lab.until(lambda: 'no publisher on /follower/scan' in lab.status())
    lab.silent, lab.leader = set(), BEND
    lab.until(lambda: 'blind to obstacles: no publisher' in child.log.read_text())
    lab.silent, lab.leader = {0}, REST
    child.kill()
    child.wait()
    lab.scan()
    lab.start(use_scan=False)
    lab.until(lambda: 'use_scan is false' in lab.status())
    lab.run(1)
    assert lab.status().startswith('waiting')


def test_the_lidars_mount_comes_from_tf(floor):
    lab = alone(floor, 'measured_lidar')
    x = lab.world.links[0].lidar.mount.x
    # Upside down, and turned a quarter to the left.
    fix(
        lab,
        'follower/base_link',
        'follower/base_scan',
        (x, 0.0, 0.2),
        (0.5**0.5, 0.5**0.5, 0.0, 0.0),
    )

    def remount(message):
        message.angle_min, message.angle_increment = (
            pi / 2 - message.angle_min,
            -message.angle_increment,
        )

    lab.scan(change=remount)
    assert 'mount is from TF' in lab.follow().log.read_text()
    lab.run(5, Velocity(0.1, 0.3))
    assert lab.command().turn_rate > 0
    assert max(lab.uses) < 1
