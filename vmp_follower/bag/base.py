"""How a base answers its commands: after what lag, and with what miss."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vmp_follower.bag.rows import POSE, RECEIVED, VELOCITY
from vmp_follower.bag.timing import TIMEOUT, Timed, held, longest_wait, sound
from vmp_follower.bag.travel import Travel, scatter, travel
from vmp_follower.model.scenario import Range

WINDOW = 0.5  # Seconds over which a velocity and its command are averaged.
_LAGS = np.arange(0, 1.0, 0.005)  # Seconds.
_STRIDE = 0.25  # Seconds over which progress is compared to find the lag: several readings.
_MOST = 5000  # Windows that are looked at, however long the recording.
_FEWEST = 20  # Poses from which anything is concluded.
_STILL = np.array([0.01, 0.05])  # m/s and rad/s below which a robot is at rest.
_PLAIN = 0.9  # The share of the worst lag's misfit that the best must be under, to stand out.
_LIKELY = 9.0  # Chi-squares by which a lag may fit worse than the best: three sigma.
_WALK = 4.0  # Times its scatter that a summed twist may stray in a window: 3.8 sigma at 20 Hz.
_AGREEING = 2.0  # Noise bounds by which a twist may differ from the poses over two windows.


class Misses(NamedTuple):
    """By how much each window's speed and turn rate missed the command, and the most that it asked.

    `noise` is how much of a miss may be the measuring.
    """

    sizes: np.ndarray
    asked: np.ndarray
    noise: np.ndarray


@dataclass(frozen=True, eq=False)
class Base:
    """A robot's commands, and what it did. `progress` is as in `Travel`, with less noise if any."""

    commands: np.ndarray
    moved: Travel
    progress: np.ndarray
    noise: np.ndarray

    @classmethod
    def of(cls, commands: np.ndarray, motion: Timed) -> 'Base':
        """Use the twist only where it is the quieter, and agrees with the poses throughout."""
        moved = travel(motion.instants, motion.rows[:, POSE])
        progress, noise = moved.progress.copy(), moved.noise.copy()
        if len(motion.rows) >= _FEWEST and np.isfinite(twist := motion.rows[1:, VELOCITY]).all():
            summed = np.vstack([np.zeros(2), (twist * np.diff(moved.instants)[:, None]).cumsum(0)])
            later = np.searchsorted(moved.instants, moved.instants + 2 * WINDOW, 'right') - 1
            apart = summed - progress
            # A twist's noise adds up from one reading to the next, which a pose's does not.
            quiet = _WALK * scatter(moved.instants, summed)
            better = (np.abs(apart[later] - apart).max(0) <= _AGREEING * noise) & (
                quiet < noise / 2
            )
            progress[:, better], noise[better] = summed[:, better], quiet[better]
        return cls(sound(commands, VELOCITY), moved, progress, noise)

    def lag(self) -> Range | None:
        """Return the range of delays at which the poses best fit the commands, if any stand out."""
        time = self.moved.instants
        if not len(self.commands) or len(time) < _FEWEST:
            return None
        start = np.arange(0, len(time), 1 + len(time) // _MOST)
        stop = np.minimum(np.searchsorted(time, time[start] + _STRIDE), len(time) - 1)
        usable = ~self._abandoned()[start] & (stop > start)
        first = self.commands[0, RECEIVED]
        if (np.abs(self.moved.velocity_at(np.array([first - _STRIDE]))) > _STILL).any():
            usable &= time[start] >= first + _LAGS[-1]  # It still obeys commands that are unknown.
        start, stop = start[usable], stop[usable]
        done = self.moved.progress[stop] - self.moved.progress[start]
        misfits = []
        for lag in _LAGS:
            asked = self._asked(time[stop] - lag) - self._asked(time[start] - lag)
            gain = (asked * done).sum(0) / np.maximum((asked * asked).sum(0), 1e-12)
            misfits.append(((done - np.maximum(gain, 0) * asked) ** 2).sum(0) + 1e-12)
        squares = np.array(misfits)
        if not (squares.min(0) < _PLAIN * squares.max(0)).any():
            return None
        # Each axis counts by its own scatter, and only windows that do not overlap are news.
        independent = min(len(start), (time[-1] - time[0]) / _STRIDE)
        fits = independent * np.log(squares).sum(1)
        if fits.argmin() == len(_LAGS) - 1:
            return None
        best = _LAGS[fits <= fits.min() + _LIKELY]
        return float(best[0]), float(best[-1])

    def misses(self, lag: float) -> Misses:
        """Return the misses while driving. What a somewhat different lag explains is no miss."""
        time, sizes, asked = self.moved.instants, [], []
        if not len(self.commands) or len(time) < _FEWEST:
            return Misses(np.empty((0, 2)), np.empty((0, 2)), np.zeros(2))
        aims = np.array([self._asked(time - share * lag) for share in (0.5, 1.0, 1.5)])
        for window in self._driving(lag):
            centred = time[window] - time[window].mean()
            weights = centred / (centred @ centred)
            slopes = weights @ (self.progress[window] - aims[:, window])
            sizes.append(np.maximum(np.maximum(slopes.min(0), -slopes.max(0)), 0))
            asked.append(
                np.abs(np.diff(aims[:, window], axis=1) / np.diff(centred)[:, None]).max((0, 1))
            )
        found, commands = np.reshape(sizes, (-1, 2)), np.reshape(asked, (-1, 2))
        return Misses(found, commands, 2 * self.noise / WINDOW)

    def _asked(self, at: np.ndarray) -> np.ndarray:
        """Return the progress that the commands ask for by each instant."""
        sent = np.append(
            self.commands[:, RECEIVED], max(self.commands[-1, RECEIVED], at.max(initial=0))
        )
        steps = self.commands[:, VELOCITY] * np.diff(sent)[:, None]
        total = np.vstack([np.zeros(2), steps.cumsum(0)])
        return np.column_stack([np.interp(at, sent, each) for each in total.T])

    def _abandoned(self) -> np.ndarray:
        """Tell at which poses the commands are unknown, or so old that the base has timed out."""
        time, sent = self.moved.instants, self.commands[:, RECEIVED]
        old = time - held(sent, sent, time) > TIMEOUT
        asked = np.abs(held(sent, self.commands[:, VELOCITY], time))
        obeyed = (np.abs(self.moved.velocity) >= asked / 2) & (asked > 0)
        timed_out = time[old & asked.any(1) & ~obeyed.any(1)]
        near = np.searchsorted(timed_out, time + 2 * WINDOW) > np.searchsorted(
            timed_out, time - WINDOW
        )
        return near | (time < sent[0])

    def _driving(self, lag: float) -> Iterator[slice]:
        """Yield windows with no start, stop, gap or jump in them or just before."""
        time, sent = self.moved.instants, self.commands[:, RECEIVED]
        bad = self._abandoned() | ~held(sent, self.commands[:, VELOCITY], time - lag).any(1)
        bad[1:] |= (np.diff(time) > longest_wait(time)) | self.moved.jumped
        starts = time[:: max(len(time) // _MOST, 2)]
        starts = starts[starts + WINDOW <= time[-1]]
        edges = np.searchsorted(time, starts[:, None] + (WINDOW + 1e-6) * np.array([-1, 0, 1]))
        for before, start, stop in edges.tolist():
            if stop - start >= 2 and not bad[before:stop].any():
                yield slice(max(start - 1, 0), stop)
