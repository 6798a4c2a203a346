"""The follower's odometry and its leader's, on one clock."""

from vmp_follower.control.sensing.alignment import Odometers
from vmp_follower.control.sensing.clock import JITTER
from vmp_follower.control.sensing.noise import noise_of
from vmp_follower.control.sensing.odometry import OdometryFilter
from vmp_follower.model.link import Link
from vmp_follower.model.pose import ORIGIN, Pose


class Odometries:
    """Each is in a frame of its own, unless they are `shared`."""

    def __init__(self, link: Link, timeout: float, shared: bool) -> None:
        top, noise = max(link.leader.speed[1], link.follower.speed[1]), noise_of(link)
        self.own, self.leader = (
            OdometryFilter(top, link.errors, timeout, shared, noise, link.rest_speed)
            for _ in range(2)
        )
        self._timeout, self._shared, self._window = timeout, shared, link.errors.latency + JITTER
        self._breaks = 0

    def start_afresh(self) -> None:
        """Hold nothing that has happened against either."""
        self.mend()
        for track in self.own, self.leader:
            track.restarted = track.established = False
            track.clock.backlog = track.clock.hidden = 0.0
            if self._shared:
                track.unjoin()

    @property
    def broken(self) -> bool:
        """Whether either has made a jump that could not be bridged."""
        return self._breaks != self.own.breaks + self.leader.breaks

    def mend(self) -> None:
        """Note that the frames are being related afresh, so that no such jump matters."""
        self._breaks = self.own.breaks + self.leader.breaks

    def heard(self, now: float) -> bool:
        """Tell whether the leader's odometry is arriving."""
        return now - self.leader.received <= self._timeout

    def own_pose(self) -> Pose:
        """Return the follower's pose at the instant of the leader's last."""
        own, leader = self.own, self.leader
        return own.at(leader.clock.translate(leader.stamp, own.clock, self._window))

    def leader_pose(self, stamp: float) -> Pose:
        """Return the leader's pose, in its own frame, at a stamp of the follower's odometry."""
        return self.leader.at(self.own.clock.translate(stamp, self.leader.clock, self._window))

    def read(self, own_back: Pose = ORIGIN, leader_back: Pose = ORIGIN) -> Odometers:
        """Read the odometers, as they were when each robot was at a pose behind its present one."""
        own, leader = self.own.motion, self.leader.motion
        return Odometers(
            leader.speed.travel - abs(leader_back[0]),
            leader.turn.travel - abs(leader_back[2]),
            own.speed.travel - abs(own_back[0]),
            own.turn.travel - abs(own_back[2]),
        )

    def backlog(self) -> str | None:
        """Name an odometry that has fallen too far behind, if one has."""
        own, leader = self.own.clock, self.leader.clock
        if own.foreign and abs(own.backlog - leader.backlog) <= self._window:
            own.backlog = leader.backlog = 0.0  # A clock that both share has stood still.
        for name, clock in ('odom', own), ('leader/odom', leader):
            if clock.backlog > self._timeout:
                return f'{name} arrives later than the timeout allows'
        return None


def silence(topic: str, track: OdometryFilter) -> str:
    """Say why an odometry has given no recent pose."""
    if track.fault:
        return f'{topic} is {track.fault}'
    return f'{topic} has gone silent' if track.count else f'no message on {topic}'
