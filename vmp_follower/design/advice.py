"""Why there is no design: which limit fails, by how much, and a value that works."""

from collections.abc import Sequence
from dataclasses import replace

from vmp_follower.design.conditions import headroom
from vmp_follower.design.methods import LeastNorm, Method
from vmp_follower.design.tuner import Progress, Tuner, concessions
from vmp_follower.design.values import LIMITS, Values, read, rounded, write
from vmp_follower.model.exceptions import NoDesignError, Shortfall
from vmp_follower.model.link import Link
from vmp_follower.model.scenario import Errors


def explain(method: Method, links: Sequence[Link], progress: Progress) -> NoDesignError:
    """Return the error for links that could not be certified. Its advice has been certified."""
    link = links[0]
    if isinstance(method, LeastNorm):
        ideal = replace(link, errors=Errors())
        if link.errors != ideal.errors and Tuner(method, [ideal], progress).tune():
            return NoDesignError(
                "the paper's least-norm gain has no margin for the errors. Use method: exact"
            )
        if link.follower.box:
            return _closed_form(method, link)
    progress('looking for limits that would work')
    for each in links:
        tuner = Tuner(method, [each], progress)
        if len(links) > 1 and tuner.tune():
            continue
        if proved := tuner.tune(concessions(each, list(LIMITS))):
            given, found = read(each), read(proved[0][0])
            shortfalls = _shortfalls(given, found)
            if shortfalls:
                return NoDesignError('no gain could be certified within these limits', shortfalls)
        return NoDesignError(
            'no gain could be certified, even with a faster follower and a straighter leader. '
            "Narrow leader.speed, lower the errors or the side slip, or widen the sensor's view "
            'or the box'
        )
    return NoDesignError('each kind of follower can be certified, but not with one box for all')


def _closed_form(method: Method, link: Link) -> NoDesignError:
    given, spare = read(link), headroom(link)
    if given['leader_turn_rate'] + spare['leader_turn_rate'] < 0:
        return NoDesignError(
            'the polytope of gains is empty for any leader.turn_rate: the side slip and the spread '
            'of leader.speed outweigh the box. Raise box.half_angle, or lower them'
        )
    needed = {
        name: rounded(given[name] - LIMITS[name][2] * (left - 1e-9), LIMITS[name][2])
        for name, left in spare.items()
        if left < 0
    }
    if not method.prove(write(replace(link, errors=Errors()), needed))[1].certified:
        return NoDesignError('the polytope of gains is empty. Try method: exact')
    return NoDesignError('the polytope of gains is empty', _shortfalls(given, given | needed))


def _shortfalls(given: Values, found: Values) -> tuple[Shortfall, ...]:
    return tuple(
        Shortfall(key, given[name], found[name], unit)
        for name, (key, unit, _) in LIMITS.items()
        if name in given and found[name] != given[name]
    )
