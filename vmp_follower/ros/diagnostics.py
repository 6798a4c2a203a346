"""Diagnostics (REP 107), and the health message that doubles as a heartbeat."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from vmp_follower.control.chain import Health
from vmp_follower.ros.node import VmpNode

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


def status_message(name: str, level: bytes, message: str, values: dict[str, object]) -> Any:
    """Return a DiagnosticStatus."""
    pairs = [KeyValue(key=key, value=_text(value)) for key, value in values.items()]
    return DiagnosticStatus(level=level, name=name, message=message, hardware_id=name, values=pairs)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f'{value:.4g}' if isinstance(value, float) else str(value)


class Diagnostics:
    """Publishes on /diagnostics."""

    def __init__(self, node: VmpNode) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 10)

    def send(self, statuses: list[Any]) -> None:
        """Publish statuses, stamped now."""
        array = DiagnosticArray(status=statuses)
        array.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(array)


def values_of(message: Any) -> dict[str, str]:
    """Return the values of a DiagnosticStatus."""
    return {pair.key: pair.value for pair in message.values}


def health_of(message: Any) -> Health | None:
    """Return the health in a follower's status, or None if it is something else."""
    values = values_of(message)
    try:
        link, lag, claim = int(values['link']), float(values['lag']), values['guaranteed'] == 'true'
        reason = message.message.partition(': ')[2]
        return Health(values['mode'], reason, values['design'], link, lag, claim)
    except (KeyError, ValueError):
        return None
