"""The leeway that a follower under the cone law gives the robot ahead."""

from math import asin, inf, isnan, nan, sin

from vmp_follower.control.laws.leeway import WAIT, Leeway
from vmp_follower.model.cone import HEARING
from vmp_follower.model.laws.cone import cone_of, position_error
from vmp_follower.model.link import Link
from vmp_follower.model.pose import clip


class Front:
    """What a follower knows of the robot ahead, and of its own means to make way for it.

    It is `hindered` from when something keeps it nearer than the law would, until the gap is back.
    No theorem covers that, and the robot ahead may then creep nearer, or it could never get on.
    """

    def __init__(self, link: Link) -> None:
        self._link, self._cone, self._error = link, cone_of(link), position_error(link)
        self.late = 2 * link.errors.latency + HEARING  # From a gap being true to the answer ahead.
        self._gap, self._alpha, self._spread = link.box.distance, nan, 0.0
        self.in_charge = self.hindered = False
        self.rewind()

    def rewind(self) -> None:
        """Forget all times, because the clock has started again."""
        self._measured = self._driven = -inf
        self._driving = False

    def see(self, now: float, gap: float, alpha: float, spread: float) -> None:
        """Take the gap, and the heading from the line of sight with its spread."""
        self._measured, self._gap, self._alpha, self._spread = now, gap, alpha, spread
        self.in_charge = True
        self.hindered &= self._too_near

    def hinder(self) -> None:
        """Note that the follower has been made to drive further forward than the law would."""
        self.hindered = self._too_near

    def note(self, now: float, speed: float) -> None:
        """Take a speed that goes to the follower's base."""
        if speed or self._driving:
            self._driven, self._driving = now, bool(speed)

    def leeway(self, now: float) -> Leeway | None:
        """Return how fast the robot ahead may drive."""
        link, cone, gap, age = self._link, self._cone, self._gap, now - self._measured
        if age > HEARING or not gap > 0:
            return WAIT if link.convoy else None
        makes_way = cone.back and self.in_charge and not self.hindered
        if link.convoy:
            k_r = link.gain[0][0]
            away = clip(k_r * (cone.hold_far - gap), 0.0, cone.top_speed) * self.in_charge
            any_way = clip(k_r * (gap - cone.hold_near), 0.0, away)
        elif makes_way:
            away = any_way = inf
        else:
            away, any_way = inf, self._creep(cone.near if isnan(self._alpha) else cone.far)
        if makes_way:
            return Leeway(any_way, any_way, age=age)
        if self.hindered and self.in_charge:
            any_way = clip(self._creep(link.contact), any_way, away)
        return Leeway(any_way, away, self._alpha, self._doubt(), cone.near, age)

    @property
    def _too_near(self) -> bool:
        cone = self._cone
        return self._gap < (cone.back or cone.distance - cone.gap_slack)

    def _creep(self, floor: float) -> float:
        """Return a speed at which the gap shrinks to a floor, although the word is late."""
        return max(self._gap - floor - self._error, 0.0) / (2 * self.late)

    def _doubt(self) -> float:
        """Return the heading's error, and all that adds to it while a leeway is acted on."""
        cone, errors = self._cone, self._link.errors
        blur = asin(min(self._error / max(self._gap - self._error, cone.near), 1.0))
        swing = errors.turn_rate
        if self._driving or self._measured - self._driven < 2 * errors.latency:
            swing += (cone.top_speed + errors.speed) * sin(cone.half_angle) / cone.near
        return errors.heading + self._spread + blur + swing * self.late
