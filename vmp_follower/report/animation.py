"""A run from above as a small looping GIF."""

from pathlib import Path
from textwrap import shorten

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator
from PIL import Image

from vmp_follower.model.link import Link, links
from vmp_follower.report import plan, scene
from vmp_follower.report.overhead import (
    STYLE,
    draw_contacts,
    draw_floor,
    draw_instant,
    draw_passers,
)
from vmp_follower.report.page_data import status_kind, status_text
from vmp_follower.report.series import FEW, set_name, span_starts, worst_link
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

_FRAMES = 120
_TOUR_FRAMES = 240  # Twice as many, since people walk faster than robots drive.
_FRAME_TIME = 80  # Milliseconds.
_INCHES = 7.2, 3.6
_ROOM_INCHES = 7.2, 5.4
_CAPTION = 0.08  # The share of a room's picture that is kept free for the caption.
_STATUS = 72  # Characters of a status that fit there.
_WIDEST = 30  # Gaps across the picture. A wider run is followed, or the robots would be specks.
_LEAST_GAP = 0.6  # Metres that count as a gap for that in a room, where the walls are worth seeing.
_PALETTE = 40, 72  # The commonest colours, kept exactly, and others that cover the rest.
_ALIKE = 6  # Levels. Pillow rounds a pixel by up to 3 before it looks for the nearest colour.


def write_animation(run: Run, outcome: Outcome, path: Path) -> None:
    """Write the whole run, sped up to last about ten seconds at most, or twenty in a room."""
    duration = run.time[-1] - run.time[0]
    count = int(np.clip(1000 * duration / _FRAME_TIME, 2, _TOUR_FRAMES if run.room else _FRAMES))
    samples = np.unique(np.append(span_starts(run.time, count), len(run.time) - 1))
    with rc_context(STYLE):  # type: ignore[arg-type]
        frames = _frames(run, outcome, samples)
    # One palette for all frames lets each store only what has changed.
    key = np.vstack([np.asarray(frames[i]) for i in (0, len(frames) // 2, -1)])
    states = scene.set_states(run, outcome, samples).max(1)
    key = np.vstack([key, *(np.asarray(frames[i]) for i in np.unique(states, True)[1])])
    palette = _palette(Image.fromarray(key))
    first, *rest = (frame.quantize(palette=palette, dither=0) for frame in frames)  # type: ignore[arg-type]
    durations = [_FRAME_TIME] * len(rest) + [1500]
    first.save(path, format='GIF', save_all=True, append_images=rest, duration=durations, loop=0)


def _palette(key: Image.Image) -> Image.Image:
    counted = sorted(key.getcolors(key.width * key.height) or [], reverse=True)
    palette, kept = key.quantize(_PALETTE[1], method=1), np.empty((0, 3), int)
    covering = np.reshape(palette.getpalette() or [], (-1, 3))[: _PALETTE[1]]
    common = np.array([colour for _, colour in counted[: _PALETTE[0]]])
    for colour in np.vstack([common, covering]):
        if (np.abs(kept - colour).max(1) > _ALIKE).all():
            kept = np.vstack([kept, colour])
    palette.putpalette(kept.ravel().tolist())
    return palette


def _frames(run: Run, outcome: Outcome, samples: np.ndarray) -> list[Image.Image]:
    figure = Figure(figsize=_ROOM_INCHES if run.room else _INCHES, dpi=100)
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0, 0, 1, 1))
    centres, half = _camera(run, outcome, samples)
    square = _floor(axes, half)
    draw_floor(axes, run)
    every, inks = links(run.design), scene.colours(len(outcome.links))
    trails = [
        axes.plot([], [], color=ink, linewidth=1.1, linestyle='-' if robot else '--')[0]
        for robot, ink in enumerate(inks[: FEW + 1])
    ]
    views = PolyCollection([], facecolors=inks[1:], alpha=0.08, linewidths=0)
    axes.add_collection(views)
    plate = {'facecolor': 'white', 'edgecolor': 'none', 'pad': 1 if run.room else 3}
    caption = figure.text(
        0.015, 0.98 if run.room else 0.965, '', va='top', family='monospace', size=10, bbox=plate
    )
    figure.text(
        0.985,
        0.01 if run.room else 0.03,
        f'squares of {square:g} m',
        ha='right',
        color='#55616b',
        bbox=plate,
    )
    crumbs, frames = span_starts(run.time, 2000), []
    for sample, (x, y) in zip(samples.tolist(), centres, strict=True):
        axes.set(xlim=(x - half[0], x + half[0]), ylim=(y - half[1], y + half[1]))
        past = np.append(crumbs[crumbs < sample], sample)
        for robot, trail in enumerate(trails):
            trail.set_data(*run.poses[past, robot, :2].T)
        views.set_verts([_view(run, sample, *each) for each in enumerate(every[:FEW])])
        words, ink = _caption(run, outcome, sample)
        caption.set(text=f'{run.time[sample]:5.1f} s   {words}', color=ink)
        drawn = draw_instant(axes, run, outcome, sample) + draw_passers(axes, run, sample)
        drawn += draw_contacts(axes, run, outcome, run.time[sample])
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert('RGB'))
        for shapes in drawn:
            shapes.remove()
    return frames


