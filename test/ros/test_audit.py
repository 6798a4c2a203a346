"""Settings that ROS would drop in silence. These need no ROS."""

import pytest

from vmp_follower.ros.parameters.audit import audit

NAME = '/follower/follower_node'


def findings(tmp_path, pattern, keys, given):
    path = tmp_path / 'p.yaml'
    path.write_text(pattern.format(f'{{ros__parameters: {{{keys}}}}}'))
    return audit('follower_node', NAME, ['--ros-args', '--params-file', str(path)], given)


@pytest.mark.parametrize(
    'pattern',
    ['/**', '/**/follower_node', '/*/follower_node', '/follower/*', NAME, NAME[1:], '/follower/**'],
)
def test_a_section_that_reaches_the_node_is_left_alone(tmp_path, pattern):
    assert findings(tmp_path, pattern + ': {}', 'autostart: false', ['autostart']) == []


@pytest.mark.parametrize(
    ('pattern', 'certain'),
    [
        ('follower_node: {}', True),
        ('/follower_node: {}', True),
        ('/**/folower_node: {}', True),
        ('/**/follower: {}', True),
        ('/*: {}', False),
        ('robot1: {{follower_node: {}}}', False),
        ('/**/mine: {}', False),
    ],
)
def test_a_section_that_misses_the_node_is_named_with_the_fix(tmp_path, pattern, certain):
    (found,) = findings(tmp_path, pattern, 'autostart: false', [])
    assert all(word in found.text for word in ('autostart', 'p.yaml', NAME, '/**/follower_node'))
    assert (found.unless is None) == certain


@pytest.mark.parametrize(
    ('pattern', 'keys', 'given'),
    [
        ('governor_node: {}', 'timeout: 1', []),
        ('lifecycle_manager: {}', 'autostart: true, node_names: [a]', []),
        ('amcl: {}', 'use_sim_time: true', []),
        ('/**: {}', 'speed_reserve: 0.1', ['speed_reserve']),
    ],
)
def test_settings_for_other_nodes_are_left_alone(tmp_path, pattern, keys, given):
    assert findings(tmp_path, pattern, keys, given) == []


@pytest.mark.parametrize(
    ('keys', 'key', 'advice'),
    [
        ('auto_start: false', 'auto_start', 'Did you mean autostart?'),
        ('TIMEOUT: 1', 'TIMEOUT', 'Did you mean timeout?'),
        ('tag: {pose: 1}', 'tag.pose', 'It has: design_file'),
        ('follower: {autostart: false}', 'follower.autostart', 'Did you mean autostart?'),
        ('paced: true', 'paced', 'It belongs to governor_node'),
    ],
)
def test_an_unknown_key_is_named_with_the_fix(tmp_path, keys, key, advice):
    (found,) = findings(tmp_path, NAME + ': {}', keys, [key])
    assert found.text.startswith(f'{key} in {tmp_path}/p.yaml is ignored')
    assert advice in found.text


@pytest.mark.parametrize(
    ('words', 'given', 'advice'),
    [
        ('--ros-args -p autostrat:=false', ['autostrat'], 'Did you mean autostart?'),
        ('--ros-args -p paced:=true', ['paced'], 'It belongs to governor_node'),
        ('--ros-args -p follower_node:autostart:=false', [], f'this node is {NAME}'),
        ('--ros-args -r autostart:=false', [], '--ros-args -p autostart:=false'),
        ('--ros-args -r leader_odom:=/a/odom', [], 'Did you mean leader/odom?'),
        ('--ros-args -r /leader/odom:=/a/odom', [], 'no topic /leader/odom. Did you mean leader/'),
        ('--ros-args --remap /cmd_vel:=base', [], 'Did you mean cmd_vel?'),
        ('--ros-args -r tf:=/a/tf', [], 'Did you mean /tf?'),
        ('--ros-args -p scan_topic:=a', ['scan_topic'], '-r scan:=TOPIC'),
        ('-p autostart:=false', [], '--ros-args -p autostart:=false'),
        ('_autostart:=false', [], '--ros-args -p autostart:=false'),
        ('--ros-args -- --params-file a.yaml', [], '--ros-args --params-file a.yaml'),
    ],
)
def test_slips_on_the_command_line_are_named_with_the_fix(words, given, advice):
    (found,) = audit('follower_node', NAME, words.split(), given)
    assert advice in found.text


@pytest.mark.parametrize('source', ['scan', '/follower/odom', '/tf', 'chain/pace', 'map', '__ns'])
def test_remappings_that_work_or_are_for_other_nodes_are_left_alone(source):
    assert audit('follower_node', NAME, ['--ros-args', '-r', f'{source}:=/a'], []) == []
