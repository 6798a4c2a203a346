"""follower_node: messages in, the supervisor's decisions out."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rcl_interfaces.msg import SetParametersResult
from std_msgs.msg import Bool
from std_srvs.srv import SetBool, Trigger

from vmp_follower.control.follower import Decision, Follower, Mode, Settings
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.files.writer import doubt, fingerprint
from vmp_follower.model.pose import ORIGIN, Pose
from vmp_follower.model.scenario import LIDAR, Scenario
from vmp_follower.ros.commands import CommandOutput
from vmp_follower.ros.lifecycle import ACTIVE, FINALIZED, ManagedNode
from vmp_follower.ros.messages import LATCHED
from vmp_follower.ros.neighbours import Neighbours
from vmp_follower.ros.node import ENDED
from vmp_follower.ros.own_frames import OwnFrames
from vmp_follower.ros.parameters.kinds import DESIGN
from vmp_follower.ros.poses import PoseInput
from vmp_follower.ros.reporter import Reporter
from vmp_follower.ros.scans import Scans
from vmp_follower.ros.sightings import Sightings
from vmp_follower.ros.spin import spin
from vmp_follower.ros.topics import Input

if TYPE_CHECKING:
    from vmp_follower.ros.follow_object import FollowObjectServer

_UNFED = (Mode.WAITING, Mode.STOPPED)
_IDLE = (*_UNFED, Mode.DISABLED)


class FollowerNode(ManagedNode):
    """Answers each word of the leader with a command. Everything else waits until that is sent.

    It drives while it is both active and enabled.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__('follower_node', **options)
        values, self._missing = self.values, ''
        self._why_not = None if values['autostart'] else 'it waits to be enabled'
        self._design: Scenario | None = None
        self._output = CommandOutput(self, values['cmd_vel_type'])
        self._reporter, self._neighbours = Reporter(self), Neighbours(self)
        self._frames = OwnFrames(self)
        self._sightings = Sightings(self, self._frames, self._on_sighting)
        self._scans = Scans(self, self._frames, self._on_scan) if values['use_scan'] else None
        self._own = PoseInput(self, 'odom', self._on_odometry)
        self._leader = PoseInput(self, 'leader/odom', self._on_leader)
        if self._own.topic == self._leader.topic:
            raise InputError(f'odom and leader/odom are both {self._own.topic}. Remap one of them')
        self._goals = self._serve_goals() if values['action_name'] else None
        self._adopt(values['design_file'], None)
        self.create_subscription(Bool, 'chain/enabled', self._on_chain, LATCHED)
        self.create_service(SetBool, '~/enable', self._on_enable)
        self.create_service(Trigger, '~/realign', self._on_realign)
        self.add_on_set_parameters_callback(self._on_parameters)
        self.every(self.tick_period(), self._tick)
        self.every(1.0, self._review)
        if values['autostart_node']:
            self.start()
        self._follower.enable(not self._disabled())

    def configure(self) -> None:
        self._adopt(self.values['design_file'], self._follower)

    def on_phase(self) -> None:
        if self._goals:
            self._goals.abort(f'the node is {self.phase}')
        self._permit(self._why_not)
        if self.phase == FINALIZED:
            self._output.stop()
            self._reporter.beat(driving=False, ending=True)

    def _serve_goals(self) -> 'FollowObjectServer | None':
        try:
            from vmp_follower.ros.follow_object import FollowObjectServer
        except ImportError:  # No nav2_msgs, or one without the action.
            return None
        return FollowObjectServer(self, self._sightings, self._permit)

    def _adopt(self, path: str, before: Follower | None) -> None:
        """Run a design, disabled. If it is refused, nothing changes."""
        design = self.load_design(path)
        if before and design == self._design:
            self.values['design_file'] = path
            return
        settings = Settings(*(self.values[name] for name in Settings.__dataclass_fields__))
        self._follower = follower = Follower(design, replace(settings, autostart=False))
        self._design = design
        if before:
            follower.inherit(before)
        self.values['design_file'], follower.blocked = path, self._output.connect()
        sensor = follower.link.follower.sensor
        self._by_lidar = bool(sensor and sensor.kind == LIDAR)
        if self._by_lidar:  # So that its mount is known by the first scan.
            self._frames.tf.listen(moving=False)
        self._sightings.mount = sensor.mount if sensor and not self._by_lidar else ORIGIN
        self._reporter.adopt(follower, {'design': fingerprint(design), 'link': settings.link})
        self._neighbours.adopt(follower, last=settings.link == len(design.followers))
        if flaw := doubt(design):
            self.get_logger().warning(f'{flaw}, so no guarantee will be claimed')

    def _on_parameters(self, parameters: list[Any]) -> Any:
        try:
            for each in parameters:
                if each.name == DESIGN.name:
                    if self._follower.enabled:
                        raise InputError('disable the follower before you give it another design')
                    self._adopt(DESIGN.read(each.value) or '', self._follower)
                    self.get_logger().info(f'the design is now {each.value}')
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _on_odometry(self, reading: Odometry) -> None:
        self._frames.add(reading, self._own.frame, self._own.child)
        if now := self.now(reading.stamp):
            self._act(self._follower.on_odometry(now, reading), now)
            self._sightings.retry()

    def _on_leader(self, reading: Odometry) -> None:
        if now := self.now(reading.stamp):
            if self._follower.blocked:
                self._follower.blocked = self._output.connect()
            self._act(self._follower.on_leader(now, reading), now)

    def _on_sighting(self, stamp: float, leader: Pose) -> None:
        if now := self.now(stamp):
            self._act(self._follower.on_sighting(now, stamp, leader), now)

    def _on_scan(self, scan: Scan) -> None:
        self._reporter.scans += 1
        if now := self.now(scan.stamp):
            self._act(self._follower.on_scan(now, scan), now)

    def _on_chain(self, message: Any) -> None:
        self._enable(message.data, 'the chain node has stopped the chain')

    def _on_enable(self, request: Any, response: Any) -> Any:
        response.success = self.phase == ACTIVE or not request.data
        if response.success:
            self._enable(request.data, 'call enable to start')
            response.message = 'enabled' if request.data else 'disabled'
        else:
            response.message = f'the node is {self.phase}, not active'
        return response

    def _on_realign(self, request: Any, response: Any) -> Any:
        self._act(self._follower.realign(), trouble=False)
        response.success = True
        response.message = f'aligning again, by {self.values["alignment"]}'
        return response

    def _enable(self, enabled: bool, why_not: str) -> None:
        if self._goals and not enabled:
            self._goals.abort('the follower was disabled')
        self._permit(None if enabled else why_not)

    def _permit(self, why_not: str | None) -> None:
        self._why_not = why_not
        decision = self._follower.enable(not self._disabled())
        if self._disabled():
            self._act(decision)

    def _disabled(self) -> str | None:
        return self._why_not if self.phase == ACTIVE else f'the node is {self.phase}'

    def _act(
        self, decision: Decision | None, now: float = 0.0, trouble: bool | None = None
    ) -> None:
        """Send the command first. The state goes out too if it has just been measured, `now`."""
        if decision is None:
            return
        (self._output.renew if decision.mode in _IDLE else self._output.send)(decision.command)
        self._neighbours.tell(trail=True)
        if now and decision.state:
            self._reporter.state(now, self._frames.base, decision.state)
        self._show(decision, trouble)

    def _show(self, decision: Decision, trouble: bool | None = None) -> None:
        status, detail = decision.status, ''
        if self.phase == FINALIZED:
            status, trouble = ENDED, False
        elif decision.mode is Mode.DISABLED:
            if not (reason := self._disabled()):  # It is enabled, and has yet to decide.
                return
            status = decision._replace(reason=reason).status
        elif self._missing and decision.mode in _UNFED and not decision.state:
            detail = f' ({self._missing})'
        self._reporter.status = status
        self.announce(status + detail, trouble)

    def _tick(self) -> None:
        follower, before = self._follower, self._follower.decision
        follower.blocked = self._output.connect()
        fault = self.clock_fault(self.values['timeout'] / 2)
        decision = follower.halt(fault) if fault else follower.tick(self.now())
        self._output.renew(decision.command)
        self._neighbours.tell(trail=decision is not before)
        self._missing = '' if fault or decision.state else '; '.join(self._absences())
        self._show(decision)
        if self._goals:
            self._goals.tick(follower, self._reporter.status)
        self._reporter.beat(self._output.driving, ending=self.phase == FINALIZED)
        self._reporter.draw(self._frames.odometry)

    def _absences(self) -> list[str]:
        """Name what the ROS graph lacks."""
        for each in self._inputs():
            each.connect()
        found, scans = [self._own.fault], self._scans
        if self._by_lidar:
            found.append(scans.fault or scans.tilted if scans else 'use_scan is false')
        elif not self._follower.perception.by_sight:
            found.append(self._leader.fault)
        found += [each.fault for each in self._sightings.inputs if each.publishers]
        return [text for text in (*found, self._follower.blocked, self._sightings.fault) if text]

    def _review(self) -> None:
        self._reporter.diagnose()
        self._output.name_rivals()
        for each in self._inputs():
            each.review()
        scans = self._scans
        if self._by_lidar and scans and scans.fault and self._output.driving:
            scans.warn('blind', f'it follows without its lidar, blind to obstacles: {scans.fault}')

    def _inputs(self) -> list[Input]:
        return [*filter(None, (self._own, self._leader, self._scans)), *self._sightings.inputs]


def main() -> int:
    """Run the node."""
    return spin([FollowerNode])
