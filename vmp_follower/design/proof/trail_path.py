"""How far the smoothed trail can be from the head's path, and from what a follower measures.

The symbols are those of docs/theory.md. Every value here is an upper bound, except `slowest`.
"""

from collections.abc import Callable
from typing import NamedTuple

from vmp_follower.design.proof.numbers import Number, cos, greater, lesser
from vmp_follower.model.laws.tube import LOCATED, Tube
from vmp_follower.model.link import Link

Lift = Callable[[float], Number]
TINY = 1e-9  # Stands in for a divisor that is not above zero, which fails a condition anyway.


class Place(NamedTuple):
    """Bounds on a robot: before and behind its reference, off the trail, and turned from it."""

    front: Number
    back: Number
    side: Number
    heading: Number


class Bounds:
    """The bounds for one link, when a `share` of the position error is in the crumbs.

    That is as they were laid. The rest is in the follower's own pose, and in how far later frames
    have moved them. `lift` turns a float into a Number.
    """

    def __init__(self, link: Link, tube: Tube, share: Number, lift: Lift) -> None:
        errors, one = link.errors, lift(1.0)
        self.link, self.tube, self.lift = link, tube, lift
        n, n_theta = lift(errors.position), lift(errors.heading)
        L, s, W = lift(tube.window), lift(tube.spacing), lift(tube.width)
        self.n1 = n1 = share * n
        self.kappa = lift(link.leader.turn_rate) / link.leader.speed[0]

        # The crumbs: the stretch of their stations, and the error of interpolating them.
        tilt = (n1 + s / 2) * tube.curvature + n_theta
        stretch = n1 * (tilt + 1) * (n_theta / tube.step + tube.curvature) + tilt * tilt / 2
        self.stretch = stretch = stretch / greater(1 - stretch, TINY)
        self.K = K = self.kappa * (stretch + 1)
        self.alias = K * s * (s / (L * 4) + 1) / 4
        self.nu = K * n1 + n_theta
        self.sag = K * (s * s / 8 + n1 * n1 / 2) + n1 * n_theta * 2
        self.along = n1 * n_theta

        # The smoothed trail advances by a along its heading, and by b across it.
        spread = (
            K * (L * 0.41 + s / 4) + self.alias / 2
        )  # The root mean square of the headings in a window.
        self.Q = spread * spread / 2
        self.spread, self.cubic = spread, spread * spread * K * (L + s / 2) / 6
        self.b = self.alias + self.cubic + stretch * spread
        self.a = (1 - stretch) * (1 - self.Q)
        self.skew = K * L / 3 + self.alias
        self.cut = (stretch + 1) * K * L * L / 12
        self.slide = L * (stretch / 3 + (stretch + 1) * K * K * L * L / 60)

        # The follower in its tube. rho is its true speed over its command.
        miss = lift(errors.speed) / link.leader.speed[0]
        self.rho = 1 - miss, miss + 1
        self.angle = W * tube.slope + tube.size
        self.slowest = cos(self.angle) / (stretch + K * W + 1)
        self.fastest = one / greater(self.a - K * W, TINY)
        drift = self.b * self.fastest
        self.residue = self.angle * self.angle * self.angle / 6 + drift
        self.lean = drift * (drift * drift + 1)  # At least asin(drift), up to a drift of 1.
        self.delay = lift(tube.catch_up) * errors.latency
        self.travel = (lift(tube.catch_up) + errors.speed) * errors.latency * self.fastest

        # What it measures: its station to within zeta, and its offset to within `aside`.
        along = n * (1 - share) + (n1 + self.sag) * spread + self.along + LOCATED
        self.zeta = (along + (W + n) * self.nu) / greater(self.a - K * (W + n), TINY)
        self.aside = n + self.sag + self.zeta * (self.b + self.nu + K * self.zeta)
        late = lift(tube.pace) * errors.latency
        front = self._coast(tube.lead)
        offset = self.lean + tube.size  # alpha times the least W that holds at this share.
        self.own = Place(
            self.zeta + front, self.zeta + late + tube.lag, offset / tube.slope, offset + tube.size
        )

    def _coast(self, lead: float) -> Number:
        """Return how far past its reference the law's speed can carry it.

        That speed is zero from `lead` on, but for a latency the base obeys commands from up to
        `travel` further back. They are at most `catch_up`, and below a line that rises from there.
        """
        tube, errors, k11 = self.tube, self.link.errors, self.link.gain[0][0]
        apart = self.lift(tube.lag) + lead
        slowed = greater(tube.pace - self.lift(tube.aim) * k11, 0.0)
        rise = greater((tube.catch_up - slowed) / greater(apart, TINY), max(k11, 0.0))
        mean = lesser(slowed + rise * self.travel / 2, tube.catch_up)
        return (mean + errors.speed) * self.fastest * errors.latency + lead

    def other(self, place: Place) -> Place:
        """Turn bounds about the head's path into bounds about the smoothed trail, or back."""
        front, back, side, heading = place
        wide = side + self.cut
        shift = (self.slide + side * self.skew) / greater(self.a - self.K * wide, TINY)
        return Place(
            front + shift,
            back + shift,
            wide + shift * (self.b + self.K * shift),
            heading + self.skew + self.K * shift,
        )

    def head(self) -> Place:
        """Return the bounds on the head, about its own path. Its reference is its noisy station."""
        zero, error = self.lift(0.0), self.n1 * (self.stretch + 1) + self.along
        return Place(
            error, error + self.lift(self.tube.pace) * self.link.errors.latency, zero, zero
        )


def hull(first: Place, second: Place) -> Place:
    """Return bounds that hold for either."""
    return Place(*map(greater, first, second))
