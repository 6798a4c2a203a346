"""A run from above as a small looping GIF."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator
from PIL import Image

from vmp_follower.model.link import links
from vmp_follower.report import scene
from vmp_follower.report.overhead import STYLE, draw_instant
from vmp_follower.report.series import FEW, set_name, span_starts, worst_link
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

_FRAMES = 120
_FRAME_TIME = 80  # Milliseconds.
_INCHES = 7.2, 3.6
_WIDEST = 30  # Gaps across the picture. A wider run is followed, or the robots would be specks.
_PALETTE = 96


def write_animation(run: Run, outcome: Outcome, path: Path) -> None:
    """Write the whole run, sped up to last about ten seconds at most."""
    duration = run.time[-1] - run.time[0]
    count = int(np.clip(1000 * duration / _FRAME_TIME, 2, _FRAMES))
    samples = np.unique(np.append(span_starts(run.time, count), len(run.time) - 1))
    with rc_context(STYLE):  # type: ignore[arg-type]
        frames = _frames(run, outcome, samples)
    # One palette for all frames lets each store only what has changed.
    key = np.vstack([np.asarray(frames[i]) for i in (0, len(frames) // 2, -1)])
    if not outcome.holds:
        worst = outcome.links[worst_link(outcome)].use[samples].argmax()
        key = np.vstack([key, np.asarray(frames[worst])])
    palette = Image.fromarray(key).quantize(_PALETTE, method=1)
    first, *rest = (frame.quantize(palette=palette, dither=0) for frame in frames)  # type: ignore[arg-type]
    durations = [_FRAME_TIME] * len(rest) + [1500]
    first.save(path, format='GIF', save_all=True, append_images=rest, duration=durations, loop=0)


def _frames(run: Run, outcome: Outcome, samples: np.ndarray) -> list[Image.Image]:
    figure = Figure(figsize=_INCHES, dpi=100)
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0, 0, 1, 1))
    centres, half = _camera(run, outcome, samples)
    square = _floor(axes, half)
    every, inks = links(run.design), scene.colours(len(outcome.links))
    trails = [
        axes.plot([], [], color=ink, linewidth=1.1, linestyle='-' if robot else '--')[0]
        for robot, ink in enumerate(inks[: FEW + 1])
    ]
    views = PolyCollection([], facecolors=inks[1:], alpha=0.08, linewidths=0)
    axes.add_collection(views)
    plate = {'facecolor': 'white', 'edgecolor': 'none', 'pad': 3}
    caption = figure.text(0.015, 0.965, '', va='top', family='monospace', size=10, bbox=plate)
    figure.text(0.985, 0.03, f'squares of {square:g} m', ha='right', color='#55616b', bbox=plate)
    crumbs, frames = span_starts(run.time, 2000), []
    for sample, (x, y) in zip(samples.tolist(), centres, strict=True):
        axes.set(xlim=(x - half[0], x + half[0]), ylim=(y - half[1], y + half[1]))
        past = np.append(crumbs[crumbs < sample], sample)
        for robot, trail in enumerate(trails):
            trail.set_data(*run.poses[past, robot, :2].T)
        followers = zip(every[:FEW], run.poses[sample, 1:], strict=False)
        views.set_verts([scene.place(scene.view_outline(link), pose) for link, pose in followers])
        use = max(link.use[sample] for link in outcome.links)
        caption.set_text(f'{run.time[sample]:5.1f} s   {set_name(run)} used {100 * use:3.0f} %')
        caption.set_color(scene.HEAD if use <= 1 else scene.OUTSIDE)
        drawn = draw_instant(axes, run, outcome, sample)
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert('RGB'))
        for shapes in drawn:
            shapes.remove()
    return frames


def _camera(run: Run, outcome: Outcome, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the middle of the picture at each sample, and half its width and height."""
    gap, shape = max(link.box.distance for link in links(run.design)), np.array(_INCHES)
    points = run.poses[samples, :, :2]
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
