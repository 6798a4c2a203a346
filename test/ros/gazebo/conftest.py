"""The rig, where Gazebo can be run."""

import pytest

from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.launch.programs import find_bridge, find_gazebo


@pytest.fixture
def gazebo(rig):
    try:
        find_gazebo(), find_bridge()
    except InputError as error:
        pytest.skip(str(error))
    if not rig.holder:
        pytest.skip('Gazebo is run only in a network namespace, and none can be made')
    return rig
