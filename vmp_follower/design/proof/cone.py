"""The cone law's certificate: the inequalities of docs/theory.md, in its order and its symbols.

Each is written once. `certify_cone` evaluates it on intervals that round outward, and the search
on plain floats.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict
from types import SimpleNamespace
from typing import Any

from vmp_follower.design.proof.cone_view import clearances, parallax, view_edges
from vmp_follower.design.proof.interval import Interval
from vmp_follower.design.proof.numbers import Number, cos, greater, lesser, lower_end, sin
from vmp_follower.design.proof.result import Proof
from vmp_follower.model.cone import HEARING
from vmp_follower.model.laws.cone import has_tag, marker_offset
from vmp_follower.model.link import Link

Margins = dict[str, Number]

WIDEST = 1.5  # Radians, just short of a right angle, at which driving no longer changes the range.
_ROOT_TWO = 1.41422  # Rounded up. A position error on each axis fits in a disc this much larger.

FAULTS = {
    'drive': 'top_speed is too low to match the leader',
    'turn': 'top_turn is too low to follow the leader',
    'near': 'the leader can come nearer than near',
    'far': 'the leader can get beyond far',
    'bearing': 'the leader can swing out of the cone before the follower turns',
    'make way': 'the robot ahead waits at gaps that the follower does not leave',
    'catch up': 'hold_far is too near distance',
    'one way': 'hold_far is too near hold_near',
    'tag near': 'the gap can fall below tag_near',
    'tag far': 'the gap can pass tag_far',
    'tag turn': 'top_turn is too low to follow the tag',
    'tag bearing': 'the bearing can pass tag_half_angle',
    'tag lean': 'the bearing can pass tag_lean on the outside of a bend',
    'no backing': 'the follower may back up on noise, which turns the tag away',
    'readable': 'the sensor cannot read the tag at tag_limit',
    'radius': 'the tag can turn further than the sensor reads it',
    'speed limit': 'the follower is too slow',
    'reverse limit': 'the follower cannot reverse fast enough',
    'turn limit': 'the follower turns too slowly',
    'wheels': "the follower's wheels cannot drive and turn fast enough at once",
    'bodies': 'the bodies can touch',
    'field of view': 'the cone reaches outside sensor.field_of_view',
    'nearest seen': 'the cone comes nearer than sensor.range allows',
    'farthest seen': 'the cone reaches beyond sensor.range',
}


def certify_cone(link: Link) -> Proof:
    """Prove a link. The conditions are only sufficient, so one that fails leaves it undecided."""
    cone = link.follower.cone
    assert cone, 'a design has one'
    if flaw := unsupported(link) or _malformed(link):
        return Proof('undecided', f'undecided: {flaw}')
    gain = link.gain[0][0], link.gain[1][1]
    curvature = Interval.of(link.leader.turn_rate) / link.leader.speed[0]
    found = Conditions(link, Interval.of).margins(asdict(cone), gain, curvature)
    margins = {name: lower_end(value) for name, value in found.items()}
    for name, margin in margins.items():
        if not margin >= 0:
            return Proof('undecided', f'undecided: {FAULTS[name]}, by {-margin:.3g}', margins)
    return Proof('certified', 'the leader cannot leave the cone', margins)


def unsupported(link: Link) -> str | None:
    """Say why no cone can be proved for these robots, if none can."""
    follower, sensor = link.follower, link.follower.sensor
    if follower.speed[0] > 0:
        return 'the cone law needs a follower that can stop, so its least speed must be 0 or less'
    if (has_tag(link) or link.convoy) and (follower.side_slip or link.leader.side_slip):
        return 'the cone law takes side slip only in a pair whose sensor needs no tag'
    if has_tag(link) and link.convoy:
        return (
            'a robot in a cone convoy may turn on the spot, which hides its tag. '
            'Use sensor: lidar, or law: trail'
        )
    if sensor and sensor.field_of_view < math.tau:
        left, right = view_edges(link)
        if not left > 0 > right:
            return 'the sensor does not look straight ahead, where the leader is. Turn sensor.mount'
    return None


def _malformed(link: Link) -> str | None:
    """Check the order of the design's own numbers, on which the inequalities rely."""
    cone, ((k11, k12, k13), (k21, k22, k23)) = link.follower.cone, link.gain
    assert cone
    if k12 or k13 or k21 or k23 or not (k11 > 0 and k22 > 0):
        return 'the gain must be [[k11, 0, 0], [0, k22, 0]], with both above zero'
    if not all(value >= 0 for value in asdict(cone).values()):
        return 'the cone has a negative value'
    if not (0 < cone.near < cone.distance < cone.far and 0 < cone.half_angle <= WIDEST):
        return f'the cone needs 0 < near < distance < far, and a half_angle up to {WIDEST} rad'
    if max(cone.back, cone.hold_near) > cone.distance - cone.gap_slack:
        return 'back and hold_near must be at most distance less gap_slack'
    tag = cone.tag_near, cone.tag_far, cone.tag_half_angle, cone.tag_lean, cone.tag_limit
    if any(bool(value) != has_tag(link) for value in tag):
        return 'the cone has tag_ values exactly when the sensor limits the angle of the leader'
    if any(bool(value) != link.convoy for value in (cone.hold_near, cone.hold_far)):
        return 'the cone has hold_ values exactly when it is for a convoy'
    if cone.tag_limit and not (
        cone.near <= cone.tag_near < cone.tag_far <= cone.far
        and cone.tag_lean <= cone.tag_half_angle <= cone.half_angle
        and cone.tag_limit <= WIDEST
    ):
        return "the tag's sector must lie within the cone"
    return None


