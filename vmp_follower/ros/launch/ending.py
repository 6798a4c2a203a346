"""How a launch ends: in order, with nothing left behind, and with any failure's cause last."""

import atexit
import logging
import os
import shutil
import signal
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import Any

from launch.actions import (
    EmitEvent,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
    TimerAction,
)
from launch.event_handlers import OnProcessExit, OnProcessIO, OnProcessStart, OnShutdown
from launch.events import Shutdown
from launch.logging import get_logger

from vmp_follower.model.exceptions import VmpError
from vmp_follower.ros.launch.processes import BAD_INPUT, obituary

_KEPT = 4096  # Bytes kept of the end of each process's error output.
_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGQUIT, signal.SIGHUP


class Role(Enum):
    """What a process's end means to the launch."""

    NODE = auto()  # Any end that was not asked for is a failure.
    JUDGE = auto()  # It may end the run, and its status is the launch's.
    GUARD = auto()  # A node that outlives a failure for long enough to stop its base.
    PROGRAM = auto()  # As a node, but not ours.
    DRIVER = auto()  # A program that outlives a failure, so that a guard can reach the base.
    WINDOW = auto()  # It may be closed.

    @property
    def ours(self) -> bool:
        """Whether the process takes a Ctrl-C that was held back while it started."""
        return self not in (Role.PROGRAM, Role.DRIVER, Role.WINDOW)

    @property
    def lingers(self) -> bool:
        """Whether the process runs on for a while after a failure."""
        return self in (Role.GUARD, Role.DRIVER)


@dataclass
class _Member:
    action: Any
    label: str
    role: Role
    errors: bytes = b''
    ended: bool = False


class Ending:
    """Watches over a launch's processes and its temporary `folder`.

    After a failure the guards run on for `grace` seconds.
    """

    def __init__(self, context: Any, grace: float) -> None:
        self._context, self._grace = context, grace
        self._members: list[_Member] = []
        self._stopping, self._cause = False, ''
        for number in _SIGNALS:  # Launch hears a signal only if Python has a handler for it.
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                signal.signal(number, self._on_signal)
        self.folder = Path(tempfile.mkdtemp(prefix='vmp_launch_'))
        atexit.register(self._clean_up)

    def add(self, action: Any, label: str, role: Role) -> None:
        """Take a process to start. `label` names it in the cause of a failure."""
        self._members.append(_Member(action, label, role))

    def actions(self) -> list[Any]:
        """Return what starts and watches the processes."""
        watches = [RegisterEventHandler(OnShutdown(on_shutdown=self._on_shutdown))]
        watches += [each for member in self._members for each in self._watch(member)]
        ours = [member.action for member in self._members if member.role.ours]
        if not self._context.launch_configurations.get('launch-prefix'):
            ours = [_mask(signal.SIG_BLOCK), *ours, _mask(signal.SIG_UNBLOCK)]
        others = [member.action for member in self._members if not member.role.ours]
        return [*watches, *others, *ours]

    def adopt(self, entity: Any) -> Any:
        """Return an action that runs another's launch entity, and watches what that starts."""

        def visit(context: Any) -> list[Any]:
            if not isinstance(entity, ExecuteProcess):
                return [self.adopt(each) for each in entity.visit(context) or ()]
            self._members.append(member := _Member(entity, '', Role.DRIVER))
            return [*self._watch(member), entity]

        return OpaqueFunction(function=visit)

    def _watch(self, member: _Member) -> list[Any]:
        target = {'target_action': member.action}
        handlers = (
            OnProcessStart(**target, on_start=partial(self._on_start, member)),
            OnProcessIO(**target, on_stderr=partial(self._on_errors, member)),
            OnProcessExit(**target, on_exit=partial(self._on_exit, member)),
        )
        return [RegisterEventHandler(each) for each in handlers]

    def _on_signal(self, number: int, frame: Any) -> None:
        self._stopping = True
        if number == signal.SIGHUP and (loop := self._context.asyncio_loop):
            closed = Shutdown(reason='the terminal was closed')
            loop.call_soon_threadsafe(self._context.emit_event_sync, closed)

    def _on_shutdown(self, event: Any, context: Any) -> None:
        self._stopping = True
        for member in self._members:  # One that began just after a Ctrl-C has not had it.
            self._interrupt(member)

    def _on_start(self, member: _Member, event: Any, context: Any) -> None:
        member.label = member.label or event.process_name.rpartition('-')[0]
        if not member.role.ours:
            for suffix in '', '-stdout', '-stderr':
                get_logger(event.process_name + suffix).addFilter(partial(self._shows, member))
        if context.is_shutdown or (self._cause and not member.role.lingers):
            self._interrupt(member)

    def _shows(self, member: _Member, record: logging.LogRecord) -> bool:
        """Hide how another's program takes being stopped: gz, while it starts, by a traceback."""
        noise = record.name.endswith(('-stdout', '-stderr')) or 'has died' in str(record.msg)
        return not (noise and self._stopping and not member.ended)

    def _on_errors(self, member: _Member, event: Any) -> None:
        member.errors = (member.errors + event.text)[-_KEPT:]

    def _on_exit(self, member: _Member, event: Any, context: Any) -> list[Any]:
        member.ended, status, actions = True, event.returncode, []
        asked = self._stopping or context.is_shutdown
        if member.role == Role.WINDOW:
            failed = False
        elif asked:  # A report that could not be written, for one.
            failed = member.role.ours and status == BAD_INPUT
        else:
            failed = bool(status) or member.role != Role.JUDGE
            actions = self._stop(f'{member.label} has ended')
        if failed and not self._cause:
            self._cause = obituary(member.label, status, member.errors.decode(errors='replace'))
        begun = [each for each in self._members if each.action.get_asyncio_future()]
        if self._cause and all(each.ended for each in begun):
            raise VmpError(self._cause)  # The only way to give `ros2 launch` a status of 1.
        return actions

    def _stop(self, reason: str) -> list[Any]:
        self._stopping, end = True, EmitEvent(event=Shutdown(reason=reason))
        if not any(each.role == Role.GUARD and not each.ended for each in self._members):
            return [end]
        for member in self._members:
            if not member.role.lingers:
                self._interrupt(member)
        return [TimerAction(period=self._grace, actions=[end])]

    def _interrupt(self, member: _Member) -> None:
        pid = (member.action.process_details or {}).get('pid')
        if pid and member.action.return_code is None:
            with suppress(OSError):  # It has just ended.
                os.kill(pid, signal.SIGINT)

    def _clean_up(self) -> None:
        """On SIGTERM or SIGQUIT, launch exits and leaves its processes running."""
        for member in self._members:
            self._interrupt(member)
        shutil.rmtree(self.folder, ignore_errors=True)


def _mask(how: int) -> Any:
    """Return an action that blocks or unblocks SIGINT, in turn with the starting of processes.

    A node inherits the block and lifts it once its handlers are in place, so that Ctrl-C during
    its imports waits, and gives no traceback.
    """

    def queue(context: Any) -> None:
        context.asyncio_loop.call_soon(signal.pthread_sigmask, how, {signal.SIGINT})

    return OpaqueFunction(function=queue)
