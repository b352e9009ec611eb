"""Proved worst-case ratios for i.i.d. prophet inequalities.

Names load on first use, so that `--help` is instant and `verify` imports no solver. Type checkers
read them from __init__.pyi.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "certify.checker": ["Verification", "verify"],
    "compare.quantile": ["NoPartitionError", "QuantileAlgorithm", "quantile_algorithm"],
    "compare.quantile_limit": ["QuantileLimit", "quantile_limit"],
    "compare.single_pick": ["exponential_bound", "hard_instance", "single_pick_limit"],
    "compare.static": ["best_static_threshold", "static_bound", "static_hard_instance"],
    "compare.verdict": ["Comparison", "prophet_worst_case"],
    "errors": ["GapWarning", "InputError"],
    "files.results": ["load", "save"],
    "model.balayage": ["balayage"],
    "model.distribution": ["Distribution", "Intensity"],
    "model.poisson": ["RatePolicy", "limit_guarantee", "limit_ratio_on"],
    "model.policy": ["Policy", "guarantee", "policy_value"],
    "model.problem": ["Problem"],
    "model.programme": ["gambler_value", "optimal_thresholds", "ratio_on"],
    "model.prophet": ["demand", "prophet_value"],
    "optimise.solution": ["Solution"],
    "study.plot": ["plot"],
    "study.report": ["Report", "report"],
    "study.sweep": ["Sweep", "sweep"],
    "verbs.compare": ["compare"],
    "verbs.evaluate": ["Evaluation", "evaluate"],
    "verbs.export": ["Adversary", "export"],
    "verbs.simulate": ["Simulation", "simulate"],
    "verbs.solve": ["solve"],
    "verbs.write_lp": ["write_lp"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'worstcase' has no attribute {name!r}")
    return getattr(import_module(f"worstcase.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # Importing the subpackage `compare` must not hide the function of that name.
        if not (name in _HOME and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
