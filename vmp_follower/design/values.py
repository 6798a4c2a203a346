"""A link's adjustable numbers by name, so that a search can treat them alike."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

from vmp_follower.model.link import Link
from vmp_follower.model.scenario import Box, Wheels, sparse_gain

Values = dict[str, float]

BOX = ('distance', 'half_length', 'half_width', 'half_angle')
GAIN = ('k11', 'k22', 'k23')
LIMITS = {  # Each with its key in a scenario, its unit, and the way that helps.
    'leader_turn_rate': ('leader.turn_rate', 'rad/s', -1),
    'turn_rate': ('follower.turn_rate', 'rad/s', 1),
    'least_speed': ('the minimum of follower.speed', 'm/s', -1),
    'top_speed': ('the maximum of follower.speed', 'm/s', 1),
    'wheel_speed': ('follower.wheels.top_speed', 'm/s', 1),
    'latency': ('errors.latency', 's', -1),
    'position': ('errors.position', 'm', -1),
}


def read(link: Link) -> Values:
    """Return the link's numbers."""
    follower, wheels = link.follower, link.follower.body.wheels
    return {
        **dict(zip(BOX, (link.box.distance, *link.box.half), strict=True)),
        **dict(zip(GAIN, (link.gain[0][0], *link.gain[1][1:]), strict=True)),
        **({'wheel_speed': wheels.top_speed} if wheels else {}),
        'leader_turn_rate': link.leader.turn_rate,
        'turn_rate': follower.turn_rate,
        'least_speed': follower.speed[0],
        'top_speed': follower.speed[1],
        'latency': link.errors.latency,
        'position': link.errors.position,
    }


def write(link: Link, changes: Values) -> Link:
    """Return the link with some numbers changed."""
    new, body = read(link) | changes, link.follower.body
    if body.wheels:
        body = replace(body, wheels=Wheels(body.wheels.separation, new['wheel_speed']))
    return replace(
        link,
        leader=replace(link.leader, turn_rate=new['leader_turn_rate']),
        follower=replace(
            link.follower,
            speed=(new['least_speed'], new['top_speed']),
            turn_rate=new['turn_rate'],
            body=body,
        ),
        box=Box(*(new[name] for name in BOX)),
        gain=sparse_gain(*(new[name] for name in GAIN)) if 'k11' in changes else link.gain,
        errors=replace(link.errors, latency=new['latency'], position=new['position']),
    )


def rounded(value: float, way: int = 0, digits: int = 4) -> float:
    """Round to a few significant digits: up if `way` is 1, down if -1, else to the nearest."""
    mode = (ROUND_HALF_EVEN, ROUND_CEILING, ROUND_FLOOR)[way]
    return float(Context(digits, mode).create_decimal(repr(float(value))))
