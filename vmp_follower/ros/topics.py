"""Topics whose message type is found out from the other end.

A plain client of a Discovery Server is told of a topic only once it has an endpoint there, of any
type. So one is opened at once, in a guessed type, and changed when the other end is seen.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

from vmp_follower.ros.messages import SENSED
from vmp_follower.ros.node import VmpNode

# An endpoint with event handlers outlives its destruction, and keeps its topic's type taken.
try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble.
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

UNNAMED = '_NODE_NAME_UNKNOWN_'  # What the graph calls a node until its name has arrived.


def type_name(kind: Any) -> str:
    """Return a message class's name as the ROS graph gives it."""
    return f'{kind.__module__.partition(".")[0]}/msg/{kind.__name__}'


def kinds_among(endpoints: Sequence[Any], kinds: Collection[Any]) -> list[Any]:
    """Return those of `kinds` that any of the endpoints has."""
    names = {each.topic_type for each in endpoints}
    return [kind for kind in kinds if type_name(kind) in names]


def owner(endpoint: Any) -> str:
    """Return the full name of an endpoint's node."""
    return f'{endpoint.node_namespace.rstrip("/")}/{endpoint.node_name}'


def plain_publisher(host: Any, kind: Any, topic: str) -> Any:
    """Return a reliable publisher that frees its topic's type when it is destroyed."""
    events = PublisherEventCallbacks(use_default_callbacks=False)
    return host.create_publisher(kind, topic, 1, event_callbacks=events)


class Listener:
    """A subscription that matches any publisher, and frees its topic's type when it is closed."""

    def __init__(
        self,
        callback: Callable[[Any], None],
        host: Any,
        kind: Any,
        topic: str,
        raw: bool = False,
        qos: Any = SENSED,
    ) -> None:
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        subscription = host.create_subscription(
            kind, topic, callback, qos, event_callbacks=events, raw=raw
        )
        self.close = partial(host.destroy_subscription, subscription)


class _Closable(Protocol):
    @property
    def close(self) -> Callable[[], Any]: ...


End = TypeVar('End', bound=_Closable)


class Ends(Generic[End]):
    """A node's endpoints on one topic, by type. A second type goes through the node's annex."""

    def __init__(
        self, node: VmpNode, name: str, guess: Any, make: Callable[[Any, Any, str], End]
    ) -> None:
        self._node, self._name, self._make, self._first = node, name, make, guess
        self.topic: str = node.resolve_topic_name(name)
        self.open: dict[Any, End] = {}
        self.serve([])

    def serve(self, kinds: Sequence[Any]) -> None:
        """Have an endpoint for each of up to two types. With none, keep the first that it had."""
        for kind in [kind for kind in self.open if kind is not self._first and kind not in kinds]:
            self.open.pop(kind).close()
        if kinds and not any(kind in self.open or kind is self._first for kind in kinds):
            self.close()
            self._first = kinds[0]
            return  # The executor holds the old type until it has spun, so the next call opens it.
        for kind in self._first, *kinds:
            if kind not in self.open:
                first = kind is self._first
                where = (self._node, self._name) if first else (self._node.annex(), self.topic)
                with suppress(RuntimeError):  # Another type holds the topic. A later call may mend.
                    self.open[kind] = self._make(where[0], kind, where[1])

    def close(self) -> None:
        """Close every endpoint."""
        while self.open:
            self.open.popitem()[1].close()


class Input:
    """Subscribes to a topic in whichever type it has, and calls that type's callback.

    With `mixed`, publishers of two types are both heard. `fault` says why nothing can come.
    """

    def __init__(
        self,
        node: VmpNode,
        name: str,
        callbacks: Mapping[Any, Callable[[Any], None]],
        raw: Collection[Any] = (),
        mixed: bool = False,
        qos: Any = SENSED,
    ) -> None:
        def listen(host: Any, kind: Any, topic: str) -> Listener:
            return Listener(callbacks[kind], host, kind, topic, kind in raw, qos)

        self._node, self._name, self._kinds, self._mixed = node, name, list(callbacks), mixed
        self._ends = Ends(node, name, self._kinds[0], listen)
        self.topic, self.close = self._ends.topic, self._ends.close
        self.publishers: list[Any] = []
        self.fault: str | None = None
        self._warned: set[str] = set()

    def connect(self) -> None:
        """Follow the publishers' choice of type. Call this regularly."""
        self.publishers = self._node.get_publishers_info_by_topic(self._name)  # It remaps the name.
        kinds = kinds_among(self.publishers, self._kinds)
        held = [kind for kind in kinds if kind in self._ends.open]
        self._ends.serve(kinds if self._mixed else (held or kinds)[:1])
        if kinds:
            self.fault = None
        elif self.publishers:
            found = min(each.topic_type for each in self.publishers)
            wanted = ' or '.join(kind.__name__ for kind in self._kinds)
            self.fault = f'{self.topic} has the wrong type: {found}, not {wanted}'
        else:
            self.fault = f'no publisher on {self.topic}'

    def review(self) -> None:
        """Connect, and warn of publishers that are not heard, or that may be of several robots."""
        self.connect()
        names = ', '.join(map(owner, self.publishers))
        if self.fault and self.publishers:
            self.warn('type', f'{self.fault}, so it is ignored')
        elif len(self.publishers) > 1 and UNNAMED not in names:
            self.warn(
                'several',
                f'{self.topic} has several publishers: {names}. '
                'Unless one has just been restarted, give each a topic of its own',
            )

    def warn(self, matter: str, text: str) -> None:
        """Log a warning, the first time for each matter."""
        if matter not in self._warned:
            self._warned.add(matter)
            self._node.get_logger().warning(text)
