"""The tightest radius that a law survives, and the parameters that make it tightest."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache, partial
from math import inf

import numpy as np

from benchmarks.following.arena import REAL, Arena, Law
from benchmarks.following.peers import Peer

RADII = tuple(sorted({round(0.1 * 1.03**rung, 2) for rung in range(133)}))  # 0.1 to 5 m.
TRAINING = 1_000_000  # Tuning uses the seeds from here on, and results those from 0.
_GENERATIONS, _CANDIDATES, _ELITE, _SEEDS = 24, 48, 8, 16
_RESERVE = 0.02  # The view margin at which tuning tightens the radius.
_FINAL = range(2 * TRAINING, 2 * TRAINING + 400), 400  # Seeds, all in one batch.

Parameters = dict[str, float]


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

    A chain has several local optima, so it gets a second search that starts from the pair's.
    """
    found = finalists(arena, peer, robots)
    if robots > 2:
        found += finalists(arena, peer, robots, tune(arena, peer, 2))
    return min(
        found, key=lambda each: tightest_radius(arena, partial(peer, **each), robots, *_FINAL)
    )


def finalists(
    arena: Arena, peer: Peer, robots: int, start: Parameters | None = None
) -> list[Parameters]:
    """Search by the cross-entropy method, and return the means of three late generations.

    Each generation meets new leaders, at a radius that follows what the best can just survive.
    """
    random, radius, means = np.random.default_rng(0), 1.0, []
    low, high = np.log(list(peer.SEARCH.values())).T
    mean, spread = (low + high) / 2, (high - low) / 2
    if start:
        mean, spread, radius = np.log(list(start.values())), spread / 4, 0.5
    for generation in range(_GENERATIONS):
        points = np.clip(random.normal(mean, spread, (_CANDIDATES, len(mean))), low, high)
        values = np.exp(points).repeat(_SEEDS, 0).T.astype(REAL, order='C')
        seeds = [TRAINING + generation * _SEEDS + n for n in range(_SEEDS)] * _CANDIDATES
        margins = arena.drive(
            peer(**dict(zip(peer.SEARCH, values, strict=True))), robots, radius, seeds
        )
        scores = margins.reshape(_CANDIDATES, _SEEDS).min(1)
        elite = points[np.argsort(-scores)[:_ELITE]]
        mean, spread = elite.mean(0), 0.3 * spread + 0.7 * elite.std(0) + 0.005 * (high - low)
        radius *= float(np.exp(np.clip(2 * (_RESERVE - scores.max()), -0.25, 0.1)))
        radius = min(max(radius, RADII[0]), RADII[-1])
        rounded = (float(f'{value:.3g}') for value in np.exp(mean))
        means.append(dict(zip(peer.SEARCH, rounded, strict=True)))
    return means[:-10:-3]