class Conditions:
    """The margins of one link, for any cone and gain. `lift` turns a float into a Number."""

    def __init__(self, link: Link, lift: Callable[[float], Number]) -> None:
        self._link, self._lift, errors = link, lift, link.errors
        self._zero, self._T = lift(0.0), lift(errors.latency)
        self._e = lift(errors.position) * _ROOT_TWO + marker_offset(link)
        self._eps_v, self._eps_w = lift(errors.speed), lift(errors.turn_rate)
        self._slip = lift(link.follower.side_slip)

    def margins(
        self, cone: Mapping[str, float], gain: tuple[float, float], curvature: Number
    ) -> Margins:
        """Return what is to spare in each inequality. All must be at least zero."""
        link, lift = self._link, self._lift
        c = SimpleNamespace(**{name: lift(value) for name, value in cone.items()})
        c.k_r, c.k_phi = map(lift, gain)
        c.ramp_r, c.ramp_phi = (self._ramp(k) for k in gain)
        c.F = c.top_speed + self._eps_v  # The follower's true top speed.
        c.stop = c.distance - c.gap_slack  # No forward command below this measured range,
        c.go = c.distance + c.gap_slack  # and one is required above this.
        c.V = lift(link.leader.speed[1])
        if cone['hold_far']:
            c.V = greater(c.V, c.F)
        c.V = c.V + link.leader.side_slip + self._slip
        c.driven = c.stop - self._e - (c.V + c.F) * self._T  # Nearer, it is not driving forward.
        waits, backs = bool(cone['hold_far']), bool(cone['back'])
        found = self._convoy(c, backs) if waits else self._pair(c, backs)
        found |= self._bearing(c) | self._hardware(c, cone) | clearances(link, c, lift)
        if cone['tag_limit']:
            found |= self._tag(c, backs, curvature)
        return found

    def _ramp(self, gain: float) -> Number:
        """Return tau of the overshoot lemma. Any m from 0 to T gives an upper bound."""
        m = self._lift(min(self._link.errors.latency, 1 / gain))
        return self._T - m + m * m * gain / 2

    def _coast(self, c: Any) -> Number:
        """Return the least range behind a leader that does not close."""
        rate = c.F + self._slip
        run = lesser(rate * self._T, rate * c.ramp_r + (self._eps_v + self._slip) * self._T)
        return c.stop - self._e - run

    def _pair(self, c: Any, backs: bool) -> Margins:
        need = c.V / cos(c.half_angle) + self._eps_v
        opening = c.V + (c.F if backs else self._zero)
        found = {
            'drive': c.top_speed - need,
            'far': c.far - (c.go + self._e + need / c.k_r + opening * c.ramp_r),
        }
        if not backs:
            return found | {'near': self._coast(c) - c.near}
        threshold = c.back - self._e - need / c.k_r
        stopped = lower_end(c.driven - threshold - c.V * self._T) > 0
        closing = c.V if stopped else c.V + c.F
        return found | {'near': threshold - closing * c.ramp_r - c.near}

    def _convoy(self, c: Any, backs: bool) -> Margins:
        late = self._T * 2 + HEARING
        found = {
            'drive': c.top_speed - self._eps_v * 2,
            'near': c.hold_near - self._e - c.V * late - c.F * self._T - c.near,
            'far': c.far - (c.hold_far + self._e + c.V * late),
            'catch up': c.hold_far - c.go - greater((c.V + c.F) * self._T, c.F * 2 / c.k_r),
            'one way': c.hold_far - c.hold_near - c.top_speed / c.k_r - self._e * 2,
        }
        return found | {'make way': (c.back if backs else c.stop) - c.hold_near - c.F / c.k_r}

    def _bearing(self, c: Any) -> Margins:
        both = c.V + c.F * sin(c.half_angle)
        push = greater(c.V / c.near, both / greater(c.near, c.driven)) + self._eps_w
        rate = both / c.near + self._eps_w + c.top_turn
        reach = self._blur(c, c.near) + push / c.k_phi + rate * c.ramp_phi
        return {'turn': c.top_turn - push, 'bearing': c.half_angle - reach}

    def _blur(self, c: Any, near: Number) -> Number:
        """Return the slack plus the measured bearing's error: asin(x) <= x + 0.6 x^3 up to 1.

        From x = 1 on, the result passes WIDEST, and the certificate fails.
        """
        x = self._e / near
        return c.bearing_slack + x + x * x * x * 0.6

    def _tag(self, c: Any, backs: bool, curvature: Number) -> Margins:
        sensor, T = self._link.follower.sensor, self._T
        assert sensor
        need = c.V / cos(c.tag_half_angle) + self._eps_v
        own = c.F * sin(c.tag_half_angle) / c.tag_near
        calm = own + self._eps_w  # The push on the bearing from the side that the leader is not on.
        push = calm + c.V * sin(c.tag_limit) / c.tag_near
        blur = self._blur(c, c.tag_near)
        reach = blur + push / c.k_phi + (push + c.top_turn) * c.ramp_phi
        ratio = c.tag_far / c.tag_near  # Its logarithm is at most (x - 1 / x) / 2.
        spread = (ratio - c.tag_near / c.tag_far) / 2
        least = c.tag_limit - sin(c.tag_lean) / cos(c.tag_lean) * spread
        # The time for which the leader has been on one side before its heading nears the limit.
        settle = greater(least / (curvature * c.V + own + 1e-9) - T * 2, self._zero)
        settled = greater(
            (c.tag_half_angle + (blur * c.k_phi + calm) * settle) / (c.k_phi * settle + 1),
            c.tag_half_angle - (c.top_turn - calm) * settle,
        )
        lean = settled + (calm + c.top_turn) * c.ramp_phi
        found = {
            'tag near': self._coast(c) - c.tag_near,
            'tag far': c.tag_far - (c.go + self._e + need / c.k_r + c.V * c.ramp_r),
            'tag turn': c.top_turn - push,
            'tag bearing': c.tag_half_angle - reach,
            'tag lean': c.tag_lean - lesser(lean, reach),
            'readable': lesser(
                sensor.tag_angle - parallax(self._link, c, self._lift),
                sensor.view_angle - c.tag_half_angle,
            )
            - c.tag_limit,
            'radius': sin(greater(least - c.tag_lean, -1.0)) / (c.tag_far * cos(c.tag_lean))
            - curvature,
        }
        return found | ({'no backing': c.tag_near - self._e - c.back} if backs else {})

    def _hardware(self, c: Any, cone: Mapping[str, float]) -> Margins:
        follower, lift, waits = self._link.follower, self._lift, cone['hold_far']
        # The sign of a difference of two floats is exact, so a command may equal its limit.
        found = {
            'speed limit': lift(follower.speed[1] - cone['top_speed']),
            'turn limit': lift(follower.turn_rate - cone['top_turn']),
        }
        if cone['back']:
            found['reverse limit'] = lift(-follower.speed[0] - cone['top_speed'])
        if wheels := follower.body.wheels:
            # A robot that is waited for needs only half of its speed in a turn, to make way.
            rim = c.top_turn * wheels.separation / 2
            found['wheels'] = -(
                greater(rim + c.top_speed / 2, c.top_speed) if waits else rim + c.top_speed
            )
            found['wheels'] += wheels.top_speed
        return found
