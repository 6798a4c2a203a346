"""What is plotted against time, with its bounds, thinned so that no peak is lost."""

from dataclasses import dataclass

import numpy as np

from vmp_follower.model.laws import LAWS
from vmp_follower.model.link import Link, links
from vmp_follower.sim.geometry import sees, wrap
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

FEW = 6  # Up to this many links each get a colour. More are drawn as one band.
CLAIMED = 'Guarantee claimed'
_FAR = 1.0  # Metres of clearance beyond which more is of no interest.


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity of every link.

    `least` and `most` are (spans, links): the extremes within each span of time. `bounds` is
    (links, 2), and NaN where there is none.
    """

    label: str
    unit: str
    time: np.ndarray
    least: np.ndarray
    most: np.ndarray
    bounds: np.ndarray

    @property
    def alike(self) -> bool:
        """Whether every link has the same bounds."""
        return bool(np.allclose(self.bounds, self.bounds[0], equal_nan=True))

    @property
    def reach(self) -> tuple[float, float]:
        """A range that shows zero and every value and bound, with a margin."""
        low = min(self.least.min(), np.nan_to_num(self.bounds).min(), 0.0)
        high = max(self.most.max(), np.nan_to_num(self.bounds).max())
        margin = 0.08 * (high - low) or 1.0
        return float(low - margin), float(high + margin)


def set_name(run: Run) -> str:
    """Return what a user calls the set that the run's law keeps: 'box' or 'cone'."""
    return LAWS[run.design.law].set_key


def has_tag_claim(run: Run) -> bool:
    """Tell whether a readable tag is a guarantee of its own, apart from the set."""
    every = links(run.design)
    return every[0].law.any_heading and any(_tag_angle(link) < np.pi for link in every)


def worst_link(outcome: Outcome) -> int:
    """Return the index of the link that used most of its set, or in a room that first touched."""
    if outcome.room is not None and outcome.contacts:
        return max(outcome.contacts[0].robot - 1, 0)
    return int(np.argmax([link.box_use for link in outcome.links]))


def span_starts(time: np.ndarray, count: int) -> np.ndarray:
    """Return the first sample of each of at most `count` equal spans of time."""
    if len(time) <= count:
        return np.arange(len(time))
    return np.unique(np.searchsorted(time, np.linspace(time[0], time[-1], count, endpoint=False)))


def run_series(run: Run, outcome: Outcome, count: int) -> list[Series]:
    """Return the share of the set, the three states and the two commands, in `count` spans.

    Among obstacles the clearance and the claim follow.
    """
    every, starts = links(run.design), span_starts(run.time, count)
    time = (run.time[starts] + run.time[np.append(starts[1:], len(run.time)) - 1]) / 2

    def thin(label: str, unit: str, values: list[np.ndarray], bounds: list) -> Series:
        least = np.column_stack([np.minimum.reduceat(each, starts) for each in values])
        most = np.column_stack([np.maximum.reduceat(each, starts) for each in values])
        series = Series(label, unit, time, least, most, np.array(bounds, float))
        return series if len(every) <= FEW or series.alike else _as_shares(series)

    uses = [100 * link.use for link in outcome.links]
    found = [thin(f'{set_name(run).capitalize()} used', '%', uses, [(100, 100)] * len(every))]
    law = every[0].law
    bounds = np.array([law.bounds(link) for link in every])
    if law.any_heading:
        bounds[..., 2] = np.nan
    for axis, (_, label, unit) in enumerate(law.axes):
        states = [link.states[:, axis] for link in outcome.links]
        found.append(thin(label, unit, states, list(bounds[..., axis])))
    if has_tag_claim(run):
        angles = [_obliquity(run, index, link) for index, link in enumerate(every)]
        limits = [(-_tag_angle(link), _tag_angle(link)) for link in every]
        found[-1] = thin('Tag seen at', 'rad', angles, limits)
    speeds, turn_rates = run.commands[:, 1:].T
    found.append(thin('Speed command', 'm/s', list(speeds), [k.follower.speed for k in every]))
    found.append(thin('Turn command', 'rad/s', list(turn_rates), [k.turn_range for k in every]))
    if any(link.clearance is not None for link in outcome.links):
        far = np.full(len(run.time), _FAR)
        gaps = [far if k.clearance is None else np.minimum(k.clearance, far) for k in outcome.links]
        found.append(thin('Clearance', 'm', gaps, [(0, np.nan)] * len(every)))
        claims = list(run.claims.T.astype(float))
        found.append(thin(CLAIMED, '1 is yes', claims, [(np.nan,) * 2] * len(every)))
    return found


def _tag_angle(link: Link) -> float:
    return link.follower.sensor.tag_angle if link.follower.sensor else np.pi


def _obliquity(run: Run, index: int, link: Link) -> np.ndarray:
    """Return the leader's heading from the sensor's line of sight."""
    mount = link.follower.sensor.mount if link.follower.sensor else (0.0, 0.0, 0.0)
    x, y, yaw = sees(np.array([mount]), sees(run.poses[:, index + 1], run.poses[:, index])).T
    return wrap(yaw - np.arctan2(y, x))


def _as_shares(series: Series) -> Series:
    """Scale each link so that its bounds are -1 and 1, since one band cannot show many bounds."""
    middle, half = series.bounds.mean(1), np.maximum(np.diff(series.bounds)[:, 0] / 2, 1e-12)
    least, most = ((values - middle) / half for values in (series.least, series.most))
    bounds = np.tile([-1.0, 1.0], (len(middle), 1))
    return Series(series.label, 'share of bound', series.time, least, most, bounds)
