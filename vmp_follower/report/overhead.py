"""Drawing robots and their boxes from above with Matplotlib."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from vmp_follower.model.link import links
from vmp_follower.report import scene
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

STYLE = {
    'font.size': 9,
    'axes.edgecolor': '#b0b8bf',
    'axes.grid': True,
    'axes.axisbelow': True,
    'grid.color': '#e9edf0',
    'xtick.color': '#55616b',
    'ytick.color': '#55616b',
    'svg.fonttype': 'none',
    'svg.hashsalt': 'vmp',
    'text.usetex': False,
}


def draw_instant(axes: Axes, run: Run, outcome: Outcome, sample: int) -> list[PolyCollection]:
    """Draw every robot and box at one sample, and return what was drawn."""
    centres = scene.box_poses(run, outcome, np.array([sample]))[0]
    inks = [scene.INSIDE if link.use[sample] <= 1 else scene.OUTSIDE for link in outcome.links]
    boxes = PolyCollection(
        [
            scene.place(scene.box_outline(link), centre)
            for link, centre in zip(links(run.design), centres, strict=True)
        ],
        facecolors=[to_rgba(ink, 0.14) for ink in inks],
        edgecolors=inks,
        linewidths=0.9,
        zorder=3,
    )
    robots = PolyCollection(
        [
            scene.place(size * scene.ARROW, pose)
            for size, pose in zip(scene.robot_sizes(run), run.poses[sample], strict=True)
        ],
        color=scene.colours(len(inks)),
        linewidths=0.6,
        zorder=4,
    )
    for shapes in boxes, robots:
        axes.add_collection(shapes)
    return [boxes, robots]
