"""Which nodes a launch starts. The launch files and `vmp run` both read this; it needs no ROS."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import links
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.names import absolute, namespaces

BACKENDS = ('builtin', 'gazebo', 'robots')
_ALONE = 6  # Up to this many simulated followers each get a process.
_GROUPS = 2


@dataclass(frozen=True)
class NodeSpec:
    """One node of this package. `name` is the executable's unless it is given."""

    executable: str
    namespace: str = ''
    parameters: dict[str, Any] = field(default_factory=dict)
    remappings: dict[str, str] = field(default_factory=dict)
    name: str = ''

    def write_parameters(self, folder: Path) -> Path:
        """Write the parameters to a file, where text cannot be mistaken for anything else."""
        label = f'{self.namespace}/{self.name or self.executable}'.replace('/', '.')
        path = folder / f'parameters{label}.yaml'
        document = {'/**': {'ros__parameters': self.parameters}}
        path.write_text(json.dumps(document, ensure_ascii=False), encoding='utf-8')
        return path

    def arguments(self, folder: Path) -> list[str]:
        """Return the node's ROS arguments."""
        rules = {'__ns': self.namespace or '/', '__node': self.name or self.executable}
        words = ['--ros-args', '--params-file', str(self.write_parameters(folder))]
        for source, target in (rules | self.remappings).items():
            words += ['-r', f'{source}:={target}']
        return words


@dataclass(frozen=True)
class Plan:
    """What the user chose. `extra` holds further parameters, by executable.

    `here` names the real robots whose nodes this machine starts; by default all of them.
    """

    design: Scenario
    design_file: str
    backend: str = BACKENDS[0]
    robots: Sequence[str] = ()
    use_sim_time: bool = False
    teleop: bool = False
    extra: dict[str, dict[str, Any]] = field(default_factory=dict)
    here: Sequence[str] = ()
    rviz: bool = False

    @property
    def names(self) -> list[str]:
        """The robots' namespaces, head first."""
        return namespaces(self.design, self.robots)

    def node(self, executable: str, namespace: str = '', **parameters: Any) -> NodeSpec:
        """Return a node with the parameters that all share, then its own, then the user's."""
        shared: dict[str, Any] = {'use_sim_time': self.use_sim_time}
        if executable != 'watchdog_node':
            shared['design_file'] = self.design_file
        return NodeSpec(executable, namespace, shared | parameters | self.extra.get(executable, {}))


def describe(plan: Plan) -> list[tuple[NodeSpec, ...]]:
    """Return the processes, each as the nodes that it runs. A simulation's monitor is the last."""
    if plan.backend not in BACKENDS:
        raise InputError(f'backend is {plan.backend!r}, but must be one of: {", ".join(BACKENDS)}')
    names, real = plan.names, plan.backend == 'robots'
    listed, chain = [name or '/' for name in names], len(names) > 2
    self_driven = plan.backend == 'builtin' and not chain and not plan.teleop
    paced = chain or not (real or self_driven)
    followers = _followers(plan, paced)
    count = len(followers) if real or len(followers) <= _ALONE else _GROUPS
    size = -(-len(followers) // count)
    processes = [tuple(followers[i : i + size]) for i in range(0, len(followers), size)]
    others = []
    if not self_driven:
        others.append(_chained(plan.node('governor_node', names[0], paced=paced)))
    if paced:
        others.append(plan.node('chain_node', robots=listed))
    if real:
        guard = plan.node('watchdog_node', names[0])
        guard.remappings['follower_node/health'] = 'governor_node/health'
        others += [guard, *(plan.node('watchdog_node', name) for name in names[1:])]
    elif not self_driven and not plan.teleop:
        others.append(_chained(plan.node('driver_node', names[0], judged=True)))
    if plan.backend == 'builtin':
        others.append(plan.node('simulator_node', robots=listed, drive_head=self_driven))
    if plan.backend == 'gazebo':
        others.append(plan.node('truth_node', robots=listed))
    if not real:
        source = 'Gazebo' if plan.backend == 'gazebo' else 'ROS 2 nodes, built-in simulator'
        others.append(plan.node('monitor_node', robots=listed, source=source))
    processes += [(node,) for node in others]
    if real and plan.here:
        processes = _local(plan, processes)
    if real and plan.rviz:
        processes.append((plan.node('overview_node', robots=listed),))
    return processes


def _local(plan: Plan, processes: list[tuple[NodeSpec, ...]]) -> list[tuple[NodeSpec, ...]]:
    """Keep the processes of the robots that are here. The chain node goes with the head."""
    names = plan.names
    if list(plan.here) == ['none'] and '/none' not in names:
        if not plan.rviz:
            raise InputError('here:=none starts nothing. Add rviz:=true to watch the robots')
        return []
    here = [absolute(name) for name in plan.here]
    for name in here:
        if name not in names:
            robots = ', '.join(each or '/' for each in names)
            raise InputError(f'here names {name or "/"}, but the robots are: {robots}')
    return [
        nodes
        for nodes in processes
        if (names[0] if nodes[0].executable == 'chain_node' else nodes[0].namespace) in here
    ]


def _followers(plan: Plan, paced: bool) -> list[NodeSpec]:
    names, nodes = plan.names, []
    for number, link in enumerate(links(plan.design), 1):
        own: dict[str, Any] = {'link': number, 'autostart': not paced}
        if plan.backend != 'robots':
            own['start_pose'] = [float(value) for value in link.pose(link.follower.start)]
        node = plan.node('follower_node', names[number], **own)
        node.remappings.update(
            {f'leader/{t}': f'{names[number - 1]}/{t}' for t in ('odom', 'trail')}
        )
        if plan.backend == 'gazebo' and node.parameters.get('alignment') == 'shared':
            # Gazebo's odometries all start at zero. Its true poses serve as motion capture would.
            node.remappings['odom'] = f'{names[number]}/ground_truth'
            node.remappings['leader/odom'] = f'{names[number - 1]}/ground_truth'
        nodes.append(_chained(node))
    return nodes


def _chained(node: NodeSpec) -> NodeSpec:
    node.remappings.update({f'chain/{topic}': f'/chain/{topic}' for topic in ('enabled', 'pace')})
    return node
