"""governor_node: from `cmd_vel_in` to `cmd_vel`, within the leader's certified limits."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from std_msgs.msg import Float64, Float64MultiArray

from vmp_follower.control.governor import Governor
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.writer import doubt
from vmp_follower.model.pose import REST, Velocity
from vmp_follower.ros.commands import CommandInput, CommandOutput, velocity_of
from vmp_follower.ros.diagnostics import OK, status_message
from vmp_follower.ros.messages import SENSED
from vmp_follower.ros.node import ENDED, VmpNode
from vmp_follower.ros.spin import spin


class GovernorNode(VmpNode):
    """Is silent while its driver is, so that it never fights another driver."""

    def __init__(self, **options: Any) -> None:
        super().__init__('governor_node', **options)
        design, values = self.load_design(), self.values
        if (topic := self.resolve_topic_name('cmd_vel')) == self.resolve_topic_name('cmd_vel_in'):
            raise InputError(
                f'cmd_vel_in and cmd_vel are both {topic}, so the governor would obey itself. '
                "Remap cmd_vel to the base's own topic"
            )
        reserve = Velocity(values['speed_reserve'], values['turn_rate_reserve'])
        self._governor = Governor(
            design, values['timeout'], values['paced'], reserve, values['driver_timeout']
        )
        self._output = CommandOutput(self, values['cmd_vel_type'], quiet=True)
        self._input = CommandInput(self, 'cmd_vel_in', self._on_wish, mixed=True)
        self._health = self.create_publisher(DiagnosticStatus, '~/health', 1)
        self.create_subscription(Float64, 'chain/pace', self._on_pace, SENSED)
        self.create_subscription(Float64MultiArray, 'leeway', self._on_leeway, SENSED)
        self._paused: str | None = None
        self.every(self.tick_period(values['driver_timeout']), self._tick)
        self.every(1.0, self._output.name_rivals)
        if flaw := doubt(design):
            self.get_logger().warning(f'{flaw}, so its limits may not be certified')

    def on_shutdown(self) -> None:
        self._output.stop()
        self._report(ENDED, False, ending=True)

    def _on_wish(self, message: Any) -> None:
        command = self._governor.on_wish(self.now(), velocity_of(message))
        self._output.send(REST if self._paused else command)

    def _on_pace(self, message: Any) -> None:
        self._amend(self._governor.on_pace(self.now(), message.data))

    def _on_leeway(self, message: Any) -> None:
        if leeway := Leeway.parse(message.data):
            self._amend(self._governor.on_leeway(self.now(), leeway))

    def _amend(self, command: Velocity) -> None:
        self._output.renew(REST if self._paused else command)

    def _tick(self) -> None:
        governor, driver = self._governor, self._input
        driver.connect()
        unheard, self._paused = self._output.connect(), self.clock_fault(self.values['timeout'] / 2)
        self._amend(governor.tick(self.now()))
        if cause := unheard or self._paused:
            self._report(f'waiting: {cause}', False)
        elif driver.fault and governor.command == REST:
            self._report(f'{governor.reason} ({driver.fault})', bool(driver.publishers))
        else:
            self._report(governor.reason, governor.fault)

    def _report(self, status: str, trouble: bool, ending: bool = False) -> None:
        self.announce(status, trouble)
        values: dict[str, object] = {'driving': self._output.driving, 'ending': ending}
        self._health.publish(status_message(self.get_fully_qualified_name(), OK, status, values))


def main() -> int:
    """Run the node."""
    return spin([GovernorNode])
