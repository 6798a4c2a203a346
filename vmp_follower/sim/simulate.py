"""Running the followers' own code against the simulated world, without ROS."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import dist
from random import Random

from vmp_follower.control.follower import Follower, Settings
from vmp_follower.control.governor import Governor
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults import Fault, Schedule, Stream
from vmp_follower.sim.faults.driver import misdriven
from vmp_follower.sim.faults.stream import Relay
from vmp_follower.sim.goals import GoalDriver
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.onboard import EPOCH, Onboard
from vmp_follower.sim.rooms.judging import together
from vmp_follower.sim.run import Recorder, Run
from vmp_follower.sim.tour import Tour, open_tour
from vmp_follower.sim.world import World, sampling_period

__all__ = ['EPOCH', 'simulate']
MAX_SAMPLES = 20_000_000  # Robots times steps: about 2 GB while a run is judged.
_GOALS_SHARE = 0.65  # Of what the head could drive in a run: goals that leave it time to turn.
_SETTLED = 2.0  # Seconds of rest at the last goal that end a tour.
_COLLECTING = 2000  # Steps between two collections, for the cycles that a caller's code may make.
_REPORTING = 200  # Steps between two reports of progress.


def simulate(
    design: Scenario,
    duration: float = 60.0,
    effects: Effects | None = None,
    *,
    settings: Settings | None = None,
    faults: Sequence[Fault] = (),
    driver: Callable[[World], Velocity] | None = None,
    progress: Callable[[str], None] = lambda text: None,
    watch: Callable[[World, Sequence[Follower]], bool | None] | None = None,
    tour: Tour | None = None,
) -> Run:
    """Simulate a design for `duration` seconds. A `driver` replaces the head's motion.

    On a `tour` the head drives to its goals, and the run ends once all have arrived. `watch` is
    called after every sample, and ends the run by returning True.
    """
    effects, settings = effects or Effects(), settings or Settings()
    steps, ends_early = _steps(design, duration), tour is not None
    if not tour and not driver and design.leader.motion == 'goals':
        tour = open_tour(design, effects.seed, _GOALS_SHARE * duration * design.leader.speed[1])
    world = World(design, effects, faults=faults, tour=tour)
    errand = _Errand(design, tour) if tour and not driver else None
    motion, driver = leader_motion(design, effects.seed), driver or errand
    fleet, recorder = _Fleet(design, world, settings, faults), Recorder(design, 'simulation', tour)
    followers = [each.follower for each in fleet.onboard]
    with _collector_paused() as collect:
        for step in range(steps + 1):
            time = step * world.period
            fleet.drive_head(driver(world) if driver else motion(time))
            fleet.follow(recorder)
            if (watch and watch(world, followers)) or (
                ends_early and errand and errand.over(world)
            ):
                break
            world.advance((step + 1) * world.period)
            if step % _REPORTING == 0:
                progress(f'simulated {time:.0f} of {duration:g} s')
            if step % _COLLECTING == _COLLECTING - 1:
                collect()
    return recorder.run()


@contextmanager
def _collector_paused() -> Iterator[Callable[[], object]]:
    """Pause Python's cycle collector, and yield a function that collects only what is young.

    It is triggered by the growth in objects, and then walks every robot's history. Among a
    thousand robots that would take a sixth of the time, and find nothing: a step makes no cycles.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield lambda: enabled and gc.collect(0)
    finally:
        if enabled:
            gc.enable()


def _steps(design: Scenario, duration: float) -> int:
    period = sampling_period(design)
    most = MAX_SAMPLES * period / len(design.bodies)
    if not period / 2 < duration <= most:
        raise InputError(f'the duration must be from {period:g} to {most:.0f} s for this design')
    return round(duration / period)


class _Errand:
    """The head's driver on a tour, which also tells when that is over."""

    def __init__(self, design: Scenario, tour: Tour) -> None:
        self._driver, self._busy = GoalDriver(design, tour), 0.0

    def __call__(self, world: World) -> Velocity:
        head, *others = (robot.pose for robot in world.robots)
        return self._driver.command(head, others, world.crowd.legs())

    def over(self, world: World) -> bool:
        """Tell whether every robot has been at rest, and with its leader, for a while."""
        pairs = zip(world.links, world.robots, world.robots[1:], strict=False)
        if not self._driver.done or not all(
            abs(own.velocity.speed) <= link.rest_speed
            and together(link, dist(own.pose[:2], ahead.pose[:2]))
            for link, ahead, own in pairs
        ):
            self._busy = world.time
        return world.time - self._busy >= _SETTLED


class _Fleet:
    """Every robot's software, and the network between them."""

    def __init__(
        self, design: Scenario, world: World, settings: Settings, faults: Sequence[Fault]
    ) -> None:
        self._world, random = world, Random(world.effects.seed)
        on = defaultdict(list)
        for fault in faults:
            fault.check(len(design.followers))
            on[fault.robot].append(fault)
        self._streams = [Stream(on[n], random) for n in range(len(world.robots))]
        self.onboard = [
            Onboard(design, world, n, settings, on[n + 1], random) for n in range(len(world.links))
        ]
        self._habits = Schedule(on[0], 'driver')
        self._governor = None
        self._to_head: Relay[Leeway] = Relay(on[0])
        self._leeways: list[Leeway | None] = [None] * len(world.robots)  # For each robot.
        self._waits = world.links[0].law.waits
        if world.effects.governed or world.links[0].convoy:
            reserve = world.robots[0].hardware.error
            self._governor = Governor(design, settings.timeout, reserve=reserve)

    def drive_head(self, wish: Velocity) -> None:
        """Give the head's base what its driver asks for, or what the governor makes of that."""
        world, head, time = self._world, self._world.robots[0], self._world.time
        if active := self._habits.at(time):
            wish = misdriven(wish, active, time, world.period)
        if governor := self._governor:
            for leeway in self._to_head.carry(time, self._leeways[0]):
                governor.on_leeway(EPOCH + time, leeway)
            wish = governor.on_wish(EPOCH + time, wish)
        head.send(time, wish)
        if not time and not self._governor:  # A leader that starts at speed has been cruising.
            head.velocity = head.counted = head.command

    def follow(self, recorder: Recorder) -> None:
        """Let each follower hear and decide, from the front of the chain, and take a sample."""
        world, time, last = self._world, self._world.time, self.onboard[-1]
        robots, now, heard = world.robots, EPOCH + time, world.effects.leader_odometry
        ahead, trail = self._streams[0].carry(time, robots[0].odometry(now)), None
        claims, tag_claims = [], []
        for index, onboard in enumerate(self.onboard):
            own = self._streams[index + 1].carry(time, robots[index + 1].odometry(now))
            decision = onboard.step(own, ahead if heard else (), trail, self._leeways[index + 1])
            if self._waits:
                self._leeways[index] = onboard.leeway()
                tag_claims.append(decision.guaranteed and onboard.follower.tag_guaranteed)
            recorder.status(time, index, decision.mode.value, decision.reason)
            claims.append(decision.guaranteed)
            relaying = onboard.running and onboard is not last
            ahead, trail = own, onboard.follower.trail_message() if relaying else None
        commands = [robot.command for robot in robots]
        if self._governor:
            commands[0] = robots[0].velocity
        recorder.sample(
            time, [robot.pose for robot in robots], commands, claims, tag_claims, world.crowd.legs()
        )
