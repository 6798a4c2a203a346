"""One follower and the robot ahead of it, with every value filled in."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

from vmp_follower.model.exceptions import InputError
from vmp_follower.model.laws import LAWS, Law
from vmp_follower.model.pose import Pose, Triple, Velocity, clip
from vmp_follower.model.presets import PRESETS, marker_seen
from vmp_follower.model.scenario import (
    DEFAULT_LAW,
    LIDAR,
    Box,
    Errors,
    FollowerSpec,
    Gain,
    Marker,
    Orbit,
    Range,
    Scenario,
    Sensor,
    sparse_gain,
)


@dataclass(frozen=True)
class Limits:
    """What a leader may do while it cruises. Below cruise, all of it scales with the pace."""

    speed: Range
    turn_rate: float
    side_slip: float = 0.0
    orbit_rate: float = 0.0

    def pace(self, speed: float) -> float:
        """Return lambda = min(1, speed / least cruising speed), and 0 when reversing."""
        return clip(speed / self.speed[0], 0.0, 1.0)

    def breach(self, velocity: Velocity, slack: Velocity) -> str | None:
        """Say how a velocity breaks the limits by more than `slack`, if it does."""
        if velocity.speed < -slack.speed:
            return 'the leader is reversing'
        if velocity.speed > self.speed[1] + slack.speed:
            return 'the leader is too fast'
        pace = self.pace(velocity.speed)
        excess = abs(velocity.turn_rate - pace * self.orbit_rate) - pace * self.turn_rate
        return 'the leader turns too tightly' if excess > slack.turn_rate else None


@dataclass(frozen=True)
class Link:
    """The problem that one certificate answers. `contact` is the gap at which bodies touch.

    `marker` is what the follower's lidar sees of the robot ahead, if that is known. In a
    `convoy` the robot ahead waits for this one. `first_gap` is the usual gap of the chain's first
    link, if that is not this one's.
    """

    leader: Limits
    follower: FollowerSpec
    box: Box
    gain: Gain
    cruise_speed: float
    errors: Errors = Errors()
    orbit: Orbit | None = None
    contact: float = 0.0
    law: Law = LAWS[DEFAULT_LAW]
    marker: Marker | None = None
    convoy: bool = False
    first_gap: float | None = None

    @cached_property
    def lidar(self) -> Sensor | None:
        """The follower's sensor if that is a lidar, and otherwise its preset's lidar."""
        sensor, preset = self.follower.sensor, PRESETS.get(self.follower.body.name or '')
        if sensor and sensor.kind == LIDAR:
            return sensor
        return preset.lidar if preset else None

    @cached_property
    def centre(self) -> Pose:
        """The leader's pose, in the follower's frame, at the centre of the box."""
        return self.orbit.centre(self.cruise_speed) if self.orbit else Pose(self.box.distance)

    @cached_property
    def turn_range(self) -> Range:
        """The follower's least and greatest turn rate, leaving the wheels its least speed."""
        follower, wheels = self.follower, self.follower.body.wheels
        most = inf
        if wheels:
            most = 2 * (wheels.top_speed - max(follower.speed[0], 0.0)) / wheels.separation
        middle = self.leader.orbit_rate
        low, high = middle - follower.turn_rate, middle + follower.turn_rate
        return clip(low, -most, most), clip(high, -most, most)

    @cached_property
    def nearest(self) -> float:
        """The least distance between the robots' centres while the state is in the set."""
        return self.law.nearest(self)

    @cached_property
    def rest_speed(self) -> float:
        """The reported speed up to which a leader counts as stopped."""
        least = self.leader.speed[0]
        return clip(self.errors.speed, 0.02 * least, 0.1 * least)

    @cached_property
    def slack(self) -> Velocity:
        """How far a leader's reported velocity may pass its limits and be put down to noise."""
        return Velocity(self.rest_speed, max(self.errors.turn_rate, 0.02 * self.leader.turn_rate))

    def state(self, leader: Pose) -> Triple:
        """Return s, measured from the centre of the set: (dp1, p2, beta) for a box."""
        return self.law.state(self, leader)

    def pose(self, state: Triple) -> Pose:
        """Return the leader's pose, in the follower's frame, at a state."""
        return self.law.pose(self, state)


def leader_limits(scenario: Scenario, index: int) -> Limits:
    """Return the limits of what follower `index` follows.

    That is the head, if the law `follows_head`. Otherwise it is the robot ahead, whose base may
    miss its commands by the errors.
    """
    if index == 0 or LAWS[scenario.law].follows_head:
        head = scenario.leader
        rate = scenario.orbit.turn_rate if scenario.orbit else 0.0
        return Limits(head.speed, head.turn_rate or 0.0, head.side_slip, rate)
    ahead, errors = scenario.followers[index - 1], scenario.errors
    speed = ahead.speed[0] - errors.speed, ahead.speed[1] + errors.speed
    return Limits(speed, ahead.turn_rate + errors.turn_rate, ahead.side_slip)


def draft_link(scenario: Scenario, index: int) -> Link:
    """Return link `index` with zeros for whatever the design has yet to find."""
    follower, law = scenario.followers[index], LAWS[scenario.law]
    ahead = scenario.followers[index - 1].body if index else scenario.leader.body
    distance = scenario.orbit.centre(scenario.cruise_speed).x if scenario.orbit else 0.0
    first, own = scenario.followers[0].box, follower.box
    apart = law.follows_head and first and not (own and own.distance == first.distance)
    return Link(
        leader=leader_limits(scenario, index),
        follower=follower,
        box=law.box(follower) or Box(distance, 0.0, 0.0, 0.0),
        gain=follower.gain or sparse_gain(0.0, 0.0, 0.0),
        cruise_speed=scenario.cruise_speed,
        errors=scenario.errors,
        orbit=scenario.orbit,
        contact=ahead.radius + follower.body.radius,
        law=law,
        marker=marker_seen(follower.body, ahead),
        convoy=law.waits and len(scenario.followers) > 1,
        first_gap=first.distance if first and apart else None,
    )


def design_link(design: Scenario, index: int) -> Link:
    """Return link `index` of a design, which must leave nothing to be found."""
    if design.missing:
        raise InputError(
            f'{design.missing} is not given, so this is a scenario and not yet a design. '
            'Run: vmp design FILE -o DESIGN'
        )
    return draft_link(design, index)


def links(design: Scenario) -> tuple[Link, ...]:
    """Return every link of a design, the one behind the head first."""
    return tuple(design_link(design, index) for index in range(len(design.followers)))
