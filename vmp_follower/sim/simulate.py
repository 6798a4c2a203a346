"""Running the followers' own code against the simulated world, without ROS."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from vmp_follower.control.follower import TICKS, Follower, Settings
from vmp_follower.model.exceptions import InputError
from vmp_follower.model.pose import Pose, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.faults import Fault, Stream
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.run import Recorder, Run
from vmp_follower.sim.world import Effects, World

MAX_SAMPLES = 20_000_000  # Robots times steps: about 2 GB while a run is judged.
EPOCH = 1000.0  # The clock's reading at the start, since a stamp of zero means "no stamp".
CAMERA_PERIOD = 0.1
CAMERA_DELAY = 0.1


def simulate(
    design: Scenario,
    duration: float = 60.0,
    effects: Effects | None = None,
    *,
    settings: Settings | None = None,
    faults: Sequence[Fault] = (),
    driver: Callable[[World], Velocity] | None = None,
    progress: Callable[[str], None] = lambda text: None,
) -> Run:
    """Simulate a design for `duration` seconds. A `driver` replaces the head's motion."""
    effects, settings = effects or Effects(), settings or Settings()
    world = World(design, effects)
    steps = round(duration / world.period)
    if not 0 < steps * len(world.robots) <= MAX_SAMPLES:
        most = MAX_SAMPLES * world.period / len(world.robots)
        raise InputError(
            f'the duration must be from {world.period:g} to {most:.0f} s for this design'
        )
    motion, random = leader_motion(design, effects.seed), Random(effects.seed)
    followers = [
        Follower(design, replace(settings, link=n, start_pose=link.pose(link.follower.start)))
        for n, link in enumerate(world.links, 1)
    ]
    streams = [
        Stream([fault for fault in faults if fault.robot == index], random)
        for index in range(len(world.robots))
    ]
    recorder, head = Recorder(design, 'simulation'), world.robots[0]
    tick, shutter = (
        max(int(p / world.period + 1e-9), 1) for p in (settings.timeout / TICKS, CAMERA_PERIOD)
    )
    pictures: deque[tuple[float, list[Pose | None]]] = deque()
    for step in range(steps + 1):
        time = step * world.period
        now = EPOCH + time
        head.send(time, driver(world) if driver else motion(time))
        if not step:
            head.velocity = head.command  # A leader that starts at speed has been cruising.
        arrived = [
            s.carry(time, r.odometry(now)) for s, r in zip(streams, world.robots, strict=True)
        ]
        if effects.camera and step % shutter == 0:
            pictures.append((now, [world.sighting(i) for i in range(len(followers))]))
        picture = (
            pictures.popleft() if pictures and pictures[0][0] + CAMERA_DELAY <= now + 1e-9 else None
        )
        trail = None
        for index, follower in enumerate(followers):
            for message in arrived[index + 1]:
                follower.on_odometry(now, message)
            if trail and arrived[index]:
                follower.on_trail(now, trail)
            if picture and (seen := picture[1][index]):
                follower.on_sighting(now, picture[0], seen)
            for message in arrived[index]:
                follower.on_leader(now, message)
            decision = (
                follower.tick(now) if step % tick == 0 and not arrived[index] else follower.decision
            )
            world.robots[index + 1].send(time, decision.command)
            recorder.status(time, index, decision.mode.value, decision.reason)
            trail = follower.trail_message() if index + 1 < len(followers) else None
        recorder.sample(
            time,
            [robot.pose for robot in world.robots],
            [robot.command for robot in world.robots],
            [follower.decision.guaranteed for follower in followers],
        )
        world.advance(time + world.period)
        if step % 200 == 0:
            progress(f'simulated {time:.0f} of {duration:g} s')
    return recorder.run()
