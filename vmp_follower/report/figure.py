"""A run on one sheet: the paths from above, and the states and commands against their bounds."""

from pathlib import Path
from textwrap import fill

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from vmp_follower.model.link import design_link
from vmp_follower.report import plan, scene
from vmp_follower.report.overhead import (
    CONTACT,
    GOAL,
    STYLE,
    draw_contacts,
    draw_floor,
    draw_instant,
    draw_passers,
)
from vmp_follower.report.series import FEW, Series, run_series, set_name, span_starts, worst_link
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

_SPANS = 600
_PATH_POINTS = 20_000  # Shared among the robots.
_INSTANTS = 8
_WIDEST = 40  # Gaps across the paths, beyond which the robots need a close-up.
_LABEL = 12  # Characters that fit beside a chart.
_NAME = 30  # Characters of the room's entry in the legend.
_BAND = '#b5cfec'


def write_figure(run: Run, outcome: Outcome, path: Path, kind: str) -> None:
    """Write the sheet as 'png' or 'svg'."""
    with rc_context(STYLE):  # type: ignore[arg-type]
        draw_figure(run, outcome).savefig(path, format=kind, dpi=110, metadata={'Date': None})


def draw_figure(run: Run, outcome: Outcome) -> Figure:
    """Return the sheet. Its first axes hold the paths."""
    every = run_series(run, outcome, _SPANS)
    figure = Figure(figsize=(12, 1.5 * len(every)), constrained_layout=True)
    FigureCanvasAgg(figure)
    ink = scene.HEAD if outcome.holds else scene.OUTSIDE
    figure.suptitle(fill(outcome.verdict, 115), color=ink, fontsize=12, fontweight='bold')
    above, panels = _arrange(figure, run, len(every))
    _draw_paths(above, run, outcome)
    corner = {'bbox_to_anchor': (0, 1), 'borderaxespad': 0, 'frameon': False}
    above.legend(handles=_legend(run, outcome), loc='lower left', fontsize=8, ncol=5, **corner)
    for axes, series in zip(panels, every, strict=True):
        _draw_series(axes, series, outcome)
        axes.set_xlim(run.time[0], max(run.time[-1], run.time[0] + 1e-3))
    figure.align_ylabels(panels)
    return figure


def _arrange(figure: Figure, run: Run, count: int) -> tuple[Axes, list[Axes]]:
    """Put wide paths above the series, and tall ones beside them."""
    low, high = plan.shown_floor(run)
    (width, height), rows = high - low, count // 2
    if width > (1.0 if run.room else 1.4) * height:
        grid = figure.add_gridspec(rows + 1, 2, height_ratios=(6 if run.room else 3.2, *[1] * rows))
        above, places = (
            grid[0, :],
            [(1, 1), (1, 0), (2, 0), (3, 0), (2, 1), (3, 1), (4, 0), (4, 1)][:count],
        )
    else:
        grid = figure.add_gridspec(count, 2, width_ratios=(1.2, 1))
        above, places = grid[:, 0], [(row, 1) for row in range(count)]
    paths, *panels = (figure.add_subplot(cell) for cell in (above, *(grid[p] for p in places)))
    for axes, (row, _) in zip(panels, places, strict=True):
        axes.tick_params(labelbottom=row == grid.nrows - 1)
        axes.set_xlabel('Time (s)' if row == grid.nrows - 1 else '')
    return paths, panels


