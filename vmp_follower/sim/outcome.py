"""How a run went, in figures and in words."""

from dataclasses import dataclass

import numpy as np

from vmp_follower.sim.claims import FalseClaim
from vmp_follower.sim.contacts import Contact


@dataclass(frozen=True, eq=False)
class LinkOutcome:
    """How one link did. The arrays have a row for each sample.

    `states` are what the certified set bounds, on the law's `axes`. `in_view` needs the tag to
    face the sensor, and `centre_in_view` does not. `caused_collision` is whether this follower
    drove into anything, and `together` whether it was with its leader at the end. `clearance` is
    its body's from the room and from passers-by.
    """

    states: np.ndarray
    use: np.ndarray
    in_view: float | None  # The share of the samples; None without a sensor.
    closest: float
    collided: bool
    path_error: float
    claimed: float
    false_claims: int
    commands_outside: int
    false_spells: tuple[FalseClaim, ...] = ()
    caused_collision: bool = False
    centre_in_view: float | None = None
    tag_claimed: float = 0.0
    together: bool = True
    falsely_claimed: np.ndarray | None = None
    clearance: np.ndarray | None = None

    @property
    def longest_false_claim(self) -> float:
        """The seconds for which the guarantee was falsely claimed without a break."""
        return max((spell.stop - spell.start for spell in self.false_spells), default=0.0)

    @property
    def box_use(self) -> float:
        """The largest share of the certified set that was used. Above 1 the leader was outside."""
        return float(self.use.max())

    def summary(self) -> dict[str, object]:
        """Return the figures, without the samples."""
        samples = 'states', 'use', 'falsely_claimed', 'clearance'
        least = np.inf if self.clearance is None else float(self.clearance.min())
        return {
            'box_use': self.box_use,
            **{key: value for key, value in vars(self).items() if key not in samples},
            'longest_false_claim': self.longest_false_claim,
            'clearance': least if least < np.inf else None,
        }


@dataclass(frozen=True)
class Outcome:
    """How a run went. `breaches` are (from, until, how) for the head outside its limits."""

    links: tuple[LinkOutcome, ...]
    breaches: tuple[tuple[float, float, str], ...]
    duration: float
    contacts: tuple[Contact, ...] = ()
    goals: int = 0
    goals_reached: int = 0
    room: str | None = None
    set_name: str = 'box'

    @property
    def arrived(self) -> bool:
        """Whether the head reached every goal, and each follower ended with its leader."""
        return self.goals_reached == self.goals and all(link.together for link in self.links)

    @property
    def holds(self) -> bool:
        """Whether every link stayed in its certified set.

        A follower leaves that to take a corner. So in a room: whether nothing was touched, and no
        follower was left behind.
        """
        if self.room is not None:
            return not self.contacts and all(link.together for link in self.links)
        return all(link.box_use <= 1 for link in self.links)

    @property
    def verdict(self) -> str:
        """The result in a sentence or two."""
        said = self._of_the_set() if self.room is None else self._of_the_room()
        return said + f' The leader reached {self.goals_reached} of {self.goals} goals.' * bool(
            self.goals
        )

    def _of_the_set(self) -> str:
        number, worst = max(enumerate(self.links, 1), key=lambda each: each[1].box_use)
        chain, share = len(self.links) > 1, f'{100 * worst.box_use:.0f} %'
        if self.holds:
            who = 'Every leader stayed in its' if chain else 'The leader stayed in the'
            return f'{who} {self.set_name} for {self.duration:.0f} s, using at most {share} of it.'
        who = f'The leader of link {number}' if chain else 'The leader'
        why = ''
        if self.breaches:
            why = f' At {self.breaches[0][0]:.1f} s {self.breaches[0][2]} for the design.'
        return f'{who} left the {self.set_name}, reaching {100 * worst.box_use:.1f} % of it.{why}'

    def _of_the_room(self) -> str:
        def name(robot: int) -> str:
            return (
                f'robot {robot}' if len(self.links) > 1 else ('the leader', 'the follower')[robot]
            )

        if self.contacts:
            time, robot, other, caused = min(self.contacts, key=lambda c: (c.time, not c.caused))
            other = name(int(other.split()[1])) if other.startswith('robot') else other
            return f'At {time:.1f} s {name(robot)} {"drove into" if caused else "touched"} {other}.'
        behind = [number for number, link in enumerate(self.links, 1) if not link.together]
        ending = (
            f'but {name(behind[0])} was left behind' if behind else 'and no robot was left behind'
        )
        return f'Nothing was touched in {self.duration:.0f} s, {ending}.'
