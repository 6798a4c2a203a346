"""What a follower tells the robots ahead and behind, and hears from them, under some laws."""

from array import array
from typing import Any

from std_msgs.msg import Float64MultiArray

from vmp_follower.control.follower import Follower
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.control.laws.trail_message import TrailMessage
from vmp_follower.ros.messages import SENSED
from vmp_follower.ros.node import VmpNode


class Neighbours:
    """Passes the trail back and the leeway forward. It has only the topics that the law needs."""

    def __init__(self, node: VmpNode) -> None:
        self._node = node
        self._subscriptions: list[Any] = []
        self._publishers: dict[str, Any] = {}

    def adopt(self, follower: Follower, last: bool) -> None:
        """Speak for a follower. No robot follows the `last`."""
        node, self._follower, kind = self._node, follower, Float64MultiArray
        while self._subscriptions:
            node.destroy_subscription(self._subscriptions.pop())
        while self._publishers:
            node.destroy_publisher(self._publishers.popitem()[1])
        waits, relays = follower.leeway() is not None, follower.trail is not None
        inputs = ('leader/trail', self._on_trail, relays), ('leeway', self._on_leeway, waits)
        for topic, callback, needed in inputs:
            if needed:
                self._subscriptions.append(node.create_subscription(kind, topic, callback, SENSED))
        for topic, needed in ('trail', relays and not last), ('leader/leeway', waits):
            if needed:
                self._publishers[topic] = node.create_publisher(kind, topic, SENSED)

    def tell(self, trail: bool) -> None:
        """Publish the leeway, and the `trail` if there is a new decision."""
        if trail and 'trail' in self._publishers:
            self._publish('trail', self._follower.trail_message())
        if 'leader/leeway' in self._publishers:
            self._publish('leader/leeway', self._follower.leeway(self._node.now()))

    def _publish(self, topic: str, message: TrailMessage | Leeway | None) -> None:
        if message:
            self._publishers[topic].publish(Float64MultiArray(data=array('d', message.numbers())))

    def _on_trail(self, message: Any) -> None:
        if (now := self._node.now()) and (trail := TrailMessage.parse(message.data)):
            self._follower.on_trail(now, trail)

    def _on_leeway(self, message: Any) -> None:
        if (now := self._node.now()) and (leeway := Leeway.parse(message.data)):
            self._follower.on_leeway(now, leeway)
