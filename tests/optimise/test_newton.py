import math
import random
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import COMMAND, run

import worstcase as w
from worstcase.optimise.newton import path
from worstcase.optimise.newton.boxes import Boxes, first_knots
from worstcase.optimise.newton.direction import newton_direction
from worstcase.optimise.newton.reply import best_reply, empty_reply, hessian_product
from worstcase.optimise.runs import Runs

SHAPES = {
    "log": lambda s, l: 1 / math.log2(s + 1),
    "zipf": lambda s, l: 1 / s,
    "root": lambda s, l: s**-0.5,
    "geometric": lambda s, l: 0.9**s,
    "linear": lambda s, l: l + 1 - s,
}
# Found with an independent prototype of the method.
KNOWN = [
    ("log", 9, 30, 60, 0.9937717156, 0.9937717162),
    ("log", 9, 30, 5000, 0.9871589297, 0.9871589302),
    ("linear", 11, 20, 500, 0.9470029293, 0.9470029297),
    ("geometric", 10, 30, 60, 0.9568743197, 0.9568743201),
    ("zipf", 5, 50, 500, 0.8974822598, 0.8974822606),
]
GAMES = [
    (w.Problem(3, 2, 12), 12),
    (w.Problem(2, n=9, weights="0.5,0.3,0.2", range=(1, 3)), 9),
    (w.Problem(3, 3, 4000), 60),
    (w.Problem(3, 2, "inf"), 50),
    (w.Problem(2, 3, "inf", regret=True), 50),
]


def tapering(shape, k, l, n, **variant):
    ranks = [SHAPES[shape](s, l) for s in range(1, l + 1)]
    return w.Problem(k, l, n, [p / math.fsum(ranks) for p in ranks], **variant)


def random_point(problem, count):
    boxes, runs = Boxes(problem, first_knots(problem)), Runs(problem, count)
    reply = empty_reply(runs, boxes.has_tail, boxes.knots)
    generator = np.random.default_rng(1)
    heights = generator.uniform(0.5, 2, len(boxes.sizes))
    heights[0] = boxes.knots[1]
    return boxes, reply, heights, heights * generator.normal(size=len(heights))


def plain_value(problem, boxes, heights):
    """The gambler's total against the boxes, each cut into 4,000 thin layers."""
    layers = (
        boxes.knots[:-1, None] + boxes.widths[:, None] * (np.arange(4000) + 0.5) / 4000
    ).ravel()
    values = np.append(0, np.cumsum(np.repeat(heights[1:] / 4000, 4000)[::-1]))
    law = w.Distribution(values, np.append(layers[::-1], 0), boxes.has_tail * heights[0])
    return problem.k * w.gambler_value(problem, law)


@pytest.mark.parametrize(("problem", "count"), GAMES[:2], ids=str)
def test_the_value_is_that_of_the_plain_programme(problem, count):
    boxes, reply, heights, _ = random_point(problem, count)
    expected = plain_value(problem, boxes, heights)
    assert best_reply(reply, heights) @ heights == approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(("problem", "count"), GAMES, ids=str)
