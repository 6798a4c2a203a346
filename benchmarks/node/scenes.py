"""What the nodes under test are fed: a circle on an empty floor, or a tour of the flat."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from unittest import mock

from vmp_follower.control.follower import Follower
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.control.sensing.scan import Scan
from vmp_follower.model.link import design_link
from vmp_follower.model.pose import ORIGIN, Pose, Velocity
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.effects import Effects
from vmp_follower.sim.lidar import Lidar
from vmp_follower.sim.lidar_models import LIDARS
from vmp_follower.sim.rooms.tour import seeded_tour
from vmp_follower.sim.simulate import simulate
from vmp_follower.sim.world import World

BEAMS, SCAN_RATE = 720, 10
_CRUISE = Velocity(0.14, 0.07)  # Well inside the designs' limits.


class Scene:
    """Both robots drive one circle, in one frame. Times are seconds from the start."""

    parameters: Sequence[str] = ('alignment:=shared',)
    scans: Sequence[Scan] = ()

    def __init__(self, design: Scenario) -> None:
        self.design, self._lead = design, design_link(design, 0).box.distance / _CRUISE.speed

    def reading(self, time: float, leader: bool) -> tuple[Pose, Velocity]:
        """Return a robot's odometry."""
        return ORIGIN.advance(_CRUISE, time + self._lead * leader), _CRUISE


class FlatTour(Scene):
    """A simulated tour among passers-by, with measured errors and drift, to be played back."""

    def __init__(self, design: Scenario, seconds: float) -> None:
        super().__init__(design)
        self.scans = scans = list[Scan]()
        self._readings: list[list[Odometry]] = []
        lidars: list[Lidar] = []

        def record(world: World, followers: Sequence[Follower]) -> None:
            self._readings.append([robot.odometry(world.time) for robot in world.robots])
            lidars[:] = lidars or [Lidar(world, 0)]
            if scan := lidars[0].scan(world.time):
                scans.append(scan)

        tour = seeded_tour(design, 0, flat=True)
        model = replace(LIDARS['a1'], rate=(SCAN_RATE, SCAN_RATE), samples=BEAMS * SCAN_RATE)
        with mock.patch.dict(LIDARS, dense=model):
            effects = Effects.real(design, lidar='dense', governed=True)
            simulate(design, seconds, effects, tour=tour, watch=record)
        self._times = [head.stamp for head, _ in self._readings]
        self.parameters = [f'start_pose:={[*map(float, tour.starts[1].sees(tour.starts[0]))]}']

    def reading(self, time: float, leader: bool) -> tuple[Pose, Velocity]:
        index = min(bisect(self._times, time), len(self._times) - 1)
        before, after = (self._readings[n][not leader] for n in (index - 1, index))
        share = min((time - before.stamp) / (after.stamp - before.stamp), 1.0)
        return before.pose.toward(after.pose, share), before.velocity
