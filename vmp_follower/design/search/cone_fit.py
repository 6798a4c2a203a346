"""Proposing a cone. Its near face is searched for, and the inequalities then give the rest."""

from collections.abc import Iterable
from dataclasses import fields, replace
from math import inf
from typing import NamedTuple

from vmp_follower.design.proof.cone import FAULTS, WIDEST, Conditions
from vmp_follower.design.search.values import rounded
from vmp_follower.model.cone import Cone
from vmp_follower.model.laws.cone import all_round, has_tag, response_time
from vmp_follower.model.link import Link

_TURN_GAINS = 0.85, 1.0, 0.7  # Over the response time. At 1 the bearing's own bound is least.
_LADDERS = (1.2, 20), (1.04, 5), (1.008, 5)  # Ratios between trial near faces, and their number.
_ROUNDS = 80
_PAD = 3e-4  # The share that is added to each value, so that rounding keeps it sufficient.
_CLEARANCE = 1.03  # The nearest gap, over the one at which the bodies touch.
# Slacks in position errors, so that noise does not stir a resting follower. It cannot rest quite in
# the middle of a window, but it can rest well inside one that ends on one side only.
_TWO_SIDED, _ONE_SIDED = 1.5, 1.05
_LEAST_SLACK = 0.02  # Of the near face, and in radians: room to smooth, even with no errors.
_STEERING = {True: 0.4, False: 0.1}  # Radians of slack for an all-round sensor: convoy, pair.
_CATCH_UP = 1.2  # A convoy's top speed over the head's, so that a gap that has opened closes.
_STRETCH = 6.0  # Response times of driving by which a convoy's gap may grow before anyone waits.

# The inequality that settles each value. It grows by what that lacks.
_SETTLED_BY = {
    'top_turn': 'turn',
    'half_angle': 'bearing',
    'far': 'far',
    'tag_far': 'tag far',
    'tag_half_angle': 'tag bearing',
    'tag_lean': 'tag lean',
}


class Proposal(NamedTuple):
    """A cone with its gains and the leader's greatest curvature, or the limit that it breaks."""

    cone: Cone
    gain: tuple[float, float]
    curvature: float
    fault: str | None

    @property
    def cost(self) -> float:
        """The tightest radius where there is a tag, and otherwise the usual gap."""
        if self.fault:
            return inf
        return 1 / self.curvature if self.cone.tag_limit else self.cone.distance


def kind_of(link: Link) -> Link:
    """Return the link without what only a simulation reads, so that like links are equal."""
    return replace(link, follower=replace(link.follower, start=(0.0, 0.0, 0.0)))


def propose(link: Link, quick: bool = False) -> Proposal:
    """Return the best cone that is found, or a failed one. `quick` takes any that works.

    It prefers a follower that makes way for a leader that closes, and then room to steer.
    """
    failed = None
    roomy = all_round(link) and not has_tag(link) and not quick
    for backs in (True, False) if link.follower.speed[0] < 0 else (False,):
        for steering in (_STEERING[link.convoy], 0.0) if roomy else (0.0,):
            failed = _best(link, backs, steering, quick)
            if not failed.fault:
                return failed
    assert failed
    return failed


def _best(link: Link, backs: bool, steering: float, quick: bool) -> Proposal:
    conditions, sensor, time = Conditions(link, float), link.follower.sensor, response_time(link)
    given = link.follower.gain
    gains = [(given[0][0], given[1][1])] if given else [(1 / time, k / time) for k in _TURN_GAINS]
    seen = sensor.range[0] + sensor.mount.x if sensor else 0.0
    floor = max(_CLEARANCE * link.contact, seen * (1 + _PAD), link.leader.speed[1] * time)

    def tried(nears: Iterable[float], gain: tuple[float, float]) -> list[Proposal]:
        found: list[Proposal] = []
        for near in nears:
            found.append(_settle(link, conditions, near, gain, backs, steering))
            worse = len(found) > 1 and found[-1].cost > found[-2].cost
            if worse or (quick and not found[-1].fault) or found[-1].fault == 'farthest seen':
                break
        return found

    finalists = []
    for gain in gains[: 1 if quick else None]:
        ratio, count = _LADDERS[0]
        found = tried((floor * ratio**n for n in range(count)), gain)
        best = min(found, key=lambda each: each.cost)
        if best.fault:
            # The last that still fits the sensor's range shows what more distance cannot cure.
            finalists.append(found[-2 if found[1:] and found[-1].fault == 'farthest seen' else -1])
            found = tried((finalists[-1].cone.near * 1.04**n for n in range(1, 5)), gain)
            best = min(found, key=lambda each: each.cost)
        for ratio, count in () if quick or best.fault else _LADDERS[1:]:
            nears = (best.cone.near * ratio**n for n in range(-count, count))
            found = tried([near for near in nears if near >= floor], gain)
            best = min([best, *found], key=lambda each: each.cost)
        finalists.append(best)
    return min(finalists, key=lambda each: each.cost)


