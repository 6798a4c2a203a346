"""A camera's field of view, from its ROS calibration file or a printed CameraInfo message."""

import os
from math import atan
from pathlib import Path
from urllib.parse import unquote

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files import document
from vmp_follower.model.files.fields import Field

_LEAST_FOCAL_LENGTH = 10.0  # Pixels. A smaller one is a placeholder, or is in millimetres.


def calibrated_view(field: Field) -> float:
    """Return the field of view of the camera whose file `field` names, beside the scenario's."""
    name = field.text()
    if name.startswith('file://'):
        name = unquote(name.removeprefix('file://'))
    elif '://' in name:
        raise field.error('only a path or a file:// address is read. Give the path of the file')
    path = Path(field.source).parent / os.path.expanduser(name)
    if not os.path.isfile(path):
        raise field.error(f'{path} is not a file. A relative path starts at the scenario')
    try:
        with path.open('rb') as file:
            data = file.read(document.MAX_BYTES + 1)
        return _view(Field(document.parse(data, str(path)), str(path)))
    except OSError as error:
        raise field.error(f'cannot read {path}: {error.strerror}') from None
    except InputError as error:
        raise field.error(str(error)) from None


def _view(root: Field) -> float:
    """Return twice the narrower side, of the raw picture or the rectified one.

    A sensor's view is the same to its left and right, and a detector may read either picture.
    """
    raw = root['camera_matrix'] or root['k'] or root['K']
    if not raw:
        raise root.error('has no camera_matrix. Name the YAML file that camera_calibration wrote')
    width = (root['width'] or root['image_width']).positive()
    left, right = 0.0, width
    if cropped := root['roi']['width'].bound(0.0):
        left = root['roi']['x_offset'].bound(0.0)
        right = min(left + cropped, width)
    sides = [_side(raw, 9, left, right)]
    rectified = root['projection_matrix'] or root['p'] or root['P']
    if rectified and _entries(rectified, 12)[0].number():
        sides.append(_side(rectified, 12, left, right))
    return 2 * min(sides)


def _entries(matrix: Field, count: int) -> list[Field]:
    return (matrix['data'] or matrix).items(f'a list of {count} numbers', count)


def _side(matrix: Field, count: int, left: float, right: float) -> float:
    """Return the angle from the optical axis to the nearer of two columns of the picture."""
    fx, _, cx, *_ = _entries(matrix, count)
    if (focal := fx.number()) < _LEAST_FOCAL_LENGTH:
        raise fx.error(f'a focal length of {focal:g} pixels means no calibration. Calibrate it')
    if not left < (centre := cx.number()) < right:
        raise cx.error(
            f'the optical centre, {centre:g}, is outside the picture, {left:g} to {right:g}. '
            'Calibrate at the size that the camera runs at'
        )
    return atan(min(centre - left, right - centre) / focal)
