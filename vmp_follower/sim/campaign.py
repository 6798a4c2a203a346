"""Seeded trials of what no certificate covers: mixed faults, and recovery from outside the box."""

from collections.abc import Callable
from dataclasses import replace
from math import hypot, inf
from random import Random
from typing import NamedTuple

from vmp_follower.control.follower import Settings
from vmp_follower.model.link import links
from vmp_follower.model.pose import REST, Triple, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.faults import FAULTS, Fault, draw_fault
from vmp_follower.sim.lidar_models import PRESET
from vmp_follower.sim.metrics import Outcome, judge
from vmp_follower.sim.motion import leader_motion
from vmp_follower.sim.run import Run
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.witness import unrevealed
from vmp_follower.sim.world import World

NOTICE = 1.0  # Seconds within which docs/claim.md says that any revealed fault ends the claim.
_SOUND, _UNSIGHTED, _UNHEARD = 0.15, 0.15, 0.25  # Shares of runs; the last under the cone law only.
_SCANNED = 0.3  # Of the faulty runs of a design for a camera: those with a lidar too, or instead.
_LOCALISED = 0.15  # The share of runs in which both robots' poses are in one frame.
_OUTLIERS = 0.03  # The share of wrong sightings in a run with faults.
_DRIFTS_OFF = 1.0  # Metres unseen from which the allowed drift can fill the space between bodies.
_HAND = 0.08  # Metres from a robot at which the head's driver stops.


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

    @property
    def adrift_from(self) -> float:
        """When drift may have used up the gap unseen. It excuses a collision, but never a claim."""
        if self.effects.camera or self.effects.lidar:
            return inf
        return _DRIFTS_OFF / self.run.design.leader.speed[1]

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
        elif link.marker and effects.camera and random.random() < _SCANNED:
            effects = replace(effects, camera=random.random() < 0.5, lidar=PRESET)
        absent = {
            'camera': not effects.camera,
            'lidar': not effects.lidar,
            'chain': len(design.followers) == 1,
        }
        kinds = [name for name, kind in FAULTS.items() if not absent.get(kind.part)]
        chosen = random.choices(kinds, k=random.randint(1, 3))
        faults = tuple(draw_fault(random, k, len(design.followers), 0.7 * duration) for k in chosen)
        driver = _wayward(design, random, duration)
    effects = replace(effects, shared_frame=random.random() < _LOCALISED)
    settings = Settings(alignment='shared' if effects.shared_frame else 'start')
    run = simulate(design, duration, effects, settings=settings, faults=faults, driver=driver)
    since, hidden = min(unrevealed(run, effects, faults, NOTICE), default=(inf, None))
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
