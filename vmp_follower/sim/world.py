"""The robots of a design on an empty floor or in a room, and what their cameras see."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import hypot, inf, pi
from random import Random

from vmp_follower.model.link import Link, links
from vmp_follower.model.pose import ORIGIN, Pose, Velocity
from vmp_follower.model.scenario import LIDAR, Scenario
from vmp_follower.sim.effects import Effects, has_sensor
from vmp_follower.sim.faults.kinds import Fault
from vmp_follower.sim.robot import Hardware, Robot
from vmp_follower.sim.rooms.people import Crowd
from vmp_follower.sim.tour import Tour, start_poses

__all__ = ['Effects', 'World', 'sampling_period', 'start_poses']
_SLOWEST_SCAN = (
    0.2  # Seconds of a design's latency that are a lidar's turn, and not the base's lag.
)


def sampling_period(design: Scenario) -> float:
    """Return the time between odometry messages: 20 Hz, or faster where the latency needs it."""
    return min(max(design.errors.latency / 2, 1e-3), 0.05) if design.errors.latency else 0.01


class World:
    """Robot 0 is the head. Unless it is governed it has no lag and no base error."""

    def __init__(
        self,
        design: Scenario,
        effects: Effects,
        period: float | None = None,
        faults: Sequence[Fault] = (),
        tour: Tour | None = None,
    ) -> None:
        self.links, self.effects = links(design), effects
        self.period = period or sampling_period(design)
        self.time = 0.0
        self._random = random = Random(effects.seed)
        errors, share = design.errors, effects.noise
        # Both robots' jitter, and the follower's heading error over the gap, add up to the bounds.
        reach = max(sum(link.centre[:2]) + sum(link.box.half[:2]) for link in self.links)
        turn = min(errors.heading / 2, errors.position / (3 * abs(reach)))
        jitter = share * (errors.position - turn * abs(reach)) / 2, share * turn
        head = Hardware(
            design.leader.body,
            *((-inf, inf), (-inf, inf), design.leader.speed[0]),
            side_slip=design.leader.side_slip,
            jitter=jitter,
            slip=effects.slip,
            twist_noise=effects.twist_noise,
        )
        # The base takes what the age of the follower's input leaves of the latency.
        age = self.period
        if effects.lidar and has_sensor(design, LIDAR):
            age = _SLOWEST_SCAN
        elif effects.camera and not effects.leader_odometry:
            age = max(effects.camera_period, age) + effects.camera_delay
        lag = effects.latency * max(errors.latency - age, 0.0)
        error = Velocity(errors.speed, errors.turn_rate).scaled(share)
        base = replace(head, lag=lag, error=error, step=effects.command_step)
        head = base if effects.governed else head
        self.robots = []
        for index, pose in enumerate(tour.starts if tour else start_poses(design)):
            hardware = _follower(base, self.links[index - 1]) if index else head
            hardware = replace(
                hardware, drift=effects.drift * (-1) ** index * random.uniform(0.5, 1)
            )
            frame = Pose(random.uniform(-5, 5), random.uniform(-5, 5), random.uniform(-pi, pi))
            frame = pose if effects.shared_frame else frame
            own = [fault for fault in faults if fault.robot == index]
            self.robots.append(Robot(hardware, pose, frame, random, own))
        self.room = tour.room if tour else None
        self.crowd = Crowd(self.room, tour.passers if tour else 0, self.robots, effects.seed)
        self._squares: dict[float, dict[tuple[float, ...], list[Robot]]] = {}

    def advance(self, time: float) -> None:
        """Drive every robot until `time`."""
        for robot in self.robots:
            robot.advance(self.time, time)
        self._move_on(time)

    def place(self, time: float, poses: Sequence[Pose]) -> None:
        """Put the robots where another simulator has them at `time`, in place of `advance`."""
        for robot, pose in zip(self.robots, poses, strict=True):
            if time > self.time:
                forward, _, turned = robot.pose.sees(pose)
                robot.velocity = Velocity(forward, turned).scaled(1 / (time - self.time))
            robot.pose = pose
        self._move_on(time)

    def near(self, robot: Robot, reach: float) -> list[Robot]:
        """Return the robots within `reach` of one, itself too, without looking at the others."""
        if (squares := self._squares.get(reach)) is None:
            squares = self._squares[reach] = defaultdict(list)
            for each in self.robots:
                squares[each.pose.x // reach, each.pose.y // reach].append(each)
        x, y, _ = robot.pose
        around = product(*([middle // reach + n for n in (-1, 0, 1)] for middle in (x, y)))
        close = (each for square in around for each in squares.get(square, ()))
        return [each for each in close if hypot(each.pose.x - x, each.pose.y - y) <= reach]

    def _move_on(self, time: float) -> None:
        self.crowd.advance(min(self.time, time), time)
        self._squares.clear()
        self.time = time

    def sighting(self, index: int, target: Pose | None = None) -> Pose | None:
        """Return the leader of link `index`, or a `target`, if its follower's camera sees it."""
        link, draw = self.links[index], self._random.uniform
        own, target = self.robots[index + 1].pose, target or self.robots[index].pose
        seen, sensor = own.sees(target), link.follower.sensor
        if sensor and not sensor.sees(seen):
            return None
        if self.room:
            eye = own.compose(sensor.mount if sensor else ORIGIN)[:2]
            if self.crowd.hides(eye, target[:2]) or self.room.hides([eye], [target[:2]])[0]:
                return None
        sizes = [self.effects.noise * size for size in link.errors.measurement]
        if draw(0, 1) < self.effects.outliers:
            if draw(0, 1) < 0.5:
                return seen._replace(yaw=-seen.yaw)  # The other solution of a flat tag.
            sizes = [link.box.distance, link.box.distance, pi]
        return Pose(*(value + draw(-size, size) for value, size in zip(seen, sizes, strict=True)))


def _follower(base: Hardware, link: Link) -> Hardware:
    follower, (low, high) = link.follower, link.turn_range
    return replace(
        base,
        body=follower.body,
        speed=(min(follower.speed[0], 0.0), follower.speed[1]),
        turn_rate=(min(low, 0.0), max(high, 0.0)),
        side_slip=follower.side_slip,
    )
