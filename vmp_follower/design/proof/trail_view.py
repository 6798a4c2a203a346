"""Whether a follower in its tube sees the robot ahead, as mounted, with the bodies apart."""

from math import hypot, pi, tau

import numpy as np

from vmp_follower.design.proof.numbers import Number, cos, greater, lesser, sin
from vmp_follower.design.proof.trail_path import TINY, Bounds, Place
from vmp_follower.model.pose import wrap
from vmp_follower.model.scenario import Sensor

_ABEAM = 1.57  # Radians, just short of a right angle, up to which a sine rises.
_ROUNDING = 1e-12  # Radians or metres that cover the rounding of a sensor's own figures.
_OFFSETS = np.linspace(-1.0, 1.0, 17)[:, None, None]  # Shares of the tube's width, each exact.


def view(z: Bounds, ahead: Place, along: Number) -> dict[str, Number]:
    """Return what is left of each limit. `along` runs from the least gap, 0, to the most, 1."""
    link, sensor, K = z.link, z.link.follower.sensor, z.K
    G = gap(z, ahead, along)
    # Along and across the trail's heading half way between the robots.
    sides, turn = z.own.side + ahead.side, K * G / 2
    least = G * (z.a * (1 - turn * turn / 6) - z.b * turn / 2) - sides * turn
    spare = {'bend': 1 - turn, 'bodies': least - link.contact}
    if not sensor:
        return spare
    x, aside, swing = sensor.mount.x, abs(sensor.mount.y), turn + z.own.heading
    leads = [(1 - swing * swing / 2) * x, z.lift(x)]
    spare['near'] = least - greater(*leads) - swing * aside - sensor.range[0]
    most = G * (z.stretch + 1 + z.b * turn / 2) + sides * turn - lesser(*leads) + swing * aside
    wide = sides + G * (z.b + (z.stretch + 1) * turn / 2) + swing * abs(x) + aside
    far = z.lift(sensor.range[1])
    spare['far'] = (far * far - most * most - wide * wide) / (far * 2)
    if sensor.view_angle < pi:
        spare['view_angle'] = sensor.view_angle - (K * G + z.own.heading + ahead.heading)
    if sensor.field_of_view < tau:
        spare['field_of_view'] = _in_view(z, sensor, ahead, G)
    if sensor.tag_angle < pi:
        spare['tag_angle'] = readable(z, ahead, G, sensor.tag_angle)
    return spare


def gap(z: Bounds, ahead: Place, along: Number) -> Number:
    """Return the difference of the two stations, from its least to its greatest."""
    short, long = ahead.back + z.own.front, ahead.front + z.own.back
    return along * long - (1 - along) * short + z.link.box.distance


def readable(z: Bounds, ahead: Place, G: Number, angle: float) -> Number:
    """Return by how much the sensor is within `angle` of straight behind the robot ahead."""
    assert z.link.follower.sensor
    mount = hypot(*z.link.follower.sensor.mount[:2]) + _ROUNDING
    edge = lesser(angle - ahead.heading, _limit(z))
    return lesser(_inside(z, G, edge) - z.own.side - ahead.side - mount, _rising(z, G, edge))


def _in_view(z: Bounds, sensor: Sensor, ahead: Place, G: Number) -> Number:
    """Test each edge where the follower is turned furthest from it. The right mirrors the left.

    The offset y is tested at points. A bound on the second derivative covers what lies between.
    """
    size, alpha, W = z.lift(z.tube.size), z.lift(z.tube.slope), z.own.side
    y, between = W * _OFFSETS, W * (2 / (len(_OFFSETS) - 1))
    dip = (alpha * (G * 2 + W + ahead.side) + 2) * alpha * between * between / 8
    yaw, half = wrap(sensor.mount.yaw), sensor.field_of_view / 2 - _ROUNDING
    edges, found = [], []
    for way in 1, -1:
        middle = lesser(-size + (way * yaw + half), _limit(z) - alpha * W)
        lead, aside = sensor.mount.x, way * sensor.mount.y
        # How far the sensor is beyond that line through the centre, whatever xi is.
        ends = (cos(angle) * aside - sin(angle) * lead for angle in (middle + size, middle - size))
        mount = lesser(*ends) - size * size * 0.51 * (abs(lead) + abs(aside))
        edge = middle - alpha * y
        theirs = ahead.side * cos(greater(edge - z.K * G, 0.0))
        spare = _inside(z, G, edge) + y * cos(edge) + mount - theirs - dip
        edges.append(middle)
        found.append(lesser(spare, _rising(z, G, edge)))
    return lesser(lesser(*found), edges[0] + edges[1])


def _inside(z: Bounds, G: Number, edge: Number) -> Number:
    """Return how far the smoothed trail, G further on, stays short of a line at this angle."""
    turn = z.K * G / 2
    middle = sin(turn - edge)
    arc = middle + abs(middle) * turn * turn / 6
    ends = (abs(edge) + abs(turn * 2 - edge)) / 2
    slant = (ends + abs(turn - edge)) / 2
    longest = (z.stretch + 1) * (G * (arc + z.Q * slant + z.cubic) + z.alias * z.tube.spacing)
    # A path that is shorter lacks the end of that arc, which may be heading for the line or away.
    end = z.kappa * G * (1 - z.stretch) - edge
    size = greater(greater(abs(end), z.spread), TINY)
    away = (z.spread * z.spread + abs(size - end) * abs(size - end)) / (size * 4)
    return -longest - z.stretch * G * 2 * away


def _limit(z: Bounds) -> Number:
    """Return the widest line for which `_inside` holds."""
    return _ABEAM - z.K * z.tube.window - z.K * z.tube.spacing


def _rising(z: Bounds, G: Number, edge: Number) -> Number:
    """Return by how much the trail stays short of a right angle to the line, as `_inside` needs."""
    return _limit(z) + edge - z.K * G
