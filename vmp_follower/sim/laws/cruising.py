"""The adversary's episodes under the laws whose leader cruises: from the corners of a box."""

from abc import abstractmethod
from collections import deque
from math import copysign, sin
from random import Random
from typing import NamedTuple

from vmp_follower.control.follower import Follower, Settings
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.link import Link, links
from vmp_follower.model.pose import ORIGIN, REST, Pose, Triple, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.laws.law import Episode, SimulatedLaw
from vmp_follower.sim.run import Recorder, Run

CORNER = 0.995  # The share of the set at which an episode starts.


class Push(NamedTuple):
    """Which end of its range each input takes, as -1 or 1. `delay` is a share of the latency."""

    speed: float
    turn: float
    slip: float
    gap_error: float
    steering_error: float
    delay: float


class CruisingLaw(SimulatedLaw):
    """All that such a law's assumptions allow the adversary."""

    settles = False  # Whether followers first lay a trail, and are then put in their `corner`.

    def episode(self, design: Scenario, random: Random, number: int) -> Episode:
        return _Episode(self, design, random, number)

    @abstractmethod
    def corner(self, link: Link, signs: list[float]) -> Pose:
        """Return a corner: the leader's pose or, if it `settles`, the follower's move."""

    def state(self, follower: Follower, leader: Pose) -> Triple:
        """Return the state that the adversary steers by, given the leader's true relative pose."""
        return follower.link.state(leader)

    def push(self, link: Link, state: Triple, axis: int, way: float, delay: float) -> Push:
        """Return the inputs that drive one state fastest one way, unseen by the follower."""
        (_, p2, beta), sideways = link.pose(state), sin(link.pose(state).yaw)
        if axis == 0:
            turn = -way * copysign(1, beta)
            return Push(way, turn, turn, -way, way * copysign(1, p2), delay)
        if axis == 1:
            return Push(way * copysign(1, sideways), way, way, 1.0, -way, delay)
        return Push(-way * copysign(1, sideways), way, -way, -1.0, -way, delay)

    @abstractmethod
    def falsify(self, own: Pose, ahead: Pose, shown: Pose, miss: Pose) -> tuple[Pose, Pose]:
        """Return the poses that a follower is told: its own, and that of the robot ahead.

        `own` and `ahead` are the true ones, and the robot ahead was told that it is at `shown`.
        """

    def may_start_or_stop(self, link: Link, state: Triple, command: Velocity) -> bool:
        """Tell whether the guarantee covers a sudden start or stop from here."""
        return True

    def error_share(self, link: Link, speed: float, speed_ahead: float) -> float:
        """Return the share of its bounds by which a base may miss a command of this `speed`."""
        return link.leader.pace(speed)


