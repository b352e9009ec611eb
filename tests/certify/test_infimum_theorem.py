"""Each step of the proof in docs/infimum.md, against mpmath and an ODE solver."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.interpolate import make_interp_spline

import worstcase as w
from worstcase.certify.infimum_theorem import cap_failure, deficit, hypothesis_failure, level
from worstcase.study.infimum.plan import best_test, least_up_to

# A law as layers (u, height). Lower values are exceeded more often, so the largest u comes first.
laws = st.lists(st.tuples(st.floats(1e-3, 1), st.floats(0.01, 10)), min_size=1, max_size=6).map(
    lambda layers: sorted(layers, reverse=True)
)
rank_weights = st.one_of(
    st.integers(1, 8).map(lambda l: [1.0] * l),
    st.lists(st.floats(0.01, 1), max_size=7).map(lambda rest: [1.0, *sorted(rest, reverse=True)]),
)


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(50):
        yield


def excess(layers, d):
    """E(X − d)₊, or its Poisson counterpart if the layers hold rates."""
    total = top = 0
    for u, height in layers:
        top += height
        total += u * min(height, max(top - d, 0))
    return total


def as_rates(layers):
    return [(u / (1 - u / 2), height * (1 - u / 2)) for u, height in layers]


def values_by_items(layers, k, n):
    """U_j(i), by backward induction."""
    table = np.zeros((n + 1, k + 1))
    for i, j in np.ndindex(n, k):
        table[i + 1, j + 1] = table[i, j + 1] + excess(layers, table[i, j + 1] - table[i, j])
    return table


def poisson_values(layers, k, times):
    """V_j(t), with a row for each j ≥ 1."""

    def slopes(_, values):
        return [excess(layers, d) for d in np.diff(values, prepend=0)]

    return solve_ivp(slopes, (0, times[-1]), np.zeros(k), t_eval=times, rtol=1e-11, atol=1e-12).y


def demand(weights, chance):
    """Σ w_s P(count ≥ s), from `chance(t)` = P(count = t)."""
    return mp.fsum(p * (1 - mp.fsum(map(chance, range(s)))) for s, p in enumerate(weights, 1))


def binomial_demand(weights, n, u):
    return demand(weights, lambda t: mp.binomial(n, t) * u**t * (1 - u) ** (n - t))


def poisson_demand(weights, rate):
    return demand(weights, lambda t: mp.exp(-rate) * rate**t / mp.factorial(t))


def slack(k, weights, n, ratio, u):
    """L(u)/θ − G_n(u), where θ = ratio·k/W. With equal weights it is the proof's F(u)."""
    poisson = (1 - u / 2) * poisson_demand(weights, (n - mp.mpf(k) / 2) * u / (1 - u / 2))
    return poisson + u * mp.fsum(weights) / (2 * ratio) - binomial_demand(weights, n, u)


def least_slack(k, weights, n, ratio, offset=0.5):
    """Over the layers from 0.001/n to 1, per unit of u."""
    layers = [mp.mpf(1000 * n) ** (-(step + offset) / 30) for step in range(30)]
    return min(slack(k, weights, n, ratio, u) / u for u in (*layers, mp.mpf(1)))


def sizes(k, weights, n):
    shares = tuple(p / sum(weights) for p in weights)
    return w.Family(k, len(shares), shares).at(n)


def exact(start):
    """The weights w_s, as the checker reads them from these sizes."""
    return [mp.mpf(p) / start.weights[0] for p in start.weights]


@st.composite
def starts(draw, test):
    """A problem at an n₀ that meets the test's hypotheses, and often only just."""
    if test == "c":
        k = draw(st.integers(1, 8))
        weights = [1.0] * (k + draw(st.integers(1, 6)))
    else:
        weights = draw(rank_weights)
        k = draw(st.integers(1, 10)) + (len(weights) if test == "b" else 0)
    n = max(k, len(weights))
    while hypothesis_failure(sizes(k, weights, n), test):
        n += 1
    return sizes(k, weights, n + draw(st.sampled_from([0, 0, 1, 5, 30, 300])))


@st.composite
def capped_starts(draw):
    """A problem at n₀ and a cap that fits it, the smallest cap included."""
    start = draw(starts("a"))
    cap = float(((start.l + 2) / (start.n + 1)) ** draw(st.floats(0.02, 1)))
    assume(cap_failure(start, cap) is None)
    return start, cap


