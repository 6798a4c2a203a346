"""chain_node: starts and stops a chain as one, and paces its head. It steers no follower."""

from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from std_msgs.msg import Bool, Float64
from std_srvs.srv import SetBool

from vmp_follower.control.chain import Chain
from vmp_follower.ros.diagnostics import ERROR, OK, WARN, Diagnostics, health_of, status_message
from vmp_follower.ros.messages import LATCHED, SENSED
from vmp_follower.ros.names import namespaces
from vmp_follower.ros.node import ENDED, VmpNode
from vmp_follower.ros.spin import spin


class ChainNode(VmpNode):
    """Hears each follower's health, and publishes `chain/enabled` and `chain/pace`."""

    def __init__(self, **options: Any) -> None:
        super().__init__('chain_node', **options)
        design, values = self.load_design(), self.values
        names = namespaces(design, values['robots'])[1:]
        self._chain = Chain(design, names, values['timeout'], values['autostart'])
        self._diagnostics = Diagnostics(self)
        self._pace = self.create_publisher(Float64, 'chain/pace', 1)
        self._enabled = self.create_publisher(Bool, 'chain/enabled', LATCHED)
        self._enabled.publish(Bool(data=self._chain.enabled))
        for index, name in enumerate(names):
            topic, callback = f'{name}/follower_node/health', partial(self._on_health, index)
            self.create_subscription(DiagnosticStatus, topic, callback, SENSED)
        self.create_service(SetBool, '~/enable', self._on_enable)
        self.every(self.tick_period(), self._tick)
        self.every(1.0, self._diagnose)

    def on_shutdown(self) -> None:
        self._pace.publish(Float64(data=0.0))
        self.announce(ENDED, False)

    def _on_health(self, index: int, message: Any) -> None:
        if health := health_of(message):
            self._chain.on_health(self.now(), index, health)

    def _on_enable(self, request: Any, response: Any) -> Any:
        self._chain.enabled = request.data
        self._tick()
        self._enabled.publish(Bool(data=request.data))
        response.success, response.message = True, 'enabled' if request.data else 'stopped'
        return response

    def _tick(self) -> None:
        self._pace.publish(Float64(data=float(self._chain.tick(self.now()))))
        self.announce(self._chain.status, None if self._chain.enabled else False)

    def _diagnose(self) -> None:
        chain, name, now = self._chain, self.get_fully_qualified_name(), self.now()
        claimed = chain.pace > 0 and all(health and health.guaranteed for health in chain.health)
        values: dict[str, object] = {
            'pace': chain.pace,
            'links': len(chain.names),
            'guaranteed': claimed,
        }
        statuses = [status_message(name, _level(chain.pace), chain.status, values)]
        for index in range(len(chain.names)):
            pace, reason = chain.judge(now, index)
            statuses.append(status_message(f'{name}: link {index + 1}', _level(pace), reason, {}))
        self._diagnostics.send(statuses)


def _level(pace: float) -> Any:
    return OK if pace == 1 else WARN if pace else ERROR


def main() -> int:
    """Run the node."""
    return spin([ChainNode])
