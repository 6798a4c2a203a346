"""The cone law through the nodes, on real rclpy and DDS."""

from math import atan2, hypot

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2')

from cones import burgers
from visualization_msgs.msg import MarkerArray

from vmp_follower.model.pose import REST, Velocity
from vmp_follower.sim.world import Effects

NODE = '/follower/follower_node'


def test_it_follows_any_motion_on_sightings_alone_and_shows_its_sector(floor):
    lab = floor('large_robot', lockstep=True, effects=Effects(latency=0.0, noise=0.3))
    lab.silent, lab.haste, link = {0}, 3, lab.world.links[0]
    lab.listen(MarkerArray, f'{NODE}/markers')
    lab.sight()
    lab.follow()
    top = link.leader.speed[1]
    for leader in Velocity(top, 0.0), Velocity(0.0, 1.0), Velocity(-top / 2, 0.0), REST:
        lab.run(1.5, leader)
    assert max(lab.uses) < 1
    lab.until(lambda: lab.diagnostics(NODE).get('guaranteed') == 'true')
    values, cone = lab.diagnostics(NODE), link.follower.cone
    assert 0 < float(values['margin_length_m']) < cone.far - cone.near
    assert 0 < float(values['margin_bearing_rad']) <= cone.half_angle
    lab.until(lambda: lab.heard[f'{NODE}/markers'])
    (sector,) = (m for m in lab.heard[f'{NODE}/markers'][-1].markers if m.ns == 'box')
    corners = [(point.x + cone.distance, point.y) for point in sector.points]
    assert {round(hypot(*each), 6) for each in corners} == {round(cone.near, 6), round(cone.far, 6)}
    assert max(atan2(y, x) for x, y in corners) == pytest.approx(cone.half_angle)


def test_the_governor_passes_turning_on_the_spot_and_reversing(floor):
    lab = floor('large_robot')
    lab.leader, driver = None, lab.drive('/leader/cmd_vel_in', Velocity(0.0, 0.5))
    governor = lab.start('governor_node', 0, timeout=1)
    lab.until(lambda: lab.command(0) == driver.wish)
    driver.wish = Velocity(-0.05, 0.0)
    lab.until(lambda: lab.command(0) == driver.wish)
    driver.wish = Velocity(50.0, 0.0)
    lab.until(lambda: governor.status().startswith('limiting'))
    assert 0 < lab.command(0).speed <= lab.world.links[0].leader.speed[1]


def test_every_robot_of_a_lidar_convoy_waits_for_the_one_behind(floor):
    lab = floor(burgers(3))
    lab.leader, driver = None, lab.drive('/robot0/cmd_vel_in', Velocity(0.1, 0.0))
    lab.start('governor_node', 0, timeout=1)
    chain = lab.start('chain_node', None, timeout=1)
    for robot in 1, 2:
        lab.scan(robot)
        last = lab.start(robot=robot, timeout=1, remappings={'leader/odom': 'nothing'})

    def speeds():
        return [robot.velocity.speed for robot in lab.world.robots]

    lab.until(lambda: chain.status().startswith('running') and min(speeds()) > 0.05)
    driver.wish = Velocity(0.0, 1.0)
    lab.until(lambda: lab.command(0) == driver.wish)
    driver.wish = Velocity(0.1, 0.0)
    lab.until(lambda: min(speeds()) > 0.05)
    last.kill()
    assert lab.until(lambda: lab.command(1) == REST) <= 1.0
    lab.until(lambda: 'the robot behind is not heard' in lab.status(1) and lab.command(0) == REST)
    assert all(lab.world.links[n].box.use(lab.state(n)) < 1 for n in (0, 1))
