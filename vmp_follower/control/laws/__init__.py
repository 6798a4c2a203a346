"""Each law's pilot for a follower, and its limiter for a leader's governor."""

from vmp_follower.control.laws.box import BoxPilot
from vmp_follower.control.laws.cone import ConePilot
from vmp_follower.control.laws.cone_governor import ConeLimiter
from vmp_follower.control.laws.limiter import CruiseLimiter, Limiter
from vmp_follower.control.laws.pilot import Pilot
from vmp_follower.control.laws.trail import TrailPilot

PILOTS: dict[str, type[Pilot]] = {'box': BoxPilot, 'cone': ConePilot, 'trail': TrailPilot}
LIMITERS: dict[str, type[Limiter]] = {
    'box': CruiseLimiter,
    'cone': ConeLimiter,
    'trail': CruiseLimiter,
}
