"""Gazebo's own lidar, which draws what it sees with a renderer."""

from math import tau
from xml.etree.ElementTree import Element

from vmp_follower.model.link import Link
from vmp_follower.ros.frame_names import scan_frame
from vmp_follower.ros.gazebo.sdf import Value, add
from vmp_follower.sim.lidar_models import PRESET, lidar_model

_HEIGHT = 0.3  # Metres: the scan plane, above any generated body and below the top of a wall.
_SCATTER = 0.5  # One sigma of the noise, as a share of the lidar's accuracy at short range.


def add_lidar(model: Element, name: str, link: Link) -> None:
    """Give a generated follower a lidar, with the beams and the rate of its robot's own."""
    assert link.lidar
    sheet, (x, y, yaw) = lidar_model(PRESET, link.follower.body), link.lidar.mount
    rate, (nearest, furthest) = round(sum(sheet.rate) / 2), link.lidar.range
    beams, view = round(sheet.samples / rate), link.lidar.field_of_view
    values: dict[str, Value] = {
        'pose': (x, y, _HEIGHT, 0, 0, yaw),
        'topic': f'{name}/scan',
        'gz_frame_id': scan_frame(name),
        'update_rate': rate,
        'lidar/scan/horizontal/samples': round(beams * view / tau),
        'lidar/scan/horizontal/min_angle': -view / 2,
        'lidar/scan/horizontal/max_angle': view / 2 - tau / beams,
        'lidar/range/min': nearest,
        'lidar/range/max': furthest,
        'lidar/noise/type': 'gaussian',
        'lidar/noise/stddev': _SCATTER * sheet.accuracy[0],
    }
    add(_body(model), 'sensor', values, name='lidar', type='gpu_lidar')


def add_marker(model: Element, link: Link, radius: float) -> None:
    """Raise into the scan plane what the follower sees of a generated leader of some radius."""
    (x, y, _), width = (link.marker.mount, link.marker.diameter) if link.marker else ((0, 0, 0), 0)
    values: dict[str, Value] = {
        'pose': (x, y, 0.6 * _HEIGHT, 0, 0, 0),
        'geometry/cylinder/radius': width / 2 or radius,
        'geometry/cylinder/length': _HEIGHT,
    }
    add(_body(model), 'visual', values, name='marker')


def _body(model: Element) -> Element:
    body = model.find("link[@name='base_link']")
    assert body is not None
    return body
