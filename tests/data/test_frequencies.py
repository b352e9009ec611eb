"""When a column weighs the values, and when an index holds them."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from readings import assert_samples, read, refused

import worstcase as w

SAMPLES = [10, 10, 20, 50, 50, 50]
OTHER_MEANINGS = [
    "weight",
    "w",
    "n",
    "p",
    "pr",
    "pk",
    "freq",
    "share",
    "pct",
    "mass",
]


@pytest.mark.parametrize("name", OTHER_MEANINGS)
def test_a_name_with_other_meanings_needs_evidence(name):
    for options in ({}, {"column": "price"}):
        data = read(f"model,price,{name}\na,10,3\nb,20,1\n", **options)
        assert_samples(data, [10, 20])
        assert f"column {name!r} was not used" in data.reading and "--count-column" in data.reading
    weighed = [10, 10, 10, 20]
    assert_samples(read(f"model,price,{name}\na,10,3\nb,20,1\n", count_column=name), weighed)
    assert_samples(read(f"model,price,{name}\na,10,0.75\nb,20,0.25\nTotal,,1\n"), weighed)
    assert_samples(read(f"price,{name}\n10,0.75\n20,0.25\n"), weighed)


@pytest.mark.parametrize(
    "content",
    [
        "value,weight\n10,2\n20,1\n50,3\n",
        "bid,n\n10,2\n20,1\n50,3\n",
        "value,weight,note\n10,2,a\n20,1,b\n50,3,c\n",
        "value,probability,note\n10,1/3,a\n20,1/6,b\n50,1/2,c\n",
        "band,price,count\na,10,2\nb,20,1\nc,50,3\n",
        "band,price,frequency\na,10,2\nb,20,1\nc,50,3\n",
        "n,probability\n10,1/3\n20,1/6\n50,1/2\n",
        "price,count\n10,2\n20,1\n50,3\nTotal,6\n",
        "price,count\n10,2\n20,1\n50,3\n,4\n",
        '"","Var1","Freq"\n"1","10",2\n"2","20",1\n"3","50",3\n',
        ",count\n10,2\n20,1\n50,3\n",
        ",price\n50.0,3\n10.0,2\n20.0,1\n",
        "index,price\n50.0,3\n10.0,2\n20.0,1\n",
    ],
)
def test_tables_of_frequencies(content):
    assert_samples(read(content), SAMPLES)


def tallies():
    for dtype in (int, float):
        for name in ("price", None):
            prices = pd.Series(SAMPLES, name=name, dtype=dtype)
            for normalize in (False, True):
                counts = prices.value_counts(normalize=normalize)
                yield from (counts, counts.sort_index(), counts.to_frame(), counts.reset_index())
    yield pd.DataFrame({"price": SAMPLES}).value_counts()


@pytest.mark.parametrize("tally", list(tallies()), ids=lambda tally: type(tally).__name__)
def test_value_counts_in_memory_and_saved(tally):
    assert_samples(read(tally), SAMPLES)
    assert_samples(read(tally.to_csv(index=tally.ndim == 1 or tally.shape[1] == 1)), SAMPLES)


def test_the_gambler_on_value_counts():
    counts = pd.Series(SAMPLES, name="price").value_counts()
    assert w.evaluate(counts, 1, 1, 5, brief=True).gambler == pytest.approx(48.85, abs=0.005)
    for saved in (counts.to_json(), counts.to_json(orient="split"), counts.to_frame().to_json()):
        assert_samples(read(saved), SAMPLES)
    assert_samples(read(counts.to_json(orient="table")), SAMPLES)
    assert_samples(read(Counter(SAMPLES)), SAMPLES)
    assert_samples(read(np.unique(SAMPLES, return_counts=True)), SAMPLES)
    assert_samples(read(pd.Series([0, 0, 0, 1, 1, 2]).value_counts()), [0, 0, 0, 1, 1, 2])


@pytest.mark.parametrize(
    ("source", "count_column"),
    [
        (",price\n50,3\n10,2\n20,1\n", 2),
        (",0\n10,2\n20,1\n50,3\n", 2),
        ("price,0\n10,2\n20,1\n50,3\n", 2),
        (pd.Series([3, 2, 1], index=[50, 10, 20], name="price"), 1),
        (pd.DataFrame({"price": SAMPLES}).groupby("price").size(), 1),
    ],
    ids=range(5),
)
def test_what_could_be_a_tally_or_samples_is_refused(source, count_column):
    assert f"--count-column {count_column}" in refused(source)
    assert_samples(read(source, count_column=count_column), SAMPLES)
    assert_samples(read(source, samples=True, column=count_column), [1, 2, 3])


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("least", [0, 1])
def test_a_tally_whose_values_look_like_row_numbers(least, normalize):
    rolls = [least] * 4 + [least + 1] * 3 + [least + 2]
    frame = pd.Series(rolls).value_counts(normalize=normalize).reset_index()
    for source in (frame, frame.to_csv(), frame.to_csv(index=False), frame.to_json()):
        assert_samples(read(source), rolls)
    printed = pd.Series(rolls, name="roll").value_counts(normalize=normalize).to_string()
    if normalize:
        assert_samples(read(printed), rolls)
    else:
        assert "--count-column" in refused(printed)


def test_counts_of_labels_are_not_values():
    assert "--samples" in refused(pd.Series(["a", "a", "b"]).value_counts())
    assert "--samples" in refused(pd.Series(SAMPLES).value_counts(bins=2))


@pytest.mark.parametrize("name", ["price", "weight", None])
def test_an_index_of_rows_or_dates_is_not_the_values(name):
    column = pd.Series([12, 8, 31, 5, 9], name=name)
    dated = column.set_axis(pd.date_range("2024-01-01", periods=5))
    years = column.set_axis(range(2020, 2025))
    for series in (column, column[column > 5], column.sort_values(ascending=False), dated, years):
        assert_samples(read(series), series.tolist())
        assert_samples(read(series.to_frame()), series.tolist())
        if name != "weight":
            assert_samples(read(series.to_csv()), series.tolist())


@pytest.mark.parametrize("rows", [8, 60, 1000])
def test_whole_numbers_under_filtered_rows_are_samples(rows):
    draw = np.random.default_rng(0)
    stars = pd.Series(draw.choice([1, 2, 3, 4, 5], rows, p=[0.1, 0.1, 0.2, 0.3, 0.3]), name="stars")
    stars[3] = 1
    for series in (stars.drop(2), stars.sample(frac=0.9, random_state=0)):
        assert_samples(read(series), series.tolist())
        assert_samples(read(series.to_frame(), column="stars"), series.tolist())
        if rows > 20:
            assert_samples(read(series.to_csv()), series.tolist())


@pytest.mark.parametrize("size", [60, 400, 5000])
@pytest.mark.parametrize("spread", [0.3, 1.5])
def test_a_long_tally_under_its_values_name_is_never_taken_for_samples(size, spread):
    prices = pd.Series(np.random.default_rng(0).lognormal(4, spread, size).astype(int))
    tally = prices.value_counts().rename("price")
    for ordered in (tally, tally.sort_index(), tally.sort_values()):
        assert "--count-column" in refused(ordered.to_csv())


def test_a_frames_index_can_select_rows_and_label_a_total():
    frame = pd.DataFrame({"price": [12.5, 8, 31], "hp": [1, 2, 4]}, index=["a", "b", "c"])
    frame.loc["Total"] = frame.sum()
    assert_samples(read(frame, column=1), [12.5, 8, 31])
    assert_samples(read(frame.rename_axis("car"), column="price", where="car=b"), [8])


def test_positions_as_values():
    assert_samples(read(np.bincount([0, 2, 2, 3]), positions_from=0), [0, 2, 2, 3])
    assert_samples(read("[0.25, 0, 0.75]", positions_from="1"), [1, 3, 3, 3])
    assert "--positions-from" in read([0.25, 0.25, 0.5]).reading
    assert "--positions-from" in refused("pmf\n0.25\n0.25\n0.5\n")
    assert "sum to 0.7" in refused([0.2, 0.5], positions_from=0)
    assert "no count" in refused("count\n1\n\n2\n", positions_from=0)
