"""Getting velocity commands to a base, in whichever of the two message types it takes."""

import time
from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, LivelinessPolicy

from vmp_follower.model.pose import REST, Velocity
from vmp_follower.ros.messages import fill_twist
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.topics import (
    UNNAMED,
    Ends,
    Input,
    Listener,
    kinds_among,
    owner,
    plain_publisher,
    type_name,
)

TYPES = {'twist': Twist, 'twist_stamped': TwistStamped}
_STOP_REPEATS = 3  # Zeros that deliver a stop: a best-effort base may lose one or two.
_RENEWAL = 0.075  # Seconds after which a tick repeats a command: most of the longest tick.
_REVIEW = 0.5  # Seconds between looks at the graph while the same subscribers stay matched.
_FLUSH = 0.3  # Seconds that the last zero is given to arrive.
_WATCHDOGS = 'watchdog_node', '_watchdog_node_annex'
_FOR_EVER = 10**18  # Nanoseconds beyond which a middleware means no limit.


def velocity_of(message: Any) -> Velocity:
    """Return the velocity in a Twist or a TwistStamped."""
    twist = getattr(message, 'twist', message)
    return Velocity(twist.linear.x, twist.angular.z)


def moves(message: Any) -> bool:
    """Tell whether a command asks for any motion, sideways included."""
    return velocity_of(message) != REST or getattr(message, 'twist', message).linear.y != 0


class CommandInput(Input):
    """Subscribes to a topic of commands in whichever type it is published."""

    def __init__(
        self, node: VmpNode, name: str, callback: Callable[[Any], None], mixed: bool = False
    ) -> None:
        super().__init__(node, name, dict.fromkeys(TYPES.values(), callback), mixed=mixed)


class _Port:
    """A publisher of one type, and perhaps a subscription that overhears the same topic."""

    def __init__(self, host: Any, kind: Any, topic: str) -> None:
        self.publisher, self.message = plain_publisher(host, kind, topic), kind()
        self.twist = getattr(self.message, 'twist', self.message)
        self._place = host, kind, topic
        self._listener: Listener | None = None

    def overhear(self, callback: Callable[[Any], None] | None) -> None:
        if callback and not self._listener:
            self._listener = Listener(callback, *self._place)
        elif self._listener and not callback:
            self._listener.close()
            self._listener = None

    def close(self) -> None:
        self.overhear(None)
        self._place[0].destroy_publisher(self.publisher)


