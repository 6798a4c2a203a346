"""Each law's search: from a scenario to values that may be certified, or NoDesignError."""

from collections.abc import Callable

from vmp_follower.design.search.box import complete_box
from vmp_follower.design.search.cone import complete_cone
from vmp_follower.design.search.cone_instead import cone_instead
from vmp_follower.design.search.trail import complete_trail
from vmp_follower.design.search.tuner import Progress
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.scenario import Scenario

SEARCHES: dict[str, Callable[[Scenario, Progress], Scenario]] = {
    'box': complete_box,
    'cone': complete_cone,
    'trail': complete_trail,
}
# For a law whose search has failed, what says that another law has a design.
ALTERNATIVES: dict[str, Callable[[Scenario], str | None]] = {
    'box': cone_instead,
    'trail': cone_instead,
}


def with_alternative(scenario: Scenario, error: NoDesignError) -> NoDesignError:
    """Return the error, with word of another law that has a design, if one has."""
    offer = ALTERNATIVES.get(scenario.law)
    if not offer or not (found := offer(scenario)):
        return error
    return NoDesignError(f'{error.reason}. {found}', error.shortfalls)
