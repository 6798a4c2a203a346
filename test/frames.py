"""Checking published TF against the poses that it should give."""

import pytest

from vmp_follower.model.pose import ORIGIN, Pose


def pose_of(position, q):
    from vmp_follower.ros.quaternion import yaw_of

    return Pose(position.x, position.y, yaw_of((q.x, q.y, q.z, q.w)))


def assert_frames_are_true(transforms, tap, names):
    """By the real tf2_ros, each base is at its true pose in `world`, and at its odometry's."""
    from rclpy.duration import Duration
    from rclpy.time import Time
    from tf2_ros import Buffer

    buffer = Buffer(Duration(seconds=1000))
    each = [transform for _, message in transforms for transform in message.transforms]
    for transform in each:
        buffer.set_transform(transform, 'test')
    for name in names:
        stamps = [t.header.stamp for t in each if t.child_frame_id == f'{name}/base_link'[1:]]
        for topic in 'ground_truth', 'odom':
            sent = (m for _, m in reversed(tap[f'{name}/{topic}']) if m.header.stamp in stamps)
            message = next(sent)
            when, pose = Time.from_msg(message.header.stamp), message.pose.pose
            frames = message.header.frame_id, message.child_frame_id
            found = buffer.lookup_transform(*frames, when).transform
            miss = pose_of(found.translation, found.rotation).sees(
                pose_of(pose.position, pose.orientation)
            )
            assert miss == pytest.approx(ORIGIN, abs=1e-6)
