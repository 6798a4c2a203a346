"""A slightly larger box, for a gain that lies on the edge of those that keep the given one.

Such a gain leaves a face no margin, and rounding it opens a leak. However slow a leak is, it may
go on for ever, so none is excused. What can be proved is that a larger box holds the state.
This module only proposes that box.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vmp_follower.design.proof.dynamics import Loop, face_points
from vmp_follower.model.link import Link
from vmp_follower.model.scenario import Box

MOST_SPILL = 1e-3  # Of each half size. A gain printed to four decimals needs up to half of this.
_SPARES = (1e-5, 1e-8, 1e-11, 1e-13)  # Growth beyond the need. A saturating command allows little.
_PROBE = 1e-7  # The growth over which a face's response is measured.
_ROUNDS = 60  # Growing one face can open another, by less each time.


def enclosures(link: Link, suspects: np.ndarray) -> Iterator[Link]:
    """Yield links with a larger box that no sample leaves. `suspects` has a point on each face."""
    faces, points = face_points(5)
    faces, points = np.concatenate([faces, np.arange(6)]), np.hstack([points, suspects])

    def outflows(growth: np.ndarray) -> np.ndarray:
        values = Loop.of([_grown(link, growth)]).outflow(faces, points, points)
        return np.array([values[faces // 2 == axis].max() for axis in range(3)])

    base = outflows(np.zeros(3))
    probed = np.array([outflows(step)[axis] for axis, step in enumerate(_PROBE * np.eye(3))])
    relief = np.maximum((base - probed) / _PROBE, 1e-300)
    for spare in _SPARES:
        growth = np.zeros(3)
        for _ in range(_ROUNDS):
            need = outflows(growth) / relief + spare
            if (need < spare / 2).all():
                yield _grown(link, growth)
                break
            growth += np.maximum(need, 0.0)
            if not growth.max() <= MOST_SPILL:
                break


def _grown(link: Link, growth: np.ndarray) -> Link:
    half = (np.array(link.box.half) * (1 + growth)).tolist()
    return replace(link, box=Box(link.box.distance, *half))
