"""Bad odometry, wayward leaders and drift, against the real node over DDS."""

from math import hypot
from random import Random

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2')

from geometry_msgs.msg import PoseStamped, TransformStamped

from vmp_follower.model.pose import REST, Pose, Velocity
from vmp_follower.ros.messages import fill_pose, stamp_of
from vmp_follower.sim.faults import Fault, Stream
from vmp_follower.sim.world import Effects

BEND = Velocity(0.12, 0.08)


@pytest.mark.parametrize('robot', [0, 1])
def test_bad_odometry_does_not_disturb_the_run(floor, robot):
    lab = floor(lockstep=True)
    lab.follow()
    lab.run(2, BEND)
    spells = [
        *((kind, 0.15, 0.0) for kind in ('nan', 'enormous', 'zero_quaternion', 'twist_spike')),
        *(('reset', 0.0, 0.0), ('clock_step', 0.0, 1e7), ('clock_step', 0.0, -3e6)),
        *(('repeat', 1.0, 0.0), ('reorder', 1.0, 0.0), ('loss', 1.0, 0.0), ('delay', 1.0, 0.1)),
    ]
    start = lab.world.time
    faults = [Fault(kind, robot, start + 2 * n, *rest) for n, (kind, *rest) in enumerate(spells)]
    lab.streams[robot] = Stream(faults, Random(1))
    before = len(lab.commands[1])
    lab.run(2 * len(faults) + 1)
    assert max(lab.uses) < 1
    assert min(message.linear.x for message in lab.commands[1][before:]) > 0
    assert lab.status().startswith('following')


@pytest.mark.parametrize('kind', ['nan', 'enormous', 'zero_quaternion'])
def test_bad_odometry_at_the_start_and_clocks_months_apart(floor, kind):
    lab = floor(lockstep=True)
    lab.skews = [2e7, 9e6]
    lab.streams = [Stream([Fault(kind, 0, 0.0, 1e9)], Random(n)) for n in range(2)]
    lab.start()
    lab.until(lambda: lab.commands[1])
    lab.run(1)
    lab.streams = [Stream([], Random(0)) for _ in range(2)]
    lab.run(1)
    lab.run(10, BEND)
    assert max(lab.uses) < 1
    assert lab.status().startswith('following')


@pytest.mark.parametrize('antic', [Velocity(0, 1.0), Velocity(-0.08, 0), Velocity(0.21, 0.0)])
def test_a_leader_that_spins_reverses_or_rushes_off(floor, antic):
    lab = floor(lockstep=True)
    lab.follow()
    link, gaps = lab.world.links[0], []
    lab.on_step = lambda now: gaps.append(hypot(*link.pose(lab.state())[:2]))
    lab.run(2, BEND)
    lab.run(1.5, antic)
    assert 'no guarantee' in lab.status()
    lab.run(20, Velocity(0.12, 0.0))
    assert min(gaps) > link.contact
    assert lab.uses[-1] < 1
    assert lab.status().startswith('following')


def tag_in_optical_frame(seen, position, orientation):
    """Fill in a tag on the leader's back, as a camera 0.05 m ahead of the base sees it."""
    x, y, yaw = Pose(0.05).sees(seen.compose(Pose(-0.1)))
    position.x, position.y, position.z = -y, 0.02, x
    fill_pose(PoseStamped().pose.position, orientation, Pose(0, 0, yaw))
    c, s = orientation.w, orientation.z
    orientation.x, orientation.y, orientation.z, orientation.w = c, 0.0, s, 0.0


def late_camera(lab, publish):
    """Have each sighting published two steps after it was taken."""
    queue = []

    def on_step(now):
        queue.append((now, lab.world.sighting(0)))
        if len(queue) > 2 and (entry := queue.pop(0))[1]:
            publish(stamp_of(entry[0]), entry[1])

    lab.on_step = on_step


def pose_camera(lab):
    publisher = lab.node.create_publisher(PoseStamped, '/follower/leader/pose', 5)

    def publish(stamp, seen):
        message = PoseStamped()
        message.header.stamp, message.header.frame_id = stamp, 'camera_optical_frame'
        tag_in_optical_frame(seen, message.pose.position, message.pose.orientation)
        publisher.publish(message)

    late_camera(lab, publish)
    return {'camera_pose': [0.05, 0.0, 0.0], 'tag_pose': [-0.1, 0.0, 0.0]}


def tf_camera(lab):
    tf2_ros = pytest.importorskip('tf2_ros', reason='needs tf2_ros')
    mount = TransformStamped(child_frame_id='optical')
    mount.header.frame_id, mount.transform.translation.x = 'follower/base_link', 0.05
    q = mount.transform.rotation
    q.x, q.y, q.z, q.w = -0.5, 0.5, -0.5, 0.5
    lab.static = tf2_ros.StaticTransformBroadcaster(lab.node)
    lab.static.sendTransform(mount)
    broadcaster = tf2_ros.TransformBroadcaster(lab.node)

    def publish(stamp, seen):
        tag = TransformStamped(child_frame_id='tag')
        tag.header.stamp, tag.header.frame_id = stamp, 'optical'
        tag_in_optical_frame(seen, tag.transform.translation, tag.transform.rotation)
        broadcaster.sendTransform(tag)

    late_camera(lab, publish)
    return {'leader_frame': 'tag', 'tag_pose': [-0.1, 0.0, 0.0]}


@pytest.mark.parametrize('camera', [pose_camera, tf_camera, None])
def test_sightings_correct_a_drift_that_loses_odometry_alone(floor, camera):
    lab = floor(lockstep=True, effects=Effects(latency=0.0, drift=0.05, outliers=0.05))
    lab.follow(**({'alignment': 'sighting', **camera(lab)} if camera else {}))
    lab.run(40, Velocity(0.12, 0.02))
    assert (max(lab.uses) < 1) == bool(camera)


def test_it_follows_on_sightings_alone(floor):
    lab = floor()
    lab.silent = {0}
    lab.follow(**pose_camera(lab))
    lab.run(5, BEND)
    assert lab.world.robots[1].pose.x > 0.1
    assert lab.uses[-1] < 1
    assert 'estimated from sightings' in lab.status()
    lab.run(2, REST)
    lab.on_step = None
    lab.until(lambda: 'stopped: no sighting' in lab.status())
    assert lab.command() == REST