class _Episode:
    """One attempt. The followers run their own code, in one shared frame."""

    def __init__(self, law: CruisingLaw, design: Scenario, random: Random, corner: int) -> None:
        self._design, self._random, self._links = design, random, links(design)
        self._law, self._latency = law, design.errors.latency
        first = self._links[0]
        self._step = self._latency / 4 or 1e-3 * first.box.distance / first.cruise_speed
        count = len(self._links)
        self._followers = [
            Follower(design, Settings(n + 1, 'shared'), drift=0.0) for n in range(count)
        ]
        self._signs = [[(-1.0) ** (corner + n >> bit) for bit in range(3)] for n in range(count)]
        self._poses = [ORIGIN]
        for link, signs in zip(self._links, self._signs, strict=True):
            leader = link.centre if self._law.settles else self._law.corner(link, signs)
            self._poses.append(self._poses[-1].compose(leader.inverse()))
        self._velocities, self._slips = [REST] * (count + 1), [0.0] * (count + 1)
        self._queues: list[deque[tuple[float, Velocity]]] = [deque() for _ in range(count)]
        self._applied = [REST] * count
        self._aims = [(0, 1.0, 1.0)] * count
        self._victim, self._resting, self._until = 0, False, 0.0

    def play(self, duration: float, epoch: float) -> Run:
        self._epoch = epoch
        recorder = Recorder(self._design, 'adversary')
        if self._law.settles:
            self._settle(recorder)
        for n in range(round(duration / self._step) + 1):
            time = n * self._step
            states = self._states()
            if time >= self._until:
                self._replan(time, states)
            pushes = [
                self._law.push(k, s, *aim)
                for k, s, aim in zip(self._links, states, self._aims, strict=True)
            ]
            self._drive_head(pushes[self._victim], pushes[0].slip)
            self._answer(time, pushes)
            self._record(recorder, time)
            self._poses = [
                pose.advance(velocity, self._step, slip)
                for pose, velocity, slip in zip(
                    self._poses, self._velocities, self._slips, strict=True
                )
            ]
        return recorder.run()

    def _settle(self, recorder: Recorder) -> None:
        """Let the followers lay a straight trail, then put each in a corner of its tube."""
        calm = [Push(0, 0, 0, 0, 0, 0)] * len(self._links)
        self._record(recorder, -8 * self._step)
        for n in range(-8, 0):
            self._answer(n * self._step, calm)
            if n == -7:
                for i, (link, signs) in enumerate(zip(self._links, self._signs, strict=True), 1):
                    self._poses[i] = self._poses[i].compose(self._law.corner(link, signs))

    def _states(self) -> list[Triple]:
        pairs = zip(self._followers, self._poses, self._poses[1:], strict=False)
        return [self._law.state(follower, own.sees(ahead)) for follower, ahead, own in pairs]

    def _replan(self, time: float, states: list[Triple]) -> None:
        """Choose new faces to aim at, mostly the nearest, and perhaps stop or start."""
        random = self._random
        for i, (link, state) in enumerate(zip(self._links, states, strict=True)):
            near = [
                abs(s) / size + 0.3 * random.random()
                for s, size in zip(state, link.box.half, strict=True)
            ]
            axis = near.index(max(near))
            way = copysign(1, state[axis])
            if time and random.random() < 0.4:
                axis, way = random.randrange(3), random.choice((-1.0, 1.0))
            self._aims[i] = axis, way, random.choice((0.0, 1.0, 1.0, 1.0))
        self._victim = random.randrange(len(self._links))
        roomy = all(
            self._law.may_start_or_stop(link, state, command)
            for link, state, command in zip(self._links, states, self._applied, strict=True)
        )
        if time and roomy:
            self._resting = not self._resting and random.random() < 0.4
        scale = self._links[0].box.distance / self._links[0].cruise_speed
        hold = scale * random.choice((0.1, 0.3, 1.0)) * random.uniform(0.5, 1.5)
        self._until = time + max(hold, 2 * self._latency * len(self._links))

    def _drive_head(self, push: Push, slip: float) -> None:
        limits, pace = self._links[0].leader, not self._resting
        turn_rate = limits.orbit_rate + push.turn * limits.turn_rate
        self._velocities[0] = Velocity(limits.speed[push.speed > 0], turn_rate).scaled(pace)
        self._slips[0] = pace * slip * limits.side_slip

    def _answer(self, time: float, pushes: list[Push]) -> None:
        """Show each follower a falsified scene, and apply its command late and wrongly."""
        now, errors, trail = self._epoch + time, self._design.errors, None
        ahead = self._poses[0]
        for i, (link, follower, push) in enumerate(
            zip(self._links, self._followers, pushes, strict=True)
        ):
            own, side = self._poses[i + 1], push.steering_error
            miss = Pose(
                push.gap_error * errors.position, side * errors.position, side * errors.heading
            )
            own, ahead = self._law.falsify(own, self._poses[i], ahead, miss)
            follower.on_odometry(now, Odometry(now, own, self._velocities[i + 1]))
            if trail:
                follower.on_trail(now, trail)
            command = follower.on_leader(now, Odometry(now, ahead, self._velocities[i])).command
            trail, ahead, queue = follower.trail_message(), own, self._queues[i]
            queue.append((time + push.delay * 0.75 * self._latency * (time > 0), command))
            while queue and queue[0][0] <= time + 1e-9:
                self._applied[i] = queue.popleft()[1]
            speed, turn_rate = self._applied[i]
            pace = self._law.error_share(link, speed, self._velocities[i].speed)
            pace *= self._applied[i] != REST
            self._velocities[i + 1] = Velocity(
                speed + pace * push.gap_error * errors.speed,
                turn_rate + pace * side * errors.turn_rate,
            )
            self._slips[i + 1] = -pace * push.slip * link.follower.side_slip

    def _record(self, recorder: Recorder, time: float) -> None:
        decisions = [follower.decision for follower in self._followers]
        commands = [self._velocities[0], *(decision.command for decision in decisions)]
        recorder.sample(time, self._poses, commands, [each.guaranteed for each in decisions])
        for index, decision in enumerate(decisions):
            recorder.status(time, index, decision.mode.value, decision.reason)
