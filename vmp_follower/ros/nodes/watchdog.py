"""watchdog_node: sends zeros on `cmd_vel` when whoever drove the base has gone."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus

from vmp_follower.control.watchdog import WATCHDOG_TICKS, Trip, Watchdog
from vmp_follower.model.pose import REST
from vmp_follower.ros.commands import CommandOutput, moves
from vmp_follower.ros.diagnostics import values_of
from vmp_follower.ros.messages import SENSED
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.spin import spin


class WatchdogNode(VmpNode):
    """Runs on the steady clock, since a process can die while simulated time is paused."""

    def __init__(self, **options: Any) -> None:
        super().__init__('watchdog_node', **options)
        self._watchdog = Watchdog(time.monotonic(), self.values['timeout'])
        self._output = CommandOutput(self, self.values['cmd_vel_type'], self._on_command)
        self._topic = self.resolve_topic_name('follower_node/health')
        self.create_subscription(DiagnosticStatus, 'follower_node/health', self._on_beat, SENSED)
        self.every(self.values['timeout'] / WATCHDOG_TICKS, self._tick)

    def on_shutdown(self) -> None:
        self._output.stop()

    def _on_beat(self, message: Any) -> None:
        values = values_of(message)
        driving, last = values.get('driving') != 'false', values.get('ending') == 'true'
        self._watchdog.on_heartbeat(time.monotonic(), driving, last)

    def _on_command(self, message: Any) -> None:
        self._watchdog.on_command(time.monotonic(), moves(message))

    def _tick(self) -> None:
        watchdog, unheard = self._watchdog, self._output.connect()
        if watchdog.tick(time.monotonic(), connected=not unheard):
            self._output.send(REST)
        if watchdog.tripped:
            silent = self._topic
            if watchdog.tripped is Trip.COMMAND:
                silent = f'whoever drove {self._output.topic}'
            outcome = f'but the base cannot be stopped: {unheard}' if unheard else None
            self.announce(
                f'tripped: {silent} is silent, {outcome or "so the base is told to stop"}'
            )
        elif unheard:
            self.announce(f'waiting: {unheard}')
        else:
            self.announce(f'watching: {self._output.topic if watchdog.ended else self._topic}')


def main() -> int:
    """Run the node."""
    return spin([WatchdogNode])
