"""An opponent that uses everything the assumptions allow to push a link out of its set."""

from collections.abc import Callable
from random import Random

from vmp_follower.model.link import design_link
from vmp_follower.model.scenario import Scenario
from vmp_follower.sim.laws import SIMULATED
from vmp_follower.sim.metrics import judge
from vmp_follower.sim.run import Run
from vmp_follower.sim.simulate import EPOCH


def attack(
    design: Scenario,
    duration: float = 60.0,
    seed: int = 0,
    progress: Callable[[str], None] = lambda text: None,
) -> Run:
    """Play episodes for `duration` seconds in all, and return the worst."""
    random, law = Random(seed), SIMULATED[design.law]
    length = min(
        duration, law.episode_length(design_link(design, 0)) * len(design.followers) ** 0.5
    )
    count, first = max(round(duration / length), 1), random.randrange(8)

    def play(number: int) -> Run:
        progress(f'episode {number + 1} of {count}')
        return law.episode(design, random, first + number).play(length, EPOCH)

    return max(map(play, range(count)), key=_harm)


def _harm(run: Run) -> tuple[bool, float]:
    outcome = judge(run)
    return not outcome.holds, max(link.box_use for link in outcome.links)
