"""What every node here has: validated parameters, a clock, steady timers and a status."""

import sys
import time
from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import String

from vmp_follower.control.follower import TICKS
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.storage import load
from vmp_follower.model.link import design_link
from vmp_follower.model.scenario import Scenario
from vmp_follower.ros.annex import POLL, Annex
from vmp_follower.ros.messages import LATCHED
from vmp_follower.ros.parameters import TABLE
from vmp_follower.ros.parameters.audit import audit
from vmp_follower.ros.simulated_time import SimulatedTime

ENDED = 'stopped: the node was shut down'
_WORRYING = ('stopped', 'halted', 'recovering', 'searching', 'slowed', 'tripped')
_LONGEST_TICK = 0.1  # Seconds, so that a long timeout never trips a watchdog with the default one.
_DISCOVERY = 3.0  # Seconds in which the nodes that start with this one are discovered.


class VmpNode(Node):
    """A node whose parameters are the rows of TABLE under its executable's name."""

    def __init__(self, executable: str, **options: Any) -> None:
        try:
            super().__init__(executable, **options)
        except RuntimeError as error:
            raise InputError(
                f'ROS could not start {executable}; check the arguments: {error}'
            ) from None
        self.executable = executable
        self._annex: Annex | None = None
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._audit(options)
        self.values: dict[str, Any] = {}
        for row in TABLE[executable]:
            descriptor = ParameterDescriptor(
                description=row.description, read_only=not row.changeable, dynamic_typing=True
            )
            given = self.declare_parameter(row.name, row.default, descriptor).value
            self.values[row.name] = row.read(given)
        self.simulated = bool(self.get_parameter('use_sim_time').value)
        self.add_on_set_parameters_callback(self._keep_clock)
        self.exit_status: int | None = None  # Set it to end the process.
        self._epoch = time.time() - time.monotonic()
        self._simulated_time, self._reading = SimulatedTime(), (0.0, 0.0)
        self._status = String()
        self._status_publisher = self.create_publisher(String, '~/status', LATCHED)
        self.every(1.0, self._repeat_status)

    def load_design(self, path: str | None = None) -> Scenario:
        """Return the design at a path, by default the one that `design_file` names."""
        if not (path := self.values['design_file'] if path is None else path):
            self._settle_doubts()
            raise InputError(
                'the parameter design_file is required. Write one with: vmp design FILE -o DESIGN'
            )
        design = load(path)
        design_link(design, 0)
        return design

    def now(self, stamp: float = 0.0) -> float:
        """Return the time in seconds. Off simulated time it never jumps, whatever NTP does.

        The `stamp` of an input that has just come may advance simulated time a little.
        """
        if self.simulated:
            return self._simulated_time.read(self.get_clock().now().nanoseconds * 1e-9, stamp)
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

    def tick_period(self, other_timeout: float | None = None) -> float:
        """Return how often to check for silence, so as to act within `timeout` and another."""
        timeout = self.values['timeout']
        return float(min(timeout / TICKS, (other_timeout or timeout) / TICKS, _LONGEST_TICK))

    def every(self, period: float, callback: Callable[[], None]) -> Any:
        """Call back on the steady clock, which runs on while simulated time is paused."""
        return self.create_timer(period, callback, clock=self._steady)

    def annex(self) -> Any:
        """Return a second node, for a topic's second type. Its callbacks run in this thread."""
        if not self._annex:
            self._annex = Annex(self, self.executable)
            self.every(POLL, self._annex.poll)
        return self._annex.node

    def announce(self, status: str, trouble: bool | None = None) -> None:
        """Publish and log "mode: reason", if it is new. By default the mode tells of `trouble`."""
        if status != self._status.data:
            self._status.data = status
            self._status_publisher.publish(self._status)
            if status.startswith(_WORRYING) if trouble is None else trouble:
                self.get_logger().warning(status)
            else:
                self.get_logger().info(status)

    def on_shutdown(self) -> None:
        """Do the last things, while messages can still be sent."""

    def destroy_node(self) -> None:
        """Leave the graph."""
        if self._annex:
            self._annex.close()
        super().destroy_node()

    def _keep_clock(self, parameters: list[Any]) -> Any:
        if any(p.name == 'use_sim_time' and p.value != self.simulated for p in parameters):
            reason = 'use_sim_time is read only at the start. Start the node again with it'
            return SetParametersResult(successful=False, reason=reason)
        return SetParametersResult(successful=True)

    def _audit(self, options: dict[str, Any]) -> None:
        """Warn of the settings that do not reach this node."""
        arguments = [*sys.argv[1:], '--'] if options.get('use_global_arguments', True) else []
        arguments += options.get('cli_args') or []
        name = self.get_fully_qualified_name()
        findings = audit(self.executable, name, arguments, self._parameter_overrides)
        for finding in findings:
            if not finding.unless:
                self.get_logger().warning(finding.text)
        self._doubts = [(text, section) for text, section in findings if section]
        self._inquiry = self.every(_DISCOVERY, self._settle_doubts) if self._doubts else None

    def _settle_doubts(self) -> None:
        """Warn of the sections that may have been another node's, if no such node runs."""
        running = [f'{space.rstrip("/")}/{n}' for n, space in self.get_node_names_and_namespaces()]
        for text, section in self._doubts:
            if not any(map(section.matches, running)):
                self.get_logger().warning(text)
        self._doubts = []
        if self._inquiry:
            self._inquiry.cancel()

    def _repeat_status(self) -> None:
        if self._status.data:
            self._status_publisher.publish(self._status)
