"""Each law's pilot for a follower, and its limiter for a leader's governor."""

from vmp_follower.control.laws.box import BoxPilot
from vmp_follower.control.laws.limiter import CruiseLimiter, Limiter
from vmp_follower.control.laws.pilot import Pilot
from vmp_follower.control.laws.trail import TrailPilot

PILOTS: dict[str, type[Pilot]] = {'box': BoxPilot, 'trail': TrailPilot}
LIMITERS: dict[str, type[Limiter]] = {'box': CruiseLimiter, 'trail': CruiseLimiter}
