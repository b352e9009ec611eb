"""SciPy's laws, shifted, scaled, cut at zero and with holes. benchmarks/catalogue.py has all."""

import math
import random

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete
from support import refusal, run_json

import worstcase as w

# Each has a formula for its quantiles and its mean, so that it is quick and the mean is exact.
CONTINUOUS = (
    "beta burr12 chi2 fisk gamma genpareto invgamma lognorm lomax rayleigh triang weibull_min"
)


def mean_of(law, **options):
    return w.evaluate(law, n=1, brief=True, **options).gambler


@pytest.mark.parametrize("name", random.Random(0).sample(CONTINUOUS.split(), 6))
def test_the_mean_of_a_continuous_law(name):
    rng = random.Random(name)
    placement = {"loc": rng.uniform(0, 5), "scale": 10 ** rng.uniform(-3, 6)}
    law = getattr(stats, name)(*dict(distcont)[name], **placement)
    assert mean_of(law) == approx(law.mean(), rel=1e-9, abs=0)


@pytest.mark.parametrize("loc", [0.4, 1.1])
def test_the_mean_of_every_discrete_law(loc):
    laws = [getattr(stats, name)(*shapes, loc=loc) for name, shapes in distdiscrete]
    laws = [law for law in laws if law.support()[0] >= 0]
    assert len(laws) > 15
    for law in laws:
        assert mean_of(law) == approx(law.mean(), rel=1e-9, abs=0), law.dist.name


def test_a_shift_that_is_not_whole():
    for name, mean in (("binom(10, 0.3, loc=1.1)", 4.1), ("bernoulli(0.5, 0.4)", 0.9)):
        result = run_json("evaluate -k 1 -n 1 --brief --dist", name)
        assert (result["gambler"], result["error"]) == (approx(mean, rel=1e-14, abs=0), 0)


@pytest.mark.parametrize(
    "law",
    [
        stats.rv_histogram(([90, 0, 0, 10], [0, 1, 2, 100, 101]), density=False),
        stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=100, b=101)], weights=[0.9, 0.1]),
    ],
    ids=["histogram", "mixture"],
)
def test_a_hole_in_the_support(law):
    evaluation = w.evaluate(law, n=2, brief=True)
    assert evaluation.distribution.mean == approx(10.5, rel=1e-11, abs=0)
    assert evaluation.gambler == approx(0.9 * 10.5 + 0.1 * 100.5, rel=1e-11, abs=0)
    # The larger of two: both low, one high, or both high.
    assert evaluation.prophet == approx(
        0.81 * 2 / 3 + 0.18 * 100.5 + 0.01 * (100 + 2 / 3), rel=1e-11, abs=0
    )


def test_a_histogram_with_many_holes():
    samples = np.random.default_rng(0).lognormal(0, 1.5, 100_000)
    counts, edges = np.histogram(samples, 2000)
    mean = counts @ (edges[:-1] + edges[1:]) / (2 * counts.sum())
    assert mean_of(stats.rv_histogram((counts, edges), density=False)) == approx(
        mean, rel=1e-8, abs=0
    )


def test_negative_values():
    half = 1 / math.sqrt(2 * math.pi)
    assert mean_of(stats.norm(), negatives="zero") == approx(half, rel=1e-10, abs=0)
    assert mean_of(stats.norm(), negatives="drop") == approx(2 * half, rel=1e-10, abs=0)
    assert mean_of(stats.randint(-3, 4), negatives="zero") == approx(6 / 7)
    assert mean_of(stats.randint(-3, 4), negatives="drop") == approx(1.5)
    circular = stats.vonmises(4, loc=1.1, scale=0.3)  # all positive, though SciPy says otherwise
    assert mean_of(circular, negatives="zero") == approx(1.1, rel=1e-8, abs=0)
    points = np.arange(60)
    assert mean_of(stats.skellam(3, 2), negatives="zero") == approx(
        points @ stats.skellam.pmf(points, 3, 2)
    )
    line = "evaluate -k 1 -n 2 --dist"
    assert "--negatives" in refusal(line, "norm()")
    assert "infinite" in refusal(line, "cauchy()", "--negatives", "zero")
    assert "no positive values" in refusal(line, "uniform(-2, 1)", "--negatives", "drop")
    assert "--where" in refusal(line, "expon()", "--where", "a=b")


def test_a_threshold_that_falls_on_the_atom_at_zero_breaks_ties():
    law = w.evaluate(stats.uniform(-3, 4), n=2, negatives="zero", brief=True).source.law
    thresholds, odds = law.threshold(np.array([0.125, 0.625]))
    assert (thresholds.tolist(), odds.tolist()) == (approx([0.5, 0]), approx([1, 0.5]))


@pytest.mark.parametrize(("mu", "sigma", "least"), [(200, 40, 50), (100, 30, 0), (1000, 5, 990)])
def test_a_truncated_law_whose_probabilities_scipy_integrates(mu, sigma, least):
    law = stats.truncate(stats.Normal(mu=mu, sigma=sigma), lb=least)
    same = stats.truncnorm((least - mu) / sigma, math.inf, mu, sigma)
    top = same.expect(lambda x: 1000 * x * same.cdf(x) ** 999, lb=mu, ub=mu + 10 * sigma)
    assert w.evaluate(law, n=1000, brief=True).prophet == approx(top, rel=1e-8, abs=0)
    assert mean_of(law) == approx(same.mean(), rel=1e-10, abs=0)


def test_the_prophet_of_two_on_a_truncated_law():
    law = stats.truncate(stats.Normal(mu=200, sigma=40), lb=50)
    assert w.evaluate(law, k=2, n=1000, brief=True).prophet == approx(323.912, abs=5e-4)


def test_a_support_that_rounding_takes_below_zero():
    name = "truncnorm(-100/11, inf, loc=100, scale=11)"
    assert run_json("evaluate -k 1 -n 1 --brief --dist", name)["prophet"] == approx(100, rel=1e-10)
    assert "--negatives" in refusal("evaluate -k 1 -n 1 --dist", "uniform(-1e-9, 1)")


@pytest.mark.parametrize("law", [stats.f(5, 2.1), stats.betaprime(5, 1.05)], ids=["f", "betaprime"])
def test_a_heavy_tail_is_held_to_the_known_mean(law):
    assert mean_of(law) == approx(law.mean(), rel=1e-9, abs=0)
