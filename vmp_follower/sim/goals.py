"""A driver that takes the head to its goals as Nav2 does: it turns on the spot, and then goes."""

from collections.abc import Sequence
from math import atan2, copysign, hypot

from vmp_follower.model.link import links
from vmp_follower.model.pose import REST, Pose, Velocity, clip
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.rooms.people import LEG_RADIUS
from vmp_follower.sim.tour import Tour

SPIN = 1.0  # Radians a second: its fastest turn, as Nav2 is set up for a TurtleBot.
_LEAST_SPIN = 0.2  # Radians a second, so that a turn ends.
_SPIN_GAIN = 2.0  # A second: slow enough for a base that lags by a third of one.
_ASTRAY, _ALIGNED = 0.785, 0.1  # Radians off its way at which it stops to turn, and goes again.
_LOOKAHEAD = 0.25, 1.5  # The point that it steers for: metres ahead, or seconds if that is more.
_TOLERANCE = 0.25  # Of the lookahead: how near counts as at a goal.
_BERTH = 0.06, 0.5  # What it leaves to anything in its way: metres, plus seconds of driving.
_BRUSH = 0.02  # Metres beside its body within which a thing is in its way.
_LEFT_BEHIND = 0.25  # Usual gaps beyond the greatest at which it waits for a follower.


class GoalDriver:
    """Pursues a tour's route by the head's true pose, and stops for what is in its way."""

    def __init__(self, design: Scenario, tour: Tour) -> None:
        self._route, self._stops = tour.route.tolist(), list(tour.stops)
        self._speed, self._radii = design.leader.speed[1], [each.radius for each in design.bodies]
        self._lookahead = max(_LOOKAHEAD[0], _LOOKAHEAD[1] * self._speed)
        gaps = (link.law.gap(link) for link in links(design) if tour.waits)
        self._furthest = [most + _LEFT_BEHIND * usual for _, usual, most in gaps]
        self._aim, self._turning = 0, True

    @property
    def done(self) -> bool:
        """Whether the head has reached its last goal."""
        return not self._stops

    def command(
        self, head: Pose, followers: Sequence[Sequence[float]], legs: Sequence[Sequence[float]] = ()
    ) -> Velocity:
        """Return what the driver asks for, given where the followers and people's legs are."""
        if self._stops and self._distance(head, self._stops[0]) <= _TOLERANCE * self._lookahead:
            self._aim, self._turning = self._stops.pop(0), True
        if self.done:
            return REST
        while self._aim < self._stops[0] and self._distance(head, self._aim) < self._lookahead:
            self._aim += 1
        x, y, _ = head.sees(Pose(*self._route[self._aim]))
        bearing = atan2(y, x)
        self._turning = abs(bearing) > (_ALIGNED if self._turning else _ASTRAY)
        if self._turning:
            return Velocity(0.0, copysign(clip(_SPIN_GAIN * abs(bearing), _LEAST_SPIN, SPIN), y))
        if self._blocked(head, followers, legs) or self._waiting([head, *followers]):
            return REST
        arc = Velocity(self._speed, self._speed * 2 * y / (x * x + y * y))
        return arc.scaled(SPIN / max(abs(arc.turn_rate), SPIN))

    def _distance(self, head: Pose, index: int) -> float:
        return hypot(self._route[index][0] - head.x, self._route[index][1] - head.y)

    def _blocked(
        self, head: Pose, followers: Sequence[Sequence[float]], legs: Sequence[Sequence[float]]
    ) -> bool:
        berth = _BERTH[0] + _BERTH[1] * self._speed
        things = [*zip(followers, self._radii[1:], strict=True), *((p, LEG_RADIUS) for p in legs)]
        for point, radius in things:
            touch = self._radii[0] + radius
            if hypot(point[0] - head.x, point[1] - head.y) < touch + berth:
                x, y, _ = head.sees(Pose(point[0], point[1]))
                if x > 0 and abs(y) < touch + _BRUSH:
                    return True
        return False

    def _waiting(self, robots: Sequence[Sequence[float]]) -> bool:
        return any(
            hypot(a[0] - b[0], a[1] - b[1]) > most
            for a, b, most in zip(robots, robots[1:], self._furthest, strict=False)
        )
