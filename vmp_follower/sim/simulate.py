"""Running the followers' own code against the simulated world, without ROS."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from random import Random

from vmp_follower.control.follower import Follower, Settings
from vmp_follower.control.governor import Governor
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults import Fault, Schedule, Stream
from vmp_follower.sim.faults.driver import misdriven
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.onboard import EPOCH, Onboard
from vmp_follower.sim.run import Recorder, Run
from vmp_follower.sim.world import World

__all__ = ['EPOCH', 'simulate']
MAX_SAMPLES = 20_000_000  # Robots times steps: about 2 GB while a run is judged.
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
) -> Run:
    """Simulate a design for `duration` seconds. A `driver` replaces the head's motion.

    `watch` is called after every sample, and ends the run by returning True.
    """
    effects, settings = effects or Effects(), settings or Settings()
    world = World(design, effects, faults=faults)
    steps = _steps(world, duration)
    motion = leader_motion(design, effects.seed)
    fleet = _Fleet(design, world, settings, faults)
    recorder, followers = Recorder(design, 'simulation'), [each.follower for each in fleet.onboard]
    for step in range(steps + 1):
        time = step * world.period
        fleet.drive_head(driver(world) if driver else motion(time))
        fleet.follow(recorder)
        if watch and watch(world, followers):
            break
        world.advance((step + 1) * world.period)
        if step % _REPORTING == 0:
            progress(f'simulated {time:.0f} of {duration:g} s')
    return recorder.run()


def _steps(world: World, duration: float) -> int:
    most = MAX_SAMPLES * world.period / len(world.robots)
    if not world.period / 2 < duration <= most:
        raise InputError(
            f'the duration must be from {world.period:g} to {most:.0f} s for this design'
        )
    return round(duration / world.period)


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
        if world.effects.governed:
            reserve = world.robots[0].hardware.error
            self._governor = Governor(design, settings.timeout, reserve=reserve)

    def drive_head(self, wish: Velocity) -> None:
        """Give the head's base what its driver asks for, or what the governor makes of that."""
        world, head, time = self._world, self._world.robots[0], self._world.time
        if active := self._habits.at(time):
            wish = misdriven(wish, active, time, world.period)
        head.send(time, self._governor.on_wish(EPOCH + time, wish) if self._governor else wish)
        if not time and not self._governor:  # A leader that starts at speed has been cruising.
            head.velocity = head.counted = head.command

    def follow(self, recorder: Recorder) -> None:
        """Let each follower hear and decide, from the front of the chain, and take a sample."""
        world, time, last = self._world, self._world.time, self.onboard[-1]
        robots, now, heard = world.robots, EPOCH + time, world.effects.leader_odometry
        ahead, trail = self._streams[0].carry(time, robots[0].odometry(now)), None
        claims = []
        for index, onboard in enumerate(self.onboard):
            own = self._streams[index + 1].carry(time, robots[index + 1].odometry(now))
            decision = onboard.step(own, ahead if heard else (), trail)
            recorder.status(time, index, decision.mode.value, decision.reason)
            claims.append(decision.guaranteed)
            relaying = onboard.running and onboard is not last
            ahead, trail = own, onboard.follower.trail_message() if relaying else None
        commands = [robot.command for robot in robots]
        if self._governor:
            commands[0] = robots[0].velocity
        recorder.sample(time, [robot.pose for robot in robots], commands, claims)
