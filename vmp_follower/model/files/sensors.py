"""The keys that say how one robot sees another: a follower's sensor, and a marker."""

from dataclasses import replace
from math import pi, tau

from vmp_follower.model.files.camera_info import calibrated_view
from vmp_follower.model.files.fields import Field
from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.model.presets import Preset
from vmp_follower.model.scenario import CAMERA, LIDAR, SENSOR_KINDS, Marker, Sensor

_WIDEST_MARKER = 2.0  # Metres. Anything wider was written in centimetres or millimetres.


def read_sensor(field: Field, preset: Preset | None, any_heading: bool) -> Sensor | None:
    """Return a follower's sensor. `any_heading` is the law's: it needs no bound on beta."""
    if not field:
        return _fitted(preset, CAMERA, any_heading)
    if isinstance(field.item.value, str):
        kind = field.choice(SENSOR_KINDS)
        if sensor := _fitted(preset, kind, any_heading):
            return sensor
        owner = f'a {preset.body.name} has no {kind}' if preset else 'this follower names no robot'
        example = 'kind: lidar' if kind == LIDAR else 'field_of_view: 62.2 deg'
        raise field.error(f'{owner}. Describe it, as in sensor: {{{example}, range: [0.3, 1.5]}}')
    field.allow('kind', 'field_of_view', 'camera_info', 'range', 'view_angle', 'tag_angle', 'mount')
    kind = field['kind'].choice(SENSOR_KINDS, CAMERA)
    fitted, calibrated = _fitted(preset, kind, any_heading), _calibrated(field, kind)
    reach = field['range'].range(fitted.range if fitted else None)
    if reach[0] < 0 or reach[0] == reach[1]:
        raise field['range'].error('give two different distances, zero or more')
    usual = fitted or Sensor(tau, reach, pi if any_heading or kind == LIDAR else pi / 2)
    view = usual.field_of_view if fitted or kind == LIDAR else None
    return Sensor(
        field_of_view=calibrated or field['field_of_view'].angle(tau, view),
        range=reach,
        view_angle=field['view_angle'].angle(pi, usual.view_angle),
        mount=_mount(field['mount'], usual.mount),
        tag_angle=field['tag_angle'].angle(pi, usual.tag_angle),
        kind=kind,
    )


def _calibrated(field: Field, kind: str) -> float | None:
    """Return the field of view that a calibration file gives, if the sensor names one."""
    file = field['camera_info']
    if file.omitted():
        return None
    if kind == LIDAR:
        raise file.error('a lidar has no camera_info. Remove it, or set kind: camera')
    if field['field_of_view']:
        raise file.error('give either camera_info or field_of_view, not both')
    return calibrated_view(file)


def _fitted(preset: Preset | None, kind: str, any_heading: bool) -> Sensor | None:
    """Return the sensor of this kind that a robot is sold with."""
    sensor = preset and (preset.lidar if kind == LIDAR else preset.sensor)
    if sensor and any_heading:  # A preset's bound on beta stands in for its tag's limit.
        return replace(sensor, view_angle=pi, tag_angle=sensor.view_angle)
    return sensor or None


def read_marker(field: Field) -> Marker | None:
    """Return what a lidar sees of a robot, if the scenario says."""
    if field.allow('diameter', 'mount').omitted():
        return None
    diameter = field['diameter'].positive()
    if diameter > _WIDEST_MARKER:
        raise field['diameter'].error(f'is in metres. For millimetres write {diameter / 1000:g}')
    return Marker(diameter, _mount(field['mount'], ORIGIN))


def _mount(field: Field, default: Pose) -> Pose:
    if field.omitted():
        return default
    if isinstance(field.item.value, str):
        return Pose(field.number())
    if isinstance(field.item.value, list):
        return Pose(*field.triple('[x, y, yaw]'))
    yaw = field.allow('x', 'y', 'yaw')['yaw']
    return Pose(
        field['x'].number(0.0), field['y'].number(0.0), yaw.at_most(yaw.number(0.0, True), pi)
    )