def _view(run: Run, sample: int, index: int, link: Link) -> np.ndarray:
    if run.room:
        return plan.lit_floor(run, sample, index, link)
    return scene.place(scene.view_outline(link), run.poses[sample, index + 1])


def _caption(run: Run, outcome: Outcome, sample: int) -> tuple[str, str]:
    """Return the words and their colour: the use of the set, or in a room the gravest status."""
    time, use = run.time[sample], max(link.use[sample] for link in outcome.links)
    if outcome.room is None:
        return f'{set_name(run)} used {100 * use:3.0f} %', scene.HEAD if use <= 1 else scene.OUTSIDE
    past = ([change for change in changes if change.time <= time] for changes in run.changes)
    latest = max((each[-1] for each in past if each), key=status_kind, default=None)
    words = shorten(status_text(latest), _STATUS, placeholder='…') if latest else ''
    touched = outcome.contacts and outcome.contacts[0].time <= time
    return words.replace('$', r'\$'), scene.OUTSIDE if touched else scene.HEAD


def _camera(run: Run, outcome: Outcome, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the middle of the picture at each sample, and half its width and height."""
    gap, shape = max(link.box.distance for link in links(run.design)), np.array(_INCHES)
    points = run.poses[samples, :, :2]
    if run.room:
        (low, high), shape = plan.shown_floor(run), np.array(_ROOM_INCHES)
        half = shape * ((high - low) / shape / (0.97, 1 - 2 * _CAPTION)).max() / 2
        if 2 * half[0] <= _WIDEST * max(gap, _LEAST_GAP):
            return np.tile((low + high) / 2, (len(samples), 1)), half
    low, high = points.min((0, 1)) - gap, points.max((0, 1)) + gap
    half = shape * ((high - low) / shape).max() / 2
    if 2 * half[0] <= _WIDEST * gap:
        return np.tile((low + high) / 2, (len(samples), 1)), half
    first = 0 if outcome.holds else worst_link(outcome)
    near = points[:, first : first + FEW + 1]
    low, high = near.min(1) - 2 * gap, near.max(1) + 2 * gap
    return (low + high) / 2, shape * ((high - low) / shape).max() / 2


def _floor(axes: Axes, half: np.ndarray) -> float:
    """Leave only a square grid, and return its spacing."""
    ticks = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(0, 2 * half[0])
    square = float(ticks[1] - ticks[0])
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MultipleLocator(square))
    axes.tick_params(length=0, labelbottom=False, labelleft=False)
    for spine in axes.spines.values():
        spine.set_visible(False)
    return square
