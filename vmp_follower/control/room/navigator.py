"""What becomes of a law's command among obstacles, and what to do while the leader is hidden."""

from cmath import phase
from math import hypot, inf
from typing import NamedTuple

import numpy as np

from vmp_follower.control.room.obstacles import Obstacles
from vmp_follower.control.room.route import BERTH, Aim, Route
from vmp_follower.control.sensing.scan_sensor import Lidar
from vmp_follower.control.sensing.scan_sweep import Sweep
from vmp_follower.control.sensing.scan_tracker import SEARCH
from vmp_follower.model.link import Link
from vmp_follower.model.pose import REST, Pose, Velocity, clip, wrap

DETOUR = "it is following the leader's track round an obstacle"
SLOWED = 'an obstacle is holding it back'
BLOCKED = 'something is in the way'
_QUICKEST = 0.25  # Seconds: the least delay that gains allow for, whatever the design says.
_RELEASE = 0.03  # Metres of berth to spare at which the law takes over again.
_FACING = 0.8  # Radians off its aim at which the follower only turns.
_PLAY = 0.08  # Metres of gap that noise and coasting explain, so that no one has moved.
_RESTED = 1.5  # Seconds within that play after which the leader is at rest.
_CLOSING = 0.6  # The gain on the gap, as a share of that on the bearing.
_LAG = 0.8  # Of the delay: the time over which its own commands are smoothed.
_DWELL = 1.0  # Seconds for which the straight way must be clear before the law takes over again.
_GLIMPSE = 2.5  # Seconds for which a hidden leader is given its gap, as it mostly shows again.
_REPLANNING = 0.14  # Seconds between two choices of an aim: every second scan of a quick lidar.
_TURN_RATE = 1.0  # Radians a second. Faster turning smears a scan.


class Amended(NamedTuple):
    """A command, and why the guarantee does not cover it, if the room is to blame."""

    command: Velocity
    doubt: str | None


