"""The robots of a design on an empty floor, with the cameras that they carry."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, pi
from random import Random

from vmp_follower.model.link import Link, links
from vmp_follower.model.pose import ORIGIN, Pose, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults.kinds import Fault
from vmp_follower.sim.robot import Hardware, Robot

__all__ = ['Effects', 'World', 'sampling_period', 'start_poses']


def sampling_period(design: Scenario) -> float:
    """Return the time between odometry messages: 20 Hz, or faster where the latency needs it."""
    return min(max(design.errors.latency / 2, 1e-3), 0.05) if design.errors.latency else 0.01


def start_poses(design: Scenario) -> list[Pose]:
    """Return every robot's first true pose: the head at the origin, the rest at their `start`."""
    poses = [ORIGIN]
    for link in links(design):
        poses.append(poses[-1].compose(link.pose(link.follower.start).inverse()))
    return poses


class World:
    """Robot 0 is the head. Unless it is governed it has no lag and no base error."""

    def __init__(
        self,
        design: Scenario,
        effects: Effects,
        period: float | None = None,
        faults: Sequence[Fault] = (),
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
        if effects.camera and not effects.leader_odometry:
            age = max(effects.camera_period, age) + effects.camera_delay
        lag = effects.latency * max(errors.latency - age, 0.0)
        error = Velocity(errors.speed, errors.turn_rate).scaled(share)
        base = replace(head, lag=lag, error=error, step=effects.command_step)
        head = base if effects.governed else head
        self.robots = []
        for index, pose in enumerate(start_poses(design)):
            hardware = _follower(base, self.links[index - 1]) if index else head
            hardware = replace(
                hardware, drift=effects.drift * (-1) ** index * random.uniform(0.5, 1)
            )
            frame = Pose(random.uniform(-5, 5), random.uniform(-5, 5), random.uniform(-pi, pi))
            frame = pose if effects.shared_frame else frame
            own = [fault for fault in faults if fault.robot == index]
            self.robots.append(Robot(hardware, pose, frame, random, own))

    def advance(self, time: float) -> None:
        """Drive every robot until `time`."""
        for robot in self.robots:
            robot.advance(self.time, time)
        self.time = time

    def sighting(self, index: int, target: Pose | None = None) -> Pose | None:
        """Return the leader of link `index`, or a `target`, if its follower's camera sees it."""
        link, draw = self.links[index], self._random.uniform
        seen = self.robots[index + 1].pose.sees(target or self.robots[index].pose)
        if link.follower.sensor and not link.follower.sensor.sees(seen):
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
