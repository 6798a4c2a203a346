"""What a scenario says, as frozen records. docs/scenarios.md describes each key."""

from dataclasses import dataclass
from functools import cached_property
from math import atan2, cos, hypot, pi, sin

from vmp_follower.model.cone import Cone
from vmp_follower.model.pose import ORIGIN, Pose, Triple, wrap

FORMAT_VERSION = 1
MAX_ROBOTS = 2000
MAX_TURN_RATE = 20.0
METHODS = ('exact', 'polytope')
DEFAULT_LAW = 'box'
MOTIONS = ('stop_and_go', 'line', 'circle', 'figure_eight', 'random', 'paper', 'goals')
SENSOR_KINDS = CAMERA, LIDAR = 'camera', 'lidar'
# Radians a metre. Wheels 0.16 m apart whose radii differ by 0.3 % turn by this much unnoticed.
DEFAULT_DRIFT = 0.02

Range = tuple[float, float]
Gain = tuple[Triple, Triple]


def sparse_gain(k11: float, k22: float, k23: float) -> Gain:
    """Return the paper's form of K: speed from the gap, turn rate from the other two states."""
    return (float(k11), 0.0, 0.0), (0.0, float(k22), float(k23))


@dataclass(frozen=True)
class Box:
    """The set that the relative state must stay in: d, a, w and b in docs/theory.md."""

    distance: float
    half_length: float
    half_width: float
    half_angle: float

    @cached_property
    def half(self) -> Triple:
        """The half sizes, in the order of the state."""
        return self.half_length, self.half_width, self.half_angle

    def use(self, state: Triple) -> float:
        """Return the share of the box that `state` uses; above 1 it is outside."""
        return max(
            abs(state[0]) / self.half_length,
            abs(state[1]) / self.half_width,
            abs(state[2]) / self.half_angle,
        )


@dataclass(frozen=True)
class Sensor:
    """Where a follower can see its leader. `mount` is the sensor's pose on the follower.

    `view_angle` bounds the leader's heading from the follower's, and `tag_angle` from the line
    of sight.
    """

    field_of_view: float
    range: Range
    view_angle: float = pi / 2
    mount: Pose = ORIGIN
    tag_angle: float = pi
    kind: str = CAMERA

    def sees(self, leader: Pose) -> bool:
        """Tell whether a leader at this pose, in the follower's frame, is recognised."""
        x, y, _ = self.mount.sees(leader)
        return (
            self.range[0] <= hypot(x, y) <= self.range[1]
            and abs(atan2(y, x)) <= self.field_of_view / 2
            and abs(leader.yaw) <= self.view_angle
            and (self.tag_angle >= pi or self.obliquity(leader) <= self.tag_angle)
        )

    def obliquity(self, leader: Pose) -> float:
        """Return the angle between the line of sight and the heading of a leader at this pose."""
        x, y, yaw = self.mount.sees(leader)
        return abs(wrap(yaw - atan2(y, x)))


@dataclass(frozen=True)
class Marker:
    """What a lidar sees of a robot: something round, and where that is on the robot."""

    diameter: float
    mount: Pose = ORIGIN


@dataclass(frozen=True)
class Errors:
    """Bounds on what separates a real follower from the paper's.

    `drift` is the heading that an odometry may gain, in radians a metre. No certificate reads it.
    """

    latency: float = 0.0
    position: float = 0.0
    heading: float = 0.0
    speed: float = 0.0
    turn_rate: float = 0.0
    drift: float = DEFAULT_DRIFT

    @property
    def ideal(self) -> bool:
        """Whether the follower is the paper's, as far as a certificate can tell."""
        return self == Errors(drift=self.drift)

    @property
    def measurement(self) -> Triple:
        """The bound on the error of each measured state."""
        return self.position, self.position, self.heading


@dataclass(frozen=True)
class Orbit:
    """Both robots on one circle: its turn rate rho, and the angle gamma between them."""

    turn_rate: float
    angle: float

    def centre(self, cruise_speed: float) -> Pose:
        """Return the leader's pose, in the follower's frame, when both are on the circle."""
        radius = cruise_speed / self.turn_rate
        return Pose(radius * sin(self.angle), radius * (1 - cos(self.angle)), self.angle)


@dataclass(frozen=True)
class Wheels:
    """The limit that both commands share: |v| + |omega| * separation / 2 <= top_speed."""

    separation: float
    top_speed: float


@dataclass(frozen=True)
class Body:
    """A robot's hardware. `name` is its preset, if it has one."""

    name: str | None = None
    radius: float = 0.0
    wheels: Wheels | None = None
    acceleration: float | None = None
    marker: Marker | None = None


@dataclass(frozen=True)
class LeaderSpec:
    """The limits that a leader keeps, and what it does in a simulation.

    `motion` is one of MOTIONS, or a script of (seconds, speed, turn rate) steps.
    """

    speed: Range
    turn_rate: float | None = None
    side_slip: float = 0.0
    body: Body = Body()
    motion: str | tuple[Triple, ...] = MOTIONS[0]


@dataclass(frozen=True)
class FollowerSpec:
    """A follower's base and sensor, its set and gain, and its first state in a simulation."""

    speed: Range
    turn_rate: float
    side_slip: float = 0.0
    body: Body = Body()
    sensor: Sensor | None = None
    box: Box | None = None
    gain: Gain | None = None
    start: Triple = (0.0, 0.0, 0.0)
    cone: Cone | None = None


@dataclass(frozen=True)
class Certificate:
    """The record of a proof: each link's margin, and a digest of the values that it covers."""

    margins: tuple[float, ...]
    digest: str


@dataclass(frozen=True)
class Scenario:
    """A leader and its followers. With everything filled in and a certificate, a design."""

    leader: LeaderSpec
    followers: tuple[FollowerSpec, ...]
    cruise_speed: float
    method: str = METHODS[0]
    law: str = DEFAULT_LAW
    errors: Errors = Errors()
    orbit: Orbit | None = None
    certificate: Certificate | None = None

    @cached_property
    def missing(self) -> str | None:
        """The first key that a design has and this scenario leaves to be found."""
        if any(follower.gain is None for follower in self.followers):
            return 'follower.gain'
        if not all(follower.box or follower.cone for follower in self.followers):
            return 'follower.box'
        return 'leader.turn_rate' if self.leader.turn_rate is None else None

    @cached_property
    def repeats(self) -> bool:
        """Whether every follower is the same one, as under the key `follower`."""
        return all(follower == self.followers[0] for follower in self.followers)

    @property
    def bodies(self) -> tuple[Body, ...]:
        """Every robot's hardware, the head's first."""
        return (self.leader.body, *(follower.body for follower in self.followers))
