"""Whether every state in a box is in the sensor's view, with the bodies apart."""

from math import atan2, hypot, pi

from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, Pose, wrap

_FAULTS = {
    'bodies': 'the box lets the bodies touch, by {:.3g} m',
    'field_of_view': 'the box reaches {:.3g} rad outside sensor.field_of_view',
    'near': 'the box comes {:.3g} m nearer than sensor.range allows',
    'far': 'the box reaches {:.3g} m beyond sensor.range',
    'view_angle': 'the box allows a heading {:.3g} rad beyond sensor.view_angle',
    'tag_angle': 'the box shows the tag at {:.3g} rad beyond sensor.tag_angle',
}


def clearances(link: Link) -> list[tuple[str, float]]:
    """Return what is left of each limit at the box's worst point.

    Bearing and distance are greatest at a corner of the rectangle; the least distance is to its
    nearest point.
    """
    (x, y, gamma), (a, w, b), sensor = link.centre, link.box.half, link.follower.sensor
    spare = [('bodies', min(link.nearest - link.contact, x - a))]
    if sensor is None:
        return spare
    mount = sensor.mount
    corners = [mount.sees(Pose(x + i * a, y + j * w)) for i in (-1, 1) for j in (-1, 1)]
    bearings = [atan2(corner.y, corner.x) for corner in corners]
    if sensor.field_of_view < 2 * pi:
        spare += [('field_of_view', sensor.field_of_view / 2 - abs(angle)) for angle in bearings]
        # Corners that are all in view could still lie either side of the blind wedge behind.
        spare.append(('field_of_view', pi - (max(bearings) - min(bearings))))
    nearest = hypot(max(abs(x - mount.x) - a, 0.0), max(abs(y - mount.y) - w, 0.0))
    spare.append(('near', nearest - sensor.range[0]))
    spare += [('far', sensor.range[1] - hypot(corner.x, corner.y)) for corner in corners]
    if sensor.tag_angle < pi:
        spare += [('tag_angle', sensor.tag_angle - angle) for angle in _obliquities(link)]
    return [*spare, ('view_angle', sensor.view_angle - abs(gamma) - b)]


def obliquity(link: Link) -> float:
    """Return the largest angle in the box between the line of sight and the leader's heading."""
    return min(max(_obliquities(link)), pi)


def _obliquities(link: Link) -> list[float]:
    """Return that angle's bound at each corner, where the line of sight is turned furthest."""
    (x, y, gamma), (a, w, b), sensor = link.centre, link.box.half, link.follower.sensor
    mount = sensor.mount if sensor else ORIGIN
    x, y = x - mount.x, y - mount.y
    if abs(x) <= a and abs(y) <= w:  # The leader may be on any side of the sensor.
        return [pi] * 4
    middle = atan2(y, x)
    turns = (wrap(atan2(y + j * w, x + i * a) - middle) for i in (-1, 1) for j in (-1, 1))
    return [abs(wrap(middle - gamma) + turn) + b for turn in turns]


def misfit(link: Link) -> str | None:
    """Say how the box breaks a limit, if it does."""
    name, spare = min(clearances(link), key=lambda entry: entry[1])
    return _FAULTS[name].format(-spare) if spare < -1e-12 else None


def blind(link: Link) -> str | None:
    """Say why the sensor cannot see the centre of any box, if it cannot."""
    sensor = link.follower.sensor
    assert sensor, 'the reader asks for a box or a sensor'
    mount = sensor.mount
    if link.orbit:
        if link.nearest > link.contact and sensor.sees(link.centre):
            return None
        x, y, _ = mount.sees(link.centre)
        return (
            f'the orbit puts the leader {hypot(x, y):.3g} m from the sensor at a bearing of '
            f'{atan2(y, x):.3g} rad, turned by {link.centre.yaw:.3g} rad, where it is not seen or '
            'the bodies touch. Change orbit.angle, or the sensor'
        )
    ahead = (max(mount.x, 0.0) + 1.1**n * 1e-3 for n in range(220))
    bearings = (abs(atan2(y, x)) for x, y, _ in (mount.sees(Pose(gap)) for gap in ahead))
    if min(bearings) < sensor.field_of_view / 2:
        return None
    return 'the sensor does not look straight ahead, where the leader is. Turn sensor.mount'
