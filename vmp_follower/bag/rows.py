"""Streams of messages as arrays, a row a message, and the geometry of their columns."""

import numpy as np

# The columns of every stream. One that has no pose holds zeros there, and NaN for no velocity.
RECEIVED, STAMP, POSE, VELOCITY = 0, 1, slice(2, 5), slice(5, 7)
POSITION = slice(2, 4)
WIDTH = 7


def wrapped(angles: np.ndarray) -> np.ndarray:
    """Return the same directions in [-pi, pi]."""
    return np.arctan2(np.sin(angles), np.cos(angles))


def composed(frames: np.ndarray, local: np.ndarray) -> np.ndarray:
    """Do as `Pose.compose`, for many poses at once."""
    (x, y, yaw), (dx, dy, turn) = frames.T, local.T
    c, s = np.cos(yaw), np.sin(yaw)
    return np.column_stack([x + c * dx - s * dy, y + s * dx + c * dy, wrapped(yaw + turn)])


def seen_from(frames: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Do as `Pose.sees`, for many poses at once."""
    (dx, dy, turn), yaw = (others - frames).T, frames.T[2]
    c, s = np.cos(yaw), np.sin(yaw)
    return np.column_stack([c * dx + s * dy, c * dy - s * dx, wrapped(turn)])
