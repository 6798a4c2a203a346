"""Seeded trials of what no certificate covers: mixed faults, and recovery from outside the box."""

from collections.abc import Callable
from dataclasses import replace
from math import hypot, inf
from random import Random
from typing import NamedTuple

from vmp_follower.control.follower import Settings
from vmp_follower.model.link import links
from vmp_follower.model.pose import REST, Pose, Triple, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults import FAULTS, Fault, draw_fault
from vmp_follower.sim.metrics import Outcome, judge
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.run import Run
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import World

NOTICE = 1.0  # Seconds within which docs/claim.md says that any revealed fault ends the claim.
_SOUND, _UNSIGHTED, _UNHEARD = 0.15, 0.15, 0.25  # Shares of runs; the last under the cone law only.
_OUTLIERS = 0.03  # The share of wrong sightings in a run with faults.
_HAND = 0.08  # Metres from a robot at which the head's driver stops.
# Faults that change where odometry puts the leader, and nothing else that it says.
_ODOMETRY_LIES = (
    *('held', 'slip', 'skid', 'pushed', 'frozen', 'jump', 'yaw_jump'),
    *('wrong_start', 'wrong_start_yaw'),
)
_SIGHTING_LIES = ('sighting_scale', 'sighting_mirrored', 'sighting_decoy', 'sighting_frozen')
_NO_WITNESS = (*_SIGHTING_LIES, 'blind', 'sighting_axes', 'sighting_slow', 'sighting_delay')
_DRIFTS_OFF = 1.0  # Metres unseen from which the allowed drift can fill the space between bodies.


class Trial(NamedTuple):
    """One run. From `hidden_from` seconds on it had a fault, `hidden`, that no input could reveal.

    That is decided by the faults and by what the sensors could see, never by the result.
    """

    effects: Effects
    faults: tuple[Fault, ...]
    run: Run
    outcome: Outcome
    hidden: str | None
    hidden_from: float

    def collisions(self) -> list[float]:
        """Return the times at which a follower drove into a robot."""
        return [each.time for each in self.outcome.contacts if each.robot and each.caused]

    def false_claims(self) -> list[tuple[float, float]]:
        """Return the start and the length of each false claim."""
        spells = (spell for link in self.outcome.links for spell in link.false_spells)
        return [(spell.start, spell.stop - spell.start) for spell in spells]


def trial(design: Scenario, seed: int, duration: float = 20.0) -> Trial:
    """Run a random leader with real robots' flaws and, mostly, one to three faults of any kind.

    With faults, the leader also spins, reverses, rushes off or turns too tightly, once.
    """
    random, link = Random(seed), links(design)[0]
    design = replace(design, leader=replace(design.leader, motion='random'))
    sound, sensing = random.random() < _SOUND, random.random()
    unheard = link.law.any_heading and sensing > 1 - _UNHEARD
    effects = Effects.real(design, seed, leader_odometry=not unheard)
    faults: tuple[Fault, ...] = ()
    driver = None
    if not sound:
        effects = replace(effects, outliers=_OUTLIERS)
        if sensing < _UNSIGHTED:
            effects = replace(effects, camera=False, lidar='')
        kinds = [name for name, kind in FAULTS.items() if effects.camera or kind.part != 'camera']
        chosen = random.choices(kinds, k=random.randint(1, 3))
        faults = tuple(draw_fault(random, k, len(design.followers), 0.7 * duration) for k in chosen)
        driver = _wayward(design, random, duration)
    run = simulate(design, duration, effects, faults=faults, driver=driver)
    since, hidden = min(_hidden(run, effects, faults), default=(inf, None))
    return Trial(effects, faults, run, judge(run), hidden, since)


def _wayward(design: Scenario, random: Random, duration: float) -> Callable[[World], Velocity]:
    """Return a driver who, like a person at a joystick, does not drive into a robot close by."""
    link, way = links(design)[0], random.choice((-1, 1))
    top, motion = link.leader.speed[1], leader_motion(design, random.getrandbits(32))
    antics = (0, way), (-top / 2, 0), (1.6 * top, 0), (top, way * 0.7)
    antic, start = Velocity(*random.choice(antics)), random.uniform(2, duration)
    stop = start + random.uniform(0.5, 3)

    def driver(world: World) -> Velocity:
        head = world.robots[0].pose
        wish = antic if start <= world.time < stop else motion(world.time)
        for robot in world.robots[1:]:
            x, y, _ = head.sees(robot.pose)
            if hypot(x, y) < link.contact + _HAND and wish.speed * x > 0:
                return Velocity(0.0, wish.turn_rate) if wish.speed > 0 else REST
        return wish

    return driver


def _hidden(run: Run, effects: Effects, faults: tuple[Fault, ...]) -> list[tuple[float, str]]:
    """Return the start and the name of each lie that no other source could have contradicted."""
    found, every = [], links(run.design)
    sighted = effects.camera or bool(effects.lidar)

    def during(kinds: tuple[str, ...], fault: Fault, robots: tuple[int, ...]) -> bool:
        return any(
            other.kind in kinds
            and other.robot in robots
            and other.start < fault.start + fault.duration + NOTICE
            and fault.start < other.start + other.duration + NOTICE
            for other in faults
        )

    def in_view(follower: int, time: float) -> bool:
        sensor, poses = every[follower - 1].follower.sensor, run.poses[run.time <= time][-1]
        return not sensor or sensor.sees(Pose(*poses[follower]).sees(Pose(*poses[follower - 1])))

    for fault in faults:
        start, robot = fault.start, fault.robot
        if fault.kind in _ODOMETRY_LIES:
            witnesses = tuple(n for n in (robot, robot + 1) if 1 <= n <= len(every))
            if not sighted or not all(in_view(n, start) for n in witnesses):
                found.append((start, f'{fault.kind}, out of sight'))
            elif during(_NO_WITNESS, fault, witnesses):
                found.append((start, f'{fault.kind}, while sightings fail too'))
        elif fault.kind in _SIGHTING_LIES and not effects.leader_odometry:
            found.append((start, f'{fault.kind}, with no leader odometry'))
    if not sighted:
        found.append((_DRIFTS_OFF / every[0].leader.speed[1], 'drift, with no sightings'))
    return found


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
