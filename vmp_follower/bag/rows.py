"""Streams of messages as arrays, a row a message, and the geometry of their columns."""

import numpy as np

from vmp_follower.sim.geometry import wrap

# The columns of every stream. One that has no pose holds zeros there, and NaN for no velocity.
RECEIVED, STAMP, POSE, VELOCITY = 0, 1, slice(2, 5), slice(5, 7)
POSITION = slice(2, 4)
SWEEP = 2  # A scan's row has its index among the sweeps where others have x.
WIDTH = 7


def composed(frames: np.ndarray, local: np.ndarray) -> np.ndarray:
    """Do as `Pose.compose`, for many poses at once."""
    (x, y, yaw), (dx, dy, turn) = frames.T, local.T
    c, s = np.cos(yaw), np.sin(yaw)
    return np.column_stack([x + c * dx - s * dy, y + s * dx + c * dy, wrap(yaw + turn)])
