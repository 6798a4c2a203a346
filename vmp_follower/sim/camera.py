"""One follower's sightings as they arrive: slow, late, and wrong where a fault says so."""

from collections.abc import Sequence
from math import atan2, cos, inf, nan, pi, sin, tau
from random import Random

from vmp_follower.model.pose import Pose, wrap
from vmp_follower.sim.faults.kinds import Fault, Schedule
from vmp_follower.sim.faults.stream import Post
from vmp_follower.sim.world import World

_ROUNDING = 1e-9  # Of a step.


class Camera(Post[tuple[float, Pose]]):
    """Looks at the leader of link `index`."""

    def __init__(self, world: World, index: int, faults: Sequence[Fault], random: Random) -> None:
        super().__init__()
        self._world, self._index, self._random = world, index, random
        self._schedule = Schedule(faults, 'camera')
        self._taken = -inf
        self._last: Pose | None = None
        self._decoys: dict[Fault, Pose] = {}

    def sightings(self, now: float) -> list[tuple[float, Pose]]:
        """Return the stamps and poses that arrive at this step, whose clock reads `now`."""
        world, effects = self._world, self._world.effects
        active = self._schedule.at(world.time)

        def size(kind: str) -> float:
            return active[kind].size if kind in active else 0.0

        steps = int(max(effects.camera_period, size('sighting_slow')) / world.period + _ROUNDING)
        if world.time - self._taken > (steps - 0.5) * world.period:
            self._taken = world.time
            if 'blind' not in active and (seen := self._look(active)):
                due = now + effects.camera_delay + size('sighting_delay')
                self.held.append((due, (now + size('sighting_clock'), _misread(seen, active))))
        return self.collect(now)

    def _look(self, active: dict[str, Fault]) -> Pose | None:
        world, index = self._world, self._index
        if 'sighting_frozen' in active:
            return self._last
        target = None
        if fault := active.get('sighting_decoy'):
            if fault not in self._decoys:  # It is beside or beyond the leader, where one looks.
                bearing, yaw = (self._random.uniform(-1, 1) * most for most in (tau / 6, tau / 12))
                beside = Pose(fault.size * cos(bearing), fault.size * sin(bearing), yaw)
                self._decoys[fault] = world.robots[index].pose.compose(beside)
            target = self._decoys[fault]
        seen = world.sighting(index, target)
        self._last = seen or self._last
        return seen


def _misread(seen: Pose, active: dict[str, Fault]) -> Pose:
    x, y, yaw = seen
    if 'sighting_scale' in active:  # As from a tag whose size is given wrongly.
        x, y = x * active['sighting_scale'].size, y * active['sighting_scale'].size
    if 'sighting_flipped' in active:
        yaw = wrap(2 * atan2(y, x) - yaw)
    if 'sighting_backward' in active:
        yaw = wrap(yaw + pi)
    if 'sighting_mirrored' in active:
        y, yaw = -y, -yaw
    if 'sighting_axes' in active:  # Optical x points right and y down; the range, in z, is lost.
        x, y = -y, 0.0
    return Pose(x, y, nan if 'sighting_no_heading' in active else yaw)
