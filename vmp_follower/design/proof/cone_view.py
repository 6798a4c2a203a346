"""Whether every state in a cone is in the sensor's view, as mounted, with the bodies apart.

`c` has the cone's values, and `lift` turns a float into their kind of number.
"""

from collections.abc import Callable
from functools import reduce
from math import tau
from typing import Any

from vmp_follower.design.proof.numbers import Number, cos, greater, lesser, sin
from vmp_follower.model.laws.cone import marker_offset, marker_radius
from vmp_follower.model.link import Link
from vmp_follower.model.pose import wrap

Lift = Callable[[float], Number]
_ABEAM = 1.57  # Radians, just short of a right angle. The view up to there is convex.


def clearances(link: Link, c: Any, lift: Lift) -> dict[str, Number]:
    """Return what is left of each limit, in metres, at the cone's worst point."""
    found, sensor = {'bodies': c.near - link.contact}, link.follower.sensor
    if sensor is None:
        return found
    (x, y, _), offset = map(lift, sensor.mount), marker_offset(link)
    nearest = c.near - _lead(x, y, c.half_angle) - offset - marker_radius(link)
    found['nearest seen'] = nearest - sensor.range[0]
    found['farthest seen'] = sensor.range[1] - (c.far + abs(x) + abs(y) + offset)
    if sensor.field_of_view < tau:
        # The distance inside an edge of the view is least at one of the sector's corners.
        inside = (
            (r * sin(edge - c.half_angle * way) + y * cos(edge) - x * sin(edge)) * side
            for edge, side in zip(map(lift, view_edges(link)), (1, -1), strict=True)
            for r in (c.near, c.far)
            for way in (1, -1)
        )
        found['field of view'] = reduce(lesser, inside) - offset
    return found


def view_edges(link: Link) -> tuple[float, float]:
    """Return the left and right edges of the part of the view that lies ahead, rounded inward."""
    sensor = link.follower.sensor
    assert sensor
    middle, half = wrap(sensor.mount.yaw), sensor.field_of_view / 2 - 1e-12
    return min(middle + half, _ABEAM), max(middle - half, -_ABEAM)


def parallax(link: Link, c: Any, lift: Lift) -> Number:
    """Bound the angle between the sensor's line of sight and the centre's, in the tag's sector."""
    assert link.follower.sensor
    x, y, _ = map(lift, link.follower.sensor.mount)
    across = abs(x) * sin(c.tag_half_angle) + abs(y)
    return across / greater(c.tag_near - _lead(x, y, c.tag_half_angle), 1e-9)


def _lead(x: Number, y: Number, half_angle: Number) -> Number:
    """Return how far along a line of sight a sensor at (x, y) can be from the centre."""
    return greater(x, x * cos(half_angle)) + abs(y) * sin(half_angle)
