"""Whether a follower has met the starting conditions of the trail law's theorem."""

from math import inf

from vmp_follower.model.laws.tube import Tube
from vmp_follower.model.link import Link

_ROUNDING = 1e-9  # Metres by which a lag that was set to a guard may miss it.


class Entry:
    """Opens for a follower that is at rest well inside its tube, or has driven inside for a while.

    It stays open until it is closed, or the follower is measured outside.
    """

    def __init__(self, link: Link, tube: Tube) -> None:
        errors, self._tube, self._latency = link.errors, tube, link.errors.latency
        self._sideways = errors.position + tube.blur * (errors.heading + tube.curvature * tube.blur)
        self._sideways += (
            tube.curvature * tube.spacing**2 / 8 + 2 * errors.position * errors.heading
        )
        self._turned = errors.heading + tube.curvature * (errors.position + tube.blur)
        # Stations that are driven in a commanded metre, at most.
        self._rate = 1 + errors.speed / link.leader.speed[0]
        self._rate *= 1 + tube.stretch + 2 * tube.curvature * tube.width
        self._drove, self._from, self.open = -inf, inf, False

    def close(self) -> None:
        """Note that the law has not been in charge, or that the trail is in doubt."""
        self._from, self.open = inf, False

    def note(self, now: float, driving: bool) -> None:
        """Note whether a command that moves the base has been sent."""
        self._drove = now if driving else min(self._drove, now)

    def update(
        self, now: float, station: float, place: tuple[float, float, float], referred: bool
    ) -> None:
        """Take the lag, offset and heading, and whether the reference is where it should be."""
        tube, (lag, offset, heading) = self._tube, place
        xi, xi_error = heading + tube.slope * offset, self._turned + tube.slope * self._sideways
        if (
            abs(lag) > tube.reach + tube.blur
            or abs(offset) > tube.width + self._sideways
            or (self.open and abs(xi) > tube.slope * tube.width + xi_error)
        ):
            self.close()
            return
        inside = (
            tube.slope * (abs(offset) + self._sideways) <= tube.size
            and abs(heading) + self._turned <= 2 * tube.size
        )
        self._from = min(self._from, station) if inside else inf
        if self.open or not (inside and referred and lag <= tube.lag):
            return
        if now - self._drove > self._latency and abs(xi) + xi_error <= tube.size:
            self.open = lag >= -tube.lead - _ROUNDING
        settled = station - self._from >= self._rate * tube.settling + 2 * tube.blur
        self.open = self.open or (settled and lag >= -tube.lead)
