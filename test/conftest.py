"""Fixtures for every test, and the settings that keep property tests seeded and quick."""

import json
import os
import shutil
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from vmp_follower.cli.main import main
from vmp_follower.design.designer import design
from vmp_follower.model.files.storage import load

sys.path.append(str(Path(__file__).parent))  # Humble's pytest does not read `pythonpath`.

# Whatever a test starts stays on this machine.
os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE='LOCALHOST', GZ_IP='127.0.0.1')
if os.environ.get('ROS_DISTRO') == 'humble':
    os.environ['ROS_LOCALHOST_ONLY'] = '1'
for name in 'ROS_STATIC_PEERS', 'ROS_DISCOVERY_SERVER':
    os.environ.pop(name, None)

settings.register_profile(
    'seeded',
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile('seeded')


@pytest.fixture(scope='session')
def designed():
    """Return a function from a shipped scenario's name to its design, found once."""
    return cache(lambda name: design(load(name)).design)


@pytest.fixture
def vmp(capsys):
    """Return a function that runs the vmp command in this process."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        result = json.loads(out) if '--json' in words and status in (0, 1) else None
        return SimpleNamespace(status=status, out=out, err=err, json=result)

    return run


@pytest.fixture
def floor(designed, tmp_path):
    """Return a function that lays out a lab floor for a design, or a shipped scenario's name."""
    pytest.importorskip('rclpy', reason='needs ROS 2')
    from floor import Floor

    made = []

    def make(design='turtlebot3_burger', **options):
        design = designed(design) if isinstance(design, str) else design
        made.append(Floor(design, tmp_path, **options))
        return made[-1]

    yield make
    for each in made:
        each.close()


@pytest.fixture
def domain():
    """Return a ROS domain that is this test's alone."""
    pytest.importorskip('rclpy', reason='needs ROS 2')
    from floor import claim_domain

    number, lock = claim_domain()
    with lock:
        yield number


@pytest.fixture
def rig(tmp_path):
    """Return a colcon workspace in a private network, to start launch files in."""
    if not (find_spec('launch_ros') and shutil.which('ros2') and shutil.which('colcon')):
        pytest.skip('needs a sourced ROS 2 with launch_ros, ros2 and colcon')
    from rig import Rig

    made = Rig(tmp_path)
    yield made
    made.close()
