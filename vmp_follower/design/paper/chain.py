"""The paper's bound on the length of a chain."""

from collections.abc import Iterable
from math import cos, sin

from vmp_follower.model.scenario import Box


def length_bound(boxes: Iterable[Box]) -> int:
    """Return the paper's bound on the robots in a chain with these boxes, head included.

    Even behind a head of constant speed the spread V of speeds, as a share of cruise, grows by
    V <- V (1 + a sin b / (d - a)) + 1 - cos b + a b / (d - a), and it must stay below 1.
    """
    spread, robots = 0.0, 1
    for box in boxes:
        b, lever = box.half_angle, box.half_length / (box.distance - box.half_length)
        spread = spread * (1 + lever * sin(b)) + 1 - cos(b) + lever * b
        if spread >= 1:
            break
        robots += 1
    return robots
