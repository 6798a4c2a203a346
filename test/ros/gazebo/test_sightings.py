"""truth_node, given true poses by the built-in simulator, so that it needs no Gazebo."""

from dataclasses import replace

import pytest
from rig import until

from vmp_follower.model.files.storage import save
from vmp_follower.model.link import design_link


def test_a_leader_is_sighted_only_within_the_field_of_view(rig, designed):
    from geometry_msgs.msg import PoseStamped
    from nav_msgs.msg import Odometry

    from vmp_follower.ros.messages import odometry_of

    save(design := designed('turtlebot4'), path := rig.folder / 'design.yaml')
    topic, link = '/follower/leader/pose', design_link(design, 0)
    tap = rig.tap({topic: PoseStamped, '/follower/ground_truth': Odometry})
    rig.node('simulator_node', design_file=path, drive_head=False, noise=0)
    rig.node('truth_node', design_file=path)
    first = tap.last(topic)
    assert first.header.frame_id == 'follower/base_link'
    assert (first.pose.position.x, first.pose.position.y) == pytest.approx(link.centre[:2])

    rig.drive('/follower/cmd_vel', 0.0, 0.15)
    until(lambda: odometry_of(tap.last('/follower/ground_truth')).pose.yaw > 0.6)
    sensor, last = link.follower.sensor, tap.last(topic).pose.position
    seen = link.centre._replace(x=last.x, y=last.y)
    assert sensor.sees(seen)
    assert not replace(sensor, field_of_view=0.6 * sensor.field_of_view).sees(seen)