def _settle(
    link: Link,
    conditions: Conditions,
    near: float,
    gain: tuple[float, float],
    backs: bool,
    steering: float,
) -> Proposal:
    """Give each value what its inequality asks, again and again, until none changes."""
    speed, tag, noise = link.leader.speed[1], has_tag(link), link.errors.position
    c = dict.fromkeys((field.name for field in fields(Cone)), 0.0)
    c.update(near=near, distance=near, far=near, top_speed=speed, back=near * backs)
    c['gap_slack'] = max(
        noise * (_TWO_SIDED if backs and not tag else _ONE_SIDED), _LEAST_SLACK * near
    )
    if tag:
        c.update(tag_near=near, tag_far=near, tag_limit=1.0)
    if link.convoy:
        c.update(hold_near=near, hold_far=near, top_speed=_convoy_speed(link))
    curvature, fault = 0.0, None
    for _ in range(_ROUNDS):
        before, was = dict(c), curvature
        c['bearing_slack'] = max(_TWO_SIDED * noise / c['distance'], _LEAST_SLACK, steering)
        spare = conditions.margins(c, gain, curvature)
        for key, name in _SETTLED_BY.items():
            if name in spare:
                c[key] += _PAD * c[key] - spare[name]
        _place(link, c, spare, gain[0])
        if tag:
            c['top_turn'] = max(c['top_turn'], before['top_turn'] * (1 + _PAD) - spare['tag turn'])
            c['tag_limit'] = min(max(c['tag_limit'] + spare['readable'] - _PAD, _PAD), WIDEST)
            curvature = max((curvature + spare['radius']) * (1 - 3 * _PAD), 0.0)
        if max(c['half_angle'], c['tag_half_angle']) > WIDEST:
            fault = 'bearing'
            break
        if abs(curvature - was) <= 1e-5 * curvature and all(
            abs(c[key] - value) <= 1e-5 * value for key, value in before.items()
        ):
            break
    c = {key: rounded(value, digits=5) for key, value in c.items()}
    for inner, outer in ('tag_far', 'far'), ('tag_half_angle', 'half_angle'):
        c[inner] = min(c[inner], c[outer])
    c['tag_lean'] = min(c['tag_lean'], c['tag_half_angle'])
    c['tag_near'] = max(c['tag_near'], c['near']) * tag
    c['back'] = min(c['back'], rounded(c['distance'] - c['gap_slack'], -1, 5))
    if not fault:
        spare = conditions.margins(c, gain, curvature)
        fault = next((name for name in reversed(FAULTS) if spare.get(name, 0.0) < 0), None)
    if tag and not (fault or curvature):
        fault = 'radius'
    return Proposal(Cone(**c), gain, curvature, fault)


def _place(link: Link, c: dict[str, float], spare: dict[str, float], gain: float) -> None:
    """Move the top speed, and the ranges at which the follower and the robot ahead act."""
    pad, slack = _PAD * c['distance'], c['gap_slack']
    if link.convoy:
        c['hold_near'] += pad - spare['near']
        c['distance'] = c['hold_near'] + (c['top_speed'] + link.errors.speed) / gain + slack + pad
        stretch = _STRETCH * response_time(link) * c['top_speed']
        c['hold_far'] = max(
            c['hold_far'] + pad - min(spare['catch up'], spare['one way']),
            c['distance'] + slack + stretch,
        )
    else:
        c['top_speed'] += _PAD * c['top_speed'] - spare['drive']
        if c['back'] and c['tag_limit']:
            c['back'] += pad - spare['near']
            c['distance'] += 2 * pad - spare['no backing'] - spare['tag near']
        else:
            c['distance'] += pad - spare['near']
    if c['tag_limit']:
        c['tag_near'] = max(c['tag_near'] + spare['tag near'] - pad / 2, c['near'])
    elif c['back']:
        c['back'] = c['distance'] - slack


def _convoy_speed(link: Link) -> float:
    """Return a little more than the head's speed, or what the follower has."""
    follower, error = link.follower, link.errors.speed
    wheels = follower.body.wheels.top_speed if follower.body.wheels else inf
    most = min(follower.speed[1], wheels) * (1 - _PAD)
    return max(min(_CATCH_UP * link.leader.speed[1] + error, most), 2.01 * error)
