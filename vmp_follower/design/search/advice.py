"""Why there is no design: which limit fails, by how much, and a value that works."""

from dataclasses import replace
from math import tau

from vmp_follower.design.paper.conditions import headroom
from vmp_follower.design.search.box_methods import LeastNorm
from vmp_follower.design.search.completion import complete
from vmp_follower.design.search.method import Method
from vmp_follower.design.search.relaxation import (
    OWN,
    SENSOR,
    SHARED,
    Adjustable,
    relaxations,
    shortfalls,
)
from vmp_follower.design.search.steps import Stuck
from vmp_follower.design.search.tuner import Progress, Tuner
from vmp_follower.design.search.values import read, rounded, write
from vmp_follower.model.exceptions import InputError, NoDesignError
from vmp_follower.model.files.writer import reread
from vmp_follower.model.link import Link
from vmp_follower.model.scenario import Scenario, Sensor

_ROUNDS = 5
_GENERAL = (
    "Narrow leader.speed, lower the errors or the side slip, or widen the sensor's view or the box"
)


def explain(scenario: Scenario, stuck: Stuck, progress: Progress) -> NoDesignError:
    """Return the error for a scenario that could not be completed.

    Limits are eased where the design sticks, and it is run again on the file that a user would
    then have. Values are advised only once that has succeeded.
    """
    reason, eased, seen = stuck.reason, scenario, [scenario]
    for attempt in range(_ROUNDS):
        progress('looking for limits that would work')
        if eased.method == 'polytope' and not eased.errors.ideal and not stuck.possible:
            reason += (
                ". The paper's least-norm gain keeps no margin for errors, so use method: exact"
            )
            eased = replace(eased, method='exact')
        else:
            # Where a change was not enough, or undid another, ask for more room.
            room = 3.0 ** (len(seen) - len(set(seen))) * (1 + attempt)
            if (step := _ease(eased, stuck, room, progress)) is None:
                break
            seen.append(eased := step)
        try:
            complete(eased := reread(eased), progress)
            return NoDesignError(reason, shortfalls(scenario, eased))
        except Stuck as again:
            stuck = again
        except (NoDesignError, InputError):
            break
    if stuck.possible:
        return NoDesignError(reason)
    if all(link.follower.gain for link in stuck.links):
        return NoDesignError(f'{reason}. Remove the gain to have one found')
    return NoDesignError(f'{reason}, and no nearby limits were found that work. {_GENERAL}')


def _ease(scenario: Scenario, stuck: Stuck, room: float, progress: Progress) -> Scenario | None:
    """Return the scenario with changes that should get the design past where it stuck."""
    least, most = scenario.leader.speed
    if stuck.possible:
        kept = scenario.followers[: stuck.possible - 1]
        return replace(scenario, followers=kept) if scenario.repeats else None
    if not least <= scenario.cruise_speed <= most:
        return replace(scenario, cruise_speed=rounded((least + most) / 2, digits=12))
    method, links, index = stuck.method, stuck.links, stuck.index
    if len(links) > 1:
        alone = next((k for k in links if not Tuner(method, [k], progress).tune()), None)
        links = (alone,) if alone else links
    link, adjustables = links[0], _adjustables(scenario, index, len(links) > 1)
    if isinstance(method, LeastNorm) and link.follower.box and room < 9:
        solved = _closed_form(link, adjustables)
        if solved and solved != link:
            return _adopt(scenario, index, link, solved)
    own_sensor = SENSOR if link.follower.sensor and len(links) == 1 else {}
    found = _relax(
        method, links, adjustables | ({} if link.follower.box else own_sensor), room, progress
    )
    if _has_own_box(links) and (found is None or _drastic(link, found)):
        freed = _relax(method, (_without_box(link),), adjustables | own_sensor, room, progress)
        found = freed if freed and not (found and _drastic(link, freed)) else found
    return _adopt(scenario, index, link, found) if found else None


def _relax(
    method: Method,
    links: tuple[Link, ...],
    adjustables: dict[str, Adjustable],
    room: float,
    say: Progress,
) -> Link | None:
    """Return the first link with the cheapest changes under which all are certified."""
    proved = Tuner(method, links, say, room).tune(relaxations(links[0], adjustables))
    return proved[0][0] if proved else None


def _drastic(old: Link, new: Link) -> bool:
    """Tell whether a bound had to fall tenfold: then the box is more likely to be at fault."""
    before, after = read(old), read(new)
    return any(after[name] < before[name] / 10 for name in SHARED)


def _adjustables(scenario: Scenario, index: int, several: bool) -> dict[str, Adjustable]:
    """Return what may change. Behind another follower, only the turn of the robot ahead may."""
    shared = dict(SHARED)
    if index:
        del shared['spread'], shared['leader_slip']
    if index and scenario.followers[index - 1].box is None:
        del shared['leader_turn_rate']
    return shared if several else shared | OWN


def _has_own_box(links: tuple[Link, ...]) -> bool:
    return len(links) == 1 and bool(links[0].follower.box) and not links[0].follower.gain


def _without_box(link: Link) -> Link:
    """Leave the box to be found; with no sensor, anywhere from the near face of the given one."""
    sensor = link.follower.sensor or Sensor(tau, (link.nearest, 10 * link.box.distance))
    return replace(link, follower=replace(link.follower, box=None, sensor=sensor))


def _closed_form(link: Link, adjustables: dict[str, Adjustable]) -> Link | None:
    """Move each limit to where its condition puts it, the leader's first."""
    for names in (('leader_turn_rate',), tuple(OWN)):
        given, spare = read(link), headroom(link)
        for name in (name for name in names if spare.get(name, 0.0) < 0):
            if name not in adjustables or (name in SHARED and given[name] + spare[name] <= 0):
                return None
            way = adjustables[name].way
            link = write(link, {name: rounded(given[name] - way * spare[name] * (1 + 1e-9), way)})
    return link


def _adopt(scenario: Scenario, index: int, old: Link, new: Link) -> Scenario:
    """Put an eased link's values where the scenario keeps them."""
    follower = replace(
        new.follower,
        box=old.follower.box and new.box,
        sensor=old.follower.sensor and new.follower.sensor,
    )
    followers, leader = list(scenario.followers), scenario.leader
    for place, each in enumerate(scenario.followers):
        alike = replace(each, start=follower.start) == old.follower
        if alike and (place == index or scenario.repeats or old.law.follows_head):
            followers[place] = replace(follower, start=each.start)
    if index == 0:
        turn_rate = None if leader.turn_rate is None else new.leader.turn_rate
        limits = new.leader
        leader = replace(
            leader, speed=limits.speed, turn_rate=turn_rate, side_slip=limits.side_slip
        )
    elif new.leader.turn_rate != old.leader.turn_rate:
        turn_rate = rounded(max(new.leader.turn_rate - new.errors.turn_rate, 0.0), -1)
        followers[index - 1] = replace(followers[index - 1], turn_rate=turn_rate)
    return replace(scenario, leader=leader, followers=tuple(followers), errors=new.errors)
