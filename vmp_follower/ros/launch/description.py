"""Which nodes a launch starts. The launch files and `vmp run` both read this; it needs no ROS."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import Pose
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.launch.scene import NO_LIDAR, Scene
from vmp_follower.ros.launch.topics import Topics
from vmp_follower.ros.names import absolute, namespaces
from vmp_follower.sim.tour import start_poses

BACKENDS = ('builtin', 'gazebo', 'robots')
_ALONE = 6  # Up to this many simulated followers each get a process.
_GROUPS = 2  # The processes that more of them share.
_AHEAD = ('trail', 'leeway')  # What a follower and the robot ahead tell each other.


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


def label_of(nodes: Sequence[NodeSpec]) -> str:
    """Return what to call the process that runs these nodes."""
    first, *others = (f'{node.namespace}/{node.name or node.executable}' for node in nodes)
    return f'the process of {first} to {others[-1]}' if others else first


@dataclass(frozen=True)
class Plan:
    """What the user chose. `extra` holds further parameters, by executable.

    `here` names the real robots whose nodes this machine starts; by default all of them. With
    `wait` a real pair's leader waits for its follower. `namespace` is the one that a launch is
    included under: it holds the shared nodes, and each robot whose name has no leading slash.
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
    wait: bool = False
    leader_odometry: bool = True
    scene: Scene = Scene()
    namespace: str = ''
    topics: Topics = Topics()

    @property
    def names(self) -> list[str]:
        """The robots' namespaces, head first."""
        given = self.robots or [name[1:] for name in namespaces(self.design)]
        return namespaces(self.design, [self.resolve(name) or '/' for name in given])

    @property
    def listed(self) -> list[str]:
        """The same, as the parameter `robots` takes them."""
        return [name or '/' for name in self.names]

    @property
    def starts(self) -> Sequence[Pose]:
        """Where the robots of a simulation start."""
        return self.scene.tour.starts if self.scene.tour else start_poses(self.design)

    def resolve(self, name: str) -> str:
        """Return a robot's namespace in its absolute form."""
        return absolute(name if name.startswith('/') else f'{self.namespace}/{name}')

    def node(self, executable: str, namespace: str | None = None, **parameters: Any) -> NodeSpec:
        """Return a node with the parameters that all share, then its own, then the user's."""
        shared: dict[str, Any] = {'use_sim_time': self.use_sim_time}
        if executable != 'watchdog_node':
            shared['design_file'] = self.design_file
        if namespace is None:  # It serves every robot.
            namespace, shared['robots'] = self.namespace, self.listed
        return NodeSpec(executable, namespace, shared | parameters | self.extra.get(executable, {}))


def describe(plan: Plan) -> list[tuple[NodeSpec, ...]]:
    """Return the processes, each as the nodes that it runs. A simulation's monitor is the last."""
    if not (plan.leader_odometry or plan.scene.camera or plan.scene.lidar):
        raise InputError("without its leader's odometry, a follower needs a camera or a lidar")
    if plan.backend not in BACKENDS:
        raise InputError(f'backend is {plan.backend!r}, but must be one of: {", ".join(BACKENDS)}')
    return _real(plan) if plan.backend == 'robots' else _simulated(plan)


def _real(plan: Plan) -> list[tuple[NodeSpec, ...]]:
    names = plan.names
    paced = plan.wait or len(names) > 2
    guards = [plan.node('watchdog_node', name) for name in names]
    guards[0].remappings['follower_node/health'] = 'governor_node/health'
    nodes = [*_followers(plan, paced), *_head(plan, paced), *guards]
    if plan.here:
        nodes = _local(plan, nodes)
    if plan.rviz:
        nodes.append(plan.node('overview_node'))
    return [(node,) for node in nodes]


