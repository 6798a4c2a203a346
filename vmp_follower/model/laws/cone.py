"""The cone law's set: a sector of range and bearing ahead of the follower."""

from __future__ import annotations

from dataclasses import dataclass
from math import atan2, cos, degrees, hypot, pi, sin, tau
from typing import TYPE_CHECKING, Any

from vmp_follower.model.laws.law import ORBIT_REFUSAL, Axis, Law
from vmp_follower.model.pose import Pose, Triple, Velocity, wrap
from vmp_follower.model.scenario import Box, Cone, FollowerSpec, Scenario

if TYPE_CHECKING:
    from vmp_follower.model.link import Link

_QUICKEST = 0.1  # Seconds. A law tuned for less than this would only amplify noise.
_ARC = 8  # Straight pieces in each arc of the outline.


@dataclass(frozen=True)
class Sector(Box):
    """A cone as a box of (range - distance, bearing, alpha), which reaches `inward` on one side."""

    inward: float = 0.0

    def use(self, state: Triple) -> float:
        return max(
            state[0] / self.half_length, -state[0] / self.inward, abs(state[1]) / self.half_width
        )


class ConeLaw(Law):
    """u = K s in range and bearing. alpha is the leader's heading from the line of sight."""

    name = 'cone'
    axes = (
        Axis('gap_error', 'Gap error', 'm'),
        Axis('bearing', 'Bearing φ', 'rad'),
        Axis('alpha', 'Heading from the line of sight α', 'rad'),
    )
    across = 'bearing'
    follows_head = True
    waits = True
    set_key = 'cone'
    any_heading = True

    def box(self, follower: FollowerSpec) -> Box | None:
        if not (cone := follower.cone):
            return None
        outward, inward = cone.far - cone.distance, cone.distance - cone.near
        return Sector(cone.distance, outward, cone.half_angle, pi, inward)

    def state(self, link: Link, leader: Pose) -> Triple:
        bearing = atan2(leader[1], leader[0])
        return hypot(leader[0], leader[1]) - link.box.distance, bearing, wrap(leader[2] - bearing)

    def pose(self, link: Link, state: Triple) -> Pose:
        gap, bearing = link.box.distance + state[0], state[1]
        return Pose(gap * cos(bearing), gap * sin(bearing), bearing + state[2])

    def bounds(self, link: Link) -> tuple[Triple, Triple]:
        cone = cone_of(link)
        return (
            (cone.near - cone.distance, -cone.half_angle, -pi),
            (cone.far - cone.distance, cone.half_angle, pi),
        )

    def outline(self, link: Link) -> list[tuple[float, float]]:
        cone = cone_of(link)
        angles = [cone.half_angle * (2 * n / _ARC - 1) for n in range(_ARC + 1)]
        arcs = [(cone.far, angle) for angle in angles] + [(cone.near, -angle) for angle in angles]
        return [(gap * cos(angle) - cone.distance, gap * sin(angle)) for gap, angle in arcs]

    def placement(self, link: Link, states: Any) -> tuple[Any, Any, Any]:
        return 0.0, link.box.distance, 0.0

    def nearest(self, link: Link) -> float:
        return link.follower.cone.near if link.follower.cone else 0.0

    def gap(self, link: Link) -> Triple:
        cone = cone_of(link)
        return cone.near, cone.distance, cone.far

    def tightest_radius(self, link: Link) -> float | None:
        return super().tightest_radius(link) if has_tag(link) else 0.0

    def any_motion(self, link: Link) -> bool:
        return bool(cone_of(link).back) or link.convoy

    def top_speed(self, link: Link) -> float:
        fastest = cone_of(link).top_speed + link.errors.speed if link.convoy else 0.0
        return max(link.leader.speed[1], fastest)

    def breach(self, link: Link, velocity: Velocity) -> str | None:
        fast = abs(velocity.speed) > self.top_speed(link) + link.slack.speed
        return 'the leader is too fast' if fast else None

    def extent(self, link: Link) -> list[tuple[str, str]]:
        cone = cone_of(link)
        return [
            ('gap', f'{cone.distance:.3f} m, from {cone.near:.3f} to {cone.far:.3f}'),
            (self.across, f'up to {degrees(cone.half_angle):.1f} deg either side'),
        ]

    def promises(self, link: Link) -> list[str]:
        top = f'{link.leader.speed[1]:.4g} m/s'
        if link.convoy:
            return [
                'Each robot keeps the centre of the one ahead in view, and clear of its body, '
                "whatever the head's driver asks for, turning on the spot and reversing included.",
                'Every robot waits for the one behind. The head must drive through the governor, '
                f'which makes it wait too, and keeps it to {top}.',
            ]
        how = 'turning on the spot and reversing included'
        if not self.any_motion(link):
            how = 'turning on the spot included, short of closing in: the follower never backs away'
        first = (
            "The leader's centre stays in view and the bodies stay apart, "
            f'whatever the leader does within {top}, {how}.'
        )
        if not has_tag(link):
            return [first]
        radius = self.tightest_radius(link)
        path = f'on curves of radius {radius:.2f} m or more' if radius else 'in a straight line'
        return [first, f'Its tag stays readable while it drives forward, at any pace, {path}.']

    def refusal(self, scenario: Scenario) -> tuple[str, str] | None:
        if scenario.orbit:
            return ORBIT_REFUSAL
        if scenario.method == 'polytope':
            return 'method', 'the cone law has no polytope of gains. Remove this key'
        return None


def cone_of(link: Link) -> Cone:
    """Return the cone of a designed link."""
    assert link.follower.cone, 'a design has one'
    return link.follower.cone


def has_tag(link: Link) -> bool:
    """Tell whether the sensor recognises the leader only from some sides."""
    sensor = link.follower.sensor
    return sensor is not None and min(sensor.tag_angle, sensor.view_angle) < pi


def all_round(link: Link) -> bool:
    """Tell whether the follower finds its leader at any bearing."""
    return link.follower.sensor is None or link.follower.sensor.field_of_view >= tau


def response_time(link: Link) -> float:
    """Return the time in which the law corrects an error, in seconds."""
    return max(link.errors.latency, _QUICKEST)


def marker_offset(link: Link) -> float:
    """Return how far from the leader's centre a lidar's fix may be, with the heading unknown."""
    return hypot(*link.marker.mount[:2]) if link.marker and _by_lidar(link) else 0.0


def marker_radius(link: Link) -> float:
    """Return how much nearer than the marker's centre a lidar's beam may end."""
    return link.marker.diameter / 2 if link.marker and _by_lidar(link) else 0.0


def position_error(link: Link) -> float:
    """Return e, the radius of the disc that holds the error of a measured position."""
    return 2**0.5 * link.errors.position + marker_offset(link)


def _by_lidar(link: Link) -> bool:
    return link.follower.sensor is not None and link.follower.sensor.kind == 'lidar'
