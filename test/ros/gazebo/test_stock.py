"""A maker's model in the world. Needs no Gazebo."""

from xml.etree.ElementTree import fromstring

import pytest

from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.gazebo.stock import read_model
from vmp_follower.ros.gazebo.world import world_text

MODEL = """<sdf version="1.8"><model name="made"><pose>9 9 9 0 0 0</pose>
<link name="base"><sensor name="lidar" type="gpu_lidar"><topic>scan</topic></sensor></link>
<plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">
<wheel_radius>0.04</wheel_radius><topic>drive</topic><tf_topic>/tf</tf_topic>
</plugin></model></sdf>"""


def test_each_copy_has_its_own_names_and_place_and_the_makers_physics(designed, tmp_path):
    (path := tmp_path / 'model.sdf').write_text(MODEL)
    design, names = designed('turtlebot3_burger'), ['/a', '/lab/b']
    _, *models = fromstring(world_text(design, names, stock=read_model(path))).iter('model')
    for name, model in zip(names, models, strict=True):
        topics = {each.text for each in model.iter() if each.tag.endswith('topic')}
        assert topics == {f'{name}/{t}' for t in ('scan', 'tf', 'cmd_vel', 'odom', 'ground_truth')}
        assert model.findtext('link/sensor/gz_frame_id') == f'{name[1:]}/base_scan'
        assert model.findtext('plugin/wheel_radius') == '0.04'
    ahead, behind = (float(model.findtext('pose').split()[0]) for model in models)
    assert ahead - behind == pytest.approx(design.followers[0].box.distance)


@pytest.mark.parametrize(
    ('text', 'message'),
    [
        (MODEL[:50], 'cannot read'),
        ('<?xml version="1.0" encoding="runes"?><sdf/>', 'cannot read'),
        ('<robot name="urdf"/>', 'not a URDF'),
        (MODEL.replace('gz::sim::systems::DiffDrive', 'diff_drive'), 'Gazebo Classic'),
        (MODEL.replace('gpu_lidar', 'imu'), 'needs one gpu_lidar'),
    ],
)
def test_a_model_that_cannot_be_driven_is_refused(tmp_path, text, message):
    (path := tmp_path / 'model.sdf').write_text(text)
    with pytest.raises(InputError, match=message):
        read_model(path, lidar=True)
