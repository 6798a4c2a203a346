"""Each law's search: from a scenario to values that may be certified, or NoDesignError."""

from collections.abc import Callable

from vmp_follower.design.search.box import complete_box
from vmp_follower.design.search.cone import complete_cone
from vmp_follower.design.search.trail import complete_trail
from vmp_follower.design.search.tuner import Progress
from vmp_follower.model.scenario import Scenario

SEARCHES: dict[str, Callable[[Scenario, Progress], Scenario]] = {
    'box': complete_box,
    'cone': complete_cone,
    'trail': complete_trail,
}
