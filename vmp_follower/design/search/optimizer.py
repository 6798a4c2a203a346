"""Local constrained search over named numbers. It only proposes; a certificate decides."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from vmp_follower.design.search.values import Values

Slacks = Callable[[list[Values]], np.ndarray]
_STEP = 1e-6


@dataclass(frozen=True)
class Unknown:
    """A number to find. `cost` is paid for each `scale` of it, and `scale` is its rough size.

    A `relative` one is searched by its logarithm, and `cost` is paid for each e-fold.
    """

    start: float
    low: float
    high: float
    scale: float
    cost: float = 0.0
    relative: bool = False


def search(unknowns: dict[str, Unknown], slacks: Slacks, steps: int = 60) -> tuple[Values, bool]:
    """Minimise the cost while no slack is negative; return the values and whether none is.

    `slacks` answers a batch of values with a row each, which makes a Jacobian one call.
    """
    start, low, high, scale, cost = np.array(
        [(u.start, u.low, u.high, u.scale, u.cost) for u in unknowns.values()]
    ).T
    relative = np.array([u.relative for u in unknowns.values()])
    ends = np.array([start, low, np.maximum(low, high)]) / scale
    ends[:, relative] = np.log(ends[:, relative])
    start, low, high = ends

    def named(x: np.ndarray) -> Values:
        x = np.clip(np.nan_to_num(x), low, high + _STEP)
        x[relative] = np.exp(x[relative])
        return dict(zip(unknowns, (x * scale).tolist(), strict=True))

    @lru_cache(maxsize=1)
    def rows(key: bytes) -> np.ndarray:
        return slacks([named(np.frombuffer(key))])[0]

    def jacobian(x: np.ndarray) -> np.ndarray:
        stepped = slacks([named(x + step) for step in _STEP * np.eye(len(x))])
        return (stepped - rows(x.tobytes())).T / _STEP

    best = np.clip(start, low, high)
    feasible = False

    def keep(x: np.ndarray) -> None:
        # The slacks have kinks, at which the search can wander off a good point.
        nonlocal best, feasible
        if rows(x.tobytes()).min() > -1e-5 and (not feasible or cost @ x < cost @ best):
            best, feasible = x.copy(), True

    with warnings.catch_warnings():
        warnings.simplefilter('ignore', RuntimeWarning)  # Steps that SciPy clips to the bounds.
        result = minimize(
            lambda x: cost @ x,
            best,
            jac=lambda x: cost.copy(),  # SciPy misreads a strided array.
            method='SLSQP',
            bounds=list(zip(low, np.maximum(high, low + 1e-12), strict=True)),
            constraints={'type': 'ineq', 'fun': lambda x: rows(x.tobytes()), 'jac': jacobian},
            callback=keep,
            options={'maxiter': steps, 'ftol': 1e-6},
        )
    if np.isfinite(result.x).all():
        keep(result.x)
        best = best if feasible else result.x
    return named(np.minimum(best, high)), feasible
