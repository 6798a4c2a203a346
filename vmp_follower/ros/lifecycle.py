"""The standard lifecycle, for a node that may drive only while it is active."""

from typing import Any

from rclpy.lifecycle import LifecycleNodeMixin, TransitionCallbackReturn

from vmp_follower.model.exceptions import InputError
from vmp_follower.ros.node import VmpNode

ACTIVE, FINALIZED = 'active', 'finalized'


class ManagedNode(LifecycleNodeMixin, VmpNode):
    """Keeps its topics in every state, so that it can always say why it does not drive."""

    def __init__(self, executable: str, **options: Any) -> None:
        VmpNode.__init__(self, executable, **options)
        LifecycleNodeMixin.__init__(self)
        self.phase = 'unconfigured'
        self._fresh = False
        service = self._service_change_state
        self._change_state, service.callback = service.callback, self._on_change_state

    def start(self) -> None:
        """Become active, with the settings that have just been read."""
        self._fresh = True
        self.trigger_configure()
        self.trigger_activate()
        self._fresh = False

    def configure(self) -> None:
        """Read the settings afresh, or raise InputError."""

    def on_phase(self) -> None:
        """Act on a new `phase`."""

    def on_configure(self, state: Any) -> Any:
        try:
            if not self._fresh:
                self.configure()
        except InputError as error:
            self.get_logger().error(str(error))
            return TransitionCallbackReturn.FAILURE
        return self._enter('inactive')

    def on_activate(self, state: Any) -> Any:
        return self._enter(ACTIVE)

    def on_deactivate(self, state: Any) -> Any:
        return self._enter('inactive')

    def on_cleanup(self, state: Any) -> Any:
        return self._enter('unconfigured')

    def on_error(self, state: Any) -> Any:
        return self._enter('unconfigured')

    def on_shutdown(self, state: Any = None) -> Any:
        """Finalize, for the transition or for the end of the process."""
        return self._enter(FINALIZED)

    def _enter(self, phase: str) -> Any:
        self.phase = phase
        if not self._fresh:
            self.on_phase()
        return TransitionCallbackReturn.SUCCESS

    def _on_change_state(self, request: Any, response: Any) -> Any:
        try:
            return self._change_state(request, response)
        except RuntimeError:  # rclpy raises at a transition that the state does not have.
            self.get_logger().warning(f'the node is {self.phase}, and has no such transition')
            response.success = False
            return response
