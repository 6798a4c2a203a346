"""Ways of driving the head that look harmless, and that a proof may not cover."""

from vmp_follower.model.pose import REST, Velocity
from vmp_follower.sim.faults.kinds import Fault

_CREEP = 0.011  # Metres a second: just above a TurtleBot3's least command.


def misdriven(wish: Velocity, active: dict[str, Fault], time: float, period: float) -> Velocity:
    """Return what the driver asks for under the active faults. A pause lasts one `period`."""
    if (fault := active.get('crawl')) and wish.speed:
        wish = wish.scaled(fault.size / abs(wish.speed))
    if fault := active.get('tight_crawl'):
        wish = Velocity(_CREEP, _CREEP / fault.size if fault.size else 0.0)
    if fault := active.get('stutter'):
        going = round(fault.size / period)
        if round((time - fault.start) / period) % (going + 1) == going:
            return REST
    return wish
