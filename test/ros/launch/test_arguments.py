"""Reading the launch arguments, and finding the programs that they ask for. Needs no ROS."""

from pathlib import Path

import pytest

from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.launch import programs
from vmp_follower.ros.launch.arguments import arguments, check_names
from vmp_follower.ros.launch.choices import read_arguments


def test_gazebo_brings_simulated_time():
    builtin, gazebo = (read_arguments({'backend': name}, True) for name in ('builtin', 'Gazebo'))
    assert (builtin.use_sim_time, gazebo.use_sim_time) == (False, True)


def test_the_longest_timeout_counts_those_of_the_parameter_file(tmp_path):
    (path := tmp_path / 'p.yaml').write_text('/**:\n  ros__parameters:\n    timeout: 4.5')
    assert read_arguments({'params_file': str(path)}, True).timeout == 4.5
    assert read_arguments({'params_file': str(path), 'timeout': '7'}, True).timeout == 7


def test_the_window_opens_where_there_is_a_display(monkeypatch):
    monkeypatch.delenv('WAYLAND_DISPLAY', raising=False)
    monkeypatch.delenv('DISPLAY', raising=False)
    assert [read_arguments({'gui': gui}, True).gui for gui in ('auto', 'True')] == [False, True]
    monkeypatch.setenv('DISPLAY', ':0')
    assert [read_arguments({'gui': gui}, True).gui for gui in ('auto', 'false')] == [True, False]


@pytest.mark.parametrize('text', ['a,b,c', 'a b c', '[a, b, c]', '["a", "b", "c"]'])
def test_a_list_as_people_write_it(text):
    assert read_arguments({'robots': text}, False).robots == ['a', 'b', 'c']


@pytest.mark.parametrize(
    ('given', 'message'),
    [
        ({'backend': 'gz'}, 'builtin, gazebo, robots'),
        ({'rviz': 'please'}, 'true, false'),
        ({'alignment': 'map'}, 'start, shared, sighting'),
        ({'timeout': 'nan'}, 'timeout is nan'),
        ({'duration': '1 min'}, "duration is '1 min'"),
        ({'report': 'run.doc'}, 'must end in'),
        ({'report': '/no/such/run.html'}, '/no/such does not exist'),
        ({'params_file': '/no/such.yaml'}, 'does not exist'),
        ({'wait': 'true'}, 'wait is for backend:=robots only'),
        ({'driver_timeout': '1'}, 'for teleop:=true only'),
        ({'backend': 'robots', 'driver_timeout': '-1'}, 'driver_timeout is -1'),
        ({'map': 'flatt'}, 'Did you mean flat'),
        ({'map': 'flat', 'backend': 'robots'}, 'map is for backend:=builtin or gazebo only'),
        ({'passers': '2'}, 'passers-by need a room'),
        ({'passers': '-1', 'map': 'flat'}, 'must be a whole number'),
        ({'passers': '51', 'map': 'flat'}, 'from 0 to 50'),
        ({'lidar': 'gazebo'}, 'for backend:=gazebo only'),
        ({'lidar': 'gazebo', 'backend': 'gazebo', 'map': 'flat', 'passers': '1'}, 'cannot see'),
        ({'seed': '1.5'}, 'must be a whole number'),
        ({'here': 'leader'}, 'here is for backend:=robots only'),
        ({'backend': 'robots', 'duration': '60'}, 'for backend:=builtin or gazebo only'),
        ({'backend': 'gazebo', 'use_sim_time': 'false'}, 'runs on simulated time'),
        ({'backend': 'gazebo', 'real_time_factor': '0'}, 'from 0.05 to 10'),
        ({'backend': 'gazebo', 'real_time_factor': 'fast'}, 'from 0.05 to 10'),
        ({'alignment': 'sighting', 'camera': 'false'}, 'needs sightings'),
    ],
)
def test_a_bad_argument_is_explained(given, message):
    with pytest.raises(InputError, match=message):
        read_arguments(given, True)


def test_a_misspelt_name_gets_a_suggestion():
    check_names(['backend', 'launch-prefix'], True)
    with pytest.raises(InputError, match='Did you mean backend'):
        check_names(['backed'], True)


@pytest.mark.parametrize(
    ('distribution', 'find', 'package'),
    [
        ('jazzy', programs.find_gazebo, 'ros-jazzy-ros-gz,'),
        ('humble', programs.find_gazebo, 'ros-humble-ros-gzharmonic,'),
        ('kilted', programs.find_bridge, 'ros-kilted-ros-gz,'),
        ('jazzy', programs.find_rviz, 'ros-jazzy-rviz2,'),
    ],
)
def test_a_missing_program_says_what_to_install(monkeypatch, tmp_path, distribution, find, package):
    monkeypatch.setenv('ROS_DISTRO', distribution)
    for name in 'PATH', 'AMENT_PREFIX_PATH':
        monkeypatch.setenv(name, str(tmp_path))
    with pytest.raises(InputError, match=f'sudo apt install {package}'):
        find()


def test_another_program_called_gz_is_not_taken_for_harmonic(monkeypatch, tmp_path):
    (tmp_path / 'gz').symlink_to('/bin/false')
    monkeypatch.setenv('PATH', str(tmp_path))
    with pytest.raises(InputError, match='does not offer it'):
        programs.find_gazebo()


def test_gazebo_is_kept_apart_by_domain_unless_the_user_has_chosen(monkeypatch):
    monkeypatch.setenv('ROS_DOMAIN_ID', '71')
    monkeypatch.delenv('GZ_PARTITION', raising=False)
    assert programs.gazebo_environment() == {'GZ_IP': '127.0.0.1', 'GZ_PARTITION': 'vmp_71'}
    monkeypatch.setenv('GZ_PARTITION', 'mine')
    assert programs.gazebo_environment()['GZ_PARTITION'] == 'mine'


def test_the_manual_lists_every_argument():
    page = (Path(__file__).parents[3] / 'docs' / 'launch.md').read_text(encoding='utf-8')
    assert [a.name for a in arguments(True) + arguments(False) if f'`{a.name}`' not in page] == []
