"""The commands that the cone law's certificate covers: K s, for any s within the slacks."""

from typing import NamedTuple

from vmp_follower.model.laws.cone import cone_of
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Velocity, clip
from vmp_follower.model.scenario import Range


class Window(NamedTuple):
    """The least and the greatest of each command."""

    speed: Range
    turn_rate: Range

    def clip(self, command: Velocity) -> Velocity:
        """Return the nearest command that is covered."""
        return Velocity(clip(command[0], *self.speed), clip(command[1], *self.turn_rate))

    def admits(self, command: Velocity) -> bool:
        """Tell whether a command is covered."""
        return self.clip(command) == command


def window(link: Link, gap: float, bearing: float) -> Window:
    """Return the window for a leader that is measured at this range and bearing."""
    cone, k_r, k_phi = cone_of(link), link.gain[0][0], link.gain[1][1]
    top, turn = cone.top_speed, cone.top_turn
    stop, go = cone.distance - cone.gap_slack, cone.distance + cone.gap_slack
    # Backing turns a tag away, so with one it is allowed only where it is needed.
    may_back = gap < cone.back if cone.tag_limit else cone.back > 0
    least = -top if may_back else 0.0
    low = clip(k_r * (gap - go), least, top)
    high = clip(k_r * (gap - stop if gap >= stop else min(gap - cone.back, 0.0)), least, top)
    if link.convoy:  # The robot ahead keeps the gap, so this one may always wait.
        low, high = min(low, 0.0), max(high, 0.0)
    left, right = k_phi * (bearing + cone.bearing_slack), k_phi * (bearing - cone.bearing_slack)
    return Window((low, high), (clip(right, -turn, turn), clip(left, -turn, turn)))
