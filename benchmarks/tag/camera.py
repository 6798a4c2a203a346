"""Pictures of a tag through a camera, and the poses that a real detector finds in them.

The detector is AprilTag 3 with the stock settings of apriltag_ros, and the pose comes from
OpenCV's solvePnP, as under its `pnp` method. Pictures are rectified, as that node's are.
"""

from math import atan, cos, sin
from typing import NamedTuple

import numpy as np

from benchmarks.table import Unavailable
from vmp_follower.control.sensing.sighting import flatten
from vmp_follower.model.pose import ORIGIN, Pose

_CELLS = 8  # Across the black square of a 36h11 tag. Its white margin is one more each side.
_TEXELS = 24  # In a cell of the printed tag.
_FINE = 2  # Samples across a pixel.
_SHUTTER_SAMPLES = 7
_SURROUND = 24  # Pixels about the tag that are rendered. The rest of a picture only costs time.
# What follows is assumed, for a cheap camera in a lit room.
_INK, _PAPER, _WALL = 40, 200, 110  # Grey levels.
_NOISE = 3.0  # Grey levels, as a standard deviation.
_BLUR = 0.8  # Pixels, likewise.
_EXPOSURE = 0.015  # Seconds.
_FOCAL_ERROR = 0.005  # The share by which a calibration may miss the focal length, and
_CENTRE_ERROR = 0.003  # the share of the width by which it may miss the principal point.
_TILT = 0.03  # Radians by which a tag may lean, as a robot rocks on its caster.
_ABOVE = 0.02  # Metres by which the tag's centre is above the lens.
_SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], float)


class Lens(NamedTuple):
    """A calibration: the picture's size and the focal length, in pixels."""

    width: int
    height: int
    focal: float

    @property
    def field_of_view(self) -> float:
        """The angle across the picture."""
        return 2 * atan(self.width / 2 / self.focal)

    def matrix(self, scale: float = 1.0, shift: float = 0.0) -> np.ndarray:
        """Return the camera matrix, with the focal length scaled and the centre shifted."""
        focal, middle = self.focal * scale, (self.width - 1) / 2 + shift * self.width
        return np.array([(focal, 0, middle), (0, focal, (self.height - 1) / 2), (0, 0, 1)])


class TagCamera:
    """A camera at `mount` on a follower. A tag of `size` faces backward over its leader."""

    def __init__(self, lens: Lens, size: float, mount: Pose, seed: int = 0) -> None:
        try:
            import cv2
            from pupil_apriltags import Detector
        except ImportError:
            raise Unavailable('pip install pupil-apriltags opencv-python-headless') from None
        cv2.setNumThreads(1)
        self._cv, self._lens, self._size, self._mount = cv2, lens, size, mount
        self._detector = Detector('tag36h11', quad_decimate=2.0, decode_sharpening=0.25)
        self._detector.tag_families.clear()  # Its destructor frees them, and then writes to them.
        family = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11)
        code = np.pad(
            family.generateImageMarker(0, _CELLS * _TEXELS) > 0, _TEXELS, constant_values=1
        )
        self._print = np.where(code, _PAPER, _INK).astype(np.float32)
        self._random = np.random.default_rng(seed)
        self.recalibrate()

    def recalibrate(self) -> None:
        """Draw another true camera that the calibration could have come from."""
        scale, shift = self._random.uniform(-1, 1, 2) * (_FOCAL_ERROR, _CENTRE_ERROR)
        self._true = self._lens.matrix(1 + scale, shift)

    def whole(self, leader: Pose) -> bool:
        """Tell whether the tag and its margin are inside the picture."""
        corners = self._corners(self._homography(leader, 0.0))
        return bool((corners >= 0).all() and (corners <= self._lens[:2]).all())

    def sight(self, leader: Pose, pan: float = 0.0) -> Pose | None:
        """Return the leader as the detector has it, if it does. The follower turns at `pan`."""
        if (taken := self.picture(leader, pan)) is None:
            return None
        picture, offset = taken
        tags = [t for t in self._detector.detect(picture) if t.tag_id == 0 and not t.hamming]
        if len(tags) != 1:
            return None
        # AprilTag puts the first pixel's corner at zero, and OpenCV its centre.
        corners, square = tags[0].corners + offset - 0.5, _SQUARE * self._size / 2
        _, turn, place = self._cv.solvePnP(square, corners, self._lens.matrix(), None)
        rotation = self._cv.Rodrigues(turn)[0].tolist()
        return flatten(place.ravel().tolist(), rotation, True, 'auto', self._mount, ORIGIN)

    def picture(self, leader: Pose, pan: float = 0.0) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the part of the picture about the tag, and where its corner is in the whole."""
        cv, (x, y, yaw) = self._cv, self._mount.sees(leader)
        if x < self._size or x * cos(yaw) + y * sin(yaw) <= 0:  # Behind the lens, or its back.
            return None
        tilt, turns = (
            self._random.uniform(-_TILT, _TILT),
            pan * _EXPOSURE * np.linspace(-1, 1, _SHUTTER_SAMPLES) / 2,
        )
        maps = [self._homography(Pose(0, 0, turn).sees(leader), tilt) for turn in turns]
        corners = self._corners(maps[_SHUTTER_SAMPLES // 2])
        low = np.maximum(corners.min(0) - _SURROUND, 0).astype(int) // 2 * 2
        extent = np.minimum(corners.max(0) + _SURROUND, self._lens[:2]).astype(int) - low
        if (extent < _SURROUND).any():
            return None
        (left, top), fine = _FINE * (0.5 - low) - 0.5, tuple((_FINE * extent).tolist())
        crop = np.array([(_FINE, 0, left), (0, _FINE, top), (0, 0, 1)])
        light = sum(
            cv.warpPerspective(self._print, crop @ m, fine, borderValue=_WALL) for m in maps
        )
        light = cv.resize(light / len(maps), tuple(extent.tolist()), interpolation=cv.INTER_AREA)
        light = cv.GaussianBlur(light, (0, 0), _BLUR)
        light += _NOISE * self._random.standard_normal(light.shape, np.float32)
        return light.round().clip(0, 255).astype(np.uint8), low

    def _homography(self, leader: Pose, tilt: float) -> np.ndarray:
        """Return the map from the printed tag's texels to the picture's pixels."""
        x, y, yaw = self._mount.sees(leader)
        texel, middle = self._size / (_CELLS * _TEXELS), (len(self._print) - 1) / 2
        right = texel * np.array([cos(yaw), 0, sin(yaw)])
        down = texel * np.array([-sin(tilt) * sin(yaw), cos(tilt), sin(tilt) * cos(yaw)])
        corner = np.array([-y, -_ABOVE, x]) - middle * (right + down)
        return self._true @ np.column_stack([right, down, corner])

    def _corners(self, homography: np.ndarray) -> np.ndarray:
        side = len(self._print)
        points = np.array([(0, 0, 1), (side, 0, 1), (side, side, 1), (0, side, 1)]) @ homography.T
        return points[:, :2] / points[:, 2:]