def _simulated(plan: Plan) -> list[tuple[NodeSpec, ...]]:
    """The built-in world plays a named motion itself, for a pair whose law needs no governor."""
    builtin, scene, waits = (
        plan.backend == 'builtin',
        plan.scene,
        design_link(plan.design, 0).law.waits,
    )
    driven = not builtin or len(plan.names) > 2 or plan.teleop or waits or bool(scene.tour)
    followers = _followers(plan, driven)
    size = 1 if len(followers) <= _ALONE else -(-len(followers) // _GROUPS)
    others = _head(plan, paced=True) if driven else []
    if driven and not plan.teleop:
        others.append(driver := _driver(plan))
        if scene.tour and not waits:  # Its governor would refuse to turn on the spot.
            driver.remappings['cmd_vel_in'] = 'cmd_vel'
            del others[0]
    world: dict[str, Any] = {'seed': scene.seed, 'tour_file': scene.tour_file}
    world |= {'camera': scene.camera, 'lidar': scene.lidar or NO_LIDAR}
    world['leader_odometry'] = plan.leader_odometry
    if builtin:
        flaws = scene.camera or bool(scene.lidar)  # With no sensor, nothing would correct them.
        others.append(plan.node('simulator_node', drive_head=not driven, flaws=flaws, **world))
    else:
        others.append(plan.node('truth_node', **world))
    source = 'ROS 2 nodes, built-in simulator' if builtin else 'Gazebo'
    others.append(plan.node('monitor_node', source=source, tour_file=scene.tour_file))
    groups = [tuple(followers[i : i + size]) for i in range(0, len(followers), size)]
    return groups + [(node,) for node in others]


def _driver(plan: Plan) -> NodeSpec:
    own = {'seed': plan.scene.seed, 'tour_file': plan.scene.tour_file, 'robots': plan.listed}
    node = _chained(plan, 'driver_node', plan.names[0], judged=True, **own)
    node.remappings['/monitor_node/status'] = f'{plan.namespace}/monitor_node/status'
    node.remappings['legs'] = f'{plan.namespace}/legs'
    return node


def _head(plan: Plan, paced: bool) -> list[NodeSpec]:
    """Return the governor and, if the head is to wait for its followers, the chain node."""
    governor = _chained(plan, 'governor_node', plan.names[0], paced=paced)
    return [governor, plan.node('chain_node')] if paced else [governor]


def _local(plan: Plan, nodes: list[NodeSpec]) -> list[NodeSpec]:
    """Keep the nodes of the robots that are here. The chain node goes with the head."""
    names = plan.names
    if list(plan.here) == ['none'] and plan.resolve('none') not in names:
        if not plan.rviz:
            raise InputError('here:=none starts nothing. Add rviz:=true to watch the robots')
        return []
    here = [plan.resolve(name) for name in plan.here]
    for name in here:
        if name not in names:
            robots = ', '.join(each or '/' for each in names)
            raise InputError(f'here names {name or "/"}, but the robots are: {robots}')
    return [n for n in nodes if (names[0] if n.executable == 'chain_node' else n.namespace) in here]


def _followers(plan: Plan, paced: bool) -> list[NodeSpec]:
    names, nodes, topics = plan.names, [], plan.topics
    if (
        plan.backend == 'gazebo'
        and plan.extra.get('follower_node', {}).get('alignment') == 'shared'
    ):
        # Gazebo's odometries all start at zero. Its true poses serve as motion capture would.
        topics = Topics(pose=['ground_truth'])
    inputs, starts = topics.remappings(names), plan.starts
    for number in range(1, len(names)):
        own: dict[str, Any] = {'link': number, 'autostart': not paced}
        if plan.backend != 'robots':
            own['start_pose'] = [float(value) for value in starts[number].sees(starts[number - 1])]
        node = _chained(plan, 'follower_node', names[number], **own)
        node.remappings.update({f'leader/{t}': f'{names[number - 1]}/{t}' for t in _AHEAD})
        node.remappings.update(inputs[number - 1])
        if not plan.leader_odometry:
            del node.remappings['leader/odom']
        nodes.append(node)
    return nodes


def _chained(plan: Plan, executable: str, namespace: str, **parameters: Any) -> NodeSpec:
    """Return a robot's node, on the chain node's topics."""
    node = plan.node(executable, namespace, **parameters)
    for topic in 'chain/enabled', 'chain/pace':
        node.remappings[topic] = f'{plan.namespace}/{topic}'
    return node
