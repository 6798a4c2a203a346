"""One follower's computer: its own code, and the order in which its inputs reach it."""

from collections.abc import Sequence
from dataclasses import replace
from math import cos, hypot, inf, sin, tau
from random import Random

from vmp_follower.control.follower import TICKS, Decision, Follower, Mode, Settings
from vmp_follower.control.laws.leeway import Leeway
from vmp_follower.control.laws.trail_message import TrailMessage
from vmp_follower.control.sensing.odometry import Odometry
from vmp_follower.model.pose import REST, Pose
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.camera import Camera
from vmp_follower.sim.faults.kinds import Fault, Schedule
from vmp_follower.sim.faults.scans import Scans
from vmp_follower.sim.faults.stream import Relay, coarse
from vmp_follower.sim.lidar import Lidar
from vmp_follower.sim.world import World

EPOCH = 1000.0  # The clock's reading at the start, since a stamp of zero means "no stamp".
_ROUNDING = 1e-9  # Of a step.
_CLEAR = 0.05  # Metres between the bodies, at least, where a follower is set down wrongly.
_WATCHDOG = Decision(REST, Mode.STOPPED, 'the follower hangs, and the watchdog has stopped it')


class Onboard:
    """Runs the follower of link `index`. `decision` is what its base and its user last heard."""

    def __init__(
        self,
        design: Scenario,
        world: World,
        index: int,
        settings: Settings,
        faults: Sequence[Fault],
        random: Random,
    ) -> None:
        self._world, self._index, self._timeout = world, index, settings.timeout
        start = self._start_pose(Schedule(faults, 'start').at(inf), random)
        self.follower = Follower(design, replace(settings, link=index + 1, start_pose=start))
        self.decision = self.follower.decision
        self._camera = Camera(world, index, faults, random) if world.effects.camera else None
        self._lidar = Lidar(world, index) if world.effects.lidar else None
        self._scans = Scans(faults, random)
        self._trails: Relay[TrailMessage] = Relay(faults)
        self._leeways: Relay[Leeway] = Relay(faults)
        self._schedule = Schedule(faults, 'host')
        self._tick = max(int(settings.timeout / TICKS / world.period + _ROUNDING), 1)
        self._now = self._ran = 0.0
        self._steps = -1
        self.running = True

    def step(
        self,
        own: Sequence[Odometry],
        leader: Sequence[Odometry],
        trail: TrailMessage | None,
        leeway: Leeway | None,
    ) -> Decision:
        """Deliver what arrives at the world's time, and give the base its command."""
        world, follower, time = self._world, self.follower, self._world.time
        active, now = self._schedule.at(time), EPOCH + time
        sightings = self._camera.sightings(now) if self._camera else ()
        scans = self._scans.carry(time, self._lidar.scan(now)) if self._lidar else ()
        trails, leeways = self._trails.carry(time, trail), self._leeways.carry(time, leeway)
        self._steps += 1
        self.running = 'hang' not in active
        if self.running:
            if 'coarse_clock' in active:
                now = max(coarse(now, active['coarse_clock'].size), self._now)
            self._now, self._ran = now, time
            for message in own:
                follower.on_odometry(now, message)
            for each in trails:
                follower.on_trail(now, each)
            for allowed in leeways:
                follower.on_leeway(now, allowed)
            for scan in scans:
                follower.on_scan(now, scan)
            for stamp, seen in sightings:
                follower.on_sighting(now, stamp, seen)
            for message in leader:
                follower.on_leader(now, message)
            ticking = not leader and self._steps % self._tick == 0
            self.decision = follower.tick(now) if ticking else follower.decision
        elif time - self._ran >= self._timeout:
            self.decision = _WATCHDOG
        world.robots[self._index + 1].send(time, self.decision.command)
        return self.decision

    def leeway(self) -> Leeway | None:
        """Return what the follower sends to the robot ahead, if anything."""
        return self.follower.leeway(self._now) if self.running else None

    def _start_pose(self, active: dict[str, Fault], random: Random) -> Pose:
        """Return what the follower is told of where its leader starts."""
        link, (ahead, own) = (
            self._world.links[self._index],
            self._world.robots[self._index : self._index + 2],
        )
        x, y, yaw = (
            own.pose.sees(ahead.pose) if self._world.room else link.pose(link.follower.start)
        )
        if fault := active.get('wrong_start'):
            bearing = tau * random.random()
            dx, dy = fault.size * cos(bearing), fault.size * sin(bearing)
            # Nobody says that the leader starts on top of the follower.
            way = 1 if hypot(x + dx, y + dy) > link.contact + _CLEAR else -1
            x, y = x + way * dx, y + way * dy
        if fault := active.get('wrong_start_yaw'):
            yaw += fault.size
        return Pose(x, y, yaw)
