"""A second DDS participant, since Fast DDS lets each have only one type on a topic."""

from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor

POLL = 0.01  # Seconds between looks at its subscriptions, and so the most that it delays a message.


class Annex:
    """A hidden node in a context of its own, which its owner's thread must `poll`."""

    def __init__(self, owner: Any, name: str) -> None:
        self._context = rclpy.Context()
        domain = owner.context.get_domain_id()
        self._context.init(args=[], initialize_logging=False, domain_id=domain)
        self.node = rclpy.create_node(
            f'_{name}_annex',
            context=self._context,
            namespace=owner.get_namespace(),
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def poll(self) -> None:
        """Hand on a message, if one has come."""
        if any(self.node.subscriptions):
            self._executor.spin_once(timeout_sec=0)

    def close(self) -> None:
        """Leave the graph."""
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()
