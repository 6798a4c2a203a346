"""What a law is told of its leader."""

from typing import NamedTuple

from vmp_follower.control.sensing.noise import Spread
from vmp_follower.model.pose import Pose, Velocity


class View(NamedTuple):
    """Both robots at one instant, in the follower's odometry frame, and the leader as seen.

    `spread` is the uncertainty of `relative` beyond the design's errors. An `estimated` speed
    comes from poses or sightings, and lags. `blur` is how far the gap may be off because sightings
    are slower than the latency.
    """

    own: Pose
    leader: Pose
    relative: Pose
    velocity: Velocity
    spread: Spread = Spread()
    estimated: bool = False
    blur: float = 0.0