def _draw_paths(axes: Axes, run: Run, outcome: Outcome) -> None:
    draw_floor(axes, run)
    count = max(_PATH_POINTS // run.poses.shape[1], 100)
    _draw_trails(axes, run, np.append(span_starts(run.time, count), -1))
    worst = worst_link(outcome)
    gap = design_link(run.design, worst).box.distance
    peak = scene.worst_sample(run, outcome, worst)
    first = len(run.time) - 1 if outcome.holds else peak
    for sample in _instants(run, first, gap):
        draw_instant(axes, run, outcome, sample)
    if run.passers is not None:
        walks = run.passers[span_starts(run.time, count)]
        middles = (walks[:, ::2] + walks[:, 1::2]) / 2
        axes.plot(middles[..., 0], middles[..., 1], color=plan.PERSON, linewidth=0.6, alpha=0.35)
    draw_passers(axes, run, first)
    draw_contacts(axes, run, outcome)
    axes.set(xlabel='x (m)', ylabel='y (m)')
    axes.set_aspect('equal', adjustable='datalim')
    axes.autoscale_view()
    if np.ptp(run.poses[..., :2], axis=(0, 1)).max() > _WIDEST * gap:
        near = axes.inset_axes((0.7, 0.02, 0.29, 0.36), xticks=[], yticks=[])
        around = np.abs(run.time - run.time[peak]) <= 8 * gap / run.design.cruise_speed
        _draw_trails(near, run, np.flatnonzero(around)[:: 1 + around.sum() // count])
        draw_floor(near, run)
        draw_instant(near, run, outcome, peak)
        draw_passers(near, run, peak)
        x, y = run.poses[peak, worst : worst + 2, :2].mean(0)
        near.set(xlim=(x - 2.6 * gap, x + 2.6 * gap), ylim=(y - 1.3 * gap, y + 1.3 * gap))
        near.set_aspect('equal', anchor='SE')
        near.set_title(f'The worst moment, at {run.time[peak]:.1f} s', fontsize=8, pad=3)


def _draw_trails(axes: Axes, run: Run, samples: np.ndarray) -> None:
    for robot, ink in enumerate(scene.colours(len(run.changes))):
        x, y, _ = run.poses[samples, robot].T
        axes.plot(x, y, color=ink, linewidth=0.9, linestyle='-' if robot else '--', zorder=2)


def _instants(run: Run, first: int, gap: float) -> list[int]:
    """Return a sample, and others at intervals where the robots do not cover each other."""
    chosen = [first]
    for sample in np.linspace(len(run.time) - 1, 0, 4 * _INSTANTS).astype(int).tolist():
        if len(chosen) == _INSTANTS or len(chosen) * len(run.changes) > 50:
            break
        apart = run.poses[chosen, :, None, :2] - run.poses[sample, :, :2]
        spaced = min(abs(sample - other) for other in chosen) >= len(run.time) / (_INSTANTS + 1)
        if spaced and np.linalg.norm(apart, axis=-1).min() > 0.8 * gap:
            chosen.append(sample)
    return chosen


def _draw_series(axes: Axes, series: Series, outcome: Outcome) -> None:
    count = len(outcome.links)
    inks, shown = scene.colours(count)[1:], list(range(count))
    if count > FEW:
        band = series.least.min(1), series.most.max(1)
        axes.fill_between(series.time, *band, color=_BAND, linewidth=0.8)
        shown = [worst_link(outcome)]
    for index in shown:
        band = series.least[:, index], series.most[:, index]
        axes.fill_between(series.time, *band, color=inks[index], linewidth=0.9, zorder=2)
    for index in shown[:1] if series.alike else shown:
        ink = scene.OUTSIDE if series.alike else inks[index]
        for bound in series.bounds[index][np.isfinite(series.bounds[index])]:
            axes.axhline(bound, color=ink, linestyle='--', linewidth=0.9)
    if outcome.breaches:
        low, high = series.reach
        spans = [(start, stop - start) for start, stop, _ in outcome.breaches]
        axes.broken_barh(spans, (low, high - low), color=scene.BREACH, alpha=0.3, zorder=0.6)
    axes.set_ylim(series.reach)
    axes.set_ylabel(f'{fill(series.label, _LABEL)}\n({series.unit})')


def _legend(run: Run, outcome: Outcome) -> list[Line2D | Patch]:
    count = len(outcome.links)
    head, *inks = scene.colours(count)
    entries: list[Line2D | Patch] = [Line2D([], [], color=head, linestyle='--', label='Leader')]
    if count > FEW:
        label = f'Link {worst_link(outcome) + 1}, the worst'
        entries.append(Line2D([], [], color=inks[0], label=label))
        entries.append(Patch(color=_BAND, label=f'Range of all {count} links'))
    else:
        for number, ink in enumerate(inks, 1):
            label = f'Follower {number}' if count > 1 else 'Follower'
            entries.append(Line2D([], [], color=ink, label=label))
    entries.append(
        Patch(facecolor='#e2f1e8', edgecolor=scene.INSIDE, label=set_name(run).capitalize())
    )
    entries.append(Line2D([], [], color=scene.OUTSIDE, linestyle='--', label='Bound'))
    if outcome.room is not None:
        entries.append(Patch(facecolor='#fef5e4', edgecolor=scene.BREACH, label='No guarantee'))
    if run.room:
        entries.append(
            Patch(color=plan.SOLID, label=f'Room: {run.room.name}'[:_NAME].replace('$', r'\$'))
        )
    if run.passers is not None:
        entries.append(Line2D([], [], color=plan.PERSON, linewidth=0.6, label='Passer-by'))
    if run.goals is not None:
        entries.append(Line2D([], [], label='Goal', **GOAL))
    if outcome.contacts:
        entries.append(Line2D([], [], label='Contact', **CONTACT))
    if outcome.breaches:
        entries.append(Patch(color=scene.BREACH, alpha=0.3, label='Leader beyond its limits'))
    return entries