def test_the_gradient_matches_finite_differences(problem, count):
    _, reply, heights, _ = random_point(problem, count)
    gradient = best_reply(reply, heights)
    for entry, shift in zip(gradient, np.diag(1e-5 * heights), strict=True):
        above, below = (best_reply(reply, h) @ h for h in (heights + shift, heights - shift))
        assert (above - below) / (2 * shift.sum()) == approx(entry, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize(("problem", "count"), GAMES, ids=str)
def test_the_hessian_product_matches_finite_differences(problem, count):
    _, reply, heights, change = random_point(problem, count)
    above, below = (best_reply(reply, heights + step * change) for step in (1e-7, -1e-7))
    best_reply(reply, heights)
    product = hessian_product(reply, change, np.empty(reply.place.shape))
    assert np.abs(product).max() > 1e-3
    assert (above - below) / 2e-7 == approx(product, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize(("problem", "count"), GAMES, ids=str)
def test_the_direction_solves_newtons_equations(problem, count):
    boxes, reply, heights, descent = random_point(problem, count)
    best_reply(reply, heights)
    flows, diagonal, sizes = np.empty(reply.place.shape), 0.01 / heights**2, boxes.sizes
    hessian = np.array([hessian_product(reply, unit, flows) for unit in np.eye(len(heights))])
    assert hessian == approx(hessian.T, rel=1e-9, abs=1e-12)
    system = np.block([[hessian + np.diag(diagonal), sizes[:, None]], [sizes, 0]])
    expected = np.linalg.solve(system, np.append(descent, 0))[:-1]
    found, _ = newton_direction(reply, diagonal, sizes, descent, 1e-12 * sizes, 200)
    assert found == approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(("shape", "k", "l", "n", "low", "high"), KNOWN)
def test_the_default_closes_the_known_hard_cases(shape, k, l, n, low, high):
    solution = w.solve(tapering(shape, k, l, n))
    assert solution.gap <= 1e-9 and solution.iterations < 400
    assert max(solution.lower, low) <= min(solution.upper, high)
    assert solution.proved == (k * n <= 20_000)


@pytest.mark.parametrize(
    "problem",
    [
        tapering("log", 9, 30, "inf"),
        tapering("root", 8, 25, "inf"),
        tapering("log", 21, 100, 500),
        tapering("root", 8, 25, 26),
        tapering("linear", 6, 12, 12),
        tapering("log", 9, 30, 60, range=(1, 10)),
        tapering("zipf", 4, 30, "inf", regret=True),
    ],
    ids=lambda problem: f"{problem.k}-{problem.l}-{problem.n}-{problem.range}",
)
def test_other_hard_cases_close_and_are_proved(problem):
    solution = w.solve(problem, certify=True)
    assert solution.converged and solution.proved and solution.states < 40_000


def test_alone_it_agrees_with_the_iteration():
    draw = random.Random(0)
    sizes = [(draw.randint(1, 5), draw.randint(1, 5), draw.randint(5, 25)) for _ in range(6)]
    for size in [*sizes, (1, 1, 2), (2, 2, "inf"), (1, 1, 200_000), (3, 3, 3), (4, 2, 4)]:
        ours, other = w.solve(*size, method="newton"), w.solve(*size)
        assert ours.converged and ours.method == "newton", size
        assert max(ours.lower, other.lower) <= min(ours.upper, other.upper), size


@pytest.mark.parametrize("n", [9, "inf"])
@pytest.mark.parametrize("variant", [{"range": (1, 2)}, {"range": (1, 1e6)}, {"regret": True}])
def test_alone_it_agrees_on_a_range(n, variant):
    ours, other = w.solve(2, 3, n, **variant, method="newton"), w.solve(2, 3, n, **variant)
    assert ours.converged and ours.proved
    assert max(ours.lower, other.lower) <= min(ours.upper, other.upper)


@pytest.mark.parametrize("problem", [w.Problem(3, 2, 8), tapering("zipf", 2, 4, 7)], ids=["", "w"])
def test_its_export_keeps_the_support_bound(problem):
    solution = w.solve(problem, method="newton", out="r.json")
    adversary, k = w.export(solution), problem.k
    assert w.verify("r.json").verified and adversary.ratio <= solution.upper + 1e-9
    assert len(adversary.distribution.values) <= 2 + k * (k - 1) // 2 + k * (problem.n - k)


def test_results_are_deterministic():
    line = "solve -k 2 -l 3 -n 300 --weights 0.5,0.3,0.2 --method newton --out"
    run(line, "a.json")
    subprocess.run([*COMMAND, *line.split(), "b.json"], check=True)
    assert Path("a.json").read_bytes() == Path("b.json").read_bytes()


def test_a_stalled_limit_gets_no_more_slots():
    reports = []
    w.solve(
        tapering("root", 8, 25, "inf"),
        certify=False,
        progress=lambda text, *_: reports.append(text),
    )
    first_newton = next(i for i, text in enumerate(reports) if text.startswith("Newton"))
    assert first_newton < 150 and len({text.split()[0] for text in reports[:first_newton]}) <= 2


def test_a_gap_that_rounding_forbids_is_reported_with_a_valid_bracket(monkeypatch):
    monkeypatch.setattr(path, "_WORK", 3e7)
    with pytest.warns(w.GapWarning, match="Newton's method"):
        solution = w.solve(tapering("log", 9, 30, 60), gap=1e-12, method="newton")
    assert solution.proved and solution.gap < 1e-9