@given(laws, st.floats(0, 1.2))
def test_step_1_the_poisson_game_has_the_same_excess_at_a_shifted_threshold(law, place):
    layers = [(mp.mpf(u), mp.mpf(height)) for u, height in law]
    d, mean = place * sum(height for _, height in layers), excess(layers, 0)
    shifted = d + (excess(layers, d) - mean) / 2
    assert abs(excess(as_rates(layers), shifted) - excess(layers, d)) < 1e-45


def averaged(law, k, n, times):
    """Z_j and its slope at these times, with a row for each j ≥ 0."""
    mean, values, items = excess(law, 0), values_by_items(law, k, n + 1), np.arange(n + 2)
    curves, slopes = np.zeros((2, k + 1, len(times)))
    for j in range(1, k + 1):
        shifted = make_interp_spline(items - j / 2, values[:, j] - j * mean / 2, k=1)
        area = shifted.antiderivative()
        curves[j] = area(times + 0.5) - area(times - 0.5)
        slopes[j] = shifted(times + 0.5) - shifted(times - 0.5)
    return curves, slopes


@given(laws, st.integers(1, 5), st.integers(0, 12))
def test_step_2_the_averaged_curves_are_a_supersolution_and_lie_above_the_solution(law, k, more):
    n, rates = k + more, as_rates(law)
    times = np.linspace(0, n - k / 2, 101)
    curves, slopes = averaged(law, k, n, times)
    wanted = [[excess(rates, d) for d in row] for row in np.diff(curves, axis=0)]
    assert curves[:, 0] == pytest.approx(0, abs=1e-11)
    assert (slopes[1:] >= np.array(wanted) - 1e-10).all()
    assert (curves[1:] >= poisson_values(rates, k, times) - 1e-7).all()


@given(laws, st.integers(1, 5), st.integers(0, 30))
def test_step_2_the_gambler_gains_half_a_mean_for_each_pick(law, k, more):
    n, mean, rates = k + more, excess(law, 0), as_rates(law)
    gain = values_by_items(law, k, n)[n, k] - poisson_values(rates, k, [n - k / 2])[-1, -1]
    assert gain >= k * mean / 2 - 1e-7  # the ODE solver's error
    # It is also no more than that, to first order in the rates: the shift is the right one.
    assert gain <= k * mean * (1 / 2 + rates[0][0] / 4)


@pytest.mark.parametrize("test", "abc")
@settings(max_examples=30)
@given(data=st.data(), more=st.sampled_from([0, 0, 1, 7, 500]), offset=st.floats(0, 1))
def test_step_3_no_layer_falls_short_of_the_test_s_level(test, data, more, offset):
    start = data.draw(starts(test))
    weights = exact(start)
    ratio = min(level(start, test), mp.fsum(weights) / start.k)  # no limit is above W/k
    assert ratio > 0 and least_slack(start.k, weights, start.n + more, ratio, offset) >= -1e-40


@pytest.mark.parametrize(
    ("k", "l", "n", "ratio"), [(2, 2, 5, 0.99), (2, 5, 8, 0.9999), (9, 8, 9, 8 / 9)]
)
def test_step_3_some_layer_does_fall_short_where_no_test_holds(k, l, n, ratio):
    assert best_test(w.Family(k, l), n - 1)[1] < ratio and least_slack(k, [1] * l, n, ratio) < 0


@given(st.integers(1, 8), st.integers(1, 8), st.integers(1, 60), st.floats(0.01, 1.9))
def test_step_3_the_log_ratio_of_the_two_curvatures(k, l, more, x):
    n = max(k, l) + more
    time, x = n - mp.mpf(k) / 2, mp.mpf(x)

    def unmet(u):
        rate = time * u / (1 - u / 2)
        return (
            (1 - u / 2)
            * mp.fsum((l - t) * rate**t / mp.factorial(t) for t in range(l))
            / mp.exp(rate)
        )

    def log_ratio(x):
        u = x / (1 + x / 2)
        beta = n * u ** (l - 1) * (1 - u) ** (n - l - 1) / mp.beta(l, n - l)
        return mp.log(mp.diff(unmet, u, 2) / beta)

    rate = time * x
    slope = (rate**2 - (l + 2) * rate + 2 * time * (k - l)) / (time * (4 - x * x))
    assert abs(mp.diff(log_ratio, x) - slope) < 1e-25
    assert abs(log_ratio(mp.mpf(1e-7)) - mp.log(time ** (l + 1) / mp.ff(n, l + 1))) < 1e-6


