"""small_convoy with 100 robots under stop and go."""

from dataclasses import replace

from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.simulate import simulate

_ROBOTS = 100
_SECONDS = 480.0  # Long enough for the tail to reach the head's bends and drive through them.
_OFF_PATH, _WORSE = 0.05, 0.1


def measure() -> Table:
    """Compare the first link, the last and the worst."""
    design = designed('small_convoy', _ROBOTS)
    design = replace(design, leader=replace(design.leader, motion='stop_and_go'))
    run = simulate(design, _SECONDS)
    links = judge(run).links
    table = Table(('Links', 'Lost the view', 'Off the path (mm)', 'Box used', 'False claims'))
    for label, some in ('1', links[:1]), (len(links), links[-1:]), ('Worst of all', links):
        table.add(
            label,
            sum(link.in_view != 1 for link in some),
            f'{1e3 * max(link.path_error for link in some):.0f}',
            f'{max(link.box_use for link in some):.0%}',
            sum(link.false_claims for link in some),
        )
    table.require(all(link.in_view == 1 for link in links), 'no view is lost')
    table.require(max(link.path_error for link in links) <= _OFF_PATH, 'all stay near the path')
    table.require(links[-1].box_use <= links[0].box_use + _WORSE, 'the last link is as the first')
    table.require(abs(run.poses[:, -1, 2]).max() > 1, 'the tail reached the bends')
    return table
