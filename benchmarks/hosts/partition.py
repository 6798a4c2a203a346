"""Three robots on three hosts. Each in turn is cut off while the head drives."""

import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.hosts.network import DELAY_MS, LOSS_PERCENT, Host, network
from benchmarks.processes import ros_environment, running
from benchmarks.scenarios import designed
from benchmarks.table import Table
from vmp_follower.model.files.storage import save
from vmp_follower.model.link import links
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.launch.description import Plan, describe
from vmp_follower.ros.launch.host import host_command
from vmp_follower.sim.metrics import Outcome, judge
from vmp_follower.sim.run import Run

_ROBOTS = 3
_BEFORE, _CUT, _AFTER = 10.0, 3.0, 25.0  # Seconds.
_FORMED = 10.0  # The last seconds after a cut, in which the convoy must drive in its boxes.
_HEADER = (
    *('Cut off', 'All stopped after', 'Closest (m)', 'Box used', 'Least in view'),
    *('All driving again after', f'Box used in the last {_FORMED:g} s'),
)


def measure() -> Table:
    """Run the convoy, and judge it by the bases' true poses."""
    design = designed('turtlebot3_convoy', _ROBOTS)
    with tempfile.TemporaryDirectory(prefix='vmp_bench_') as name:
        folder = Path(name)
        cuts = _drive(design, folder)
        truths = [np.loadtxt(folder / f'truth{n}') for n in range(_ROBOTS)]
        heard = [np.loadtxt(folder / f'heard{n}') for n in range(1, _ROBOTS)]
    run, table = merged(design, truths), Table(_HEADER)
    outcome = judge(run)
    for number, cut in enumerate(cuts):
        assess(table, run, outcome, number, cut)
    table.require(not any(link.collided for link in outcome.links), 'no collision')
    sent = sum(_uncut(truth[:, 0], cuts).sum() for truth in truths[:-1])
    ages = np.concatenate([rows[_uncut(rows[:, 0], cuts), 1] for rows in heard])
    loss, delay = 1 - len(ages) / sent, 1e3 * float(np.median(ages))
    table.notes.append(
        f'The bodies touch at {links(design)[0].contact:.2f} m. Outside the cuts, {loss:.1%} of '
        f'{sent} odometry messages were lost between hosts, and the median took {delay:.0f} ms.'
    )
    table.require(delay >= DELAY_MS and 100 * loss > LOSS_PERCENT / 2, 'DDS used the bad links')
    return table


def merged(design: Scenario, truths: list[np.ndarray]) -> Run:
    """Return a run from each base's rows of time, pose and command, at the head's times."""
    times = truths[0][:, 0]
    times = times[
        (times >= max(t[0, 0] for t in truths)) & (times <= min(t[-1, 0] for t in truths))
    ]
    robots = []
    for truth in truths:
        stamps, x, y, yaw, *command = truth.T
        robots.append([np.interp(times, stamps, row) for row in (x, y, np.unwrap(yaw), *command)])
    samples = np.array(robots).transpose(2, 0, 1)
    claims = np.zeros((len(times), len(truths) - 1), bool)
    changes = ((),) * (len(truths) - 1)
    return Run(design, 'separate hosts', times, samples[..., :3], samples[..., 3:], claims, changes)


def assess(table: Table, run: Run, outcome: Outcome, number: int, cut: float) -> None:
    """Add the row for the cut of robot `number`, which began at the time `cut`."""
    since, moving = run.time - cut, np.abs(run.commands[..., 0]) > 1e-3
    during = (since >= 0) & (since <= _CUT + _AFTER)
    last = during & (since >= _CUT + _AFTER - _FORMED)
    stopped = since[during & (since <= _CUT) & ~moving.any(1)]
    resumed = since[during & (since > _CUT) & moving.all(1)] - _CUT
    use = np.max([link.use for link in outcome.links], 0)
    gaps = np.linalg.norm(np.diff(run.poses[during, :, :2], axis=1), axis=2)
    sampled = 'time', 'poses', 'commands', 'claims'
    window = replace(run, **{name: getattr(run, name)[during] for name in sampled})
    seen = min(link.in_view or 0.0 for link in judge(window).links)
    table.add(
        *(f'Robot {number}', _first(stopped), f'{gaps.min():.2f}', f'{use[during].max():.0%}'),
        *(f'{seen:.1%}', _first(resumed), f'{use[last].max():.0%}'),
    )
    formed = use[last].max() <= 1 and moving[last].all(1).mean() > 0.5
    table.require(bool(formed), f'the convoy forms again after robot {number} was cut off')


def _first(seconds: np.ndarray) -> str:
    return f'{seconds[0]:.1f} s' if len(seconds) else 'never'


def _uncut(stamps: np.ndarray, cuts: list[float]) -> np.ndarray:
    """Mark the stamps from when the convoy drove, away from the cuts and the end."""
    since = stamps[:, None] - cuts
    near = ((since > -1) & (since < _CUT + 1)).any(1)
    return (since[:, 0] > -_BEFORE) & (since[:, -1] < _CUT + _AFTER - 1) & ~near


def _drive(design: Scenario, folder: Path) -> list[float]:
    """Start what `backend:=robots` starts, a driver and the bases. Return when each cut began."""
    path, environment, cuts = folder / 'design.yaml', ros_environment(53, folder), []
    save(design, path)
    plan = Plan(design, str(path), 'robots')
    driver = plan.node('driver_node', plan.names[0])
    driver.remappings['chain/pace'] = '/chain/pace'
    with network(_ROBOTS, folder) as hosts, ExitStack() as stack:
        commands = [
            (host, [sys.executable, '-m', 'benchmarks.hosts.base', str(path), str(n), str(folder)])
            for n, host in enumerate(hosts)
        ]
        for nodes in *describe(plan), (driver,):
            home = plan.names.index(nodes[0].namespace or plan.names[0])
            commands.append((hosts[home], host_command(nodes, folder)))
        for index, (host, command) in enumerate(commands):
            peers = {'ROS_STATIC_PEERS': ';'.join(h.address for h in hosts if h != host)}
            log = folder / f'{index}.log'
            stack.enter_context(running(host.command(command), environment | peers, log))
        _await_motion(folder)
        time.sleep(_BEFORE)
        for host in hosts:
            _await_motion(folder)
            cuts.append(_cut(host))
    return cuts


def _cut(host: Host) -> float:
    host.cut_off(True)
    began = time.time()
    time.sleep(_CUT)
    host.cut_off(False)
    time.sleep(_AFTER)
    return began


def _await_motion(folder: Path) -> None:
    """Wait until the head is told to drive at over 0.1 m/s."""
    truth, deadline = folder / 'truth0', time.monotonic() + 120
    while time.monotonic() < deadline:
        lines = truth.read_text().split('\n')[:-1] if truth.exists() else []
        if lines and float(lines[-1].split()[4]) > 0.1:
            return
        time.sleep(0.1)
    logs = (log.read_text().splitlines()[-1:] for log in sorted(folder.glob('[0-9]*.log')))
    raise RuntimeError('the head does not drive:\n' + '\n'.join(x for last in logs for x in last))
