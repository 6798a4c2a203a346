"""A detector's pose in space to the leader's pose on the floor, in the follower's frame."""

from math import atan2, hypot, nan, pi

from vmp_follower.model.pose import Pose, Triple

CAMERA_AXES = ('auto', 'body', 'optical')
TARGET_AXES = ('auto', 'body', 'tag')
Rotation = tuple[Triple, Triple, Triple]
_LEVEL = 0.7  # The upward part of a unit axis at 45 degrees: below it, the axis counts as level.
_LEAST_FLAT = 0.3  # The part of a unit axis on the floor below which its direction is noise.
_PLAINLY = 1.5  # Times the other two: a coordinate this large is plainly the one that looks ahead.
_STEEPEST = (
    1.7  # Height over distance, at 60 degrees: no leader is seen from so far below or above.
)


class CameraAxes:
    """Finds out whether a detector's axes are optical from where it sees the leader.

    A leader is ahead and on the floor, so it lies along z in optical axes and never in a body's.
    The name of the frame counts only until one sighting has been plain.
    """

    def __init__(self) -> None:
        self._optical: bool | None = None

    def optical(self, position: Triple, named: bool) -> bool:
        """Take a sighting's position, and whether its frame's name says optical."""
        x, y, z = position
        if z > _PLAINLY * hypot(x, y):
            self._optical = True
        elif hypot(x, y) > _PLAINLY**2 * abs(z):
            self._optical = False
        return named or z > hypot(x, y) if self._optical is None else self._optical


def flatten(
    position: Triple, rotation: Rotation, optical: bool, target: str, camera: Pose, tag: Pose
) -> Pose:
    """Return the leader's base in the follower's base frame, with a NaN yaw if there is none.

    `optical` axes are z forward, x right, y down. A `tag` has z pointing out of its face, so the
    direction into the face counts as forward; `auto` takes a target whose z is nearer level than
    upright for a tag. `camera` and `tag` are their poses on their robots. All is NaN for a target
    that is overhead or underfoot, as one is when its axes are misread.
    """
    x, y, z = position
    forward, left, up = rotation
    if optical:
        x, y, z = z, -x, -y
        right, down, forward = rotation
        left, up = (-right[0], -right[1], -right[2]), (-down[0], -down[1], -down[2])
    if abs(z) > _STEEPEST * hypot(x, y):
        return Pose(nan, nan, nan)
    if target == 'tag' or (target == 'auto' and abs(up[2]) < _LEVEL):
        along, across = forward[2], left[2]
        # Detectors disagree on which way z points, but a tag is only ever seen from its front.
        yaw = atan2(across, along) + (pi if along * x + across * y < 0 else 0.0)
    else:
        along, across = forward[0], left[0]
        yaw = atan2(across, along)
    if not hypot(along, across) > _LEAST_FLAT:  # Then the tag is taken to face the camera.
        base = camera.compose(Pose(x, y, atan2(y, x))).compose(tag.inverse())
        return base._replace(yaw=nan)
    return camera.compose(Pose(x, y, yaw)).compose(tag.inverse())
