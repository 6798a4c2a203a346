"""The trail law under the judge and the adversary."""

import numpy as np

from vmp_follower.control.follower import Follower
from vmp_follower.model.laws.tube import Tube
from vmp_follower.model.link import Link
from vmp_follower.model.pose import Pose, Triple
from vmp_follower.sim.laws.cruising import CORNER, CruisingLaw

_TURNED = 0.75  # The bounds are on the trail's axes; this share keeps within them on the robot's.


class SimulatedTrail(CruisingLaw):
    """The errors are on the follower's own pose, measured from the head's path."""

    settles = True

    def states(self, link: Link, relative: np.ndarray, on_path: np.ndarray) -> np.ndarray:
        return on_path - (link.box.distance, 0.0, 0.0)

    def corner(self, link: Link, signs: list[float]) -> Pose:
        tube = Tube.of(link)
        y = CORNER * signs[1] * tube.width
        return Pose(signs[0] * tube.lead, y, CORNER * signs[2] * tube.size - tube.slope * y)

    def state(self, follower: Follower, leader: Pose) -> Triple:
        return follower.tracking

    def falsify(self, own: Pose, ahead: Pose, shown: Pose, miss: Pose) -> tuple[Pose, Pose]:
        return own.compose(Pose(-_TURNED * miss.x, -_TURNED * miss.y, -miss.yaw)), shown
