"""What is certified from a data sheet, and how long the design and its proof take."""

from dataclasses import replace
from functools import partial

from benchmarks.scenarios import certified, resized
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from vmp_follower.design.proof.verdict import verify
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import design_link

_SHIPPED = (
    *('measured_lidar', 'measured_camera', 'cone_camera', 'turtlebot4_cone', 'large_robot'),
    *('small_robot', 'turtlebot3_burger', 'turtlebot3_waffle_pi', 'turtlebot4'),
    *('turtlebot3_convoy', 'paper_basic', 'paper_circle', 'slow_follower'),
)
_FREE = 'small_convoy, 100 robots, turn rate omitted'
_SECONDS = {'box': 10.0, 'cone': 2.0, 'trail': 10.0}
_RADII = {'cone_camera': 0.55, 'measured_camera': 1.3, 'turtlebot4_cone': 1.1, _FREE: 0.75}


def measure() -> Table:
    """Time `design` and `verify`, and give the first link's figures."""
    scenarios = {name: load(name) for name in _SHIPPED}
    convoy = resized(load('small_convoy'), 100)
    scenarios[_FREE] = replace(convoy, leader=replace(convoy.leader, turn_rate=None))
    scenarios['lidar_convoy, 100 robots'] = resized(load('lidar_convoy'), 100)
    table = Table(
        ('Scenario', 'Tightest radius (m)', 'Any motion', 'Gap (m)', 'Design (s)', 'Verify (s)')
    )
    for name, scenario in scenarios.items():
        design = certified(scenario)
        link, most = design_link(design, 0), _SECONDS[scenario.law]
        designing, proving = cpu_times((partial(certified, scenario), partial(verify, design)), 3)
        radius, (near, _, far) = link.law.tightest_radius(link), link.law.gap(link)
        table.add(
            name,
            f'{radius:.2f}',
            'Yes' if link.law.any_motion(link) else 'No',
            f'{near:.2f} to {far:.2f}',
            f'{designing:.2f}',
            f'{proving:.3f}',
        )
        table.require(designing < most, f'{name}: designed in {most:g} s')
        if name in _RADII:
            table.require((radius or 0.0) <= _RADII[name], f'{name}: radius {_RADII[name]:g} m')
    return table
