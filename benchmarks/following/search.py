"""The tightest radius that a law survives, and the parameters that make it tightest."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache, partial
from math import inf

import numpy as np

from benchmarks.following.arena import REAL, Arena, Law, Trace
from benchmarks.following.peers import Peer
from benchmarks.sample import sample

RADII = tuple(sorted({round(0.1 * 1.03**rung, 2) for rung in range(133)}))  # 0.1 to 5 m.
TRAINING = 1_000_000  # Tuning uses the seeds from here on, and results those from 0.
_GENERATIONS, _CANDIDATES, _ELITE, _SEEDS = 24, 48, 8, 12
_RESERVE = 0.02  # The view margin at which tuning tightens the radius.
_CALM_RESERVE = 0.06  # The margin that a calm peer keeps, since the judged leaders are harder.
_PENALTY = 30.0  # A margin short by 0.01 costs as much as a ride that is 35 % rougher.
_FURTHER = 400  # Leaders behind which a pair's finalists are compared.

Parameters = dict[str, float]
Score = Callable[[Law, Sequence[int]], np.ndarray]


def tightest(
    holds: Callable[[float, Sequence[int]], bool], seeds: Sequence[int], batch: int
) -> float:
    """Return the first of RADII at which every seed holds, or infinity.

    Bisect on one batch. Then go round the batches, a rung up at each failure, until all have held.
    """
    batches = [seeds[start : start + batch] for start in range(0, len(seeds), batch)]
    rung = bisect_left(RADII, True, key=lambda radius: holds(radius, batches[0]))
    held = turn = 1
    while rung < len(RADII) and held < len(batches):
        if holds(RADII[rung], batches[turn % len(batches)]):
            held, turn = held + 1, turn + 1
        else:
            held, rung = 0, rung + 1
    return RADII[rung] if rung < len(RADII) else inf


def tightest_radius(
    arena: Arena, make: Callable[[], Law], robots: int, seeds: Sequence[int], batch: int
) -> float:
    """Return the tightest radius at which a law loses no view."""
    return tightest(
        lambda radius, some: arena.keeps_view(make(), robots, radius, some), seeds, batch
    )


@cache
def tune(arena: Arena, peer: Peer, robots: int) -> Parameters:
    """Return the parameters for the tightest radius: of the finalists, the best on further leaders.

    Each generation meets a radius that follows what the best can just survive. A chain has several
    local optima, so half of its generations go to a second search, from the pair's parameters.
    """
    radius = 1.0

    def score(law: Law, seeds: Sequence[int]) -> np.ndarray:
        nonlocal radius
        scores = _worst(arena.drive(law, robots, radius, seeds))
        radius *= float(np.exp(np.clip(2 * (_RESERVE - scores.max()), -0.25, 0.1)))
        radius = min(max(radius, RADII[0]), RADII[-1])
        return scores

    if robots == 2:
        found = finalists(peer, score, _GENERATIONS)
    else:
        found = finalists(peer, score, _GENERATIONS // 2)[:1]
        found += finalists(peer, score, _GENERATIONS // 2, tune(arena, peer, 2))[:2]
    seeds = _further(robots)
    return min(
        found,
        key=lambda each: tightest_radius(arena, partial(peer, **each), robots, seeds, len(seeds)),
    )


def tune_for_calm(arena: Arena, peer: Peer, radius: float) -> Parameters:
    """Return a pair's parameters that hold `radius` with the least product of the two RMS rates."""

    def score(law: Law, seeds: Sequence[int]) -> np.ndarray:
        traces: list[Trace] = []
        short = np.minimum(_worst(arena.drive(law, 2, radius, seeds, traces)) - _CALM_RESERVE, 0)
        squares = (np.diff(traces[0].commands, axis=0) ** 2).mean((0, 2))
        roughness = np.log(squares.reshape(2, -1, _SEEDS).mean(2) + 1e-12).sum(0) / 2
        return _PENALTY * short - roughness

    tightest = tune(arena, peer, 2)
    found = [*finalists(peer, score, _GENERATIONS * 2 // 3, tightest), tightest]
    holding = (each for each in found if arena.keeps_view(peer(**each), 2, radius, _further(2)))
    return next(holding, tightest)


def tune_for_margin(arena: Arena, peer: Peer, leaders: int) -> Parameters:
    """Return the pair's parameters that leave the most to spare, behind so many leaders."""

    def score(law: Law, seeds: Sequence[int]) -> np.ndarray:
        margins = arena.drive(law, 2, inf, [TRAINING + seed % leaders for seed in seeds])
        return (_worst(margins) + margins.reshape(-1, _SEEDS).mean(1)) / 2

    return finalists(peer, score, _GENERATIONS * 2 // 3)[0]


def finalists(
    peer: Peer, score: Score, generations: int, start: Parameters | None = None
) -> list[Parameters]:
    """Search by the cross-entropy method, and return the means of late generations, the last first.

    `score` gets every candidate behind each of a generation's new leaders, and rates them.
    """
    random, means = np.random.default_rng(0), []
    low, high = np.log(list(peer.SEARCH.values())).T
    mean, spread = (low + high) / 2, (high - low) / 2
    if start:
        mean, spread = np.log(list(start.values())), spread / 3
    for generation in range(sample(generations, 2)):
        points = np.clip(random.normal(mean, spread, (_CANDIDATES, len(mean))), low, high)
        values = np.exp(points).repeat(_SEEDS, 0).T.astype(REAL, order='C')
        seeds = [TRAINING + generation * _SEEDS + n for n in range(_SEEDS)] * _CANDIDATES
        scores = score(peer(**dict(zip(peer.SEARCH, values, strict=True))), seeds)
        elite = points[np.argsort(-scores)[:_ELITE]]
        mean, spread = elite.mean(0), 0.3 * spread + 0.7 * elite.std(0) + 0.005 * (high - low)
        rounded = (float(f'{value:.3g}') for value in np.exp(mean))
        means.append(dict(zip(peer.SEARCH, rounded, strict=True)))
    return means[:-10:-3]


def _worst(margins: np.ndarray) -> np.ndarray:
    return margins.reshape(-1, _SEEDS).min(1)


def _further(robots: int) -> range:
    return range(2 * TRAINING, 2 * TRAINING + sample(_FURTHER * 2 // robots))
