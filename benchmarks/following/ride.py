"""How a recorded batch of runs rode: its gaps, its distance from the head's path, its commands."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from benchmarks.following.arena import PERIOD, Trace, polar

_RESOLUTION = 1e-3  # Metres between the points that stand for the head's path.


@dataclass(frozen=True)
class Ride:
    """Figures over every follower, run and step.

    `gap_error` is the RMS about the mean gap, since a constant offset can be set right.
    The accelerations are the RMS rates of change of the two commands.
    """

    gap: float
    gap_error: float
    off_path: float
    acceleration: float
    turn_acceleration: float

    @classmethod
    def of(cls, trace: Trace) -> 'Ride':
        """Measure a trace."""
        gaps, _ = polar(*trace.poses.transpose(1, 2, 0, 3))
        rates = np.sqrt(np.mean(np.diff(trace.commands, axis=0) ** 2, (0, 2, 3))) / PERIOD
        runs = trace.poses[:, :2].transpose(3, 2, 0, 1)
        return cls(float(gaps.mean()), float(gaps.std()), max(map(off_path, runs)), *rates.tolist())

    def cells(self) -> tuple[str, ...]:
        """Return the figures as a table shows them, with small lengths in millimetres."""
        lengths = f'{self.gap:.2f}', f'{1e3 * self.gap_error:.0f}', f'{1e3 * self.off_path:.0f}'
        return *lengths, f'{self.acceleration:.2f}', f'{self.turn_acceleration:.2f}'

    def as_calm_as(self, other: 'Ride') -> bool:
        """Tell whether neither command changes faster than the other's."""
        return (
            self.acceleration <= other.acceleration
            and self.turn_acceleration <= other.turn_acceleration
        )


def off_path(places: np.ndarray) -> float:
    """Return the furthest that a follower got from the starting line and the head's path.

    `places` is (robot, step, 2).
    """
    corners = np.concatenate([places[-1, :1], places[0]])
    station = np.cumsum(np.hypot(*np.diff(corners, axis=0, prepend=corners[:1]).T))
    samples = np.arange(0, station[-1] + _RESOLUTION, _RESOLUTION)
    path = np.column_stack([np.interp(samples, station, axis) for axis in corners.T])
    return float(cKDTree(path).query(places[1:].reshape(-1, 2))[0].max())
