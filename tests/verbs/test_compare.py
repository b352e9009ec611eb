import re
from dataclasses import replace
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import beta
from support import known, refusal, run, run_json, run_python
from support_files import load_comparison

import worstcase as w
from worstcase.certify.claim import Sizes
from worstcase.compare.ceiling import quantile_ceiling


def test_two_picks_are_provably_not_tight_in_the_limit():
    result = run_json("compare -k 2 -l 2 -n inf")
    assert result["lower"] <= 0.8371401 <= result["upper"]
    assert result["quantile_bound"] == approx(0.8292925, abs=5e-8)
    assert result["quantile_bound"] < result["quantile_ceiling"] < result["lower"]
    assert result["static_bound"] == approx(1 - 2 * np.exp(-2))
    assert (result["verdict"], result["verdict_proved"]) == ("not tight", True)


@pytest.mark.parametrize(
    "size",
    [
        "-k 2 -n 3",
        "-k 5 -n 100",
        "-k 5 -l 1 -n 10",  # by 1e-13
        "-k 30 -n 60",
        "-k 4 -l 1 -n inf",
        "-k 2 -n inf --weights 0.75,0.25",
    ],
)
def test_not_tight_is_proved(size):
    assert run_json(f"compare {size}")["verdict_proved"]


@pytest.mark.parametrize(
    "size", ["-l 1 -n 10", "-l 3 -n 200", "-l 2 -n inf", "-n 50 --weights 0.75,0.25"]
)
def test_one_pick_is_tight_within_a_printed_tolerance(size):
    result = run_json(f"compare -k 1 {size}")
    assert result["verdict"] == "tight" and not result["verdict_proved"]
    assert not result["not_tight_by_theorem"]
    assert f"tolerance {result['tolerance']:g}" in run(f"compare -k 1 {size}").stdout


def test_a_wide_bracket_is_undecided_and_says_what_to_try():
    text = run("compare -k 1 -n inf --gap 1e-3 --tolerance 1e-9").stdout
    assert "undecided" in text and "--gap" in text


@pytest.mark.parametrize(
    "size",
    [
        "-k 5 -l 1 -n 6",
        "-k 2 -l 5 -n 6",
        "-k 8 -l 1 -n inf",
        "-k 2 -n inf --gap 0.1",
        "-k 6 -n 7 --weights 0.9,0.1 --gap 1e-3 --tolerance 0.5",
    ],
)
def test_a_margin_too_small_to_measure_cites_the_theorem_and_is_not_called_proved(size):
    result = run_json(f"compare {size} --out r.json")
    assert (result["verdict"], result["verdict_proved"]) == ("undecided", False)
    assert result["not_tight_by_theorem"] and not w.verify("r.json").not_tight
    verdict = dict(load_comparison("r.json").lines())["verdict"]
    assert verdict.startswith("not tight by theorem") and "not refereed" in verdict
    assert "proved" not in verdict and result["explanation"] in verdict


@pytest.mark.parametrize(("k", "l"), [(2, 1), (4, 3)])
def test_with_as_many_picks_as_items_the_bound_is_tight_and_the_theorem_is_silent(k, l):
    comparison = w.compare(k, l, k)
    assert comparison.quantile_bound == approx(l / k, abs=1e-12)
    assert comparison.verdict == "tight" and not comparison.not_tight_by_theorem


@pytest.mark.parametrize(("k", "l", "n"), [(2, 2, 3), (2, 1, 10), (3, 3, 8), (2, 2, "inf")])
def test_only_the_paper_s_algorithm_starts_its_last_two_picks_at_the_top(k, l, n):
    """This is the idea of docs/tightness.md."""
    best = w.solve(k, l, n, certify=False).policy
    if n == "inf":
        assert not w.quantile_limit(k, l).rates[:, 0].any()
        last, before = best.rates[0, :2]
        assert last < 0.05 and before > 0.5
    else:
        partitions = w.quantile_algorithm(k, l, n).partitions
        assert all(partitions[j, j] == 0 < partitions[j, j + 1] for j in range(k))
        assert best.accept[k - 2, 1] > 1.5 * best.accept[k - 1, 0]


def test_no_partition_is_undecided_and_said():
    result = run_json("compare -k 2 -n 2")
    assert result["quantile_bound"] is None and result["verdict"] == "undecided"
    assert "no equalising partition" in result["explanation"]


@pytest.mark.parametrize("n", [3, 10, "inf"])
def test_the_margin_called_proved_is_no_more_than_was_proved(n):
    comparison = w.compare(2, 2, n)
    printed = Fraction(re.search(r"at least (\S+) \(proved\)", str(comparison))[1])
    proved = Fraction(comparison.lower) - Fraction(comparison.quantile.ceiling)
    assert 0.99 * proved < printed <= proved


