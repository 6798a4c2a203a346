"""What the page's script draws, thinned to a size that does not grow with the run."""

import base64
import json
import zlib
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from vmp_follower.control.follower import GUARANTEED
from vmp_follower.model.link import links
from vmp_follower.report import plan, scene
from vmp_follower.report.series import (
    CLAIMED,
    FEW,
    Series,
    run_series,
    set_name,
    span_starts,
    worst_link,
)
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.rooms.people import LEG_RADIUS
from vmp_follower.sim.run import Change, Run

# The kinds of status with their colours, the least grave first.
KINDS = {
    'following': '#2e9e5b',
    'holding': '#a5d6b7',
    'no guarantee': '#f5b942',
    'waiting, disabled or unknown': '#aab4bc',
    'recovering': '#8e5bc2',
    'searching': '#e07b1a',
    'stopped': '#d32f2f',
}
# Budgets that the robots share.
_POSES = 30_000
_SPANS = 12_000
_CHANGES = 4_000
_FRAME_TIME = 0.1
_LEVELS = 500  # Steps in the height of a chart.
_LONGEST = 200  # Characters of a status.


def packed_data(run: Run, outcome: Outcome) -> str:
    """Return the data as JSON, deflated, in Base64: nothing in it can be taken for markup."""
    every, count = links(run.design), len(outcome.links)
    series = run_series(run, outcome, int(np.clip(_SPANS / count, 20, 600)))
    data = {
        'start': run.time[0],
        'stop': run.time[-1],
        'few': FEW,
        'set': set_name(run),
        'worst': worst_link(outcome),
        'peaks': [run.time[scene.worst_sample(run, outcome, index)] for index in range(count)],
        'gap': max(link.box.distance for link in every),
        'colours': scene.colours(count),
        'inks': {
            'sets': scene.SET_INKS,
            'outside': scene.OUTSIDE,
            'breach': scene.BREACH,
            'person': plan.PERSON,
            'goal': plan.GOAL,
        },
        'floor': _floor(run, outcome),
        'sizes': scene.robot_sizes(run),
        'arrow': scene.ARROW.tolist(),
        'disc': scene.DISC.round(3).tolist(),
        'badge': scene.BADGE,
        'boxes': [scene.box_outline(link).round(4).tolist() for link in every],
        'views': [scene.view_outline(link).round(4).tolist() for link in every],
        'frames': _frames(run, outcome, min(link.box.distance for link in every) / 500),
        'spans': series[0].time.round(3).tolist(),
        'charts': [_chart(each) for each in series if each.label != CLAIMED],
        'kinds': list(KINDS.values()),
        'changes': [_changes(run, each, max(_CHANGES // count, 10)) for each in run.changes],
        'breaches': _breaches(run, outcome),
    }
    text = json.dumps(data, separators=(',', ':'))
    return base64.b64encode(zlib.compress(text.encode(), 9)).decode()


def status_text(change: Change) -> str:
    """Return a status on one line of bounded length."""
    text = f'{change.mode}: {change.reason}' if change.reason else change.mode
    return text if len(text) <= _LONGEST else text[:_LONGEST] + '…'


def status_kind(change: Change) -> int:
    """Return the index in KINDS of a status."""
    name = change.mode
    if name in ('following', 'holding'):
        name = name if change.reason.startswith(GUARANTEED) else 'no guarantee'
    elif name not in KINDS:
        name = 'waiting, disabled or unknown'
    return list(KINDS).index(name)


def _floor(run: Run, outcome: Outcome) -> dict[str, Any]:
    return {
        'extent': np.ravel(plan.shown_floor(run)).round(3).tolist(),
        'layers': [(ink, shapes.round(3).tolist()) for ink, shapes in plan.layers(run)],
        'goals': [] if run.goals is None else run.goals.round(3).tolist(),
        'contacts': plan.touches(run, outcome.contacts[:_CHANGES]).round(3).tolist(),
        'leg': LEG_RADIUS,
    }


def _steps(values: np.ndarray, unit: float) -> list:
    """Return whole units, each row less the one before, since small numbers deflate well."""
    return np.diff(np.round(values / unit).astype(np.int64), axis=0, prepend=0).T.tolist()


def _frames(run: Run, outcome: Outcome, unit: float) -> dict[str, Any]:
    """Return the frames of the animation. The worst link's worst sample is always one of them."""
    legs = np.empty((len(run.time), 0, 2)) if run.passers is None else run.passers
    count = min(
        (run.time[-1] - run.time[0]) / _FRAME_TIME, _POSES / (run.poses.shape[1] + legs.shape[1])
    )
    peak = scene.worst_sample(run, outcome, worst_link(outcome))
    samples = np.unique([*span_starts(run.time, max(int(count), 30)), peak, len(run.time) - 1])
    units = np.array([unit, unit, 0.005])

    def tracks(poses: np.ndarray) -> list:
        poses[..., 2] = np.unwrap(poses[..., 2], axis=0)
        return [_steps(track / units, 1) for track in poses.swapaxes(0, 1)]

    uses = np.column_stack([link.use[samples] for link in outcome.links])
    return {
        'units': units.tolist(),
        'time': _steps(run.time[samples], 1e-3),
        'robots': tracks(run.poses[samples]),
        'boxes': tracks(scene.box_poses(run, outcome, samples)),
        'legs': [_steps(track, unit) for track in legs[samples].swapaxes(0, 1)],
        'states': _steps(scene.set_states(run, outcome, samples), 1),
        'use': _steps(np.maximum(100 * uses, 101 * (uses > 1)), 1),  # Outside never rounds to 100.
    }


def _chart(series: Series) -> dict[str, Any]:
    low, high = series.reach
    unit = (high - low) / _LEVELS
    return {
        'label': f'{series.label} ({series.unit})',
        'range': (low, high),
        'step': unit,
        'alike': series.alike,
        'bounds': [each[np.isfinite(each)].tolist() for each in series.bounds],
        'least': _steps(series.least, unit),
        'most': _steps(series.most, unit),
    }


def _changes(run: Run, changes: Sequence[Change], budget: int) -> list[tuple[float, int, str]]:
    """Past the budget, keep the gravest and the last status of each span of time."""
    if len(changes) > budget:
        span = 2 * (run.time[-1] - run.time[0]) / budget or 1.0
        kept: list[Change] = []
        for _, group in groupby(changes, lambda change: change.time // span):
            within = list(group)
            kept += dict.fromkeys([max(within, key=status_kind), within[-1]])
        changes = kept
    return [(round(each.time, 3), status_kind(each), status_text(each)) for each in changes]


def _breaches(run: Run, outcome: Outcome) -> list[list[float]]:
    """Return when the head was beyond its limits, joining what a chart could not tell apart."""
    joined: list[list[float]] = []
    for start, stop, _ in outcome.breaches:
        if joined and start - joined[-1][1] < (run.time[-1] - run.time[0]) / 1000:
            joined[-1][1] = round(stop, 3)
        else:
            joined.append([round(start, 3), round(stop, 3)])
    return joined
