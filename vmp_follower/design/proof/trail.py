"""The certificate of the trail law. Each name below is a condition in docs/theory.md.

Each is written once. `certify_trail` bounds it in intervals over all of its arguments, and the
search samples it in floats.
"""

from functools import partial, reduce
from math import e, log, pi

import numpy as np

from vmp_follower.design.proof.cover import lower_bounds
from vmp_follower.design.proof.interval import Interval
from vmp_follower.design.proof.numbers import Number, cos, greater, lesser
from vmp_follower.design.proof.result import Proof
from vmp_follower.design.proof.trail_path import TINY, Bounds, Lift, Place, hull
from vmp_follower.design.proof.trail_view import gap, readable, view
from vmp_follower.model.laws.tube import FADED, Tube
from vmp_follower.model.link import Link

Margins = dict[str, Number]

_WHY = {
    'delay': 'the steering gain is too high for the latency',
    'tube': 'the errors can push the follower out of its tube',
    'box': 'the box does not hold the tube',
    'rules': 'the errors are too large for a trail at this gap',
    'speed': 'the follower is too slow to keep up',
    'turn_rate': 'the follower cannot turn fast enough',
    'wheels': 'the wheels are too slow to keep up in a turn',
    'guards': 'box.half_length leaves no room for the latency and the position error',
    'window': 'the gap can shrink to less than the follower looks ahead',
    'bend': 'the trail can bend too far within one gap',
    'bodies': 'the bodies can touch',
    'field_of_view': 'the robot ahead can leave sensor.field_of_view',
    'near': 'the robot ahead can come nearer than sensor.range',
    'far': 'the robot ahead can go beyond sensor.range',
    'view_angle': 'the robot ahead can turn beyond sensor.view_angle',
    'tag_angle': 'the tag can turn beyond sensor.tag_angle',
}
_TAG_CELLS, _TAG_STEPS = 32, 9  # For the angle that is printed: it is found to a third of a degree.


def certify_trail(link: Link, before: Link | None = None) -> Proof:
    """Prove that the follower stays in its tube and sees the robot ahead, or say undecided.

    That robot is the certified follower of `before`. By default it is the head, or a follower
    with the same box and gain.
    """
    if reason := uncovered(link):
        return Proof('undecided', f'undecided: {reason}')
    trail = Conditions(link, Interval.of, before)
    if min(trail.tube.width, trail.tube.size) <= 0:
        return Proof('undecided', 'undecided: this box and gain leave no tube')
    spare: dict[str, float] = {}
    for margins, sides in (trail.limits, 1), (trail.steering, 2), (trail.view, 2):
        spare |= lower_bounds(margins, sides)
    every = spare | lower_bounds(trail.bookkeeping, 1)
    weakest = min(spare if min(spare.values()) <= 0 else every, key=every.__getitem__)
    if not every[weakest] > 0:
        return Proof('undecided', f'undecided: {_WHY[weakest]}', spare)
    reason = 'every follower stays on the trail, in view'
    return Proof('certified', reason, spare, obliquity=trail.obliquity())


def behind(ahead: Link, link: Link) -> Proof | None:
    """Answer for a link whose robot ahead keeps another tube than its own."""
    if not all(theirs <= own for theirs, own in zip(ahead.box.half, link.box.half, strict=True)):
        return Proof('undecided', 'undecided: its box is smaller than that of the robot ahead')
    return None if Tube.of(ahead) == Tube.of(link) else certify_trail(link, ahead)


def uncovered(link: Link) -> str | None:
    """Name a feature of the link that the proof does not cover."""
    if link.leader.side_slip or link.follower.side_slip:
        return 'the trail law has no certificate under side_slip'
    if link.errors.speed >= link.leader.speed[0]:
        return 'errors.speed is as large as the least cruising speed'
    if link.gain[1][0]:
        return 'the trail law steers on the offset and the heading alone, so k21 must be 0'
    return None


