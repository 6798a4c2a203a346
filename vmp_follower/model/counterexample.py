"""One way, within a design's assumptions, for the leader to leave the box."""

from dataclasses import dataclass
from typing import Any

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

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> 'Counterexample':
        """Return what `dataclasses.asdict` gave, or raise ValueError, KeyError or TypeError."""

        def number(value: Any) -> float:
            if not abs(value) < 1e6:
                raise ValueError(value)
            return float(value)

        (s1, s2, s3), (n1, n2, n3) = (map(number, data[k]) for k in ('state', 'measurement_error'))
        return cls(
            link=int(number(data['link'])),
            face=str(data['face']),
            state=(s1, s2, s3),
            leader=Velocity(*map(number, data['leader'])),
            leader_slip=number(data['leader_slip']),
            follower_slip=number(data['follower_slip']),
            measurement_error=(n1, n2, n3),
            base_error=Velocity(*map(number, data['base_error'])),
            hold=abs(number(data['hold'])),
            outward_rate=number(data['outward_rate']),
        )

    def __str__(self) -> str:
        state = ', '.join(f'{value:.4g}' for value in self.state)
        return (
            f'from (dp1, p2, beta) = ({state}), a leader at {self.leader.speed:.4g} m/s and '
            f'{self.leader.turn_rate:.4g} rad/s leaves by the {self.face} face '
            f'at {self.outward_rate:.3g} a second'
        )
