"""Seeded trials of what no certificate covers: mixed faults, and recovery from outside the box."""

from dataclasses import replace
from math import hypot
from random import Random

from vmp_follower.control.follower import Settings
from vmp_follower.model.link import links
from vmp_follower.model.pose import REST, Triple, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.faults import KINDS, Fault
from vmp_follower.sim.metrics import Outcome, judge
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import Effects, World


def faulty_run(design: Scenario, seed: int, duration: float = 40.0) -> Outcome:
    """Run a random leader that misbehaves twice, with one to five faults on any robot.

    The leader spins, reverses, rushes off or turns too tightly. Like a person at a joystick, it
    does not back or steer into a robot that is within a hand's width.
    """
    random, link = Random(seed), links(design)[0]
    faults = [_fault(random, len(design.followers), duration) for _ in range(random.randint(1, 5))]
    top, way = link.leader.speed[1], random.choice((-1, 1))
    antics = [
        Velocity(0, way),
        Velocity(-top / 2, 0),
        Velocity(1.6 * top, 0),
        Velocity(top, way * 0.7),
    ]
    spells = [
        (random.uniform(2, duration), random.uniform(0.5, 3), random.choice(antics)) for _ in 'ab'
    ]
    motion = leader_motion(replace(design, leader=replace(design.leader, motion='random')), seed)

    def driver(world: World) -> Velocity:
        time, head = world.time, world.robots[0].pose
        wish = next((v for start, span, v in spells if start <= time < start + span), motion(time))
        for robot in world.robots[1:]:
            x, y, _ = head.sees(robot.pose)
            if hypot(x, y) < link.contact + 0.08 and wish.speed * x > 0:
                return Velocity(0.0, wish.turn_rate) if wish.speed > 0 else REST
        return wish

    camera = random.random() < 0.5
    effects = Effects(seed, camera=camera, outliers=0.05, drift=0.005 * camera)
    return judge(simulate(design, duration, effects, faults=faults, driver=driver))


def _fault(random: Random, followers: int, duration: float) -> Fault:
    kind, robot = random.choice(KINDS), random.randint(0, followers)
    span = 0.0 if kind in ('reset', 'clock_step', 'twist_spike') else random.uniform(0.05, 4.0)
    size = random.uniform(0.05, 1.5)
    if kind == 'clock_step':
        size = random.choice((-1, 1)) * random.choice((1.0, 60.0, 1e7))
    return Fault(kind, robot, random.uniform(1.0, duration), span, size)


def recovers(design: Scenario, start: Triple, duration: float = 40.0) -> bool:
    """Tell whether a pair ends in the box, untouched, once its leader drives straight."""
    leader = replace(design.leader, motion=((3.0, 0.0, 0.0), (duration, design.cruise_speed, 0.0)))
    followers = (replace(design.followers[0], start=start),)
    pair = replace(design, leader=leader, followers=followers)
    run = simulate(
        pair, duration, Effects(shared_frame=True), settings=Settings(alignment='shared')
    )
    (link,) = judge(run).links
    return not link.collided and bool(link.use[-len(link.use) // 8 :].max() <= 1)
