"""Each law as the judge and the adversary see it."""

from vmp_follower.sim.laws.box import SimulatedBox
from vmp_follower.sim.laws.cone import SimulatedCone
from vmp_follower.sim.laws.law import SimulatedLaw
from vmp_follower.sim.laws.trail import SimulatedTrail

SIMULATED: dict[str, SimulatedLaw] = {
    'box': SimulatedBox(),
    'cone': SimulatedCone(),
    'trail': SimulatedTrail(),
}
