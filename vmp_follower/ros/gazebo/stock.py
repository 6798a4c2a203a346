"""A maker's own robot model in the world, in place of the generated one."""

from copy import deepcopy
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, parse

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Pose
from vmp_follower.ros.frame_names import scan_frame
from vmp_follower.ros.gazebo.model import add_truth, drive_names, model_name
from vmp_follower.ros.gazebo.sdf import fill

_DROP = 0.01  # Metres above the floor at which it appears, since its wheels may reach below zero.
_LIDAR = "link/sensor[@type='gpu_lidar']"
_DRIVE = "plugin[@name='gz::sim::systems::DiffDrive']"


def read_model(path: str, lidar: bool = False) -> Element:
    """Return the model in an SDF file, if Gazebo Harmonic can drive it and run its `lidar`."""
    try:
        model = parse(path).find('model')
    except (OSError, ParseError, LookupError, ValueError) as error:
        raise InputError(f'robot_model: cannot read {path} as SDF: {error}') from None
    if model is None:
        raise InputError(f'robot_model: {path} holds no <model>. Give a model.sdf, not a URDF')
    if len(model.findall(_DRIVE)) != 1:
        raise InputError(
            f'robot_model: {path} needs one gz::sim::systems::DiffDrive plugin. '
            'A model for Gazebo Classic or Fortress has another'
        )
    if lidar and len(model.findall(_LIDAR)) != 1:
        raise InputError(f'robot_model: lidar:=gazebo needs one gpu_lidar sensor in {path}')
    return model


def resource_folder(path: str) -> str:
    """Return the folder in which the `model://` names of a model's file begin."""
    return str(Path(path).parent.parent)


def add_stock_robot(
    world: Element, index: int, name: str, stock: Element, pose: Pose, period: float
) -> None:
    """Add a copy of a model. Only its names change, and it reports its true pose as well."""
    world.append(model := deepcopy(stock))
    model.set('name', model_name(index, name))
    fill(model, {'pose': (pose.x, pose.y, _DROP, 0, 0, pose.yaw)})
    for topic in model.iter():
        if topic.tag.endswith('topic') and topic.text:
            topic.text = f'{name}/{topic.text.strip().lstrip("/")}'
    for lidar in model.iterfind(_LIDAR):
        fill(lidar, {'topic': f'{name}/scan', 'gz_frame_id': scan_frame(name)})
    for drive in model.findall(_DRIVE):
        fill(drive, drive_names(name))
    add_truth(model, name, period)
