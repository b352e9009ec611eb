"""The stand-alone script and the proposition, against brute force in fractions."""

import dataclasses
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from functools import cache
from itertools import accumulate
from pathlib import Path

import pytest
from oracles_items import on_distribution, worst_layer

import worstcase as w
from worstcase.model.parts import Part
from worstcase.model.parts.ex_ante import ExAnte

# Each with what its proposition must say.
PROBLEMS = {
    w.Problem(2, 2, 5): r"expected mean of the $\ell = 2$ largest",
    w.Problem(1, 2, 4, weights=[2 / 3, 1 / 3]): "are $2/3$, $1/3$",
    w.Problem(2, 1, 4, range=(0.1, 0.7)): "values in $[0.1, 0.7]$",
    w.Problem(2, 2, 4, regret=True): r"\mathrm{OPT} - \mathrm{ALG} \ge",
    w.Problem(2, 2, 4, regret=True, range=(5, 7)): "let her accept them all",
    w.Problem(2, 3, 3, m=6): "$m = 6$ values",
    w.Problem(2, 1, 3, ex_ante=True): r"top $\ell/n$ quantile",
    w.Problem(1, 2, 4, m=7, range=(1, 3), ex_ante=True): r"top $\ell/m$ quantile",
    w.Problem(2, weights=[0.7, 0.3], horizon={1: 0.2, 3: 0.3, 5: 0.5}): "$0.3$ for $t = 3$",
}


@cache
def small_for(problem):
    return w.simplify(problem, atoms=3, steps=2)


def status_of(script):
    Path("check.py").write_text(script)
    done = subprocess.run(
        [sys.executable, "-I", "-S", "check.py"], capture_output=True, check=False
    )
    assert done.stderr.startswith(b"NOT PROVED") if done.returncode else not done.stderr
    return done.returncode


def true_values(small):
    """What each witness gives, for its exact decimals."""
    problem, table = small.problem.as_json(), small.table
    exceed = [*accumulate(table.chances[::-1], initial=0)][::-1]
    accept = [[Fraction(str(q)) for q in row] for row in small.policy.accept.tolist()]
    return on_distribution(problem, table.values, exceed), worst_layer(problem, accept)[0]


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_the_script_passes_up_to_the_truth_and_no_further(problem):
    small = small_for(problem)
    script, up = small.script(), 1 if problem.adversary_side == "upper" else -1
    assert status_of(script) == 0 and script.isascii()
    sides = ("DISTRIBUTION", problem.adversary_side, up), ("POLICY", problem.policy_side, -up)
    for (name, side, outwards), truth in zip(sides, true_values(small), strict=True):
        assert 0 <= outwards * (Fraction(getattr(small, side)) - truth) < 1e-11
        for step, status in (1e-11, 0), (-1e-11, 1):
            claim = f'{name}_CLAIM = "{float(truth) + outwards * step:.15f}"'
            assert status_of(re.sub(f'{name}_CLAIM = ".*?"', claim, script)) == status


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_the_script_is_short_and_each_half_stands_alone(problem):
    small = small_for(problem)
    alone = dataclasses.replace(small, windows=None).script()
    spare_windows = 10 - len(small.windows)
    assert len(alone.splitlines()) <= 60 and len(small.script().splitlines()) + spare_windows <= 100
    assert status_of(alone) == status_of(dataclasses.replace(small, table=None).script()) == 0


def test_the_script_fails_if_its_witness_is_no_distribution():
    script = small_for(w.Problem(2, 2, 5)).script()
    assert status_of(script.replace('PROBABILITIES = numbers("0.', 'PROBABILITIES = numbers("0.0'))


@pytest.mark.parametrize(("problem", "phrase"), PROBLEMS.items(), ids=str)
def test_the_proposition_states_the_problem_the_bounds_and_the_tables(problem, phrase):
    small = small_for(problem)
    text, printed = small.latex(), small.decimals()
    numbers = printed["lower"], printed["upper"], *printed["windows"][-1]["quantiles"]
    assert phrase in text and all(number in text for number in numbers) and text.isascii()


def test_a_part_that_the_texts_cannot_state_is_refused(monkeypatch):
    small = w.simplify(k=1, n=2, ex_ante=True, atoms=2)
    monkeypatch.setattr(ExAnte, "commands", Part.commands)  # as a new part starts out
    for spell_out in (small.latex, small.script, lambda: w.simplify(small, atoms=2, latex="s.tex")):
        with pytest.raises(w.InputError, match="--latex or --script takes no --ex-ante"):
            spell_out()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_propositions_compile_and_fit_the_page():
    wide = w.simplify(k=2, n="inf", m="2n", atoms=5, steps=5, digits=12)
    many_counts = w.simplify(k=1, n=70, horizon="geom(0.1)", steps=1)
    body = "\n".join(small.latex() for small in (*map(small_for, PROBLEMS), wide, many_counts))
    Path("paper.tex").write_text(
        f"\\documentclass{{article}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper.tex"], capture_output=True, check=False
    )
    assert done.returncode == 0 and b"Overfull" not in done.stdout, done.stdout.decode()
