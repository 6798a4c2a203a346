"""The box law under the judge and the adversary."""

import numpy as np

from vmp_follower.control.laws.box import box_command, has_room
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, Triple, Velocity
from vmp_follower.sim.laws.cruising import CORNER, CruisingLaw


class SimulatedBox(CruisingLaw):
    """The errors are on the leader's relative pose, and scale with the leader's pace."""

    bare_command = staticmethod(box_command)

    def states(self, link: Link, relative: np.ndarray, on_path: np.ndarray) -> np.ndarray:
        return relative - link.centre

    def corner(self, link: Link, signs: list[float]) -> Pose:
        a, w, b = (CORNER * sign * size for sign, size in zip(signs, link.box.half, strict=True))
        return link.pose((a, w, b))

    def falsify(self, own: Pose, ahead: Pose, shown: Pose, miss: Pose) -> tuple[Pose, Pose]:
        x, y, yaw = own.sees(ahead)
        return own, own.compose(Pose(x + miss.x, y + miss.y, yaw + miss.yaw))

    def may_start_or_stop(self, link: Link, state: Triple, command: Velocity) -> bool:
        return not link.errors.latency or has_room(link, state, command)

    def error_share(self, link: Link, speed: float, speed_ahead: float) -> float:
        return link.leader.pace(speed_ahead)
