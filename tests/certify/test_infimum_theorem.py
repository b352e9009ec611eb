"""Each step of the proof in docs/infimum.md, against mpmath and an ODE solver."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid, solve_ivp

import worstcase as w
from worstcase.certify.infimum_theorem import cap_failure, deficit
from worstcase.study.infimum.plan import best_cap, least_up_to

# A law as layers (u, height). Lower values are exceeded more often, so the largest u comes first.
laws = st.lists(st.tuples(st.floats(1e-3, 0.99), st.floats(0.01, 10)), min_size=1, max_size=6).map(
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


def poisson_value(layers, k, horizon):
    def slopes(_, values):
        return [excess(layers, d) for d in np.diff(values, prepend=0)]

    return solve_ivp(slopes, (0, horizon), np.zeros(k), rtol=1e-10, atol=1e-12).y[-1, -1]


def demand(weights, chance):
    """Σ w_s P(count ≥ s), from `chance(t)` = P(count = t)."""
    return mp.fsum(p * (1 - mp.fsum(map(chance, range(s)))) for s, p in enumerate(weights, 1))


def binomial_demand(weights, n, u):
    return demand(weights, lambda t: mp.binomial(n, t) * u**t * (1 - u) ** (n - t))


def poisson_demand(weights, rate):
    return demand(weights, lambda t: mp.exp(-rate) * rate**t / mp.factorial(t))


def eta(l, start, cap):
    top_rate = cap / (1 - cap / 2)
    return (l + 2) * (3 * l + 4) / (24 * (start - mp.mpf(l) / 2) * (1 - top_rate / 2))


@st.composite
def hypotheses(draw):
    """k, the weights, N and a cap that the theorem allows, the smallest cap included."""
    k, weights = draw(st.integers(1, 10)), draw(rank_weights)
    start = max(k, len(weights) + 2) + draw(st.integers(0, 300))
    least = mp.mpf(len(weights) + 2) / (start + 1)
    return k, weights, start, least ** draw(st.floats(0.02, 1))


@given(laws, st.floats(0, 1.2))
def test_step_1_the_poisson_game_has_the_same_excess_at_a_shifted_threshold(law, place):
    layers = [(mp.mpf(u), mp.mpf(height)) for u, height in law]
    d, mean = place * sum(height for _, height in layers), excess(layers, 0)
    shifted = d + (excess(layers, d) - mean) / 2
    assert abs(excess(as_rates(layers), shifted) - excess(layers, d)) < 1e-45


@given(laws, st.integers(1, 5), st.integers(0, 30))
def test_step_2_the_gambler_gains_nearly_half_a_mean_for_each_pick(law, k, more):
    n, mean, top_rate = k + more, excess(law, 0), as_rates(law)[0][0]
    gain = values_by_items(law, k, n)[n, k] - poisson_value(as_rates(law), k, n - k / 2)
    assert gain >= k * mean * (1 / 2 - top_rate / 8)
    # It is also no more than that, to first order in the cap: the shift is the right one.
    assert gain <= k * mean * (1 / 2 + top_rate / 4)


@given(laws, st.integers(1, 4), st.integers(0, 8))
def test_step_2_induction_is_the_midpoint_rule_and_no_interval_adds_over_an_eighth(law, j, more):
    n, mean, rates = j + more, excess(law, 0), as_rates(law)
    values, items = values_by_items(law, j, n + 1), np.arange(n + 2)

    def curve(picks, time):
        return np.interp(time, items - picks / 2, values[:, picks] - picks * mean / 2)

    added = [0.0]
    for i in range(j // 2 + 1, n + 1):
        slope, times = values[i, j] - values[i - 1, j], np.linspace(i - 1, i, 201) - j / 2
        errors = np.array([excess(rates, d) for d in curve(j, times) - curve(j - 1, times)]) - slope
        assert errors[100] == pytest.approx(0, abs=1e-12)
        added.extend(added[-1] + cumulative_trapezoid(errors[times >= 0], dx=1 / 200))
    worst_interval = (added - np.minimum.accumulate(added)).max()
    assert worst_interval <= rates[0][0] * mean / 8 + 1e-12


@given(hypotheses(), st.integers(0, 500), st.floats(0, 6))
def test_step_3_the_poisson_prophet_falls_short_by_no_more_than_is_allowed(given, more, depth):
    k, weights, start, cap = given
    n, u = start + more, cap * mp.exp(-depth)
    poisson = (1 - u / 2) * poisson_demand(weights, (n - mp.mpf(k) / 2) * u / (1 - u / 2))
    allowed = u * (max(k, mp.fsum(weights)) / 2 + eta(len(weights), start, cap))
    assert poisson >= binomial_demand(weights, n, u) - allowed


@given(st.integers(1, 8), st.integers(2, 60), st.floats(0.01, 1.9))
def test_step_3_the_slope_of_the_log_ratio_of_the_two_curvatures(l, more, x):
    n, horizon = l + more, l + more - mp.mpf(l) / 2

    def log_ratio(x):
        u, rate = x / (1 + x / 2), horizon * x
        # The Gamma density, moved to u and weighted; and the Beta density. Constants are left out.
        speed = mp.diff(lambda u: horizon * u / (1 - u / 2), u)
        a = (horizon + rate / 2) * rate ** (l - 1) * mp.exp(-rate) * speed
        return mp.log(a / (u ** (l - 1) * (1 - u) ** (n - l - 1)))

    x = mp.mpf(x)
    assert abs(mp.diff(log_ratio, x) - x * (horizon * x - l - 2) / (4 - x * x)) < 1e-30


@pytest.mark.parametrize("l", [1, 2, 7])
def test_step_3_the_moment_in_eta(l):
    def weighted(y):
        return (y - l - 2) ** 2 * (2 * y + l + 2) * y ** (l - 1) * mp.exp(-y) / mp.gamma(l)

    assert abs(mp.quad(weighted, [0, l, mp.inf]) - (l + 2) * (3 * l + 4)) < 1e-30


@given(hypotheses(), st.floats(0.1, 1))
def test_the_checker_rounds_the_stated_inequality_up(given, limit):
    k, weights, start, cap = given
    shares = tuple(p / sum(weights) for p in weights)
    sizes, cap = w.Family(k, len(shares), shares).at(start), float(cap)
    assume(cap_failure(sizes, cap) is None)
    u, weights = mp.mpf(cap), [mp.mpf(p) / shares[0] for p in shares]
    most, taken = mp.fsum(weights), binomial_demand(weights, start, u)
    cost = max(k, most) / 2 + eta(len(shares), start, u) + (most - taken) / u
    spare = k * (mp.mpf(1) / 2 - u / (1 - u / 2) / 8) - mp.mpf(limit) * k / most * cost
    exact = -most / k * spare * u / taken
    assert 0 <= deficit(sizes, cap, limit) - exact <= abs(exact) * 2.0**-51


def test_the_hypothesis_on_the_cap_is_tested_exactly():
    start = w.Family(2, 2).at(15)  # (15 − 1)·x₀ ≥ 4 means u₀ ≥ 1/4
    assert cap_failure(start, 0.25) is None
    assert "too small" in cap_failure(start, np.nextafter(0.25, 0))
    assert "N > l" in cap_failure(w.Family(2, 2).at(2), 0.9)


@pytest.mark.parametrize(
    ("k", "l", "start"), [(2, 1, 259), (2, 2, 25), (2, 3, 173), (3, 3, 38), (4, 5, 232)]
)
def test_the_least_start_is_the_known_one_and_no_cap_allows_less(k, l, start):
    family, limit = w.Family(k, l), w.solve(k, l, "inf", gap=1e-8, certify=False)
    assert least_up_to(family, limit.upper) == start - 1
    caps = np.geomspace((l + 2.001) / start, 0.999, 300).tolist()
    least = min(deficit(family.at(start - 1), cap, limit.lower) for cap in caps)
    assert 0 < best_cap(family, start - 2, limit.lower)[1] <= least
