"""Which nodes each backend starts, and how they are wired."""

import pytest
import yaml

from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.launch.description import BACKENDS, NodeSpec, Plan, describe
from vmp_follower.ros.launch.topics import Topics
from vmp_follower.ros.parameters import TABLE

PAIR, CHAIN = 'turtlebot3_burger', 'turtlebot3_convoy'


@pytest.fixture
def nodes(designed):
    def make(scenario, backend, **options):
        processes = describe(Plan(designed(scenario), 'design.yaml', backend, **options))
        return {f'{n.namespace}/{n.executable}': n for process in processes for n in process}

    return make


@pytest.mark.parametrize(
    ('backend', 'teleop', 'head', 'shared'),
    [
        ('builtin', False, '', 'simulator monitor'),
        ('builtin', True, 'governor', 'chain simulator monitor'),
        ('gazebo', False, 'governor driver', 'chain truth monitor'),
        ('gazebo', True, 'governor', 'chain truth monitor'),
    ],
)
def test_a_simulated_pair(nodes, backend, teleop, head, shared):
    found = nodes(PAIR, backend, teleop=teleop)
    assert set(found) == {
        '/follower/follower_node',
        *(f'/leader/{name}_node' for name in head.split()),
        *(f'/{name}_node' for name in shared.split()),
    }
    assert list(found)[-1] == '/monitor_node'


def test_every_real_base_has_a_watchdog_and_nothing_is_simulated(nodes):
    found = nodes(PAIR, 'robots')
    assert set(found) == {
        *('/leader/governor_node', '/leader/watchdog_node'),
        *('/follower/follower_node', '/follower/watchdog_node'),
    }
    assert found['/leader/watchdog_node'].remappings == {
        'follower_node/health': 'governor_node/health'
    }


@pytest.mark.parametrize('backend', BACKENDS)
@pytest.mark.parametrize('scenario', [PAIR, CHAIN])
def test_every_parameter_is_one_that_its_node_accepts(nodes, scenario, backend):
    for node in nodes(scenario, backend, rviz=True).values():
        rows = {row.name: row for row in TABLE[node.executable]}
        for name, value in node.parameters.items():
            assert name == 'use_sim_time' or rows[name].read(value) is not None


def test_each_follower_hears_only_the_robot_ahead(nodes):
    found = nodes(CHAIN, 'robots', robots=['a', '/', 'lab/c', 'd/', '/e'])
    followers = [node for node in found.values() if node.executable == 'follower_node']
    assert [
        (n.namespace, n.parameters['link'], n.remappings['leader/odom']) for n in followers
    ] == [
        ('', 1, '/a/odom'),
        ('/lab/c', 2, '/odom'),
        ('/d', 3, '/lab/c/odom'),
        ('/e', 4, '/d/odom'),
    ]


def test_a_real_pair_can_wait_as_a_chain_does(nodes):
    found = nodes(PAIR, 'robots', wait=True, here=['leader'])
    assert found['/leader/governor_node'].parameters['paced']
    assert found['/chain_node'].parameters['robots'] == ['/leader', '/follower']


@pytest.mark.parametrize('backend', BACKENDS)
@pytest.mark.parametrize('scenario', [PAIR, 'small_convoy'])
def test_a_pushed_namespace_holds_every_node_and_every_topic(nodes, scenario, backend):
    plain, pushed = (nodes(scenario, backend, rviz=True, namespace=ns) for ns in ('', '/lab'))
    assert list(pushed) == [f'/lab{name}' for name in plain]
    for node in pushed.values():
        names = [*node.remappings.values(), *node.parameters.get('robots', [])]
        assert all(name.startswith('/lab/') for name in names if name.startswith('/'))


def test_a_leading_slash_escapes_a_pushed_namespace(nodes):
    found = nodes(PAIR, 'robots', namespace='/lab', robots=['/a', ''], here=['/lab'])
    assert found['/lab/follower_node'].remappings['leader/odom'] == '/a/odom'


def test_a_watchdog_stays_on_the_base_when_commands_go_through_a_relay(nodes):
    found = nodes(PAIR, 'robots', topics=Topics(command=['raw']))
    assert found['/follower/follower_node'].remappings['cmd_vel'] == '/follower/raw'
    assert not found['/follower/watchdog_node'].remappings


def test_poses_scans_and_tf_can_come_from_elsewhere(nodes):
    topics = Topics(['/mocap/a/pose', 'amcl_pose'], ['lidar/scan'], ['tf'])
    remappings = nodes(PAIR, 'robots', topics=topics)['/follower/follower_node'].remappings
    assert [remappings[name] for name in ('leader/odom', 'odom', 'scan', '/tf', '/tf_static')] == [
        '/mocap/a/pose',
        *(f'/follower/{name}' for name in ('amcl_pose', 'lidar/scan', 'tf', 'tf_static')),
    ]


@pytest.mark.parametrize(
    ('topics', 'message'),
    [
        (Topics(pose=['a', 'b']), 'pose_topic has 2 topics. Give one, or one each for: /robot0, '),
        (Topics(pose=['/odom']), 'pose_topic gives two robots one topic'),
        (Topics(scan=['/scan']), 'scan_topic gives two robots one topic'),
        (Topics(scan=[]), 'scan_topic has 0 topics'),
        (Topics(tf=['a:=b']), "tf_topic: 'a:=b' is not the name of a topic"),
    ],
)
def test_topics_that_cannot_be_right_are_refused(nodes, topics, message):
    with pytest.raises(InputError, match=message):
        nodes(CHAIN, 'robots', topics=topics)


def test_the_robots_own_shares_make_up_the_whole_chain(nodes):
    shares = [nodes(CHAIN, 'robots', here=[f'robot{index}']) for index in range(5)]
    assert set(shares[0]) == {'/robot0/governor_node', '/robot0/watchdog_node', '/chain_node'}
    assert set(shares[3]) == {'/robot3/follower_node', '/robot3/watchdog_node'}
    assert {name: node for share in shares for name, node in share.items()} == nodes(
        CHAIN, 'robots'
    )


def test_the_chain_node_goes_with_the_head_and_not_with_the_root_namespace(nodes):
    found = nodes(CHAIN, 'robots', robots=['a', '/', 'c', 'd', 'e'], here=['/'])
    assert set(found) == {'/follower_node', '/watchdog_node'}


def test_a_machine_can_watch_only(nodes):
    assert set(nodes(CHAIN, 'robots', here=['none'], rviz=True)) == {'/overview_node'}
    with pytest.raises(InputError, match='starts nothing'):
        nodes(CHAIN, 'robots', here=['none'])


def test_a_robot_that_is_not_in_the_chain_is_refused(nodes):
    with pytest.raises(InputError, match='/robot7, but the robots are: /robot0, '):
        nodes(CHAIN, 'robots', here=['robot7'])


def test_only_simulated_followers_share_processes(designed):
    def sizes(backend):
        processes = describe(Plan(designed('small_convoy'), 'design.yaml', backend))
        return [len(nodes) for nodes in processes if nodes[0].executable == 'follower_node']

    assert (sizes('builtin'), sizes('robots')) == ([10, 9], [1] * 19)


@pytest.mark.parametrize('text', ['007', 'true', 'a: b # c', '$(find x) "é"', '[1, 2]'])
def test_text_stays_text_in_a_parameter_file(tmp_path, text):
    path = NodeSpec('monitor_node', '/lab/a', {'report': text}).write_parameters(tmp_path)
    assert yaml.safe_load(path.read_bytes()) == {'/**': {'ros__parameters': {'report': text}}}
