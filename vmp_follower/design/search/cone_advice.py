"""Why no cone was found: the least changes to the scenario with which one is."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import pi, tau
from typing import Any, NamedTuple

from vmp_follower.design.search.cone_fit import kind_of, propose
from vmp_follower.design.search.values import rounded
from vmp_follower.model.exceptions import NoDesignError, Shortfall
from vmp_follower.model.link import draft_link
from vmp_follower.model.scenario import MAX_TURN_RATE, Scenario

_REACH = 30.0  # The factor by which one limit may change.
_MODERATE = 0.5  # The greatest effort, in that reach at the least price, spent on one limit alone.
_HALVINGS = 6  # Of that factor's logarithm: advice is within about 5 % of the least change.


class Lever(NamedTuple):
    """A key, its `route` in a scenario, the `way` that helps, and its `price` for the whole reach.

    A gentler leader is cheaper than a better robot, and that than better sensing.
    """

    key: str
    unit: str
    route: tuple[str | int, ...]
    way: int
    price: float
    most: float = 1e6


_LEVERS = (
    Lever('leader.speed', 'm/s', ('leader', 'speed'), -1, 1.0),
    Lever('{}.turn_rate', 'rad/s', ('follower', 'turn_rate'), 1, 1.0, MAX_TURN_RATE),
    Lever('the maximum of {}.speed', 'm/s', ('follower', 'speed', 1), 1, 2.0),
    Lever('{}.wheels.top_speed', 'm/s', ('follower', 'body', 'wheels', 'top_speed'), 1, 2.0),
    Lever('errors.latency', 's', ('errors', 'latency'), -1, 3.0),
    Lever('errors.position', 'm', ('errors', 'position'), -1, 3.0),
    Lever('errors.speed', 'm/s', ('errors', 'speed'), -1, 3.0),
    Lever('errors.turn_rate', 'rad/s', ('errors', 'turn_rate'), -1, 3.0),
    Lever('the maximum of {}.sensor.range', 'm', ('follower', 'sensor', 'range', 1), 1, 4.0),
    Lever('{}.sensor.field_of_view', 'rad', ('follower', 'sensor', 'field_of_view'), 1, 4.0, tau),
    Lever('{}.sensor.tag_angle', 'rad', ('follower', 'sensor', 'tag_angle'), 1, 4.0, pi),
    Lever('{}.sensor.view_angle', 'rad', ('follower', 'sensor', 'view_angle'), 1, 4.0, pi),
)


def advise(scenario: Scenario, index: int, reason: str) -> NoDesignError:
    """Return the error for link `index`. What it advises was seen to give every link a cone."""
    if scenario.followers[index].gain:
        return NoDesignError(f'{reason} with the gain given. Remove it to have one found')
    places = {kind_of(draft_link(scenario, n)): n for n in range(len(scenario.followers))}.values()

    def works(levers: Sequence[Lever], effort: float) -> bool:
        eased = _eased(scenario, levers, effort)
        return not any(propose(draft_link(eased, n), quick=True).fault for n in places)

    # One change if a moderate one will do. Otherwise all of them, less those that are not needed.
    chosen, effort = [], _MODERATE
    for lever in _LEVERS:
        if works([lever], effort):
            chosen, effort = [lever], _least(partial(works, [lever]), effort)
    if not chosen:
        chosen, dearest = list(_LEVERS), max(lever.price for lever in _LEVERS)
        if not works(chosen, dearest):
            return NoDesignError(f'{reason}, and no nearby limits were found that work')
        effort = _least(partial(works, chosen), dearest)
        for lever in reversed(_LEVERS):
            if works(fewer := [each for each in chosen if each is not lever], effort):
                chosen = fewer
    return NoDesignError(reason, _shortfalls(scenario, _eased(scenario, chosen, effort), chosen))


def _least(works: Callable[[float], bool], high: float) -> float:
    """Bisect for the least effort that works, given that `high` does."""
    low = 0.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return high


def _eased(scenario: Scenario, levers: Sequence[Lever], effort: float) -> Scenario:
    """Return the scenario with each lever moved as far as `effort` pays for, in every follower."""
    for lever in levers:
        move, every = partial(_moved, lever, effort), scenario.followers
        if lever.route[0] == 'follower':
            moved = {each: _put(each, lever.route[1:], move) for each in set(every)}
            scenario = replace(scenario, followers=tuple(moved[each] for each in every))
        else:
            scenario = _put(scenario, lever.route, move)
    return scenario


def _moved(lever: Lever, effort: float, value: Any) -> Any:
    if isinstance(value, tuple):  # A range of speeds becomes one top speed.
        return (_moved(lever, effort, value[1]),) * 2
    new = rounded(value * _REACH ** (lever.way * effort / lever.price), lever.way, 3)
    return min(new, max(lever.most, value))


def _put(record: Any, route: Sequence[str | int], move: Callable[[Any], Any]) -> Any:
    if record is None or not route:
        return record and move(record)
    step = route[0]
    if isinstance(step, int):
        return (*record[:step], move(record[step]), *record[step + 1 :])
    return replace(record, **{step: _put(getattr(record, step), route[1:], move)})


def _get(record: Any, route: Sequence[str | int]) -> Any:
    for step in route:
        if record is not None:
            record = record[step] if isinstance(step, int) else getattr(record, step)
    return record


def _shortfalls(given: Scenario, eased: Scenario, levers: Sequence[Lever]) -> tuple[Shortfall, ...]:
    found = []
    for key, unit, route, *_ in levers:
        routes = {key: route}
        if route[0] == 'follower':
            routes = {
                key.format('follower' if given.repeats else f'followers[{n}]'): (
                    'followers',
                    n,
                    *route[1:],
                )
                for n in range(1 if given.repeats else len(given.followers))
            }
        for name, place in routes.items():
            old, new = _get(given, place), _get(eased, place)
            if isinstance(old, tuple):
                old, new = old[1], new[1]
            if old != new:
                found.append(Shortfall(name, old, new, unit))
    return tuple(found)
