"""The cone law in real Gazebo, judged by true poses.

VMP_GAZEBO_FULL=1 adds whole tours, and VMP_GAZEBO_MODEL names a maker's model of a Burger.
"""

import os

import numpy as np
import pytest

from vmp_follower.model.files.storage import config_folder
from vmp_follower.sim.rooms.tour import FLAT_DOOR

FACTOR = float(os.environ.get('VMP_GAZEBO_FACTOR', 1))
MODEL = os.environ.get('VMP_GAZEBO_MODEL')
DOOR_SEED = 1  # Its tour of the flat passes the narrow door.
full_only = pytest.mark.skipif(
    os.environ.get('VMP_GAZEBO_FULL') != '1', reason='set VMP_GAZEBO_FULL=1 for the long runs'
)


def drive(gazebo, file='pair', links=1, **arguments):
    """Return the verdict and the samples of a run that holds, and claims that most of the time."""
    report = gazebo.folder / 'run.csv'
    options = {'backend': 'gazebo', 'real_time_factor': FACTOR, 'report': report}
    launch = gazebo.launch(file, **options, **arguments)
    status = launch.finish(10 * arguments.get('duration', 120) / FACTOR)
    verdict, run = launch.expect('finished: .*'), np.genfromtxt(report, delimiter=',', names=True)
    assert status == 0, verdict
    for link in range(1, links + 1):
        claimed, used = run[f'link{link}_guarantee'] > 0, run[f'link{link}_box_use']
        print(f'\n{arguments} {verdict} Claimed {claimed.mean():.0%}, used {used.max():.0%}')
        assert claimed.mean() > 0.3 and used[claimed].max() <= 1
        assert np.hypot(np.ptp(run[f'robot{link}_x']), np.ptp(run[f'robot{link}_y'])) > 0.3
    return verdict, run


@full_only
def test_it_follows_on_sightings_alone(gazebo):
    verdict, _ = drive(gazebo, scenario='measured_camera', leader_odometry=False, duration=10)
    assert 'stayed in the cone for 10 s' in verdict


def test_it_follows_by_lidar_in_a_room(gazebo):
    verdict, _ = drive(gazebo, scenario='measured_lidar', map='flat', duration=12)
    assert 'Nothing was touched in 12 s' in verdict


@full_only
@pytest.mark.parametrize('lidar', ['preset', 'gazebo'])
@pytest.mark.parametrize('stock', [False, True])
def test_a_tour_through_the_door_arrives(gazebo, stock, lidar):
    if stock and not MODEL:
        pytest.skip("set VMP_GAZEBO_MODEL to turtlebot3_gazebo's turtlebot3_burger/model.sdf")
    model = {'robot_model': MODEL} if stock else {}
    tour = {'map': 'flat', 'seed': DOOR_SEED}
    _, run = drive(gazebo, scenario='measured_lidar', lidar=lidar, **tour, **model)
    assert np.hypot(run['robot1_x'] - FLAT_DOOR[0], run['robot1_y'] - FLAT_DOOR[1]).min() < 0.2


@full_only
def test_five_burgers_tour_the_flat(gazebo):
    (scenario := gazebo.folder / 'five.yaml').write_text(
        (config_folder() / 'lidar_convoy.yaml').read_text().replace('robots: 10', 'robots: 5')
    )
    verdict, _ = drive(gazebo, 'chain', 4, scenario=scenario, map='flat', seed=4)
    assert 'no robot was left behind' in verdict
