"""The rendered tag, against the real detector."""

import pytest

from benchmarks.tag.camera import Lens, TagCamera
from vmp_follower.model.pose import Pose

pytest.importorskip('pupil_apriltags', reason='needs pupil-apriltags and opencv-python-headless')
pytest.importorskip('cv2', reason='needs opencv-python-headless')


@pytest.fixture(scope='module')
def camera():
    return TagCamera(Lens(640, 480, 530.0), 0.08, Pose(0.05))


@pytest.mark.parametrize('leader', [Pose(0.5, 0, 0.3), Pose(0.4, 0.1, 1), Pose(0.6, -0.2, -0.9)])
def test_the_detector_finds_the_pose_that_was_rendered(camera, leader):
    assert camera.sight(leader) == pytest.approx(leader, abs=0.015)


def test_a_tag_is_not_read_from_behind_or_past_the_edge_of_the_picture(camera):
    at_the_edge = Pose(0.45, 0.23, 0.5)  # Its centre is still in the picture.
    assert not camera.whole(at_the_edge)
    assert camera.sight(at_the_edge) is camera.sight(Pose(0.5, 0, 2)) is None
