"""A link's adjustable numbers by name, so that a search can treat them alike."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Any

from vmp_follower.model.link import Link
from vmp_follower.model.scenario import sparse_gain

Values = dict[str, float]
Route = tuple[str | int, ...]

BOX = ('distance', 'half_length', 'half_width', 'half_angle')
GAIN = ('k11', 'k22', 'k23')
ROUTES: dict[str, Route] = {  # The attributes and indices that lead from a link to each number.
    **{name: ('box', name) for name in BOX},
    'leader_turn_rate': ('leader', 'turn_rate'),
    'leader_slip': ('leader', 'side_slip'),
    'turn_rate': ('follower', 'turn_rate'),
    'least_speed': ('follower', 'speed', 0),
    'top_speed': ('follower', 'speed', 1),
    'slip': ('follower', 'side_slip'),
    'wheel_speed': ('follower', 'body', 'wheels', 'top_speed'),
    'field_of_view': ('follower', 'sensor', 'field_of_view'),
    'view_angle': ('follower', 'sensor', 'view_angle'),
    'tag_angle': ('follower', 'sensor', 'tag_angle'),
    'nearest_seen': ('follower', 'sensor', 'range', 0),
    'farthest_seen': ('follower', 'sensor', 'range', 1),
    'latency': ('errors', 'latency'),
    'position': ('errors', 'position'),
    'heading': ('errors', 'heading'),
    'speed_error': ('errors', 'speed'),
    'turn_error': ('errors', 'turn_rate'),
}


def read(link: Link) -> Values:
    """Return the numbers that the link has. `spread` is half the range of the leader's speed."""
    values = {'spread': (link.leader.speed[1] - link.leader.speed[0]) / 2}
    for name, route in ROUTES.items():
        part: Any = link
        for step in route:
            part = part and (part[step] if isinstance(step, int) else getattr(part, step))
        if part is not None:
            values[name] = part
    return values


def write(link: Link, changes: Values) -> Link:
    """Return the link with some numbers changed. A gain is changed whole."""
    whole: dict[str, Any] = {}
    if 'k11' in changes:
        whole['gain'] = sparse_gain(*(changes[name] for name in GAIN))
    least, most = link.leader.speed
    if (spread := changes.get('spread', most)) < (most - least) / 2:
        ends = (rounded((least + most) / 2 + way * spread, digits=12) for way in (-1, 1))
        whole['leader'] = replace(link.leader, speed=(next(ends), next(ends)))
    for name in changes.keys() & ROUTES.keys():
        first, rest = str(ROUTES[name][0]), ROUTES[name][1:]
        whole[first] = _put(whole.get(first) or getattr(link, first), rest, changes[name])
    return replace(link, **whole)


def _put(record: Any, route: Route, value: float) -> Any:
    if not route:
        return value
    step = route[0]
    if isinstance(step, int):
        return (*record[:step], value, *record[step + 1 :])
    return replace(record, **{step: _put(getattr(record, step), route[1:], value)})


def rounded(value: float, way: int = 0, digits: int = 4) -> float:
    """Round to a few significant digits: up if `way` is 1, down if -1, else to the nearest."""
    mode = (ROUND_HALF_EVEN, ROUND_CEILING, ROUND_FLOOR)[way]
    return float(Context(digits, mode).create_decimal(repr(float(value))))
