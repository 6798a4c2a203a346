"""Planar poses, many at a time: the last axis is x, y and yaw."""

import numpy as np


def wrap(angle: np.ndarray) -> np.ndarray:
    """Return the same directions in [-pi, pi)."""
    return (angle + np.pi) % (2 * np.pi) - np.pi


def sees(frame: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return each row of `other` in the frame of the same row, as `Pose.sees` does."""
    (dx, dy, dyaw), yaw = (other - frame).T, frame.T[2]
    c, s = np.cos(yaw), np.sin(yaw)
    return np.column_stack([c * dx + s * dy, c * dy - s * dx, wrap(dyaw)])


def spells(flags: np.ndarray) -> list[tuple[int, int]]:
    """Return the first index of each unbroken run of true flags, and the index after its last."""
    if not flags.any():
        return []
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
