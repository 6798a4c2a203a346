"""follower_node: messages in, the supervisor's decisions out."""

from array import array
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool, Float64MultiArray
from std_srvs.srv import SetBool, Trigger
from visualization_msgs.msg import MarkerArray

from vmp_follower.control.follower import Decision, Follower, Mode, Settings
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.control.laws.trail_message import TrailMessage
from vmp_follower.model.files.writer import doubt, fingerprint
from vmp_follower.model.pose import Pose
from vmp_follower.ros.commands import CommandOutput
from vmp_follower.ros.diagnostics import Diagnostics, follower_figures, follower_status
from vmp_follower.ros.markers import Markers
from vmp_follower.ros.messages import LATCHED, SENSED, read_odometry, stamp_of
from vmp_follower.ros.node import ENDED, VmpNode
from vmp_follower.ros.sightings import Sightings
from vmp_follower.ros.spin import spin

_UNFED = (Mode.WAITING, Mode.STOPPED)
_IDLE = (*_UNFED, Mode.DISABLED)


class FollowerNode(VmpNode):
    """Answers each leader message with a command. Everything else waits until that is sent."""

    def __init__(self, **options: Any) -> None:
        super().__init__('follower_node', **options)
        design, values = self.load_design(), self.values
        settings = Settings(*(values[name] for name in Settings.__dataclass_fields__))
        self._follower = follower = Follower(design, settings)
        self._identity: dict[str, object] = {'design': fingerprint(design), 'link': settings.link}
        self._name, self._frame, self._missing = self.get_fully_qualified_name(), '', ''
        self._counts = self.now(), 0, 0, 0
        self._status_text, self._why_disabled = '', 'it waits for ~/enable, or for a chain node'
        self._output = CommandOutput(self, values['cmd_vel_type'])
        follower.blocked = self._output.connect()
        self._diagnostics, self._markers = Diagnostics(self), Markers(follower)
        self._state, self._state_wanted = Vector3Stamped(), False
        self._state_publisher = self.create_publisher(Vector3Stamped, '~/relative_state', 10)
        self._marker_publisher = self.create_publisher(MarkerArray, '~/markers', 1)
        self._health_publisher = self.create_publisher(DiagnosticStatus, '~/health', 1)
        self._trail_publisher = None
        if follower.trail:
            self.create_subscription(Float64MultiArray, 'leader/trail', self._on_trail, SENSED)
            if settings.link < len(design.followers):
                self._trail_publisher = self.create_publisher(Float64MultiArray, 'trail', SENSED)
        self._leeway_publisher: Any = None
        self.create_subscription(Float64MultiArray, 'leeway', self._on_leeway, SENSED)
        self._sightings = Sightings(self, follower.link.follower.sensor, self._on_sighting)
        self.create_subscription(Odometry, 'odom', self._on_odometry, SENSED, raw=True)
        self.create_subscription(Odometry, 'leader/odom', self._on_leader, SENSED, raw=True)
        self.create_subscription(Bool, 'chain/enabled', self._on_chain, LATCHED)
        self.create_service(SetBool, '~/enable', self._on_enable)
        self.create_service(Trigger, '~/realign', self._on_realign)
        self._ticks = 0
        self.every(self.tick_period(), self._tick)
        self.every(1.0, self._diagnose)
        if flaw := doubt(design):
            self.get_logger().warning(f'{flaw}, so no guarantee will be claimed')

    def on_shutdown(self) -> None:
        self._output.stop()
        self._status_text = ENDED
        self.announce(ENDED, False)
        self._follower.halt(ENDED)
        self._beat(ending=True)

    def _on_odometry(self, data: bytes) -> None:
        reading, self._frame, self._sightings.base_frame = read_odometry(data)
        if now := self.now(reading.stamp):
            self._follower.on_odometry(now, reading)

    def _on_leader(self, data: bytes) -> None:
        reading = read_odometry(data)[0]
        if now := self.now(reading.stamp):
            if self._follower.blocked:
                self._follower.blocked = self._output.connect()
            self._act(self._follower.on_leader(now, reading), now)

    def _on_sighting(self, stamp: float, leader: Pose) -> None:
        if (now := self.now(stamp)) and (
            decision := self._follower.on_sighting(now, stamp, leader)
        ):
            self._act(decision, now)

    def _on_trail(self, message: Any) -> None:
        if (now := self.now()) and (trail := TrailMessage.parse(message.data)):
            self._follower.on_trail(now, trail)

    def _on_leeway(self, message: Any) -> None:
        if (now := self.now()) and (leeway := Leeway.parse(message.data)):
            self._follower.on_leeway(now, leeway)

    def _tell_leeway(self) -> None:
        if leeway := self._follower.leeway(self.now()):
            if not self._leeway_publisher:
                self._leeway_publisher = self.create_publisher(
                    Float64MultiArray, 'leader/leeway', SENSED
                )
            self._leeway_publisher.publish(Float64MultiArray(data=array('d', leeway.numbers())))

    def _on_chain(self, message: Any) -> None:
        self._enable(message.data, 'the chain node has stopped the chain')

    def _on_enable(self, request: Any, response: Any) -> Any:
        self._enable(request.data, 'call enable to start')
        response.success, response.message = True, 'enabled' if request.data else 'disabled'
        return response

    def _on_realign(self, request: Any, response: Any) -> Any:
        self._act(self._follower.realign(), trouble=False)
        response.success = True
        response.message = f'aligning again, by {self.values["alignment"]}'
        return response

    def _enable(self, enabled: bool, why_not: str) -> None:
        self._why_disabled = self._why_disabled if enabled else why_not
        self._act(self._follower.enable(enabled))

    def _act(self, decision: Decision, now: float = 0.0, trouble: bool | None = None) -> None:
        """Send the command first. The state goes out too if it has just been measured, `now`."""
        if decision.mode in _IDLE:
            self._output.renew(decision.command)
        else:
            self._output.send(decision.command)
        if self._trail_publisher and (trail := self._follower.trail_message()):
            self._trail_publisher.publish(Float64MultiArray(data=array('d', trail.numbers())))
        self._tell_leeway()
        if now and self._state_wanted and decision.state:
            header, vector = self._state.header, self._state.vector
            header.stamp, header.frame_id = stamp_of(now), self._sightings.base_frame
            vector.x, vector.y, vector.z = map(float, decision.state)
            self._state_publisher.publish(self._state)
        self._show(decision, trouble)

    def _show(self, decision: Decision, trouble: bool | None = None) -> None:
        detail = (
            f' ({self._missing})'
            if self._missing and decision.mode in _UNFED and not decision.state
            else ''
        )
        if decision.mode is Mode.DISABLED:
            decision = decision._replace(reason=self._why_disabled)
        self._status_text = decision.status
        self.announce(decision.status + detail, trouble)

    def _tick(self) -> None:
        follower = self._follower
        follower.blocked = self._output.connect()
        if fault := self.clock_fault(self.values['timeout'] / 2):
            decision = follower.halt(fault)
        else:
            decision = follower.tick(self.now())
        if decision.state is None:
            self._missing = '' if fault else '; '.join(self._absences())
            self._act(decision)
        else:
            self._missing = ''
            self._output.renew(decision.command)
            self._tell_leeway()
            self._show(decision)
        self._state_wanted = self._state_publisher.get_subscription_count() > 0
        self._beat()
        self._ticks += 1
        if self._ticks % 2 and self._frame and self._marker_publisher.get_subscription_count():
            self._marker_publisher.publish(self._markers.draw(self._frame))

    def _beat(self, ending: bool = False) -> None:
        if self._health_publisher.get_subscription_count():
            values = self._identity | {'driving': self._output.driving, 'ending': ending}
            status = follower_status(self._name, self._follower, self._status_text, values)
            self._health_publisher.publish(status)

    def _absences(self) -> list[str]:
        """Name what the ROS graph lacks."""
        found = []
        for name in ('odom', 'leader/odom')[: 1 if self._follower.perception.by_sight else 2]:
            topic = self.resolve_topic_name(name)
            types = {each.topic_type for each in self.get_publishers_info_by_topic(name)}
            if not types:
                found.append(f'no publisher on {topic}')
            elif 'nav_msgs/msg/Odometry' not in types:
                found.append(f'{topic} has the wrong type: {min(types)}, not nav_msgs/msg/Odometry')
        return found + [text for text in (self._follower.blocked, self._sightings.fault) if text]

    def _diagnose(self) -> None:
        follower, perception, now = self._follower, self._follower.perception, self.now()
        counts = now, perception.own.count, perception.leader.count, perception.sightings
        span, *new = (after - before for after, before in zip(counts, self._counts, strict=True))
        names = 'odom_rate_hz', 'leader_odom_rate_hz', 'sighting_rate_hz'
        rates = {name: n / span if span > 0 else 0.0 for name, n in zip(names, new, strict=True)}
        values = follower_figures(follower) | rates | self._identity
        values['leader_odom_age_s'] = perception.leader.age(now)
        self._counts = counts
        self._diagnostics.send([follower_status(self._name, follower, self._status_text, values)])
        self._output.name_rivals()


def main() -> int:
    """Run the node."""
    return spin([FollowerNode])
