"""Runs one or more nodes in a process: `python -m vmp_follower.ros.launch.host NODES.json`."""

import json
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

from vmp_follower.ros.launch.description import NodeSpec


def host_command(
    nodes: Sequence[NodeSpec], folder: Path, overrides: Sequence[str] = ()
) -> list[str]:
    """Write what the process needs into `folder`, and return its command line."""
    path = nodes[0].write_parameters(folder).with_suffix('.json')
    more = [word for file in overrides for word in ('--params-file', file)]
    path.write_text(json.dumps([(n.executable, n.arguments(folder) + more) for n in nodes]))
    return [sys.executable, '-m', 'vmp_follower.ros.launch.host', str(path)]


def main() -> int:
    """Run the nodes that the file lists."""
    from vmp_follower.ros.spin import spin

    factories = []
    for executable, arguments in json.loads(Path(sys.argv[1]).read_text()):
        module = import_module(f'vmp_follower.ros.nodes.{executable.removesuffix("_node")}')
        kind = getattr(module, executable.title().replace('_', ''))
        factories.append(partial(kind, cli_args=arguments, use_global_arguments=False))
    return spin(factories)


if __name__ == '__main__':
    sys.exit(main())
