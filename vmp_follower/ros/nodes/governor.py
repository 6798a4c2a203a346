"""governor_node: from `cmd_vel_in` to `cmd_vel`, within the leader's certified limits."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from std_msgs.msg import Float64

from vmp_follower.control.follower import TICKS
from vmp_follower.control.governor import Governor
from vmp_follower.model.files.writer import doubt
from vmp_follower.model.pose import REST, Velocity
from vmp_follower.ros.commands import CommandInput, CommandOutput, velocity_of
from vmp_follower.ros.diagnostics import OK, status_message
from vmp_follower.ros.messages import SENSED
from vmp_follower.ros.node import VmpNode
from vmp_follower.ros.spin import spin


class GovernorNode(VmpNode):
    """Stays quiet until it is first given a command, so that it never fights another driver."""

    def __init__(self, **options: Any) -> None:
        super().__init__('governor_node', **options)
        design, values = self.load_design(), self.values
        reserve = Velocity(values['speed_reserve'], values['turn_rate_reserve'])
        self._governor = Governor(design, values['timeout'], values['paced'], reserve)
        self._output = CommandOutput(self, values['cmd_vel_type'])
        self._input = CommandInput(self, 'cmd_vel_in', self._on_wish)
        self._in_use = False
        self._health = self.create_publisher(DiagnosticStatus, '~/health', 1)
        self.create_subscription(Float64, 'chain/pace', self._on_pace, SENSED)
        self.every(values['timeout'] / TICKS, self._tick)
        if flaw := doubt(design):
            self.get_logger().warning(f'{flaw}, so its limits may not be certified')

    def on_shutdown(self) -> None:
        self._output.stop()

    def _on_wish(self, message: Any) -> None:
        self._in_use = True
        self._send(self._governor.on_wish(self.now(), velocity_of(message)))

    def _on_pace(self, message: Any) -> None:
        before = self._governor.command
        if (command := self._governor.on_pace(self.now(), message.data)) != before:
            self._send(command)

    def _send(self, command: Velocity) -> None:
        if self._in_use:
            self._output.send(command)

    def _tick(self) -> None:
        self._input.connect()
        unheard, paused = self._output.connect(), self.clock_fault(self.values['timeout'] / 2)
        self._send(REST if paused else self._governor.tick(self.now()))
        status = f'waiting: {unheard or paused}' if unheard or paused else self._governor.reason
        self.announce(status)
        self._health.publish(status_message(self.get_fully_qualified_name(), OK, status, {}))


def main() -> int:
    """Run the node."""
    return spin([GovernorNode])
