"""watchdog_node: sends zeros on `cmd_vel` when the node that commands the base has died."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus

from vmp_follower.control.watchdog import WATCHDOG_TICKS, Watchdog
from vmp_follower.model.pose import REST
from vmp_follower.ros.commands import CommandOutput
from vmp_follower.ros.messages import SENSED
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.spin import spin


class WatchdogNode(VmpNode):
    """Runs on the steady clock, since a process can die while simulated time is paused."""

    def __init__(self, **options: Any) -> None:
        super().__init__('watchdog_node', **options)
        self._watchdog = Watchdog(time.monotonic(), self.values['timeout'])
        self._output = CommandOutput(self, self.values['cmd_vel_type'])
        self._topic = self.resolve_topic_name('follower_node/health')
        self.create_subscription(DiagnosticStatus, 'follower_node/health', self._on_beat, SENSED)
        self.every(self.values['timeout'] / WATCHDOG_TICKS, self._tick)

    def on_shutdown(self) -> None:
        self._output.stop()

    def _on_beat(self, message: Any) -> None:
        self._watchdog.on_heartbeat(time.monotonic())

    def _tick(self) -> None:
        unheard = self._output.connect()
        if self._watchdog.tick(time.monotonic(), connected=not unheard):
            self._output.send(REST)
        if self._watchdog.tripped:
            self.announce(f'tripped: {self._topic} is silent, so the base is told to stop')
        else:
            self.announce(f'waiting: {unheard}' if unheard else f'watching: {self._topic}')


def main() -> int:
    """Run the node."""
    return spin([WatchdogNode])
