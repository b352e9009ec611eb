"""The package's face: what is exported, and that it explains itself."""

import ast
import copy
import dataclasses
import inspect
import pickle
import pydoc
import re
import sys
from importlib import import_module

import pytest
from support import DATA

import worstcase as w

RELEASED = {
    "certify.checker": "Verification verify",
    "compare.quantile": "NoPartitionError QuantileAlgorithm quantile_algorithm",
    "compare.quantile_limit": "QuantileLimit quantile_limit",
    "compare.single_pick": "exponential_bound hard_instance single_pick_limit",
    "compare.static": "best_static_threshold static_bound static_hard_instance",
    "compare.verdict": "Comparison prophet_worst_case",
    "errors": "GapWarning InputError",
    "files.results": "load save",
    "model.balayage": "balayage",
    "model.distribution": "Distribution Intensity",
    "model.poisson": "RatePolicy limit_guarantee limit_ratio_on",
    "model.policy": "Policy guarantee policy_value",
    "model.problem": "Problem",
    "model.programme": "gambler_value optimal_thresholds ratio_on",
    "model.prophet": "demand prophet_value",
    "optimise.solution": "Solution",
    "study.plot": "plot",
    "study.report": "Report report",
    "study.sweep": "Sweep sweep",
    "verbs.compare": "compare",
    "verbs.evaluate": "Evaluation evaluate",
    "verbs.export": "Adversary export",
    "verbs.simulate": "Simulation simulate",
    "verbs.solve": "solve",
    "verbs.write_lp": "write_lp",
}
EXPORTS = {name: getattr(w, name) for name in w.__all__}
FUNCTIONS = [name for name, thing in EXPORTS.items() if inspect.isfunction(thing)]
CLASSES = [name for name, thing in EXPORTS.items() if inspect.isclass(thing)]


def test_released_names_keep_their_import_paths():
    for module, names in RELEASED.items():
        for name in names.split():
            assert name in EXPORTS and callable(getattr(import_module(f"worstcase.{module}"), name))


def classes_in(annotation, module):
    """The package's own classes in an annotation, through unions, containers and quotes."""
    annotation = getattr(annotation, "__forward_arg__", annotation)
    if isinstance(annotation, str):
        for node in ast.walk(ast.parse(annotation)):
            if isinstance(node, ast.Name) and hasattr(module, node.id):
                yield from classes_in(getattr(module, node.id), module)
            elif isinstance(node, ast.Name) and node.id[0].isupper():
                yield node.id  # imported for type checkers only
    elif inspect.isclass(annotation) and annotation.__module__.startswith("worstcase."):
        yield annotation.__name__
    elif "Literal" not in str(annotation).partition("[")[0]:
        for part in getattr(annotation, "__args__", ()):
            yield from classes_in(part, module)


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES)
def test_every_type_in_a_public_signature_is_exported(name):
    thing = EXPORTS[name]
    holders = [thing]
    if inspect.isclass(thing):
        members = [member for key, member in vars(thing).items() if not key.startswith("_")]
        holders += [getattr(m, "fget", None) or getattr(m, "__func__", m) for m in members]
    fields = getattr(thing, "__dataclass_fields__", {})
    internal = {name for name, field in fields.items() if not field.repr}
    found = {
        used
        for holder in holders
        if inspect.isfunction(holder) or holder is thing
        for field, annotation in inspect.get_annotations(holder).items()
        if not field.startswith("_") and field not in internal
        for used in classes_in(annotation, sys.modules[holder.__module__])
    }
    assert found - {"Figure", "Axes", "DataFrame"} <= set(EXPORTS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_its_arguments_result_and_errors(name):
    text = inspect.getdoc(EXPORTS[name])
    sections = [title for title in re.findall(r"^(\w+):$", text, re.M) if title != "Warns"]
    assert sections == ["Args", "Returns", "Raises", "Examples"]
    listed = re.findall(r"^    \**(\w+):", text.split("Args:")[1].split("Returns:")[0], re.M)
    assert listed == list(inspect.signature(EXPORTS[name]).parameters) and ">>> " in text


def test_help_opens_with_what_the_package_does():
    opening = pydoc.render_doc(w, renderer=pydoc.plaintext)[:400]
    assert "worst case of i.i.d. prophet inequalities" in opening and "gambler" in opening


@pytest.mark.parametrize(
    "make",
    [
        lambda: w.compare(2, 2, 5),
        lambda: w.verify(DATA / "format-1" / "finite.json"),
        lambda: w.verify(DATA / "format-1"),
        lambda: w.infimum(2, up_to=4),
        lambda: w.verify(w.infimum(2, up_to=4, out="folder")),
        lambda: w.quantile_algorithm(2, 2, 5),
        lambda: w.quantile_limit(1),
        lambda: w.single_pick_limit(2),
        lambda: w.hard_instance(1, 0.1),
        lambda: w.best_static_threshold(w.Problem(1, n=3), w.export(w.solve(1, n=3))),
    ],
)
def test_results_are_frozen_print_well_and_survive_copying(make):
    result = make()
    assert "\n  " in repr(result) and "<table>" in result._repr_html_()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(copy.deepcopy(result)) == repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(result, dataclasses.fields(result)[0].name, None)
