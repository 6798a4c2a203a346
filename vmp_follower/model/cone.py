"""The numbers that a design gives the cone law. docs/theory.md defines them."""

from dataclasses import dataclass

HEARING = 0.5  # Seconds for which a robot acts on word from the one behind: two lost lidar scans.


@dataclass(frozen=True)
class Cone:
    """The sector near <= r <= far, |phi| <= half_angle, and the commands that keep it.

    The follower rests at `distance`. Its command is K s, within `top_speed` and `top_turn`, for
    any s within the two slacks of the measured one. It must back away below `back`.

    In a convoy the robot ahead waits unless the gap is between `hold_near` and `hold_far`.

    Behind a leader that keeps to its radius, the state stays in the smaller sector of `tag_near`,
    `tag_far` and `tag_half_angle`, and the leader's heading within `tag_limit` of the line of
    sight. Near that limit, the bearing is at most `tag_lean` on the outside of the bend.

    A zero means that the design has no such part.
    """

    near: float
    distance: float
    far: float
    half_angle: float
    gap_slack: float
    bearing_slack: float
    top_speed: float
    top_turn: float
    back: float = 0.0
    hold_near: float = 0.0
    hold_far: float = 0.0
    tag_near: float = 0.0
    tag_far: float = 0.0
    tag_half_angle: float = 0.0
    tag_lean: float = 0.0
    tag_limit: float = 0.0
