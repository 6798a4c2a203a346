"""A sighting beside the odometries of its instant, and by how much it misses a belief."""

from typing import NamedTuple

from vmp_follower.control.sensing.alignment import Alignment, Odometers
from vmp_follower.model.pose import ORIGIN, Pose, wrap


class Sight(NamedTuple):
    """A sighting, and both odometries at its instant. Poses are in the follower's odometry frame.

    `seen` is of the point that the leader's odometry puts at `counted`, in its own frame. `used`
    is False for an outlier, and `repeated` is True for an exact copy of the last. `error` is the
    metres by which its source says that it may be off, whatever the design says. A `frozen` one
    counts only if it has the leader nearer than believed.
    """

    stamp: float
    own: Pose
    seen: Pose
    counted: Pose
    odometers: Odometers
    used: bool = True
    repeated: bool = False
    error: float = 0.0
    frozen: bool = False


def miss_of(alignment: Alignment, sight: Sight) -> Pose:
    """Return a sighting less the belief: along the line of sight, across it, and in heading."""
    transform, own, seen = alignment.transform, sight.own, sight.seen
    x, y, yaw = sight.counted if transform is ORIGIN else transform.compose(sight.counted)
    way = complex(x - own.x, y - own.y) or 1.0
    miss = complex(seen.x - x, seen.y - y) * abs(way) / way
    return Pose(miss.real, miss.imag, wrap(seen.yaw - yaw))
