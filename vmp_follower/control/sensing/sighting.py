"""A detector's pose in space to the leader's pose on the floor, in the follower's frame."""

from math import atan2, hypot, nan, pi

from vmp_follower.model.pose import Pose, Triple

CAMERA_AXES = ('auto', 'body', 'optical')
TARGET_AXES = ('auto', 'body', 'tag')
Rotation = tuple[Triple, Triple, Triple]
_LEVEL = 0.7  # The upward part of a unit axis at 45 degrees: below it, the axis counts as level.
_LEAST_FLAT = 0.3  # The part of a unit axis on the floor below which its direction is noise.


def flatten(
    position: Triple, rotation: Rotation, optical: bool, target: str, camera: Pose, tag: Pose
) -> Pose:
    """Return the leader's base in the follower's base frame, with a NaN yaw if there is none.

    `optical` axes are z forward, x right, y down. A `tag` has z pointing out of its face, so the
    direction into the face counts as forward; `auto` takes a target whose z is nearer level than
    upright for a tag. `camera` and `tag` are their poses on their robots.
    """
    x, y, z = position
    forward, left, up = rotation
    if optical:
        x, y = z, -x
        right, down, forward = rotation
        left, up = (-right[0], -right[1], -right[2]), (-down[0], -down[1], -down[2])
    if target == 'tag' or (target == 'auto' and abs(up[2]) < _LEVEL):
        along, across = forward[2], left[2]
        # Detectors disagree on which way z points, but a tag is only ever seen from its front.
        yaw = atan2(across, along) + (pi if along * x + across * y < 0 else 0.0)
    else:
        along, across = forward[0], left[0]
        yaw = atan2(across, along)
    if not hypot(along, across) > _LEAST_FLAT:
        return Pose(x, y, nan)
    return camera.compose(Pose(x, y, yaw)).compose(tag.inverse())
