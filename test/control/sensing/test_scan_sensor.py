"""The lidar as a source: clocks, mounts, bad scans, and saying why the leader is lost."""

from math import pi

import pytest
from scans import TURRET, Scanner, legs

from vmp_follower import Odometry, Pose, Velocity, load
from vmp_follower.control.sensing.odometry import OdometryFilter
from vmp_follower.control.sensing.scan_sensor import Lidar
from vmp_follower.model.link import draft_link

SPIN = Velocity(0.0, 0.6)


def listen(scene, seconds=3, ahead=0.0, mount=None, edit=lambda time, scan: scan):
    """A Burger turns on the spot. Its clock is `ahead` of the receiver's."""
    link = draft_link(load('turtlebot3_burger'), 0)
    lidar, own = Lidar(link, Pose(0.6), 0.5), OdometryFilter(0.2, link.errors, 0.5, False)
    scanner, fixes = Scanner(mount=mount or link.lidar.mount), []

    def base(stamp):
        return Pose().advance(SPIN, max(stamp - ahead - 101, 0))

    for step in range(seconds * 10):
        time, stamp = step / 10, 100 + ahead + step / 10
        own.add(100 + time, Odometry(stamp, base(stamp), SPIN.scaled(time > 1)))
        scan = edit(time, scanner.scan(stamp, base, scene(time))._replace(mount=mount))
        if fix := lidar.add(100.03 + time, scan, own):
            fixes.append(complex(fix.x, fix.y))
    return lidar, fixes


@pytest.mark.parametrize('ahead', [0.0, 4e6])
@pytest.mark.parametrize('mount', [None, Pose(-0.04, 0.0, pi / 2)])
def test_fixes_stay_put_while_the_follower_turns(ahead, mount):
    lidar, fixes = listen(lambda time: [(0.6, TURRET)], ahead=ahead, mount=mount)
    assert lidar.lost is None and len(fixes) > 25
    assert max(abs(fix - 0.6) for fix in fixes) < 0.04


def test_it_tells_a_hidden_leader_from_one_that_is_gone_or_was_never_there():
    lidar, _ = listen(lambda time: [(0.6, TURRET), *legs(0.35 + 0.09j, 1) * (time > 1)])
    assert lidar.hidden and lidar.lost == 'the leader is lost: something hides it'
    lidar, _ = listen(lambda time: [(0.6, TURRET)] * (time < 1))
    assert not lidar.hidden and lidar.lost == 'the leader is lost: it is not where it should be'
    assert 'start_pose' in listen(lambda time: [])[0].lost


@pytest.mark.parametrize(
    ('change', 'said'), [({'ranges': []}, 'scan is empty'), ({'stamp': 100.5}, 'scan is repeated')]
)
def test_bad_scans_are_named(change, said):
    def edit(time, scan):
        return scan._replace(**change) if time > 1 else scan

    lidar, _ = listen(lambda time: [(0.6, TURRET)], edit=edit)
    assert lidar.silence(101.2) is None
    assert lidar.silence(103.0).startswith(said)
