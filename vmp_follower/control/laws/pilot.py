"""What a law hands to the supervisor, and the pilot of the box law."""

from typing import NamedTuple

from vmp_follower.control.laws.box import box_command, has_room
from vmp_follower.control.laws.recovery import Recovery
from vmp_follower.control.sensing.perception import View
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Triple, Velocity

_BACK_IN = 0.9  # The share of the box at which recovery hands back to the law.


class Steering(NamedTuple):
    """A command, whether the certified law gave it, and any reason to doubt the guarantee."""

    command: Velocity
    state: Triple
    lawful: bool
    doubt: str | None


def outside(link: Link, state: Triple) -> bool:
    """Tell whether a measured state is beyond the box by more than the errors can explain."""
    box, errors = link.box, link.errors
    return (
        abs(state[0]) > box.half_length * 1.001 + errors.position
        or abs(state[1]) > box.half_width * 1.001 + errors.position
        or abs(state[2]) > box.half_angle * 1.001 + errors.heading
    )


class BoxPilot:
    """Runs the box law while the leader may be in the box, and recovery while it is not."""

    def __init__(self, link: Link, may_reverse: bool) -> None:
        self._link, self._recovery = link, Recovery(link, may_reverse)
        self._recovering = False

    def steer(self, now: float, view: View, estimated: bool) -> Steering:
        """Return the command. An `estimated` speed lags, so a growing gap also sets the pace."""
        link, velocity = self._link, view.velocity
        state, moving = link.state(view.relative), velocity.speed > link.rest_speed
        if self._recovering:
            self._recovering = link.box.use(state) > _BACK_IN
        elif outside(link, state):
            self._recovering = True
            self._recovery.begin()
        if self._recovering:
            command = self._recovery.command(view.relative, velocity)
            return Steering(command, state, False, None)
        pace = link.leader.pace(velocity.speed) if moving else 0.0
        if estimated:
            pace = max(pace, min(4 * state[0] / link.box.half_length - 1.5, 1.0))
        command = box_command(link, state).scaled(pace)
        doubt = link.leader.breach(velocity, link.slack)
        if not doubt and not has_room(link, state, command):
            doubt = 'the leader is near the edge of the box'
        return Steering(command, state, True, doubt)
