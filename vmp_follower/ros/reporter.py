"""What a follower publishes about itself: its state, health, diagnostics and markers."""

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Vector3Stamped
from visualization_msgs.msg import MarkerArray

from vmp_follower.control.follower import Follower, Mode
from vmp_follower.model.pose import Triple
from vmp_follower.ros.diagnostics import ERROR, OK, WARN, Diagnostics, status_message
from vmp_follower.ros.markers import Markers
from vmp_follower.ros.messages import stamp_of
from vmp_follower.ros.node import VmpNode

_REDRAW = 0.15  # Seconds between two pictures, at least.
_RATES = 'odom_rate_hz', 'leader_odom_rate_hz', 'sighting_rate_hz'
_MARGINS = ('length', 'm'), ('width', 'm'), ('angle', 'rad')


class Reporter:
    """Publishes only what someone listens to, except on /diagnostics."""

    def __init__(self, node: VmpNode) -> None:
        self._node, self._name = node, node.get_fully_qualified_name()
        self._diagnostics = Diagnostics(node)
        self._state, self._state_wanted, self._drawn = Vector3Stamped(), False, 0.0
        self._state_publisher = node.create_publisher(Vector3Stamped, '~/relative_state', 10)
        self._marker_publisher = node.create_publisher(MarkerArray, '~/markers', 1)
        self._health_publisher = node.create_publisher(DiagnosticStatus, '~/health', 1)
        self.status = ''
        self.scans = 0  # Since the last diagnostics.

    def adopt(self, follower: Follower, identity: dict[str, object]) -> None:
        """Speak for a follower, with the values that say which design and link it runs."""
        self._follower, self._identity, self._markers = follower, identity, Markers(follower)
        self._counts = self._node.now(), 0, 0, 0

    def state(self, now: float, frame: str, state: Triple) -> None:
        """Publish a state that has just been measured."""
        if self._state_wanted:
            header, vector = self._state.header, self._state.vector
            header.stamp, header.frame_id = stamp_of(now), frame
            vector.x, vector.y, vector.z = map(float, state)
            self._state_publisher.publish(self._state)

    def beat(self, driving: bool, ending: bool = False) -> None:
        """Publish the health."""
        self._state_wanted = self._state_publisher.get_subscription_count() > 0
        if self._health_publisher.get_subscription_count():
            self._health_publisher.publish(self._message({'driving': driving, 'ending': ending}))

    def draw(self, frame: str) -> None:
        """Publish the markers in the odometry's frame, if it is time to."""
        due = frame and time.monotonic() - self._drawn > _REDRAW
        if due and self._marker_publisher.get_subscription_count():
            self._drawn = time.monotonic()
            self._marker_publisher.publish(self._markers.draw(frame))

    def diagnose(self) -> None:
        """Publish the diagnostics."""
        perception, now = self._follower.perception, self._node.now()
        counts = now, perception.own.count, perception.leader.count, perception.sightings
        span, *new = (after - before for after, before in zip(counts, self._counts, strict=True))
        heard = dict(zip(_RATES, new, strict=True), scan_rate_hz=self.scans)
        values = _margins(self._follower)
        values |= {name: count / span if span > 0 else 0.0 for name, count in heard.items()}
        values['leader_odom_age_s'] = perception.leader.age(now)
        values['tag_guaranteed'] = self._follower.tag_guaranteed
        self._counts, self.scans = counts, 0
        self._diagnostics.send([self._message(values)])

    def _message(self, values: dict[str, object]) -> Any:
        """Return the status, with the values that `health_of` reads and any others."""
        follower, decision = self._follower, self._follower.decision
        level = OK if decision.guaranteed else ERROR if decision.mode is Mode.STOPPED else WARN
        own = {
            'mode': decision.mode.value,
            'guaranteed': decision.guaranteed,
            'lag': follower.lag(),
        }
        return status_message(self._name, level, self.status, own | self._identity | values)


def _margins(follower: Follower) -> dict[str, object]:
    """Return how much of the set is left on each axis that it bounds, if the state is known."""
    if follower.decision.state is None:
        return {}
    link, state = follower.link, follower.tracking
    values: dict[str, object] = {'box_use': link.box.use(state)}
    rows = zip(_MARGINS, link.law.axes, state, *link.law.bounds(link), strict=True)
    for (name, unit), axis, value, low, high in rows:
        if not (name == 'angle' and link.law.any_heading):
            key = f'margin_{name if unit == axis.unit else axis.name}_{axis.unit}'
            values[key] = min(value - low, high - value)
    return values
