"""Velocity commands in either of the two message types, found out from the other end."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration

from vmp_follower.model.pose import REST, Velocity
from vmp_follower.ros.messages import SENSED, fill_twist
from vmp_follower.ros.node import VmpNode

# An endpoint with event handlers outlives its destruction, and keeps its topic's type taken.
try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble.
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

TYPES = {'twist': Twist, 'twist_stamped': TwistStamped}
_BY_NAME = {'geometry_msgs/msg/Twist': Twist, 'geometry_msgs/msg/TwistStamped': TwistStamped}


def velocity_of(message: Any) -> Velocity:
    """Return the velocity in a Twist or a TwistStamped."""
    twist = getattr(message, 'twist', message)
    return Velocity(twist.linear.x, twist.angular.z)


def _commonest(endpoints: Iterable[Any]) -> Any:
    counts = Counter(_BY_NAME[each.topic_type] for each in endpoints if each.topic_type in _BY_NAME)
    return counts.most_common(1)[0][0] if counts else None


class CommandOutput:
    """Publishes `cmd_vel`. There is one publisher at a time, since a topic has one type."""

    def __init__(self, node: VmpNode, kind: str) -> None:
        self._node, self._fixed = node, TYPES.get(kind)
        self._topic = node.resolve_topic_name('cmd_vel')
        self._publisher: Any = None
        self._message: Any = None
        self._twist: Any = None
        if self._fixed:
            self._open(self._fixed)

    def connect(self) -> str | None:
        """Follow the base's choice of type, and say why nobody listens if nobody does."""
        if self._publisher and self._publisher.get_subscription_count():
            return None
        endpoints = self._node.get_subscriptions_info_by_topic(self._topic)
        wanted = _commonest(endpoints)
        if not self._fixed and wanted and not isinstance(self._message, wanted):
            self._open(wanted)
        if not endpoints or (wanted and isinstance(self._message, wanted)):
            listening = self._publisher and self._publisher.get_subscription_count()
            return None if listening else f'no subscriber on {self._topic}'
        return f'{self._topic} has the wrong type: the base takes {endpoints[0].topic_type}'

    def send(self, command: Velocity) -> None:
        """Publish a command, if the type is known."""
        if self._publisher:
            fill_twist(self._twist, command)
            if self._message is not self._twist:
                self._message.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(self._message)

    def stop(self) -> None:
        """Publish a last zero, and give it a moment to arrive."""
        self.send(REST)
        if self._publisher:
            self._publisher.wait_for_all_acked(Duration(seconds=0.3))

    def _open(self, kind: Any) -> None:
        if self._publisher:
            self._node.destroy_publisher(self._publisher)
        self._publisher = self._message = None
        events = PublisherEventCallbacks(use_default_callbacks=False)
        with suppress(RuntimeError):  # The old type lingers for a moment. `connect` tries again.
            self._publisher = self._node.create_publisher(
                kind, 'cmd_vel', 1, event_callbacks=events
            )
            self._message = kind()
            self._twist = getattr(self._message, 'twist', self._message)


class CommandInput:
    """Subscribes to a topic of commands in whichever type it is published."""

    def __init__(self, node: VmpNode, topic: str, callback: Callable[[Any], None]) -> None:
        self._node, self._topic, self._callback = node, topic, callback
        self._resolved = node.resolve_topic_name(topic)
        self._subscription: Any = None

    def connect(self) -> None:
        """Follow the publisher's choice of type. Call this regularly."""
        endpoints = self._node.get_publishers_info_by_topic(self._resolved)
        current = self._subscription and self._subscription.msg_type
        wanted = _commonest(endpoints)
        if wanted and current not in [_BY_NAME.get(each.topic_type, Twist) for each in endpoints]:
            if self._subscription:
                self._node.destroy_subscription(self._subscription)
            self._subscription = None
            events = SubscriptionEventCallbacks(use_default_callbacks=False)
            with suppress(RuntimeError):  # As for the output.
                self._subscription = self._node.create_subscription(
                    wanted, self._topic, self._callback, SENSED, event_callbacks=events
                )
