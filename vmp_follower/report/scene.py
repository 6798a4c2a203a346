"""The shapes and colours of a run seen from above."""

import numpy as np

from vmp_follower.model.link import Link, links
from vmp_follower.report.series import FEW
from vmp_follower.sim.metrics import Outcome
from vmp_follower.sim.run import Run

HEAD, INSIDE, OUTSIDE, BREACH = '#263238', '#2e9e5b', '#d32f2f', '#f5b942'
_FOLLOWERS = ('#1f6fc4', '#e07b1a', '#8e5bc2', '#12989e', '#c2508f', '#8a7a1e')
ARROW = np.array([(1.0, 0.0), (-0.75, 0.68), (-0.35, 0.0), (-0.75, -0.68)])
DISC = np.column_stack([f(np.linspace(0, 2 * np.pi, 20, endpoint=False)) for f in (np.cos, np.sin)])
BADGE = 0.72  # The size of the arrow on a body, as a share of its radius.
SET_INKS = INSIDE, BREACH, OUTSIDE


def set_states(run: Run, outcome: Outcome, samples: np.ndarray) -> np.ndarray:
    """Return each set's index in SET_INKS at these samples, as (samples, links).

    In a room a follower may leave its set, so long as it claims no guarantee meanwhile.
    """
    outside = np.column_stack([link.use[samples] > 1 for link in outcome.links])
    return 2 * outside if outcome.room is None else np.where(run.claims[samples], 2 * outside, 1)


def worst_sample(run: Run, outcome: Outcome, index: int) -> int:
    """Return when a link fared worst: at a contact, else nearest to the room, else to its set."""
    link, touched = (
        outcome.links[index],
        [c for c in outcome.contacts if c.robot in (index, index + 1)],
    )
    if outcome.room is None or link.clearance is None:
        return int(link.use.argmax())
    return int(np.searchsorted(run.time, touched[0].time) if touched else link.clearance.argmin())


def colours(count: int) -> list[str]:
    """Return a colour for the head and for each of `count` followers."""
    return [HEAD, *(_FOLLOWERS[index if count <= FEW else 0] for index in range(count))]


def robot_sizes(run: Run) -> list[float]:
    """Return the radius at which to draw each robot, where a design may give it no body."""
    default = 0.17 * min(link.box.distance for link in links(run.design))
    return [body.radius or default for body in run.design.bodies]


def box_outline(link: Link) -> np.ndarray:
    """Return the corners of a link's box about its centre."""
    return np.array(link.law.outline(link))


def view_outline(link: Link) -> np.ndarray:
    """Outline the directions that the follower's sensor covers: no points if none, or all."""
    if not (sensor := link.follower.sensor) or sensor.field_of_view >= 2 * np.pi:
        return np.empty((0, 2))
    angles = np.linspace(-0.5, 0.5, 17) * sensor.field_of_view
    arc = np.column_stack([np.cos(angles), np.sin(angles)])
    furthest = min(sensor.range[1], 2.5 * link.box.distance)
    return place(np.vstack([arc * furthest, arc[::-1] * sensor.range[0]]), np.array(sensor.mount))


def box_poses(run: Run, outcome: Outcome, samples: np.ndarray) -> np.ndarray:
    """Return where each box is at these samples, as (samples, links, 3)."""
    found = []
    for index, link in enumerate(links(run.design)):
        x, y, yaw = run.poses[samples, index + 1].T
        turn, along, across = link.law.placement(link, outcome.links[index].states[samples].T)
        yaw = yaw + turn
        c, s = np.cos(yaw), np.sin(yaw)
        found.append(np.column_stack([x + c * along - s * across, y + s * along + c * across, yaw]))
    return np.stack(found, 1)


def place(outline: np.ndarray, pose: np.ndarray) -> np.ndarray:
    """Return an outline, which is given in a pose's frame, in the outer frame."""
    c, s = np.cos(pose[2]), np.sin(pose[2])
    return outline @ np.array([[c, s], [-s, c]]) + pose[:2]
