"""How a recorded batch of runs rode: its gaps, its distance from the head's path, its commands."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from benchmarks.following.arena import PERIOD, Trace, polar

GAP = 'Gap (m)'
_RESOLUTION = 1e-3  # Metres between the points that stand for the head's path.
_SETTLING = round(10.0 / PERIOD)  # Steps that a follower has to come to rest behind its head.


@dataclass(frozen=True)
class Ride:
    """Figures over every follower, run and step until the head has moved for the last time.

    `gap_error` is the RMS about the mean gap, since a constant offset can be set right.
    The accelerations are the RMS rates of change of the two commands. `restless` is the share of
    commands that are not exactly zero once the head has rested for 10 s, or NaN if it never has.
    """

    gap: float
    gap_error: float
    off_path: float
    acceleration: float
    turn_acceleration: float
    restless: float

    @classmethod
    def of(cls, trace: Trace) -> 'Ride':
        """Measure a trace."""
        steps = np.arange(len(trace.poses))[:, None]
        last = (np.diff(trace.poses[:, :, 0], axis=0).any(1) * steps[1:]).max(0)
        driving, resting = steps <= last, steps > last + _SETTLING
        gaps = polar(*trace.poses.transpose(1, 2, 0, 3))[0][:, driving]
        commands = trace.commands.transpose(1, 2, 0, 3)
        changes = np.diff(commands, axis=2)[:, :, driving[1:]]
        rates = np.sqrt(np.mean(changes**2, (1, 2))) / PERIOD
        restless = float(commands.any(0)[:, resting].mean()) if resting.any() else np.nan
        furthest = max(map(off_path, trace.poses[:, :2].transpose(3, 2, 0, 1)))
        return cls(float(gaps.mean()), float(gaps.std()), furthest, *rates.tolist(), restless)

    def cells(self) -> dict[str, str]:
        """Return the figures under their headings, with small lengths in millimetres."""
        return {
            GAP: f'{self.gap:.2f}',
            'Gap error (mm)': f'{1e3 * self.gap_error:.0f}',
            'Off the path (mm)': f'{1e3 * self.off_path:.0f}',
            'RMS m/s²': f'{self.acceleration:.2f}',
            'RMS rad/s²': f'{self.turn_acceleration:.2f}',
            'Not zero at rest (%)': f'{np.ceil(100 * self.restless):.0f}',
        }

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
