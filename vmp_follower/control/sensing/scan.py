"""One turn of a lidar, as its driver reports it."""

from collections.abc import Sequence
from typing import NamedTuple

from vmp_follower.model.pose import Pose


class Scan(NamedTuple):
    """The fields of a `sensor_msgs/LaserScan`, in the lidar's own frame.

    `stamp` is the end of the turn, and the last beam is the oldest. `scan_time` is how long the
    turn took: zero if all beams are of one instant, and None for the time between scans.
    `mount` is the lidar's pose on the base, and None for the design's or the preset's.
    """

    stamp: float
    angle_min: float
    angle_increment: float
    ranges: Sequence[float]
    range_min: float
    range_max: float
    scan_time: float | None = None
    mount: Pose | None = None
