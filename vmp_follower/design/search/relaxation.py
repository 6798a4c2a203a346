"""The limits that may give way when there is no design, and what each change costs."""

from math import pi, tau
from typing import NamedTuple

from vmp_follower.design.search.optimizer import Unknown
from vmp_follower.design.search.tuner import rough_gap
from vmp_follower.design.search.values import read
from vmp_follower.model.exceptions import Shortfall
from vmp_follower.model.link import Link, draft_link
from vmp_follower.model.scenario import MAX_TURN_RATE, Scenario

_STRIDE = 0.1  # The search's first step is as long as its costs; a long one ends in saturation.
_REACH = 1000.0  # The factor by which a limit may change.


class Adjustable(NamedTuple):
    """A key, the `way` of changing it that helps, and the `price` of changing it e-fold.

    Advice prefers what is cheap: a gentler leader before a better robot or better odometry.
    """

    key: str
    unit: str
    way: int
    price: float = 1.0
    most: float = 1e6


SHARED = {
    'leader_turn_rate': Adjustable('leader.turn_rate', 'rad/s', -1, 0.7),
    'spread': Adjustable('leader.speed', 'm/s', -1),
    'leader_slip': Adjustable('leader.side_slip', 'm/s', -1, 3.0),
    'latency': Adjustable('errors.latency', 's', -1, 3.0),
    'position': Adjustable('errors.position', 'm', -1, 3.0),
    'heading': Adjustable('errors.heading', 'rad', -1, 3.0),
    'speed_error': Adjustable('errors.speed', 'm/s', -1, 3.0),
    'turn_error': Adjustable('errors.turn_rate', 'rad/s', -1, 3.0),
}
OWN = {
    'turn_rate': Adjustable('{}.turn_rate', 'rad/s', 1, most=MAX_TURN_RATE),
    'least_speed': Adjustable('the minimum of {}.speed', 'm/s', -1, 2.0),
    'top_speed': Adjustable('the maximum of {}.speed', 'm/s', 1, 2.0),
    'wheel_speed': Adjustable('{}.wheels.top_speed', 'm/s', 1, 2.0),
    'slip': Adjustable('{}.side_slip', 'm/s', -1, 3.0),
}
SENSOR = {
    'field_of_view': Adjustable('{}.sensor.field_of_view', 'rad', 1, 4.0, 0.99 * tau),
    'view_angle': Adjustable('{}.sensor.view_angle', 'rad', 1, 4.0, pi),
    'tag_angle': Adjustable('{}.sensor.tag_angle', 'rad', 1, 4.0, 0.99 * pi),
    'nearest_seen': Adjustable('the minimum of {}.sensor.range', 'm', -1, 4.0),
    'farthest_seen': Adjustable('the maximum of {}.sensor.range', 'm', 1, 4.0),
}
_BOX = {
    'distance': Adjustable('{}.box.distance', 'm', 0),
    'half_length': Adjustable('{}.box.half_length', 'm', 0),
    'half_width': Adjustable('{}.box.half_width', 'm', 0),
    'half_angle': Adjustable('{}.box.half_angle', 'rad', 0),
}


def relaxations(link: Link, adjustables: dict[str, Adjustable]) -> dict[str, Unknown]:
    """Return those adjustables that can move, each starting a little eased."""
    values, found, speed = read(link), {}, link.leader.speed[1]
    turn = speed / rough_gap(link)
    useful = {'top_speed': speed, 'wheel_speed': speed, 'turn_rate': turn}  # A start needs these.
    for name in filter(values.__contains__, adjustables):
        given, (_, _, way, price, most) = values[name], adjustables[name]
        price *= _STRIDE
        if name == 'least_speed':
            found[name] = Unknown(min(given, 0.0), given - 10 * speed, given, speed, -price)
        elif way < 0 and given > 0:
            found[name] = Unknown(given / 2, given / _REACH, given, given, -price, True)
        elif way > 0 and given < most:
            least = given or 1e-3
            start = 2 * max(least, useful.get(name, 0.0))
            high = min(_REACH * start, most)
            found[name] = Unknown(min(start, high), least, high, least, price, True)
    return found


def shortfalls(given: Scenario, eased: Scenario) -> tuple[Shortfall, ...]:
    """Return what to change in a file that says `given` for it to say `eased`."""
    found = [
        Shortfall('chain.robots', len(given.bodies), len(eased.bodies), ''),
        Shortfall('cruise_speed', given.cruise_speed, eased.cruise_speed, 'm/s'),
        Shortfall(
            'the minimum of leader.speed', given.leader.speed[0], eased.leader.speed[0], 'm/s'
        ),
        Shortfall(
            'the maximum of leader.speed', given.leader.speed[1], eased.leader.speed[1], 'm/s'
        ),
    ]
    for index in range(1 if given.repeats else len(eased.followers)):
        old, new = (read(draft_link(each, index)) for each in (given, eased))
        adjustables = (SHARED if index == 0 else {}) | OWN | SENSOR | _BOX
        who = 'follower' if given.repeats else f'followers[{index}]'
        found += [
            Shortfall(each.key.format(who), old[name], new[name], each.unit)
            for name, each in adjustables.items()
            if name in old and name != 'spread' and not (given.orbit and name == 'distance')
        ]
    return tuple(each for each in found if abs(each.needed - each.given) > 1e-11 * abs(each.given))
