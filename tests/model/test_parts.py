"""The contract that every part keeps. A new part needs only its lines in EXAMPLES."""

import json
import pickle
import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import interface
import oracles_items as exact
import pytest
from support import DATA, ROOT, refusal, run, run_json
from support_files import saved

import worstcase as w
from worstcase.certify.parts import PARTS as CHECKERS_PARTS
from worstcase.files.claims import sizes_of
from worstcase.model.parts import PARTS
from worstcase.model.problem import FIELDS

# Values as a user would type them, at k = l = 2 and n = 4. The first is used at n = inf too.
EXAMPLES = {
    "range": ["1,3", "1,4"],
    "regret": [True],
    "m": ["0.75n", "5"],
    "horizon": ["randint(1, 5)", "randint(2, 5)"],
    "ex_ante": [True],
}
SIZES = {"k": 2, "l": 2, "n": 4}
COMMANDS = {
    "solve": "solve",
    "audit": "audit policy.csv --brief",
    "evaluate": "evaluate values.csv --brief",
    "simulate": "simulate values.csv --trials 100",
    "sweep": "sweep --out study --processes 1",
    "compare": "compare",
    "write-lp": "write-lp --out cells.lp",
}

every_part = pytest.mark.parametrize("part", PARTS, ids=lambda part: part.keyword)


def example(*parts):
    return {part.keyword: EXAMPLES[part.keyword][0] for part in parts}


def flag_of(part):
    spelling, value = part.flag.spellings.split()[0], EXAMPLES[part.keyword][0]
    return [spelling] if value is True else [spelling, value]


def combined():
    """Every problem with any of the parts that go together, with weights and without."""
    for count in range(len(PARTS) + 1):
        for parts in combinations(PARTS, count):
            for weights in (None, (0.75, 0.25)):
                try:
                    yield w.Problem(**SIZES, weights=weights, **example(*parts))
                except w.InputError:
                    continue


SINGLES = [w.Problem(**SIZES, **{name: v}) for name, values in EXAMPLES.items() for v in values]
PROBLEMS = list(dict.fromkeys([*combined(), *SINGLES]))
every_problem = pytest.mark.parametrize("problem", PROBLEMS, ids=lambda p: p.file_stem)


def test_the_model_the_checker_and_this_file_know_the_same_parts():
    keywords = tuple(part.keyword for part in PARTS)
    assert keywords == FIELDS[4:] == tuple(EXAMPLES) == w.Sizes.__struct_fields__[4:]
    assert keywords == tuple(key for part in CHECKERS_PARTS for key in part.keys)


@every_problem
def test_json_goes_both_ways(problem):
    stored = json.loads(json.dumps(problem.as_json()))
    assert w.Problem.from_json(stored) == problem
    assert json.loads(json.dumps(sizes_of(problem).as_json())) == stored
    assert replace(problem) == pickle.loads(pickle.dumps(problem)) == problem


def test_each_problem_has_its_own_name_cells_and_digest():
    bracket, digests = w.solve(**SIZES, range=(1, 3), certify=False), []
    for problem in PROBLEMS:
        w.save(replace(bracket, problem=problem), "r.json")  # the same numbers in every file
        digests.append(json.loads(Path("r.json").read_text())["solver"]["sha256"])
    names = [(p.file_stem, p.title, str(p.columns()), str((p.kind, p.cells()))) for p in PROBLEMS]
    for distinct in (digests, *zip(*names, strict=True)):
        assert len(set(distinct)) == len(PROBLEMS)


@every_problem
def test_a_claim_moved_past_the_truth_fails(problem):
    w.solve(problem, out="r.json")
    document = json.loads(Path("r.json").read_text())
    stated, accept = document["problem"], document["policy"]["accept"]
    truth = {
        problem.policy_side: float(exact.worst_layer(stated, accept, uses_every_pick=True)[0]),
        problem.adversary_side: float(exact.on_distribution(stated, **document["adversary"])),
    }

    def moved(step):
        return saved(document | {"lower": truth["lower"] + step, "upper": truth["upper"] - step})

    assert w.verify(moved(-1e-12))
    assert set(w.verify(moved(1e-12)).failed) == {"lower", "upper"}


@every_part
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_takes_the_part_or_refuses_it_by_name(part, command):
    Path("policy.csv").write_text("item,quantile\n1,0.5\n")
    Path("values.csv").write_text("value\n1\n2\n3\n")
    line = f"{COMMANDS[command]} -k 2 -n 4"
    if command not in part.commands:
        assert re.match(f"Error: {command} takes no .*: .", refusal(line, *flag_of(part)))
    elif command == "sweep":
        assert run(line, *flag_of(part)).exit_code == 0
        assert Path("study", f"{w.Problem(**SIZES, **example(part)).file_stem}.json").exists()
        assert [table.caption for table in w.report("study", "r.html").tables] == [
            part.kind.caption
        ]
    else:
        stated = w.Problem(**SIZES, **example(part)).as_json()
        assert run_json(line, *flag_of(part))["problem"] == stated


@every_part
def test_the_papers_bounds_refuse_it_in_python_too(part):
    problem = w.Problem(**SIZES, **example(part))
    for call in (w.compare, w.infimum, w.static_bound, w.quantile_algorithm):
        with pytest.raises(w.InputError, match="takes no"):
            call(problem)
    with pytest.raises(w.InputError, match="compare takes no"):
        w.compare(**SIZES, **example(part))
    assert "infimum takes no" in refusal("infimum -k 2", *flag_of(part))


