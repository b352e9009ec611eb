"""Import paths of earlier releases. They keep working, and so do the pickles that name them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, and the modules that now hold its names.
MOVED = {
    "certify.claim": ["files.claims"],
    "certify.demand": ["certify.precision"],
    "certify.quantile": ["compare.ceiling"],
    "model.continuous": ["data.laws"],
    "model.problem": ["model.arguments", "model.parts.value_range"],
    "model.quantiles": ["data.quantile_curve"],
    "study.canvas": ["files.canvas"],
    "study.case_figures": ["study.plot.one_case", "study.plot.adversary"],
    "study.case_file": ["study.sweep.case"],
    "study.case_work": ["study.sweep.job"],
    "study.cases": ["study.sweep.grid"],
    "study.folder": ["study.sweep.folder"],
    "study.infimum": ["study.infimum.run"],
    "study.infimum_folder": ["study.infimum.folder"],
    "study.infimum_parts": ["study.infimum.brackets"],
    "study.paper_figures": ["study.plot.paper"],
    "study.plot": ["study.plot.run"],
    "study.plot.canvas": ["files.canvas"],
    "study.plot.layers": ["verbs.audit_figure"],
    "study.range_figures": ["study.plot.ranges"],
    "study.region": ["study.plot.region"],
    "study.report": ["study.report.run"],
    "study.report_tables": ["study.report.tables"],
    "study.summary": ["study.sweep.result"],
    "study.sweep": ["study.sweep.run"],
    "study.sweep_figures": ["study.plot.many_cases"],
    "study.sweep_result": ["study.sweep.result"],
    "study.trends": ["study.sweep.trends"],
    "study.workers": ["study.sweep.workers"],
}


def moved_names(old_path: str) -> Callable[[str], object]:
    """A module `__getattr__` that finds each name in its new home."""

    def find(name: str) -> object:
        # Python looks up a package's own attributes and submodules here first.
        if not (name.startswith("__") or _is_submodule(old_path, name)):
            for home in MOVED[old_path.removeprefix("worstcase.")]:
                if hasattr(module := import_module(f"worstcase.{home}"), name):
                    return getattr(module, name)
        raise AttributeError(f"module {old_path!r} has no attribute {name!r}")

    return find


def _is_submodule(package: str, name: str) -> bool:
    from importlib.util import find_spec

    return hasattr(sys.modules[package], "__path__") and find_spec(f"{package}.{name}") is not None


class OldPaths:
    """The last finder on `sys.meta_path`. It supplies our old modules, and answers for no other."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self) if package == "worstcase" and rest in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's plain empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_names(module.__name__)
