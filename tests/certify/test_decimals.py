"""A bound of `simplify` holds for the printed decimals, and not only for binary64."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles_items import on_layer

import worstcase as w
from worstcase.certify.decimals import SLACK, policy_slack, widened

QUANTILES = st.one_of(
    st.decimals("0.001", 1, places=3), st.decimals("0.999999999", 1, places=12)
)  # near 1, binary64 holds few digits of the chance to pass an item over


@given(st.lists(st.tuples(QUANTILES, QUANTILES), min_size=2, max_size=2), QUANTILES)
def test_the_slack_covers_every_layer_at_a_finite_n(rows, layer):
    slack = policy_slack(w.Sizes(2, 2, 5), [Decimal(1), Decimal(3)], rows)
    table, problem = [rows[0]] * 2 + [rows[1]] * 3, {"k": 2, "l": 2, "n": 5}
    exact = on_layer(problem, table, Fraction(layer))
    binary = on_layer(problem, [[*map(float, row)] for row in table], Fraction(layer))
    assert exact >= (1 - (slack - SLACK)) * binary


@given(
    st.decimals("0.001", "0.999999", places=6),
    st.tuples(*[st.decimals("0.01", 400, places=2)] * 3),
)
def test_the_slack_covers_every_layer_in_the_limit(edge, rates):
    *rates, layer = rates
    slack = policy_slack(w.Sizes(1, 1, "inf"), [Decimal(0), edge], [[rate] for rate in rates])

    def collected(read):
        time, first, second, u = *map(read, (edge, *rates)), mpmath.mpf(str(layer))
        early = -mpmath.expm1(-first * time) * min(1, u / first)
        late = -mpmath.expm1(-second * (1 - time)) * min(1, u / second)
        return early + mpmath.exp(-first * time) * late

    with mpmath.workdps(60):
        exact, binary = (
            collected(lambda x: mpmath.mpf(str(x))),
            collected(lambda x: mpmath.mpf(float(x))),
        )
        assert exact >= (1 - mpmath.mpf(float(slack - SLACK))) * binary and slack < 1e-9


def test_bounds_widen_outwards_and_a_regret_by_its_top_value():
    ratio, regret = w.Sizes(1, 1, 2), w.Sizes(1, 1, 2, range=(1000.0, 1001.0), regret=True)
    slack = Fraction(1, 1000)
    assert 0.4995 - 1e-15 < Fraction(widened(ratio, "lower", 0.5, slack)) <= Fraction("0.4995")
    assert Fraction("0.5005") <= Fraction(widened(ratio, "upper", 0.5, slack)) < 0.5005 + 1e-15
    assert widened(regret, "upper", 0.5, slack) == pytest.approx(1.501, abs=1e-15)
    assert widened(regret, "lower", 0.5, slack) == 0
