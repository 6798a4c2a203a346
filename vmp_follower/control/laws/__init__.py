"""Each law's pilot, and what the pilots share."""

from vmp_follower.control.laws.box import BoxPilot
from vmp_follower.control.laws.pilot import Pilot
from vmp_follower.control.laws.trail import TrailPilot

PILOTS: dict[str, type[Pilot]] = {'box': BoxPilot, 'trail': TrailPilot}
