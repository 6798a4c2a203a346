"""Every sample of a run as CSV."""

from pathlib import Path

import numpy as np

from vmp_follower.model.laws import LAWS
from vmp_follower.report.series import has_tag_claim
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

_ROWS = 1000  # Rows that are formatted at a time.


def write_table(run: Run, outcome: Outcome, path: Path) -> None:
    """Write a row a sample: the time, then each robot, then each link, then each leg."""
    columns = {'time': run.time}
    for robot in range(run.poses.shape[1]):
        values = (*run.poses[:, robot].T, *run.commands[:, robot].T)
        for name, column in zip(('x', 'y', 'yaw', 'speed', 'turn_rate'), values, strict=True):
            columns[f'robot{robot}_{name}'] = column
    names = (*(axis.name for axis in LAWS[run.design.law].axes), 'box_use', 'guarantee')
    for index, link in enumerate(outcome.links):
        values = (*link.states.T, link.use, run.claims[:, index])
        for name, column in zip(names, values, strict=True):
            columns[f'link{index + 1}_{name}'] = column
        if link.clearance is not None:
            columns[f'link{index + 1}_clearance'] = link.clearance
        if has_tag_claim(run) and run.tag_claims is not None:
            columns[f'link{index + 1}_tag_guarantee'] = run.tag_claims[:, index]
    for leg, track in enumerate(() if run.passers is None else run.passers.swapaxes(0, 1), 1):
        columns[f'leg{leg}_x'], columns[f'leg{leg}_y'] = track.T
    with path.open('w', encoding='ascii') as file:
        file.write(','.join(columns) + '\n')
        for start in range(0, len(run.time), _ROWS):
            rows = np.column_stack([column[start : start + _ROWS] for column in columns.values()])
            np.savetxt(file, rows, fmt='%.9g', delimiter=',')
