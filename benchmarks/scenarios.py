"""The shipped scenarios, and the variations of them that several benchmarks use."""

from dataclasses import replace
from functools import cache

from vmp_follower.design.designer import design
from vmp_follower.model.files.storage import load
from vmp_follower.model.scenario import Scenario


def resized(scenario: Scenario, robots: int) -> Scenario:
    """Return a scenario with its first follower repeated, to make `robots` with the head."""
    return replace(scenario, followers=scenario.followers[:1] * (robots - 1), certificate=None)


def certified(scenario: Scenario) -> Scenario:
    """Return the scenario's design, which has to be certified."""
    verdict = design(scenario)
    if not verdict.certified:
        raise RuntimeError(f'a benchmark needs a certified design: {verdict.reason}')
    return verdict.design


@cache
def designed(name: str, robots: int | None = None) -> Scenario:
    """Return the design of a shipped scenario, with its own number of robots unless given."""
    return certified(resized(load(name), robots) if robots else load(name))
