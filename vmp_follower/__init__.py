"""Make one robot follow another, and prove that the leader stays in view.

The names here are the public API, which docs/api.md describes. Each is imported on first use, so
that a follower loads neither SciPy nor Matplotlib.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    'model.files.storage': ('load', 'save'),
    'model.exceptions': ('VmpError', 'InputError', 'NoDesignError'),
    'model.pose': ('Pose', 'Velocity'),
    'design.designer': ('find_design',),
    'design.proof.verdict': ('verify',),
    'design.paper.polytope': ('Polytope',),
    'design.paper.invariance': ('UncertainSystem', 'gain_polytope'),
    'control.follower': ('Follower', 'Settings'),
    'control.sensing.odometry': ('Odometry',),
    'control.sensing.scan': ('Scan',),
    'sim.simulate': ('simulate',),
    'sim.world': ('Effects',),
    'sim.metrics': ('judge',),
    'report.output': ('write_report',),
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
    module = import_module(f'{__name__}.{_MODULES[name]}')
    # `vmp_follower.design` is the subpackage, so the function goes by a longer name here.
    return getattr(module, 'design' if name == 'find_design' else name)


def __dir__() -> list[str]:
    return __all__