class Conditions:
    """The margins of one link. Every argument of theirs runs from 0 to 1.

    The first is the share of the position error that is in the crumbs.
    """

    def __init__(self, link: Link, lift: Lift, before: Link | None = None) -> None:
        self.tube, self._link, self._lift = Tube.of(link), link, lift
        self._before = before and partial(Bounds, before, Tube.of(before), lift=lift)
        self._last: tuple[Number, Bounds] | None = None

    def limits(self, share: Number) -> Margins:
        """Return the margins of the delay, of the base, and of the trail that is read."""
        z, tube, link, lift = self._bounds(share), self.tube, self._link, self._lift
        (_, k_y, k), follower = link.gain[1], link.follower
        signed, shortest = lift(k) * tube.slope - k_y, gap(z, self._ahead(z, share), 0.0)
        noise = (z.nu + z.K * z.zeta) * k + z.aside * abs(k_y)
        tightest = lift(k) * tube.size + abs(signed) * tube.width + noise + tube.curvature
        read = z.zeta + z.n1 + tube.window + tube.preview + tube.spacing
        spare = {
            'delay': (z.delay * (z.rho[0] * tube.slope - lift(k) * (e + 1e-15)) + 1) * 0.1,
            'speed': lift(follower.speed[1]) - tube.catch_up,
            'turn_rate': follower.turn_rate - tightest * tube.catch_up,
            'guards': lift(min(tube.lead, 0.0)) + tube.lag,
            'window': shortest - read - lift(tube.pace) * link.errors.latency,
        }
        if wheels := follower.body.wheels:
            # The tightest command comes inside a bend, where less speed keeps up.
            eased = tube.pace * (z.stretch + 1) / greater(cos(z.angle), TINY) + link.errors.speed
            misread = (z.K * (z.zeta + z.travel) + z.nu) * 2 / tube.window
            inside = tube.width - z.delay * z.rho[1] * (z.angle + z.residue)
            relief = lesser(greater(signed, 0.0) * inside, tube.curvature - misread)
            arm = wheels.separation / 2
            outer = ((tightest - greater(relief, 0.0)) * arm + 1) * tube.catch_up
            spare['wheels'] = wheels.top_speed - greater(outer, (tightest * arm + 1) * eased)
        return spare

    def steering(self, share: Number, q: Number) -> Margins:
        """Return the margin of xi, in radians, where the trail's curvature is K (1 - q^2)."""
        z, tube, link, lift = self._bounds(share), self.tube, self._link, self._lift
        (_, k_y, k), K, L, alpha = link.gain[1], z.K, lift(tube.window), lift(tube.slope)
        bend, cross = K * (1 - q * q), alpha * k - k_y
        off = (z.zeta + greater(z.travel - tube.preview, tube.preview)) / L
        ends = (greater(1 - end * k, 0.0) for end in (lift(tube.preview), L - tube.preview))
        ripple = lesser(sum(end * end for end in ends) / (L * L * max(k, TINY)), lift(2.0) / L)
        misread = K * off * lesser(q * 2 + off, 2.0) + z.nu * ripple
        nearby = greater(q - (z.zeta + z.travel) / L, 0.0)
        common = (
            (z.nu + z.zeta * K * (1 - nearby * nearby)) * k
            + z.aside * abs(k_y)
            + lift(link.errors.turn_rate) / link.leader.speed[0]
            + z.rho[1] * (abs(cross) * z.delay * (z.angle + z.residue) + alpha * z.residue)
        )
        left = lesser(bend + misread, tube.curvature)
        slowest, forcing = cos(z.angle) * bend / (z.stretch + 1), lift(0.0)
        for rho in z.rho:  # The forcing is convex in rho and in y, so their ends are enough.
            for y in tube.width, -tube.width:
                inward = left - rho * slowest * (bend * y / (z.stretch + 1) + 1)
                outward = misread + bend * (rho / greater(z.a + bend * y, TINY) - 1)
                tilted = (cross - alpha * alpha * rho) * y
                forcing = greater(greater(inward, outward) + tilted, forcing)
        held = (forcing + common) / greater(k - alpha * z.rho[1], TINY)
        return {'tube': lift(tube.size) * (1 - lift(FADED)) - held}

    def view(self, share: Number, along: Number) -> Margins:
        """Return the margins of the sensor and the bodies."""
        z = self._bounds(share)
        return view(z, self._ahead(z, share), along)

    def bookkeeping(self, share: Number) -> Margins:
        """Return the least slack of the relations that Tube.of aims to build in."""
        z, tube, link, lift = self._bounds(share), self.tube, self._link, self._lift
        box, errors, own = link.box, link.errors, z.other(z.own)
        ahead = self._on_path(share) if self._before else hull(own, z.head())
        reach = greater(ahead.front + own.back, ahead.back + own.front)
        held = (
            box.half_length - reach - z.stretch * (reach + box.distance),
            box.half_width - own.side,
            box.half_angle - own.heading,
        )
        k, delay, rise = lift(link.gain[1][2]), z.delay, z.rho[1] * tube.slope
        fading = (k * (1 - rise * delay) - rise) * (tube.settling - delay * 2)
        start = (z.angle + lift(tube.slope) * tube.width) * (k * delay + 1) / tube.size / FADED
        rules = (
            lift(tube.slope) * tube.width - tube.size - z.lean,
            tube.stretch - z.stretch,
            tube.curvature - z.K + TINY,
            tube.pace - (z.stretch + 1) * link.leader.speed[1],
            tube.spacing - lift(tube.pace) * errors.latency - tube.step,
            (lift(tube.catch_up) - errors.speed) * z.slowest - tube.pace,
            tube.blur - z.zeta,
            tube.reach - greater(z.own.front, z.own.back),
            z.a - z.K * (own.side + z.cut + errors.position),
            pi / 2 - z.angle,
            fading - log(max(float(np.max(start.high)), 1.0)) - TINY,
        )
        return {'box': reduce(lesser, held), 'rules': reduce(lesser, rules)}

    def obliquity(self) -> float | None:
        """Return an angle within which a tag is proved to be seen, if there is a sensor."""
        if not (sensor := self._link.follower.sensor):
            return None
        edges = np.linspace(0.0, 1.0, _TAG_CELLS + 1)
        share = Interval(edges[:-1, None], edges[1:, None])
        z = self._bounds(share)
        ahead, low, high = self._ahead(z, share), 0.0, pi
        gaps = gap(z, ahead, Interval(edges[:-1], edges[1:]))
        for _ in range(_TAG_STEPS):
            angle = (low + high) / 2
            holds = np.min(readable(z, ahead, gaps, angle).low) > 0
            low, high = (low, angle) if holds else (angle, high)
        return min(high, sensor.tag_angle)

    def _bounds(self, share: Number) -> Bounds:
        if not self._last or self._last[0] is not share:
            self._last = share, Bounds(self._link, self.tube, share, self._lift)
        return self._last[1]

    def _on_path(self, share: Number) -> Place:
        assert self._before
        theirs = self._before(share)
        return theirs.other(theirs.own)

    def _ahead(self, z: Bounds, share: Number) -> Place:
        if self._before:
            return z.other(self._on_path(share))
        return hull(z.own, z.other(z.head()))
