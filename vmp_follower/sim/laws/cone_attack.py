"""The adversary's episodes under the cone law, whose leader need not cruise."""

from collections import deque
from math import copysign, cos, nan, pi, sin
from random import Random

from vmp_follower.control.follower import Follower, Settings
from vmp_follower.control.governor import Governor
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.cone import HEARING
from vmp_follower.model.laws.cone import cone_of, has_tag, response_time
from vmp_follower.model.link import Link, links
from vmp_follower.model.pose import ORIGIN, REST, Pose, Triple, Velocity, clip, wrap
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.run import Recorder, Run

_STEPS = 4  # In one latency.
_SPIN = 2.5  # rad/s at which the head turns to where it pushes hardest: a TurtleBot3's most.
_OPENING = 0.1  # The least cosine that counts as not closing, allowing for one step's turning.
_TAG = 2  # The axis of alpha.


def opening_rest(link: Link) -> float:
    """Return the seconds for which the head first stands, so that the guarantee is claimed."""
    return 4 * link.errors.latency + 3 * HEARING


class ConeEpisode:
    """One attempt, from rest. The followers run their own code, in one shared frame.

    The head darts to and fro along or across a line of sight, so that each follower is moving the
    wrong way when it must answer. In every third episode of a design with a tag it keeps instead
    to its tightest radius, at any pace. A convoy's head drives through the governor. In
    every second episode the followers have sightings alone, with a heading only from a tag.
    """

    def __init__(self, design: Scenario, random: Random, number: int) -> None:
        self._design, self._random, self._links = design, random, links(design)
        first, count = self._links[0], len(self._links)
        self._step = (design.errors.latency or response_time(first) / 10) / _STEPS
        self._followers = [
            Follower(design, Settings(n + 1, 'shared'), drift=0.0) for n in range(count)
        ]
        self._governor = Governor(design) if first.convoy else None
        self._tag = bool(cone_of(first).tag_limit) and number % 3 == 0
        self._by_sight = number % 2 == 1
        self._poses = [ORIGIN]
        for link in self._links:
            self._poses.append(self._poses[-1].compose(link.centre.inverse()))
        self._velocities, self._applied = [REST] * (count + 1), [REST] * (count + 1)
        self._commands: list[deque[tuple[float, Velocity]]] = [deque() for _ in self._poses]
        self._words: list[deque[tuple[float, Leeway]]] = [deque() for _ in self._links]
        self._axis, self._way, self._pace, self._delay = 0, 1.0, 0.0, 0.0
        self._until = self._change = opening_rest(first)

    def play(self, duration: float, epoch: float) -> Run:
        """Return the run. The followers' clocks start at `epoch`."""
        recorder = Recorder(self._design, 'adversary')
        for n in range(round(duration / self._step) + 1):
            time = n * self._step
            if time >= self._until:
                self._replan(time)
            states = [
                link.state(own.sees(ahead))
                for link, ahead, own in zip(self._links, self._poses, self._poses[1:], strict=False)
            ]
            self._drive_head(epoch + time, states[0])
            for index, state in enumerate(states):
                self._answer(epoch + time, index, state)
            decisions = [follower.decision for follower in self._followers]
            commands = [self._velocities[0], *(decision.command for decision in decisions)]
            recorder.sample(time, self._poses, commands, [each.guaranteed for each in decisions])
            for index, decision in enumerate(decisions):
                recorder.status(time, index, decision.mode.value, decision.reason)
            self._advance(states)
        return recorder.run()

    def _replan(self, time: float) -> None:
        random, link = self._random, self._links[0]
        quick, slow = response_time(link), link.box.distance / link.leader.speed[1]
        if time >= self._change:
            self._axis = _TAG if self._tag else random.randrange(2)
            self._change = time + slow * random.uniform(1, 3)
        flips = random.random() < (0.15 if self._tag else 0.8)
        self._way = -self._way if flips else self._way
        self._pace = random.choice((0.0, 0.3, 1.0, 1.0, 1.0, 1.0))
        self._delay = random.choice((0.0, 1.0, 1.0, 1.0))
        self._until = time + random.choice((2 * quick, 4 * quick, slow)) * random.uniform(0.5, 1.5)

    def _drive_head(self, now: float, state: Triple) -> None:
        link, alpha = self._links[0], state[2]
        speed = self._pace * link.leader.speed[1]
        if self._tag:
            wish = Velocity(speed, self._way * speed * link.leader.turn_rate / link.leader.speed[0])
        else:
            # Line up with the axis, whichever way round is nearer, and drive forward or backward.
            makes_way = link.law.any_motion(link)
            line = self._axis * (pi / 2 if makes_way else self._way * (pi / 2 - 2 * _OPENING))
            off = wrap(2 * (line - alpha)) / 2
            along = sin(alpha) if self._axis else cos(alpha)
            speed = copysign(speed, self._way * along)
            if not makes_way and speed * cos(alpha) < _OPENING * abs(speed):
                speed = 0.0
            wish = Velocity(speed, clip(off / self._step, -_SPIN, _SPIN))
        if self._governor:
            self._velocities[0] = self._late(now, 0, self._governor.on_wish(now, wish))
        else:
            self._velocities[0] = wish

    def _answer(self, now: float, index: int, state: Triple) -> None:
        """Show a follower a falsified scene, and apply its command late and wrongly."""
        link, follower, errors = self._links[index], self._followers[index], self._design.errors
        own, ahead = self._poses[index + 1], self._poses[index]
        gap_way, side_way = self._ways(state)
        x, y, yaw = own.sees(ahead)
        miss_x, miss_y = -gap_way * errors.position, -side_way * errors.position
        shown = Pose(x + miss_x, y + miss_y, yaw - self._way * errors.heading)
        follower.on_odometry(now, Odometry(now, own, self._velocities[index + 1]))
        if self._by_sight:
            follower.on_sighting(now, now, shown if has_tag(link) else shown._replace(yaw=nan))
        else:
            follower.on_leader(now, Odometry(now, own.compose(shown), self._velocities[index]))
        speed, turn_rate = self._late(now, index + 1, follower.decision.command)
        if speed:  # A base neither creeps without a command nor drives against one.
            speed = copysign(max(abs(speed) - copysign(errors.speed, gap_way * speed), 0.0), speed)
        if speed or turn_rate:
            turn_rate -= side_way * errors.turn_rate
        self._velocities[index + 1] = Velocity(speed, turn_rate)
        if link.convoy:
            self._pass_forward(now, index)

    def _ways(self, state: Triple) -> tuple[float, float]:
        """Return the way in which to push a link's range, and its bearing."""
        if self._tag:
            return 1.0 if self._pace else -1.0, -self._way
        return (self._way, self._way) if self._axis == 0 else (-1.0, self._way)

    def _late(self, now: float, robot: int, command: Velocity) -> Velocity:
        """Return the command in force. With the step that it is held for, that is a latency."""
        queue = self._commands[robot]
        queue.append((now + self._delay * self._design.errors.latency * (1 - 1 / _STEPS), command))
        while queue and queue[0][0] <= now + 1e-9:
            self._applied[robot] = queue.popleft()[1]
        return self._applied[robot]

    def _pass_forward(self, now: float, index: int) -> None:
        queue, latency = self._words[index], self._design.errors.latency
        if leeway := self._followers[index].leeway():
            queue.append((now + self._delay * min(latency, HEARING / 2), leeway))
        ahead = self._followers[index - 1] if index else self._governor
        while ahead and queue and queue[0][0] <= now + 1e-9:
            ahead.on_leeway(now, queue.popleft()[1])

    def _advance(self, states: list[Triple]) -> None:
        slips = [self._design.leader.side_slip, *(link.follower.side_slip for link in self._links)]
        if not self._links[0].law.any_motion(self._links[0]):
            slips[0] = 0.0  # It could close the gap.
        self._poses = [
            pose.advance(velocity, self._step, slip * self._way * (-1) ** n * bool(velocity.speed))
            for n, (pose, velocity, slip) in enumerate(
                zip(self._poses, self._velocities, slips, strict=True)
            )
        ]
