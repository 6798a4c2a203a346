"""Finding other packages' programs, and saying what to install when one is missing."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from vmp_follower.model.exceptions import InputError

_HARMONIC = 8  # The major version of gz-sim.


def find_gazebo() -> str:
    """Return the `gz` command of Gazebo Harmonic or later."""
    command = shutil.which('gz')
    if command and max(_versions(command), default=0) >= _HARMONIC:
        return command
    found = f'{command} does not offer it' if command else 'there is no gz command'
    raise InputError(f'backend:=gazebo needs Gazebo Harmonic, and {found}. {_gazebo_advice()}')


def find_bridge() -> str:
    """Return ros_gz_bridge's executable."""
    if found := _executable('ros_gz_bridge', 'parameter_bridge'):
        return found
    raise InputError(f'backend:=gazebo needs ros_gz_bridge, which is missing. {_gazebo_advice()}')


def find_rviz() -> str:
    """Return RViz's executable."""
    if found := _executable('rviz2', 'rviz2') or shutil.which('rviz2'):
        return found
    raise InputError(f'rviz:=true needs rviz2, which is missing. {_advice("rviz2")}')


def find_bringup() -> str:
    """Return the launch file of a TurtleBot3's drivers."""
    for prefix in _prefixes():
        path = Path(prefix, 'share', 'turtlebot3_bringup', 'launch', 'robot.launch.py')
        if not path.is_file():
            continue
        if b'namespace' in path.read_bytes():
            return str(path)
        raise InputError(f'{path} takes no namespace. Update turtlebot3 to 2.2.0 or later')
    raise InputError(
        "turtlebot3_bringup is missing. Source the robot's workspace, "
        'or start its drivers yourself and add bringup:=false'
    )


def gazebo_environment() -> dict[str, str]:
    """Keep Gazebo to this machine, and apart from launches in other ROS domains."""
    domain = os.environ.get('ROS_DOMAIN_ID') or '0'
    defaults = {'GZ_IP': '127.0.0.1', 'GZ_PARTITION': f'vmp_{domain}'}
    return {name: os.environ.get(name) or value for name, value in defaults.items()}


def _versions(command: str) -> list[int]:
    """Gazebo Classic has a `gz` too, and so has an installation without the simulator."""
    try:
        answer = subprocess.run([command, 'sim', '--versions'], capture_output=True, timeout=30)
    except (OSError, subprocess.TimeoutExpired):
        return []
    return [int(major) for major in re.findall(rb'^(\d+)\.\d+\.\d+', answer.stdout, re.MULTILINE)]


def _prefixes() -> list[str]:
    return [each for each in os.environ.get('AMENT_PREFIX_PATH', '').split(os.pathsep) if each]


def _executable(package: str, name: str) -> str | None:
    folders = [str(Path(prefix, 'lib', package)) for prefix in _prefixes()]
    return shutil.which(name, path=os.pathsep.join(folders))


def _gazebo_advice() -> str:
    if os.environ.get('ROS_DISTRO') == 'humble':  # Its own ros_gz is built for Fortress.
        return f'Add the apt repository packages.osrfoundation.org. {_advice("ros-gzharmonic")}'
    return _advice('ros-gz')


def _advice(package: str) -> str:
    distribution = os.environ.get('ROS_DISTRO') or 'jazzy'
    return f'Run: sudo apt install ros-{distribution}-{package}, then source ROS again'