class Navigator:
    """Leaves the law alone in the open. Places are complex numbers in the odometry frame.

    A law that cuts corners is overruled as soon as the straight way to the leader is not clear,
    and any law once it would drive at something.
    """

    def __init__(self, link: Link) -> None:
        gap = link.law.gap(link)
        self._link, self._usual = link, gap[1]
        self._cuts = not link.law.keeps_track
        self._sweep: Sweep | None = None
        self._radius = radius = link.follower.body.radius
        marker = link.marker
        offset, half = (hypot(*marker.mount[:2]), marker.diameter / 2) if marker else (0.0, 0.0)
        self._leader_size = max(link.contact - radius + offset, half + BERTH / 2)
        self._overhang = max(link.contact - radius - half, 0.0) if marker else 0.0
        self._stop = max((gap[0] + gap[1]) / 2, radius + self._leader_size + BERTH / 2)
        delay = max(link.errors.latency, _QUICKEST)
        self._gain = 0.4 / delay  # A loop with this delay and lag is then well damped.
        self._lag, self._sent, self._sent_at = _LAG * delay, REST, -inf
        reach = gap[2] + 2 * (radius + BERTH)
        self.obstacles = Obstacles(radius, reach + radius + BERTH, 2 * delay)
        self._route = Route(radius, reach)
        self._bodies: list[tuple[complex, float]] = []
        self._aim: Aim | None = None
        self._detour = self._squeezed = self._blocked = self._gone = False
        self._known = self._moved = self._hindered = self._planned = -inf
        self._place, self._resting = 0j, False

    def add(self, now: float, lidar: Lidar, believed: complex | None) -> None:
        """Take the lidar's sweep, if it is new. `believed` is where any source puts the leader."""
        sweep, tracker = lidar.sweep, lidar.tracker
        if sweep is None or sweep is self._sweep:
            return
        self._sweep = sweep
        held = tracker.leader if tracker and not lidar.lost else None
        leader, own = held.place if held else believed, complex(*sweep.base[:2])
        self.obstacles.add(sweep, leader, self._leader_size)
        if leader is not None:
            self._route.add(own, leader, held is not None)
            self._known = now
            if abs(leader - self._place) > _PLAY:
                self._place, self._moved = leader, now
        self._resting = held is not None and now - self._moved > _RESTED
        self._gone = tracker is not None and tracker.identity.gone
        # Whatever could be the leader has a body below its marker.
        rivals = tracker.identity.rivals if tracker and not held else []
        self._bodies = [(thing.place, self._leader_size) for thing in rivals]
        if self._squeezed or (self._cuts and leader is not None and not self._clear(own, leader)):
            self._hindered = now
        self._detour = leader is None or now - self._hindered <= _DWELL * self._cuts
        self._squeezed = False
        if not self._detour:
            self._route.catch_up(own)
            self._planned = -inf
        elif now - self._known <= SEARCH and now - self._planned >= _REPLANNING:
            self._planned = now
            self._aim = self._route.aim(own, self.obstacles)
            short = self._aim is None or self._aim.beyond > self._leader_size
            self._blocked = short and self._route.obstructed(own, self.obstacles, self._usual)

    def amend(self, now: float, own: Pose, leader: complex, command: Velocity) -> Amended:
        """Return what to do in place of the law's command."""
        amended = self._amend(now, own, leader, command)
        self._sent, self._sent_at = amended.command, now
        return amended

    def _amend(self, now: float, own: Pose, leader: complex, command: Velocity) -> Amended:
        safe = self.obstacles.limit(own, command, self._bodies, self._overhang)
        self._squeezed |= safe.speed < command.speed
        near = abs(leader - complex(own.x, own.y)) < self._stop - _PLAY
        if not self._detour or (near and command.speed <= 0):
            doubt = SLOWED if safe != command else DETOUR if self._detour else None
            return Amended(safe, doubt)
        if self._resting and command.speed <= 0:  # Or the two would undo each other for ever.
            return Amended(Velocity(0.0, command.turn_rate), DETOUR)
        if self._aim is None or self._blocked:
            return Amended(REST, BLOCKED)
        bodies = [*self._bodies, (leader, self._leader_size + BERTH / 2)]
        return Amended(self._drive(now, own, self._aim, self._stop, bodies), DETOUR)

    def bridge(self, now: float, own: Pose) -> Velocity | None:
        """Return the command that leads toward where the leader was hidden, while there is one."""
        if now - self._known > SEARCH or self._aim is None or self._blocked:
            return None
        if abs(self._route.end - complex(own.x, own.y)) < self._radius:
            return None
        # Until its last place is seen empty, the leader may have stopped there.
        stop = -self._radius if self._gone else self._radius + self._leader_size + BERTH / 2
        stop = self._stop if now - self._known < _GLIMPSE and not self._gone else stop
        command = self._drive(now, own, self._aim, stop, self._bodies)
        self._sent, self._sent_at = command, now
        return None if command == REST else command

    def _clear(self, own: complex, leader: complex) -> bool:
        way, liked = leader - own, self._radius + BERTH + _RELEASE * self._detour
        if abs(way) <= self._leader_size:
            return True
        end = leader - way / abs(way) * self._leader_size
        return bool(self.obstacles.clearance(own, np.array([end]), 2 * liked)[0] >= liked)

    def _drive(
        self, now: float, own: Pose, aim: Aim, stop: float, bodies: list[tuple[complex, float]]
    ) -> Velocity:
        """Drive at an aim, so as to come to rest `stop` metres of track before its end."""
        link, way = self._link, aim.place - complex(own.x, own.y)
        speed = min(_CLOSING * self._gain * (abs(way) + aim.beyond - stop), link.follower.speed[1])
        if speed < link.rest_speed:
            return REST
        off = wrap(phase(way) - own.yaw)
        turn_rate = clip(clip(self._gain * off, -_TURN_RATE, _TURN_RATE), *link.turn_range)
        speed *= max(1 - (off / _FACING) ** 2, 0.0)
        kept = self._lag / (self._lag + max(now - self._sent_at, 0.0))
        turn_rate += kept * (self._sent.turn_rate - turn_rate)
        speed += kept * (max(self._sent.speed, 0.0) - speed)
        if wheels := link.follower.body.wheels:
            speed = min(speed, max(wheels.top_speed - abs(turn_rate) * wheels.separation / 2, 0.0))
        return self.obstacles.limit(own, Velocity(speed, turn_rate), bodies, 0.0)
