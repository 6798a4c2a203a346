"""What RViz is given: its configuration, the markers and TF."""

from math import hypot

import pytest
import yaml
from frames import assert_frames_are_true, pose_of
from rig import until

from vmp_follower.control.follower import Follower, Settings
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.storage import config_folder, save
from vmp_follower.model.pose import ORIGIN, REST, Pose
from vmp_follower.ros.launch.description import Plan
from vmp_follower.ros.launch.programs import find_rviz
from vmp_follower.ros.launch.rviz import rviz_text


def shown(text):
    manager = yaml.safe_load(text)['Visualization Manager']
    topics = [each['Topic']['Value'] for each in manager['Displays'] if 'Topic' in each]
    return (
        manager['Global Options']['Fixed Frame'],
        manager['Views']['Current']['Target Frame'],
        topics,
    )


def place(marker):
    return pose_of(marker.pose.position, marker.pose.orientation)


def test_the_shipped_file_fits_the_default_pair_as_it_is(designed):
    shipped = (config_folder() / 'follow.rviz').read_text()
    assert shown(shipped) == shown(rviz_text(Plan(designed('turtlebot3_burger'), '')))


def test_every_follower_is_shown_whatever_its_namespace(designed):
    plan = Plan(designed('mixed_convoy'), '', 'gazebo', ['lab/a', 'on', '/', 'null'])
    topics = [f'{name}/follower_node/markers' for name in ('/on', '', '/null')]
    assert shown(rviz_text(plan)) == ('world', 'lab/a/base_link', topics)


def test_a_missing_rviz_starts_nothing(rig):
    try:
        pytest.skip(f'{find_rviz()} is installed')
    except InputError:
        launch = rig.launch('pair', rviz=True)
    assert launch.finish() == 1
    assert '-rviz2' in launch.text and not launch.started


def test_the_box_and_the_cone_redden_as_the_margin_goes(designed):
    pytest.importorskip('rclpy', reason='needs ROS 2')
    from vmp_follower.ros.markers import Markers

    follower = Follower(designed('turtlebot3_burger'), Settings(alignment='shared'))
    markers, link, here, reds = Markers(follower), follower.link, Pose(3.0, -1.0, 2.0), []
    for step in range(41):
        now, gap = 1 + step * 0.05, link.box.half_length * step / 40
        follower.on_odometry(now, Odometry(now, here, REST))
        follower.on_leader(now, Odometry(now, here.compose(link.pose((gap, 0, 0))), REST))
        drawn = {marker.ns: marker for marker in markers.draw('odom').markers}
        assert drawn['box'].color == drawn['mode'].color
        assert drawn['sensor'].color.r == drawn['box'].color.r
        reds.append(drawn['box'].color.r - drawn['box'].color.g)
    assert reds[0] < -0.7 and reds[-1] > 0.7
    assert drawn['mode'].text == follower.decision.mode.value
    box, leader = (place(drawn[name]) for name in ('box', 'leader'))
    assert box.sees(leader).x == pytest.approx(max(point.x for point in drawn['box'].points))
    assert {'follower', 'follower trail', 'leader trail'} < set(drawn)


def test_under_the_trail_law_the_box_is_about_the_followers_place_on_the_trail(designed):
    pytest.importorskip('rclpy', reason='needs ROS 2')
    from vmp_follower.ros.markers import Markers

    follower = Follower(designed('turtlebot3_convoy'), Settings(alignment='shared'))
    for step in range(41):
        now, here = 1 + step * 0.05, Pose(-0.05, 0.02, 0.1)
        follower.on_odometry(now, Odometry(now, ORIGIN.toward(here, step / 40), REST))
        follower.on_leader(now, Odometry(now, follower.link.centre, REST))
    drawn = {marker.ns: marker for marker in Markers(follower).draw('odom').markers}
    assert place(drawn['box']) == pytest.approx(ORIGIN, abs=1e-3)
    assert place(drawn['follower']) == pytest.approx(here)


def test_the_simulator_gives_the_frames_that_the_markers_are_in(rig, designed):
    pytest.importorskip('tf2_ros', reason='needs tf2_ros')
    from nav_msgs.msg import Odometry
    from tf2_msgs.msg import TFMessage
    from visualization_msgs.msg import MarkerArray

    plan = Plan(designed('turtlebot3_burger'), '', robots=['lab/a', '/'])
    fixed, target, (topic,) = shown(rviz_text(plan))
    topics = {f'{n}/{t}': Odometry for n in plan.names for t in ('odom', 'ground_truth')}
    tap = rig.tap(topics | {'/tf': TFMessage, topic: MarkerArray})
    assert rig.launch('pair', leader='lab/a', follower='/', duration=4).finish() == 0
    assert_frames_are_true(tap['/tf'], tap, plan.names)
    steps = {(each.header.frame_id, each.child_frame_id) for each in tap.last('/tf').transforms}
    assert all((fixed, marker.header.frame_id) in steps for marker in tap.last(topic).markers)
    assert target in {child for _, child in steps}


def test_real_robots_unrelated_frames_are_joined(rig, designed):
    pytest.importorskip('tf2_ros', reason='needs tf2_ros')
    from tf2_msgs.msg import TFMessage
    from visualization_msgs.msg import MarkerArray

    save(design := designed('mixed_convoy'), path := rig.folder / 'design.yaml')
    fixed, target, (topic,) = shown(rviz_text(Plan(design, '', 'robots')))
    tap = rig.tap({topic: MarkerArray, '/tf': TFMessage})
    rig.node('simulator_node', design_file=path, drive_head=False)  # Its frames are at random.
    rig.node('overview_node', design_file=path)
    rig.launch('chain', backend='robots', scenario=path, here='robot1,robot2,robot3')

    def drawn():
        return {marker.ns: marker for _, message in tap[topic] for marker in message.markers}

    until(lambda: '/robot3 follower' in drawn())
    markers = drawn()
    assert {marker.header.frame_id for marker in markers.values()} == {fixed}
    head = markers['/robot1 leader'].pose.position
    places = [markers[f'/robot{n} follower'].pose.position for n in (1, 2, 3)]
    gap = design.followers[0].box.distance
    assert [hypot(p.x - head.x, p.y - head.y) for p in places] == pytest.approx(
        [gap, 2 * gap, 3 * gap], abs=0.01
    )
    assert until(lambda: any(m.transforms[0].child_frame_id == target for _, m in tap['/tf']))
