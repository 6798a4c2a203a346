"""What a follower under the trail law tells the one behind it."""

from collections.abc import Sequence
from itertools import chain
from math import isfinite
from typing import NamedTuple

from vmp_follower.control.laws.path import Crumb
from vmp_follower.model.pose import Pose

_VERSION = 1.0
_HEADER = 14


class TrailMessage(NamedTuple):
    """The sender's place on the head's path, and the stretch of the path that it has just driven.

    `frame` takes the crumbs to the sender's odometry frame, in which it stands at `pose`.
    `epoch` changes when the stations start afresh; 0 means that the sender has no trail. The path
    up to `unproven` may bend more than the design allows. `holds`: the sender is in its tube.
    """

    epoch: float
    station: float
    reference: float
    speed: float
    unproven: float
    holds: bool
    frame: Pose
    pose: Pose
    crumbs: Sequence[Crumb]

    def numbers(self) -> list[float]:
        """Return the flat form that is published."""
        head = (_VERSION, *self[:5], float(self.holds), *self.frame, *self.pose, len(self.crumbs))
        return [float(value) for value in head] + list(chain.from_iterable(self.crumbs))

    @classmethod
    def parse(cls, data: Sequence[float]) -> 'TrailMessage | None':
        """Return the message in a flat form, or None if it is malformed."""
        if len(data) < _HEADER or data[0] != _VERSION or not isfinite(sum(data)):
            return None
        if len(data) != _HEADER + 4 * data[_HEADER - 1]:
            return None
        _, epoch, station, reference, speed, unproven, holds = data[:7]
        values = iter(data[_HEADER:])
        crumbs = list(zip(values, values, values, values, strict=True))
        frame, pose = Pose(*data[7:10]), Pose(*data[10:13])
        return cls(epoch, station, reference, speed, unproven, bool(holds), frame, pose, crumbs)
