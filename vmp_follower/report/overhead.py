"""Drawing a room, robots and their sets from above with Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from vmp_follower.model.link import links
from vmp_follower.report import plan, scene
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.rooms.people import LEG_RADIUS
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
GOAL: dict[str, Any] = {
    'marker': 'o',
    'markersize': 11,
    'markerfacecolor': 'none',
    'linestyle': '',
    'color': plan.GOAL,
}
CONTACT: dict[str, Any] = {
    'marker': 'X',
    'markersize': 11,
    'markeredgecolor': 'white',
    'linestyle': '',
    'color': scene.OUTSIDE,
}
_NUMBERED = 20  # Goals. More would cover each other.


def draw_floor(axes: Axes, run: Run) -> None:
    """Draw what does not move: the room and the goals."""
    for ink, rectangles in plan.layers(run):
        shapes = PolyCollection(list(rectangles), color=ink, linewidths=0.3, zorder=1)
        axes.add_collection(shapes, autolim=False)
    if run.room:
        axes.update_datalim(plan.shown_floor(run))
    if run.goals is not None:
        axes.plot(*run.goals.T, zorder=2.5, scalex=False, scaley=False, **GOAL)
        for number, (x, y) in enumerate(run.goals[:_NUMBERED], 1):
            axes.text(
                x,
                y,
                str(number),
                size=7,
                color=plan.SOLID,
                ha='center',
                va='center_baseline',
                clip_on=True,
            )


def draw_instant(axes: Axes, run: Run, outcome: Outcome, sample: int) -> list[Artist]:
    """Draw every robot and set at one sample, and return what was drawn."""
    centres = scene.box_poses(run, outcome, np.array([sample]))[0]
    inks = [scene.SET_INKS[each] for each in scene.set_states(run, outcome, np.array([sample]))[0]]
    boxes = [
        scene.place(scene.box_outline(link), at)
        for link, at in zip(links(run.design), centres, strict=True)
    ]
    robots = list(zip(scene.robot_sizes(run), run.poses[sample], strict=True))
    colours = scene.colours(len(inks))
    drawn = [
        PolyCollection(
            boxes,
            facecolors=[to_rgba(ink, 0.14) for ink in inks],
            edgecolors=inks,
            linewidths=0.9,
            zorder=3,
        )
    ]
    if run.room:  # Among walls the size of a body matters.
        bodies = [scene.place(size * scene.DISC, pose) for size, pose in robots]
        drawn.append(PolyCollection(bodies, color=colours, linewidths=0.6, zorder=4))
        robots, colours = [(scene.BADGE * size, pose) for size, pose in robots], ['white']
    arrows = [scene.place(size * scene.ARROW, pose) for size, pose in robots]
    drawn.append(PolyCollection(arrows, color=colours, linewidths=0.6 * (not run.room), zorder=4))
    return [axes.add_collection(shapes) for shapes in drawn]


def draw_passers(axes: Axes, run: Run, sample: int) -> list[Artist]:
    """Draw the legs of the passers-by at one sample, and return what was drawn."""
    if run.passers is None:
        return []
    legs = run.passers[sample][:, None] + LEG_RADIUS * scene.DISC
    return [axes.add_collection(PolyCollection(legs, color=plan.PERSON, zorder=4), autolim=False)]


def draw_contacts(axes: Axes, run: Run, outcome: Outcome, until: float = np.inf) -> list[Artist]:
    """Mark where robots have touched something by a time, and return what was drawn."""
    time, x, y = plan.touches(run, outcome.contacts).T
    return [
        *axes.plot(
            x[time <= until], y[time <= until], zorder=5, scalex=False, scaley=False, **CONTACT
        )
    ]