class CommandOutput:
    """Publishes `cmd_vel` in every type that is subscribed to, unless `kind` names one.

    `overhear` is given every command that reaches the base, whoever sent it. An output that is
    `quiet` at first owes the base no stop until it has sent something.
    """

    def __init__(
        self,
        node: VmpNode,
        kind: str,
        overhear: Callable[[Any], None] | None = None,
        quiet: bool = False,
    ) -> None:
        self._node, self._overhear, self._quiet = node, overhear, quiet
        self._kinds = [TYPES[kind]] if kind in TYPES else list(TYPES.values())
        self._ends = Ends(node, 'cmd_vel', self._kinds[0], _Port)
        self.topic = self._ends.topic
        self.fault: str | None = f'no subscriber on {self.topic}'
        self._command = REST
        self._rivals: set[str] = set()
        self._sent = self._reviewed = -inf
        self._zeros = self._matched = 0
        self._bases: set[bytes] = set()
        self._lost: set[bytes] = set()

    @property
    def driving(self) -> bool:
        """Whether the last command was to move."""
        return self._command != REST

    def connect(self) -> str | None:
        """Follow the base's choice of type, and say why it cannot be reached if it cannot."""
        now, ports = time.monotonic(), self._ends.open
        matched = sum(port.publisher.get_subscription_count() for port in ports.values())
        if self.fault or matched != self._matched or now - self._reviewed > _REVIEW:
            self._matched, self._reviewed = matched, now
            self.fault = self._review()
        return self.fault

    def send(self, command: Velocity) -> None:
        """Publish a command."""
        for port in self._ends.open.values():
            fill_twist(port.twist, command)
            if port.message is not port.twist:
                port.message.header.stamp = self._node.get_clock().now().to_msg()
            port.publisher.publish(port.message)
        self._sent, self._quiet, self._command = time.monotonic(), False, command
        self._zeros = 0 if self.driving or self.fault else self._zeros + 1

    def renew(self, command: Velocity) -> None:
        """Publish a command if it is new, or growing stale. A delivered stop ends in silence."""
        owed = self.driving or (not self._quiet and self._zeros < _STOP_REPEATS)
        if command != self._command or (owed and time.monotonic() - self._sent > _RENEWAL):
            self.send(command)

    def stop(self) -> None:
        """Publish a last zero, and give it a moment to arrive."""
        self.send(REST)
        for port in self._ends.open.values():
            port.publisher.wait_for_all_acked(Duration(seconds=_FLUSH))

    def name_rivals(self) -> None:
        """Log, once each, the other nodes that publish on the topic, if discovery shows them."""
        for each in self._node.get_publishers_info_by_topic('cmd_vel'):
            name = owner(each)
            if not (self._is_guard(each) or UNNAMED in name or name in self._rivals):
                self._rivals.add(name)
                self._node.get_logger().info(
                    f'{name} also publishes on {self.topic}: the base obeys it past this node'
                )

    def _review(self) -> str | None:
        everyone = self._node.get_subscriptions_info_by_topic('cmd_vel')  # It remaps the name.
        readers = [each for each in everyone if not self._is_guard(each)]
        if any(each.node_name == UNNAMED for each in everyone):
            self._reviewed = -inf
        bases = [each for each in readers if not each.node_name.startswith('rosbag2_recorder')]
        self._ends.serve(kinds_among(readers, self._kinds))
        taken = kinds_among(bases, self._kinds)
        reached = set()
        for kind, port in self._ends.open.items():
            port.overhear(self._overhear if kind in taken else None)
            of_kind = partial(_having, type_name(kind))
            if port.publisher.get_subscription_count() > len(of_kind(everyone) - of_kind(bases)):
                reached |= of_kind(bases)
        if reached and (reached & self._lost or not reached & self._bases):
            self._zeros = 0  # This base may have missed the stop.
        self._bases, self._lost = reached, (self._lost | self._bases) - reached
        if reached:
            return None
        if bases and not taken:
            return f'{self.topic} has the wrong type: the base takes {bases[0].topic_type}'
        if demands := [each for each in bases if _demands_more(each.qos_profile)]:
            return f'{owner(demands[0])} subscribes to {self.topic} with an incompatible QoS'
        return f'no subscriber on {self.topic}'

    def _is_guard(self, endpoint: Any) -> bool:
        """Tell whether an endpoint is a watchdog's, or this node's own."""
        name, node = endpoint.node_name, self._node
        own = name in (node.get_name(), f'_{node.executable}_annex')
        if name in _WATCHDOGS or (own and endpoint.node_namespace == node.get_namespace()):
            return True
        # A renamed watchdog also publishes here, unlike a relay of such a name.
        return 'watchdog' in name and any(
            owner(each) == owner(endpoint) for each in node.get_publishers_info_by_topic('cmd_vel')
        )


def _having(name: str, endpoints: list[Any]) -> set[bytes]:
    return {bytes(each.endpoint_gid) for each in endpoints if each.topic_type == name}


def _demands_more(wanted: Any) -> bool:
    """Tell whether a subscription asks for more than a plain reliable publisher offers."""
    spans = wanted.deadline, wanted.liveliness_lease_duration
    return bool(
        wanted.durability == DurabilityPolicy.TRANSIENT_LOCAL
        or wanted.liveliness == LivelinessPolicy.MANUAL_BY_TOPIC
        or any(0 < span.nanoseconds < _FOR_EVER for span in spans)
    )
