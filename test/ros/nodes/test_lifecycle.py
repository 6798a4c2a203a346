"""The follower's lifecycle and its change of design, on real rclpy and DDS."""

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2')

from floor import ANSWERING
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_srvs.srv import SetBool

from vmp_follower.model.files.storage import save
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import REST, Velocity

NODE = '/follower/follower_node'
GO = Velocity(0.12, 0.0)


def state(lab):
    return lab.call(GetState, f'{NODE}/get_state').current_state.label


def change(lab, name):
    transition = Transition(id=getattr(Transition, f'TRANSITION_{name.upper()}'))
    return lab.call(ChangeState, f'{NODE}/change_state', transition=transition).success


def give(lab, value, name='design_file'):
    parameter = Parameter(name, value=value).to_parameter_msg()
    return lab.call(SetParameters, f'{NODE}/set_parameters', parameters=[parameter]).results[0]


def test_it_starts_by_itself_and_drives_only_while_active(floor):
    lab = floor(lockstep=True)
    child = lab.follow()
    assert state(lab) == 'active'
    assert not change(lab, 'configure')
    lab.run(0.5, GO)
    assert lab.command().speed > 0
    lab.leader = REST
    assert change(lab, 'deactivate')
    lab.until(lambda: lab.status() == 'disabled: the node is inactive' and lab.command() == REST)
    assert not lab.call(SetBool, f'{NODE}/enable', data=True).success
    assert change(lab, 'activate')
    lab.until(lambda: lab.status().startswith('holding'))
    lab.run(0.5, GO)
    assert lab.command().speed > 0
    assert change(lab, 'active_shutdown')
    lab.until(lambda: lab.command() == REST)
    assert (state(lab), child.poll()) == ('finalized', None)


def test_a_manager_may_bring_it_up(floor):
    lab = floor(lockstep=True)
    child = lab.start(autostart_node=False)
    lab.until(lambda: lab.status() == 'disabled: the node is unconfigured')
    assert not change(lab, 'activate')
    path = lab.folder / 'design.yaml'
    path.rename(moved := path.with_name('moved.yaml'))
    assert not change(lab, 'configure')
    assert str(path) in child.log.read_text()
    moved.rename(path)
    assert all(change(lab, name) for name in ('configure', 'cleanup', 'configure', 'activate'))
    lab.until(lambda: lab.status().startswith('holding'))


def test_a_disabled_follower_takes_another_design_and_keeps_its_leader(floor, designed, tmp_path):
    lab, other = floor(lockstep=True), designed('turtlebot3_waffle_pi')
    save(other, path := tmp_path / 'other.yaml')
    lab.follow()
    assert 'disable the follower' in give(lab, str(path)).reason
    assert 'only at the start' in give(lab, False, 'use_sim_time').reason
    lab.call(SetBool, f'{NODE}/enable', data=False)
    for bad, cause in ('nowhere.yaml', 'nowhere.yaml'), ('small_robot', 'vmp design'), (3, 'text'):
        result = give(lab, bad)
        assert not result.successful
        assert cause in result.reason
    assert give(lab, str(path)).successful
    states, link = lab.heard[f'{NODE}/relative_state'], design_link(other, 0)
    error = lab.gap() - link.box.distance
    assert abs(error) > 0.1  # A restart would take the leader to be at the new design's gap.
    lab.until(lambda: states and states[-1].vector.x == pytest.approx(error, abs=0.02))
    lab.call(SetBool, f'{NODE}/enable', data=True)
    lab.until(lambda: lab.status().startswith(ANSWERING))
    lab.run(6, GO)
    assert link.box.use(link.state(lab.world.robots[1].pose.sees(lab.world.robots[0].pose))) < 1
