"""Quaternions, as (x, y, z, w). tf_transformations does the work wherever it can be imported."""

from math import atan2, cos, nan, sin, sqrt

from vmp_follower.control.sensing.sighting import Rotation

try:
    import tf_transformations
except Exception:  # Absent, or its back end fails at import under a newer NumPy.
    tf_transformations = None

Quaternion = tuple[float, float, float, float]


def rotation_of(q: Quaternion) -> Rotation:
    """Return the rows of the rotation matrix, all NaN if `q` is far from a unit quaternion."""
    x, y, z, w = q
    square = x * x + y * y + z * z + w * w
    if not 1e-6 < square < 1e6:
        return (nan, nan, nan), (nan, nan, nan), (nan, nan, nan)
    if tf_transformations:
        a, b, c, _ = tf_transformations.quaternion_matrix(q).tolist()
        return (a[0], a[1], a[2]), (b[0], b[1], b[2]), (c[0], c[1], c[2])
    x, y, z, w = (part * sqrt(2 / square) for part in q)
    return (
        (1 - y * y - z * z, x * y - z * w, x * z + y * w),
        (x * y + z * w, 1 - x * x - z * z, y * z - x * w),
        (x * z - y * w, y * z + x * w, 1 - x * x - y * y),
    )


def yaw_of(q: Quaternion) -> float:
    """Return the heading, or NaN if `q` is far from a unit quaternion."""
    x, y, z, w = q
    if not 1e-6 < x * x + y * y + z * z + w * w < 1e6:
        return nan
    if tf_transformations:
        return float(tf_transformations.euler_from_quaternion(q)[2])
    return atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def quaternion_of(yaw: float) -> Quaternion:
    """Return the rotation by `yaw` about the vertical."""
    if tf_transformations:
        x, y, z, w = map(float, tf_transformations.quaternion_from_euler(0.0, 0.0, yaw))
        return x, y, z, w
    return 0.0, 0.0, sin(yaw / 2), cos(yaw / 2)
