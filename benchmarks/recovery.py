"""The share of a grid of starting states from which a follower gets back into its box."""

from itertools import product
from math import cos, radians, sin

from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import Pose, Triple
from vmp_follower.sim.campaign import recovers

_GAPS = (0.75, 1.0, 1.5, 2.5)  # Of the box's distance.
_BEARINGS = (-135, -90, -45, 0, 45, 90, 135, 180)
_HEADINGS = (-135, -90, -45, 0, 45, 90, 135, 180)
_LISTED = 12


def measure() -> Table:
    """Try each start that is outside the box and clear of the follower.

    The leader waits, then drives straight on whatever is in its way. Starts from which it would
    hit a follower that stood still are counted apart.
    """
    table = Table(('Scenario', 'Reverses', 'Leader drives clear', 'Leader drives at the follower'))
    for name in 'turtlebot3_burger', 'turtlebot4':
        design = designed(name)
        link, tried = design_link(design, 0), [0, 0]
        failed: tuple[list[Triple], list[Triple]] = [], []
        for share, bearing, heading in product(_GAPS, _BEARINGS, _HEADINGS):
            gap, angle = share * link.box.distance, radians(bearing)
            leader = Pose(gap * cos(angle), gap * sin(angle), radians(heading))
            if gap <= link.contact or link.box.use(link.state(leader)) <= 1:
                continue
            follower = leader.inverse()
            aimed = follower.x > 0 and abs(follower.y) <= link.contact
            tried[aimed] += 1
            if not recovers(design, link.state(leader)):
                failed[aimed].append((share, bearing, heading))
        counts = ((count - len(bad), count) for count, bad in zip(tried, failed, strict=True))
        shares = (f'{good} of {count} ({good / count:.0%})' for good, count in counts)
        table.add(name, 'yes' if link.follower.speed[0] < 0 else 'no', *shares)
        if failed[0]:
            table.notes.append(
                f'{name}, first failures with the leader driving clear, as (gap share, bearing, '
                f'heading): {failed[0][:_LISTED]}'
            )
    return table
