"""From a scenario to a certified design, or to advice."""

from vmp_follower.design.proof.marker import unmarked
from vmp_follower.design.proof.verdict import Verdict, verify
from vmp_follower.design.search.advice import explain
from vmp_follower.design.search.completion import complete
from vmp_follower.design.search.laws import with_alternative
from vmp_follower.design.search.steps import Stuck, link_prefix
from vmp_follower.design.search.tuner import Progress
from vmp_follower.model.exceptions import NoDesignError
from vmp_follower.model.scenario import Scenario


def design(scenario: Scenario, progress: Progress = lambda text: None) -> Verdict:
    """Find what the scenario omits, and verify the result.

    Raise NoDesignError, with the limits to change, if nothing certifiable is found. A scenario
    that omits nothing is only verified. `progress` is told what is being worked on.
    """
    if scenario.missing is None:
        return verify(scenario, progress)
    for index in range(len(scenario.followers)):
        if fault := unmarked(scenario, index):
            raise NoDesignError(link_prefix(scenario, index) + fault)
    try:
        return complete(scenario, progress)
    except Stuck as stuck:
        error = explain(scenario, stuck, progress)
    except NoDesignError as refusal:
        error = refusal
    raise with_alternative(scenario, error)
