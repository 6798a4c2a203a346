"""What every node here has: validated parameters, a clock, steady timers and a status."""

import time
from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import String

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import design_link
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.messages import LATCHED
from vmp_follower.ros.parameters import TABLE

_WORRYING = ('stopped', 'halted', 'recovering', 'slowed', 'tripped')


class VmpNode(Node):
    """A node whose parameters are the rows of TABLE under its executable's name."""

    def __init__(self, executable: str, **options: Any) -> None:
        super().__init__(executable, **options)
        self.values: dict[str, Any] = {}
        for row in TABLE[executable]:
            descriptor = ParameterDescriptor(
                description=row.description, read_only=True, dynamic_typing=True
            )
            given = self.declare_parameter(row.name, row.default, descriptor).value
            self.values[row.name] = row.read(given)
        self.simulated = bool(self.get_parameter('use_sim_time').value)
        self.exit_status: int | None = None  # Set it to end the process.
        self._epoch = time.time() - time.monotonic()
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._reading = 0.0, 0.0
        self._status = String()
        self._status_publisher = self.create_publisher(String, '~/status', LATCHED)
        self.every(1.0, self._repeat_status)

    def load_design(self) -> Scenario:
        """Return the design that `design_file` names."""
        if not self.values['design_file']:
            raise InputError(
                'the parameter design_file is required. Write one with: vmp design FILE -o DESIGN'
            )
        design = load(self.values['design_file'])
        design_link(design, 0)
        return design

    def now(self) -> float:
        """Return the time in seconds. Off simulated time it never jumps, whatever NTP does."""
        if self.simulated:
            return float(self.get_clock().now().nanoseconds * 1e-9)
        return time.monotonic() + self._epoch

    def clock_fault(self, patience: float) -> str | None:
        """Say if simulated time is missing or has stood still. Call this regularly."""
        if not self.simulated:
            return None
        now, wall = self.now(), time.monotonic()
        if now != self._reading[0]:
            self._reading = now, wall
        if not now:
            return 'no message on /clock, though use_sim_time is set'
        return 'simulated time is paused' if wall - self._reading[1] > patience else None

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """Call back on the steady clock, which runs on while simulated time is paused."""
        self.create_timer(period, callback, clock=self._steady)

    def announce(self, status: str) -> None:
        """Publish and log "mode: reason", if it is new."""
        if status != self._status.data:
            self._status.data = status
            self._status_publisher.publish(self._status)
            if status.startswith(_WORRYING):
                self.get_logger().warning(status)
            else:
                self.get_logger().info(status)

    def on_shutdown(self) -> None:
        """Do the last things, while messages can still be sent."""

    def _repeat_status(self) -> None:
        if self._status.data:
            self._status_publisher.publish(self._status)