@every_part
@pytest.mark.parametrize("method", ["equilibrium", "newton", "lp"])
def test_a_method_agrees_with_the_default_or_is_refused(part, method):
    problem = w.Problem(**SIZES, **example(part))
    if method in part.methods:
        found, default = w.solve(problem, method=method, gap=1e-6), w.solve(problem)
        assert found.lower <= default.upper and default.lower <= found.upper
    else:
        with pytest.raises(w.InputError, match=f"--method {method} takes {part.refused_as}: ."):
            w.solve(problem, method=method)


@every_part
def test_it_goes_with_what_it_names_and_nothing_else(part):
    others = {"weights": {"weights": "3/4,1/4"}, "limit": {"n": "inf"}}
    others |= {earlier.keyword: example(earlier) for earlier in PARTS[: PARTS.index(part)]}
    for name, other in others.items():
        arguments = SIZES | other | example(part)
        if name in part.goes_with:
            assert w.solve(**arguments).proved
            continue
        with pytest.raises(w.InputError, match=re.escape(part.reasons[name])):
            w.Problem(**arguments)
        both = w.Problem(**SIZES, **example(part)).as_json()
        both |= {key: v for key, v in w.Problem(**SIZES | other).as_json().items() if v}
        with pytest.raises(w.InputError):
            w.Sizes(**both).validate()


def test_the_newest_format_takes_any_parts_and_refuses_unknown_ones():
    for problem in SINGLES:
        w.solve(problem, out="r.json")
        document = json.loads(Path("r.json").read_text()) | {"format": "worstcase/4"}
        assert w.verify(saved(document)) and w.load("r.json").problem == problem
        document["problem"]["discount"] = 0.9
        assert "does not know: discount" in refusal("verify", saved(document))


def test_the_checker_is_never_handed_a_problem_less_one_of_its_parts():
    class Discounted(w.Problem):
        def as_json(self):
            return super().as_json() | {"discount": 0.9}

    with pytest.raises(w.InputError, match="does not know this part of the problem: discount"):
        w.solve(Discounted(**SIZES))


def test_a_problem_takes_a_horizon_in_every_form_that_solve_does():
    Path("h.csv").write_text("customers\n1\n2\n3\n4\n")
    forms = "randint(1, 5)", "h.csv", Path("h.csv"), [1, 2, 3, 4]
    assert {w.Problem(k=1, horizon=form).horizon.probabilities for form in forms} == {(0.25,) * 4}


@pytest.mark.parametrize("call", [w.Problem, w.solve, w.compare])
def test_a_misspelt_keyword_is_the_callers_error(call):
    with pytest.raises(TypeError, match="'horizn'"):
        call(k=1, n=2, horizn=[1])


@pytest.mark.parametrize("path", sorted(DATA.glob("format-[123]/*.json")), ids=lambda p: p.stem)
def test_stored_files_keep_their_format_problem_and_digest(path):
    stored, loaded = json.loads(path.read_text()), w.load(path)
    w.save(loaded, "r.json")
    again = json.loads(Path("r.json").read_text())
    assert not loaded.edited
    assert (again["format"], again["problem"]) == (stored["format"], stored["problem"])


def test_the_checker_names_nothing_of_the_solver():
    folders = "model|optimise|compare|files|data|verbs|study|cli"
    for path in (ROOT / "worstcase" / "certify").rglob("*.py"):
        assert not re.search(
            rf"(from|import) worstcase\.({folders})\b|\bSolution\b", path.read_text()
        ), path


def test_only_the_parts_and_the_checker_read_a_parts_field():
    """All other code reads the `Terms`, so it serves any part that changes them in the same way."""
    field = re.compile(rf"problem\.({'|'.join(FIELDS[4:])})\b")
    sources = (path for path in (ROOT / "worstcase").rglob("*.py") if "parts" not in path.parts)
    assert [path.name for path in sources if field.search(path.read_text())] == []


def test_a_range_from_0_is_the_ordinary_ratio_for_every_command():
    assert run_json("compare -k 2 -n 5 --range 0,2") == run_json("compare -k 2 -n 5")
    assert run_json("infimum -k 1 --range 0,2")["equals_limit"]
    assert run_json("write-lp -k 1 -n 3 --cells 4 --out c.lp --range 0,2")["rows"] == 15
    assert "no regret" in refusal("compare -k 2 -n 5 --range 0,2 --regret")


def test_every_flag_for_reading_data_has_a_twin_for_a_horizons_file():
    flags = interface.flags()
    for_data = set(flags["plot"]) - set(flags["sweep"]) - {"--dist"}
    twins = {flag.replace("--", "--horizon-", 1) for flag in for_data if "-column" not in flag[2:]}
    assert len(twins) > 12 and twins <= set(flags["solve"])
    Path("h.csv").write_text("shop;customers\na;2\nb;9\na;4\n")
    found = run_json("solve -k 1 --horizon h.csv --horizon-where shop=a --horizon-delimiter ;")
    assert found["problem"]["horizon"] == [0, 0.5, 0, 0.5]