@pytest.mark.parametrize("l", [1, 2, 7])
def test_step_3_the_moment_in_eta(l):
    def weighted(y):
        return (y - l - 2) ** 2 * (2 * y + l + 2) * y ** (l - 1) * mp.exp(-y) / mp.gamma(l)

    assert abs(mp.quad(weighted, [0, l, mp.inf]) - (l + 2) * (3 * l + 4)) < 1e-30


@given(starts("a"))
def test_the_checker_rounds_the_level_of_a_down(start):
    l, most = start.l, mp.fsum(exact(start))
    eta = mp.mpf((l + 2) * (3 * l + 4)) / (24 * (start.n - l - 1))
    assert -1e-45 <= 1 - level(start, "a") * (max(start.k, most) + 2 * eta) / most <= 2.0**-51


@given(starts("c"))
def test_the_checker_rounds_the_level_of_c_down(start):
    k, l = start.k, start.l
    rate = mp.findroot(lambda y: y * (y - l - 2) - (l - k) * (2 * start.n - k), 2 * start.n)
    stated = 1 / (1 + rate**2 * mp.gammainc(l + 1, rate, regularized=True) / (l - k))
    assert 0 <= stated - level(start, "c") <= 2.0**-51


@pytest.mark.parametrize(
    ("test", "family", "least"),
    [("a", (3, 3), 5), ("b", (2, 1), 3), ("b", (7, 6), 12), ("b", (6, 4), 6), ("c", (2, 5), 8)],
)
def test_each_hypothesis_on_the_start_is_tested_exactly(test, family, least):
    family = w.Family(*family)
    assert hypothesis_failure(family.at(least), test) is None and level(family.at(least), test) > 0
    if least > family.k:
        assert "it needs" in hypothesis_failure(family.at(least - 1), test)
        assert level(family.at(least - 1), test) == 0


def test_the_corollary_needs_no_case_and_no_bound_on_the_limit():
    for l in range(1, 80):
        family = w.Family(math.ceil(5 * l / 4 + 1), l)
        assert least_up_to(family, math.inf) == 0 and not family.cases(0)


@pytest.mark.parametrize(
    ("k", "l", "test", "start"),
    [
        (2, 1, "b", 3),
        (5, 4, "b", 7),
        (2, 2, "a", 12),
        (10, 10, "a", 64),
        (2, 3, "a", 60),
        (2, 5, "c", 75),
        (4, 10, "c", 108),
    ],
)
def test_the_least_start_is_the_known_one(k, l, test, start):
    family, limit = w.Family(k, l), w.solve(k, l, "inf", gap=1e-8, certify=False)
    assert least_up_to(family, limit.upper) == least_up_to(family, limit.lower) == start - 1
    assert best_test(family, start - 1)[0] == test


@given(capped_starts(), st.floats(0.1, 1))
def test_the_checker_rounds_the_bound_with_a_cap_up_and_the_theorem_implies_it(capped, share):
    start, cap = capped
    k, l, n, u, weights = start.k, start.l, start.n, mp.mpf(cap), exact(start)
    most, taken, x = mp.fsum(weights), binomial_demand(weights, n, u), u / (1 - u / 2)
    limit = float(share * min(most / k, 1) * 0.999)
    eta = (l + 2) * (3 * l + 4) / (24 * (n - mp.mpf(l) / 2) * (1 - x / 2))
    spare = k * (4 - x) / 8 - mp.mpf(limit) * k / most * (
        max(k, most) / 2 + eta + (most - taken) / u
    )
    stated = -most / k * spare * u / taken
    assert 0 <= deficit(start, cap, limit) - stated <= abs(stated) * 2.0**-51
    assert stated > 0 or level(start, "a") >= limit
    for layer in (u / 100, u / 2, u, (1 + u) / 2, mp.mpf(1)):
        short = -limit * slack(k, weights, n, limit, layer) / binomial_demand(weights, n, layer)
        assert short <= max(stated, 0)


def test_the_hypothesis_on_the_cap_is_tested_exactly():
    start = w.Family(2, 2).at(15)  # (15 − 1)·x₀ ≥ 4 means u₀ ≥ 1/4
    assert cap_failure(start, 0.25) is None
    assert "too small" in cap_failure(start, np.nextafter(0.25, 0))
    assert "n₀ > l" in cap_failure(w.Family(2, 2).at(2), 0.9)
