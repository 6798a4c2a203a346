"""Filling in what a scenario omits, and handing the result to the proof."""

from vmp_follower.design.proof.verdict import Verdict, verify
from vmp_follower.design.search.laws import SEARCHES
from vmp_follower.design.search.tuner import Progress
from vmp_follower.model.exceptions import InputError, NoDesignError
from vmp_follower.model.files.writer import reread
from vmp_follower.model.scenario import Scenario


def complete(scenario: Scenario, progress: Progress) -> Verdict:
    """Return a certified design. Raise Stuck if other limits might give one, else NoDesignError."""
    verdict = verify(SEARCHES[scenario.law](scenario, progress), progress)
    try:
        reread(verdict.design)
    except InputError as error:
        raise NoDesignError(f'the design found is beyond what a file holds ({error})') from None
    if not verdict.certified:
        raise NoDesignError(verdict.reason)
    return verdict
