"""Relating the two odometry frames by where the leader is said to start."""

from math import hypot

from vmp_follower.control.sensing.noise import NOISE_BOUNDS
from vmp_follower.control.sensing.odometry import OdometryFilter
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose

_STIRRED = 2  # Heading errors between two noisy readings of a robot at rest.


class Start:
    """Until a robot first moves, averages the noise out of both poses."""

    def __init__(self, link: Link, start_pose: Pose) -> None:
        self._link, self._pose = link, start_pose
        self._resting: tuple[int, Pose, Pose] | None = None

    def begin(self, here: Pose, there: Pose) -> Pose:
        """Return the transform for the follower's and the leader's first poses."""
        self._resting = 1, here, there
        return here.compose(self._pose).compose(there.inverse())

    def end(self) -> None:
        """Stop averaging."""
        self._resting = None

    def average(self, own: OdometryFilter, leader: OdometryFilter) -> Pose | None:
        """Return a better transform, as long as both robots are at rest."""
        if not self._resting:
            return None
        count, here, there = self._resting
        if self._stirred(own, here) or self._stirred(leader, there):
            self._resting = None
            return None
        count += 1
        here, there = here.toward(own.pose, 1 / count), there.toward(leader.pose, 1 / count)
        self._resting = count, here, there
        return here.compose(self._pose).compose(there.inverse())

    def _stirred(self, track: OdometryFilter, mean: Pose) -> bool:
        (x, y, yaw), errors = mean.sees(track.pose), self._link.errors
        return (
            not track.motion.resting
            or abs(track.velocity[1]) > self._link.slack[1]
            or hypot(x, y) > NOISE_BOUNDS * errors.position
            or abs(yaw) > _STIRRED * errors.heading
        )