def test_without_the_checker_nothing_is_called_proved():
    comparison = w.compare(2, 2, 10, certify=False)
    assert comparison.verdict == "not tight" and not comparison.verdict_proved
    assert str(comparison).count("proved") == str(comparison).count("not proved") == 2


def test_a_bad_tolerance_is_refused():
    assert "tolerance" in refusal("compare -k 2 -n 5 --tolerance -1")


def ceiling(k, l, n, distort=lambda shares, quantiles: (shares, quantiles)):
    if n == "inf":
        limit = w.quantile_limit(k, l)
        shares, rates = distort(limit.shares, limit.rates[:, ::16])
        return quantile_ceiling(Sizes(k, l, n), shares.tolist(), rates, limit.times[::16]), limit
    algorithm = w.quantile_algorithm(k, l, n)
    shares, partitions = distort(algorithm.shares, algorithm.partitions)
    return quantile_ceiling(Sizes(k, l, int(n)), shares.tolist(), partitions), algorithm


@pytest.mark.parametrize(
    "row", known("quantile_bound", False) + known("quantile_bound", True)[::3], ids=str
)
def test_the_ceiling_lies_just_above_the_reference(row):
    proved, _ = ceiling(row.k, row.l, row.n)
    assert -row.tolerance <= proved - row.value <= (3e-3 if row.n == "inf" else row.tolerance)


def test_the_ceiling_holds_a_closed_form():
    proved, _ = ceiling(1, 1, 2)
    with mp.workdps(40):
        assert 0 < proved - (2 + mp.sqrt(2)) / 4 < 1e-13


@pytest.mark.parametrize(
    "size", [(2, 2, 10), (4, 2, 6), (3, 3, 40), (2, 2, "inf"), (3, 1, "inf")], ids=str
)
@pytest.mark.parametrize("seed", range(4))
def test_wrong_estimates_never_give_a_false_ceiling(size, seed):
    random = np.random.default_rng(seed)

    def distort(shares, quantiles):
        noise = 1 + 10.0 ** -(1 + seed) * random.normal(size=len(shares))
        return np.minimum(shares * noise, 1), quantiles[:, :: 1 + seed % 2] * random.uniform(
            0.8, 1.2
        )

    proved, algorithm = ceiling(*size, distort)
    assert algorithm.bound - algorithm.error <= proved <= 1 + 1e-15


def test_the_function_is_not_hidden_by_the_subpackage_of_the_same_name():
    script = (
        "import worstcase.compare.static; from worstcase import compare; print(compare.__module__)"
    )
    assert run_python("-c", script).stdout.strip() == "worstcase.verbs.compare"


@pytest.mark.parametrize("shares", [[-0.5, -0.5], [0.9, 0.0], [0.9, np.nan], [0.9]], ids=str)
def test_shares_that_are_no_probabilities_are_refused(shares):
    with pytest.raises(w.InputError, match="shares"):
        quantile_ceiling(Sizes(2, 2, 5), shares, w.quantile_algorithm(2, 2, 5).partitions)


def test_a_margin_of_nothing_has_no_minus_sign():
    comparison = w.compare(1, 1, 2)
    below = replace(comparison.quantile, value=np.nextafter(comparison.lower, 1))
    assert dict(replace(comparison, quantile=below).lines())["margin"].startswith("+0.000")


def test_a_weighted_bound_for_several_picks_is_not_called_published():
    ours = w.compare(2, n=5, weights="0.75,0.25")
    assert str(ours).count("our weighted extension") == 2
    assert "our weighted extension" in str(w.verify(ours))
    assert "extension" not in str(w.compare(1, n=5, weights="0.75,0.25"))


@pytest.mark.parametrize("command", ["compare -k 2 -n 5", "infimum -k 2"])
@pytest.mark.parametrize("variant", ["--range 1,2", "--regret"])
def test_a_range_or_regret_is_refused_with_the_reason(command, variant):
    assert "over all laws" in refusal(f"{command} {variant}")


def test_the_recurrence_as_printed_would_give_a_bound_above_the_worst_case():
    def partial_mean(b):
        return beta.cdf(beta.ppf(np.clip(b, 0, 1), 2, 3), 3, 3)

    def curve(pushes, printed):
        b = [0.0]
        for i, push in enumerate(pushes):
            b.append(
                b[-1] + 0.4 * (push - partial_mean(b[-1])) + (b[2] if printed and i >= 2 else 0)
            )
        return b

    def bound(printed):
        first = brentq(lambda s: curve(np.ones(5) / s, False)[-1] - 1, 0.1, 2)
        made = first * partial_mean(curve(np.ones(5) / first, False)[:-1])
        return (first + brentq(lambda s: curve(made / s, printed)[-1] - 1, 0.1, 2)) / 2

    assert bound(False) == approx(w.quantile_algorithm(2, 2, 5).bound, abs=1e-10)
    assert round(bound(True), 4) == 0.9730 > w.solve(2, 2, 5).upper
