"""Frames and columns of pandas, polars and pyarrow, and Parquet and Feather files."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pytest import approx
from readings import assert_samples, read, refused
from support import run_json

import worstcase as w
from worstcase.data.formats import content

SALES = pd.DataFrame({"shop": list("aabbb"), "price": [10, 10, 10, 20, 50]})
RULE = {"item": [3, 2, 1], "quantile": [1.0, 0.5, 0.25]}


def saved(method):
    def save(columns):
        getattr(pd.DataFrame(columns), method)("table.bin")
        return Path("table.bin")

    return save


FRAMES = {
    "pandas": pd.DataFrame,
    "nullable pandas": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "polars": pl.DataFrame,
    "lazy polars": pl.LazyFrame,
    "pyarrow": pa.table,
    "a batch": pa.RecordBatch.from_pydict,
    "Parquet": saved("to_parquet"),
    "Feather": saved("to_feather"),
}
COLUMNS = {
    "pandas": pd.Series,
    "polars": pl.Series,
    "pyarrow": pa.array,
    "a table's": lambda cells: pa.table({"x": cells})["x"],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FRAMES)
def test_every_frame_gives_the_same(name):
    frame = FRAMES[name]
    prices = frame({"shop": list("abcd"), "price": [10, None, 20, 60]})
    evaluation = w.evaluate(prices, n=1, brief=True)
    assert (evaluation.prophet, evaluation.source.skipped) == (approx(30), 1)
    assert w.audit(frame(RULE), 1, n=3, brief=True).policy.accept[:, 0].tolist() == [0.25, 0.5, 1]
    tally = frame({"customers": [1, 3], "count": [3, 1]})
    assert w.read_horizon(tally).probabilities == (0.75, 0, 0.25)


@pytest.mark.parametrize("name", COLUMNS)
def test_every_column_gives_the_same(name):
    column = COLUMNS[name]
    assert_samples(read(column([10, None, 20])), [10, 20])
    assert w.read_horizon(column([1, None, 2])).probabilities == (0.5, 0.5)
    assert w.audit(column([0.25, 1.0]), brief=True).policy.accept.tolist() == [[0.25], [1]]


def test_the_levels_of_an_index_are_columns():
    tallies = [SALES.value_counts(), SALES.value_counts(normalize=True)]
    tallies += [SALES.rename(columns={"price": "paid"}).value_counts().to_frame()]
    tallies += [pl.DataFrame(SALES)["price"].value_counts(), pa.array(SALES.price).value_counts()]
    SALES.value_counts().to_frame().to_parquet("tally.parquet")
    for tally in (*tallies, Path("tally.parquet")):
        assert_samples(read(tally), SALES.price.tolist())
    assert_samples(read(SALES.value_counts(), where="shop=b"), [10, 20, 50])
    assert_samples(read(SALES.assign(km=range(5)).set_index(["shop", "km"])), SALES.price.tolist())
    assert "--count-column" in refused(SALES.groupby(["shop", "price"]).size())
    assert "--column" in refused(SALES.assign(km=range(5)).value_counts().droplevel(0).rename("x"))
    assert "--samples" in refused(SALES.assign(price="high").value_counts())


@pytest.mark.parametrize("name", ["quantile", "q", None])
def test_the_index_of_a_policy_is_read(name):
    series = pd.DataFrame(RULE).set_index("item")["quantile"].rename(name)
    assert w.audit(series, brief=True).policy.accept[:, 0].tolist() == [0.25, 0.5, 1]
    states = pd.MultiIndex.from_tuples([(1, 2), (1, 1)], names=["item", "picks_left"])
    by_state = pd.Series([0.5, 0.25], states, name=name)
    assert w.audit(by_state, 2, n=3, brief=True).policy.accept.tolist() == [[0.25, 0.5]] * 3
    with pytest.raises(w.InputError, match="name it item"):
        w.audit(series.rename_axis(None), brief=True)


def test_days_in_an_index_are_not_a_horizon():
    with pytest.raises(w.InputError, match="--horizon-column"):
        w.read_horizon(pd.Series([1, 1, 2, 3, 3], name="day").value_counts())


def test_arrow_files_keep_to_the_limits_and_name_what_they_need(monkeypatch):
    SALES.to_parquet("sales.parquet")
    assert "as Parquet" in read(Path("sales.parquet")).reading
    assert "not a readable Parquet" in refused(Path("sales.parquet").read_bytes()[:-9])
    monkeypatch.setattr(content, "MAX_ROWS", 4)
    assert "limit of 4 rows" in refused(Path("sales.parquet"))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "install pyarrow" in refused(Path("sales.parquet"))


def test_a_limit_policy_at_a_finite_n():
    audited = w.audit(w.RatePolicy([0, 0.5, 1], [[1], [8]]), n=4, brief=True)
    assert audited.policy.accept[:, 0].tolist() == [0.25, 0.25, 1, 1]
    assert ".at(4)" in audited.reading
    limit = w.audit(w.RatePolicy([0, 1], [[1]]), out="r.json", brief=True)
    assert run_json("audit r.json -n 10 --brief")["lower"] == approx(1 - 0.9**10, abs=1e-12)
    evaluation = w.evaluate(np.array([0, 1]), n=10, policy=limit, brief=True)
    assert evaluation.values["yours"] == approx(1 - 0.9**10) and ".at(10)" in evaluation.reading
