"""Links of a box chain: each follower keeps to narrower limits than the one behind it."""

from dataclasses import replace
from math import asin, sin

from vmp_follower.design.paper.conditions import conditions
from vmp_follower.design.search.box_methods import LeastNorm
from vmp_follower.design.search.method import Method
from vmp_follower.design.search.optimizer import Unknown
from vmp_follower.design.search.tuner import Progress, Proved, Tuner, agility
from vmp_follower.design.search.values import rounded, write
from vmp_follower.model.link import Link

_LEAST_ANGLE = 1e-3


def narrowest(method: Method, link: Link, progress: Progress, last: bool = False) -> Proved | None:
    """Certify a link with the narrowest limits, so that it asks least of the next follower.

    A box that is given is the widest allowed: its half angle shrinks to what the link needs.
    The `last` link of a chain keeps its limits.
    """
    if isinstance(method, LeastNorm):
        if link.follower.box is None:
            widest = Tuner(method, [link], progress).tune(agility(link))
            if widest is None:
                return None
            link = replace(link, box=widest[0][0].box)
        narrow = _least_angle(link, within_limits=not last)
        if narrow and last:
            narrow = replace(link, box=narrow.box)
        proved = [method.prove(narrow)] if narrow else []
        return proved if proved and proved[0][1].certified else None
    follower, leader, v0 = link.follower, link.leader, link.cruise_speed
    slowest = max(follower.speed[0], 2 * link.errors.speed + 1e-3 * v0)
    if not last and (slowest > leader.speed[0] or follower.speed[1] < leader.speed[1]):
        return None
    turn = max(leader.turn_rate, 1e-3)
    limits = {
        'least_speed': Unknown((slowest + leader.speed[0]) / 2, slowest, leader.speed[0], v0, -2),
        'top_speed': Unknown(follower.speed[1], leader.speed[1], follower.speed[1], v0, 1),
        'turn_rate': Unknown(3 * turn, 0.0, follower.turn_rate, turn, 0.5),
    }
    if last:
        limits = {}
    if follower.box and (narrow := _least_angle(link, within_limits=False)):
        for share in (1.1, 1.5, 2.5) if link.errors.latency or link.errors.heading else (1.1,):
            angle = share * (narrow.box.half_angle + 2 * link.errors.heading)
            tried = write(link, {'half_angle': rounded(min(angle, link.box.half_angle), -1)})
            if proved_link := Tuner(method, [tried], progress).tune(limits):
                return proved_link
    if last:
        return None
    tuner = Tuner(method, [link], progress)
    cautious = {name: replace(limit, cost=limit.cost / 5) for name, limit in limits.items()}
    return tuner.tune(limits) or tuner.tune(cautious)  # Lower costs make for shorter steps.


def _least_angle(link: Link, within_limits: bool = True) -> Link | None:
    """Solve Theorem 1 for the least half angle, and return the link with the least limits."""
    leader, box, v0 = link.leader, link.box, link.cruise_speed
    spread = max(leader.speed[1] - v0, v0 - leader.speed[0])
    slip = leader.side_slip + link.follower.side_slip
    sideways = leader.turn_rate * (box.distance + box.half_length) + slip
    if spread >= v0 or sideways > (v0 - spread) * sin(box.half_angle):
        return None
    angle = rounded(max(asin(sideways / (v0 - spread)), _LEAST_ANGLE) * (1 + 1e-9), 1, 6)
    link = write(link, {'half_angle': min(angle, box.half_angle)})
    asked, follower = conditions(link), link.follower
    limits = {
        'least_speed': rounded(v0 - asked.speed - 1e-9, -1, 6),
        'top_speed': rounded(v0 + asked.speed + 1e-9, 1, 6),
        'turn_rate': rounded(asked.turn_rate + 1e-9, 1, 6),
    }
    fits = (
        limits['least_speed'] >= max(follower.speed[0], 1e-6)
        and limits['top_speed'] <= follower.speed[1]
        and limits['turn_rate'] <= follower.turn_rate
    )
    return write(link, limits) if fits or not within_limits else None
