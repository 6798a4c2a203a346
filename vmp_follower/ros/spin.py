"""Running nodes until a signal, so that they can still publish a last zero."""

import gc
import signal
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.deadline import deadline
from vmp_follower.ros.node import VmpNode

_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
# New objects between the cycle collector's passes, and passes between those over older objects.
# With Python's own numbers, a pass holds up a command for 2 ms every few seconds.
_COLLECTIONS = 200, 1, 100
# Seconds to leave the graph in. Fast DDS 2.14 can spin for ever if another node leaves just then.
_LEAVING = 3


def spin(factories: Iterable[Callable[[], VmpNode]]) -> int:
    """Make the nodes and run them in this thread. Return the process's exit status."""
    signals: list[int] = []
    for number in _SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, frame: signals.append(number))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)  # A launch holds Ctrl-C back until now.
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f'ROS could not start; check the arguments: {error}', file=sys.stderr)
        return 2
    nodes: list[VmpNode] = []
    status = 1
    try:
        with ExitStack() as stack:  # Every node says on_shutdown, even after another has raised.
            executor = _executor()
            for factory in factories:
                nodes.append(node := factory())
                executor.add_node(node)
                stack.callback(node.on_shutdown)
            gc.freeze()  # No pass need walk the libraries.
            gc.set_threshold(*_COLLECTIONS)
            while not signals and nodes[0].exit_status is None:
                executor.spin_once(timeout_sec=0.1)
        status = nodes[0].exit_status or 0
    except InputError as error:
        print(f'error: {error}', file=sys.stderr)
        status = 2
    finally:
        # Ctrl-C under a launch comes twice, and Python drops its handlers as it exits.
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        with deadline(_LEAVING, status):
            executor.shutdown()
            for node in nodes:
                node.destroy_node()
            rclpy.try_shutdown()
    return status


def _executor() -> Any:
    """Return the events executor where there is one: it does far less work for each message."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()
