"""What each release offered keeps working. interface.py records a release."""

import inspect
import json
import pickle
from importlib import import_module

import interface
import pytest
from support import DATA

import worstcase as w
from worstcase.moved import MOVED

RELEASES = sorted(path.stem for path in (DATA / "released").glob("*.json"))
RENAMED = {"plays": "policies"}  # in its place; the old name still works as a keyword


def recorded(release, part):
    return json.loads((DATA / "released" / f"{release}.json").read_text())[part]


def takes_the_same_calls(old, new, thing=None):
    if old is None:
        return True
    reads_data = inspect.isfunction(thing) and "reading" in inspect.signature(thing).parameters
    passed_on = w.ReadOptions.__dataclass_fields__ if reads_data else ()
    return (
        set(old["named"]) <= {*new["named"], *passed_on}
        and [RENAMED.get(name, name) for name in old["positional"]]
        == new["positional"][: len(old["positional"])]
        and set(new["required"]) <= set(old["required"])
    )


@pytest.mark.parametrize("release", RELEASES)
def test_names_import_paths_and_parameters(release):
    broken = []
    for name, old in recorded(release, "names").items():
        thing = getattr(w, name)
        at_old_path = getattr(import_module(old["module"]), name)
        members = interface.members(thing)
        for one in {thing, at_old_path}:
            if not takes_the_same_calls(old["call"], interface.parameters(one), one):
                broken.append((name, old["call"], interface.parameters(one)))
        for member, call in old["members"].items():
            if member not in members or not takes_the_same_calls(call, members[member]):
                broken.append(f"{name}.{member}")
    assert broken == []


@pytest.mark.parametrize("release", RELEASES)
def test_flags(release):
    now = interface.flags()
    missing = {name: set(old) - set(now[name]) for name, old in recorded(release, "flags").items()}
    assert not any(missing.values()), missing


def test_json_fields():
    results = interface.results()
    for release in RELEASES:
        for name, fields in recorded(release, "json").items():
            assert set(fields) <= set(results[name].as_json()), (release, name)


@pytest.mark.parametrize("release", RELEASES)
def test_pickles_open_and_print(release):
    pickles = pickle.loads((DATA / "released" / f"{release}.pickle").read_bytes())
    found = {name: pickle.loads(stored) for name, stored in pickles.items()}
    for name, result in found.items():
        assert repr(result) and set(recorded(release, "json")[name]) <= set(result.as_json())
    assert found["problem"] == w.Problem(2, 2, 5) == found["solution"].problem
    assert hash(found["problem"]) == hash(w.Problem(2, 2, 5))
    assert found["solution"].certified and w.verify(found["solution"]).verified
    assert found["adversary"].ratio == pytest.approx(found["solution"].upper, abs=1e-9)


@pytest.mark.parametrize("old", MOVED)
def test_every_old_path_leads_to_its_names(old):
    module = import_module(f"worstcase.{old}")
    for home in MOVED[old]:
        new = import_module(f"worstcase.{home}")
        own = [n for n, v in vars(new).items() if getattr(v, "__module__", None) == new.__name__]
        assert own and all(getattr(module, n) is getattr(new, n) for n in own if n[0] != "_")
    assert not hasattr(module, "no_such_name")
