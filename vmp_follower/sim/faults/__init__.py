"""What can go wrong in a run, on a schedule."""

from vmp_follower.sim.faults.kinds import FAULTS, KINDS, Fault, Schedule, draw_fault
from vmp_follower.sim.faults.stream import Stream

__all__ = ['FAULTS', 'KINDS', 'Fault', 'Schedule', 'Stream', 'draw_fault']
