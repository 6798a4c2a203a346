"""One way, within a design's assumptions, for the leader to leave the box."""

from dataclasses import dataclass

from vmp_follower.model.pose import Triple, Velocity


@dataclass(frozen=True)
class Counterexample:
    """Start link number `link` at `state` and keep everything else constant.

    The follower measures the state plus `measurement_error`, holds each command for `hold`
    seconds (0: it acts continuously), and its base adds `base_error`.
    """

    link: int
    face: str
    state: Triple
    leader: Velocity
    leader_slip: float
    follower_slip: float
    measurement_error: Triple
    base_error: Velocity
    hold: float
    outward_rate: float

    def __str__(self) -> str:
        state = ', '.join(f'{value:.4g}' for value in self.state)
        return (
            f'from (dp1, p2, beta) = ({state}), a leader at {self.leader.speed:.4g} m/s and '
            f'{self.leader.turn_rate:.4g} rad/s leaves by the {self.face} face '
            f'at {self.outward_rate:.3g} a second'
        )
