"""The public interface as plain data. Run it under a release to record that release:

python tests/interface.py tests/data/released/VERSION
"""

import inspect
import json
import os
import pickle
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import typer

import worstcase as w
from worstcase.cli.main import app


def parameters(function):
    """Those that may be given by position, in order, and those that may be given by name."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return {
        "positional": [p.name for p in found if p.kind == p.POSITIONAL_OR_KEYWORD],
        "named": [p.name for p in found if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)],
        "required": [p.name for p in found if p.default is p.empty and "VAR" not in p.kind.name],
    }


def members(thing):
    if not inspect.isclass(thing):
        return {}
    names = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
    public = {name: getattr(thing, name, None) for name in sorted(names) if name[0] != "_"}
    return {name: parameters(m) if inspect.isfunction(m) else None for name, m in public.items()}


def flags():
    return {
        name: sorted(o for p in command.params for o in p.opts + p.secondary_opts if o[0] == "-")
        for name, command in typer.main.get_command(app).commands.items()
    }


def results():
    """One of each kind that a user may have pickled, computed in the current folder."""
    solution, problem = w.solve(2, 2, 5, out="r.json"), w.Problem(2, 2, 5)
    found = {
        "problem": problem,
        "solution": solution,
        "limit": w.solve(1, 1, "inf", gap=1e-3),
        "comparison": w.compare(2, 2, 5),
        "verification": w.verify("r.json"),
        "adversary": w.export(solution),
        "evaluation": w.evaluate([1, 2, 4], 2, 2, 5),
        "simulation": w.simulate([1, 2, 4], 2, 2, 5, trials=100),
        "sweep": w.sweep("1,2", 2, "3,4", out="study", processes=1),
        "report": w.report("study", "report.md"),
        "lp": w.write_lp(1, 1, 3, cells=4, out="cells.lp"),
    }
    if hasattr(w, "infimum"):
        found["regret"] = w.solve(1, 1, 2, regret=True)
        found["infimum"] = w.infimum(2, up_to=3, gap=1e-3, out="every-n", processes=1)
        found["batch"] = w.verify("every-n")
    if hasattr(w, "simplify"):
        found["audit"] = w.audit(0.25, 2, 2, 5, ex_ante=True)
        found["horizon"] = w.solve(1, horizon="randint(1, 4)")
        found["simplification"] = w.simplify(k=2, n=5, atoms=3, steps=2)
        found["one side"] = w.evaluate([1, 2, 4], 2, 2, 5, brief=True, out="one.json").bound
    return found


def record(stem):
    exported = {name: getattr(w, name) for name in w.__all__}
    interface = {
        "names": {
            name: {"module": thing.__module__, "call": parameters(thing), "members": members(thing)}
            for name, thing in exported.items()
        },
        "flags": flags(),
        "json": {},
    }
    pickles = {}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name, result in results().items():
            interface["json"][name] = sorted(result.as_json())
            with suppress(pickle.PicklingError, TypeError, AttributeError):  # some could not be
                pickles[name] = pickle.dumps(result)
    Path(f"{stem}.json").write_text(json.dumps(interface, separators=(",", ":")) + "\n")
    Path(f"{stem}.pickle").write_bytes(pickle.dumps(pickles))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
