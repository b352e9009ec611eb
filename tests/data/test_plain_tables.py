"""A clean table is read as it stands, whatever words it holds."""

import io
import random

import pandas as pd
import pytest
from pytest import approx
from readings import assert_samples, read, refused
from support import DATA, refusal, run_json

from worstcase import InputError

INPUTS = DATA / "inputs"
MEANS = {
    "count-is-an-attribute.csv": ("close", 15),
    "weight-has-a-unit.csv": ("Price", 3000),
    "share-is-an-attribute.csv": ("price", 400),
    "total-is-a-brand.csv": ("price", 1.809),
    "another-column-adds-up.csv": ("price", 12.793 / 7),
    "all-is-a-ticker.csv": ("price", 154.98),
    "sum-by-chance.csv": ("price", 1330 / 6),
    "last-row-near-the-mean.csv": ("price", None),
    "dash-for-no-cents.csv": ("price", 2125),
    "comma-dash.csv": ("price", 5240.5 / 3),
}
THOUSANDS = {
    "dots-beside-whole-numbers.csv": ("rent", 1200),
    "dots-beside-decimal-commas.csv": ("price", 7450),
    "dots-with-semicolons.csv": ("price", 7450),
    "dots-after-a-currency.csv": ("price", 139_400 / 3),
}


def mean_of(name, *flags):
    return run_json("evaluate -k 1 -n 1 --brief", INPUTS / name, *flags)["prophet"]


@pytest.mark.parametrize("name", MEANS)
def test_stored_tables(name):
    column, mean = MEANS[name]
    mean = mean or pd.read_csv(INPUTS / name)[column].mean()
    assert mean_of(name, "--column", column) == approx(mean, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", THOUSANDS)
def test_stored_tables_whose_points_group_thousands(name):
    column, mean = THOUSANDS[name]
    assert "--decimal" in refusal("evaluate -k 1 -n 1", INPUTS / name, "--column", column)
    assert mean_of(name, "--column", column, "--decimal", ",") == approx(mean, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "content",
    [
        "price\n250.000\n1.200\n95\n",
        "price,rooms\n1.200,2.5\n950,1.5\n",
        "price\n1.250 €\n1.495 €\n",
        "price\n$12.990\n$8.490\n",
        "price,currency\n12.995,EUR\n8.499,EUR\n",
        "price (€)\n12.995\n8.499\n",
        'price,size\n1.250,"85,5 m²"\n1.495,"90 m²"\n',
        "price\n1.200\nNA\n950\n",
        '[{"price": "1.200"}, {"price": 950}]',
        "price,count\n5,1.200\n7,950\n",
    ],
)
def test_points_that_may_group_thousands_are_asked_about(content):
    assert "--decimal" in refused(content, column=1)
    assert (
        read(content, column=1, decimal=",").distribution
        != read(content, column=1, decimal=".").distribution
    )


@pytest.mark.parametrize(
    ("cells", "samples"),
    [
        ("1.799 1.829", [1.799, 1.829]),
        ("1.799 2 1.829", [1.799, 2, 1.829]),
        ("$3.499 $3.519", [3.499, 3.519]),
        ("0.125 1.200 950", [0.125, 1.2, 950]),
        ("1.200 950 12.5", [1.2, 950, 12.5]),
        ("1850,- 990,50", [1850, 990.5]),
        ("1.850,-- 990,–", [1850, 990]),
        ("1,850.- 990.-", [1850, 990]),
        ("1850.– 990.50", [1850, 990.5]),
        ("€1.850,- €2.400,=", [1850, 2400]),
        ("1850,-€ 2400,—€", [1850, 2400]),
        ("1850:- 2400:-", [1850, 2400]),
    ],
)
def test_separators_that_leave_no_doubt(cells, samples):
    assert_samples(read("price (€)\n" + cells.replace(" ", "\n")), samples)


def test_a_minus_stays_a_minus():
    for cell in ("1850-", "1850,50-", "-1850,-"):
        assert "negative" in refused(f"flat;price\na;{cell}\nb;2\n")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("price,volume,count\n10,7,3\n20,9,1\n", "count"),
        ("price,rating,frequency\n10,7,3\n20,9,1\n", "frequency"),
        ("price,rating,weight\n10,7,0.75\n20,9,0.25\n", "weight"),
        ("price,rating,pct\n10,7,75\n20,9,25\n", "pct"),
        ("price,Weight (kg)\n10,0.75\n20,0.25\n", "'Weight (kg)'"),
        ("value,weight [g]\n10,3\n20,1\n", "'weight [g]'"),
        ("price,Frequency (Hz)\n10,3\n20,1\n", "'Frequency (Hz)'"),
    ],
)
def test_a_column_that_describes_the_items_does_not_weigh_them(content, name):
    data = read(content, column=1)
    assert_samples(data, [10, 20])
    assert f"--count-column {name} would weigh" in data.reading
    assert_samples(read(content, column=1, count_column=name.strip("'")), [10, 10, 10, 20])


@pytest.mark.parametrize(
    "content",
    [
        "price,rating,probability\n10,7,0.75\n20,9,0.25\n",
        "price,rating,p\n10,7,0.75\n20,9,0.25\n",
        "value,rating,count\n10,7,3\n20,9,1\n",
        "price,region,count\n10,n,3\n20,s,1\n",
        "price,Share (%)\n10,75\n20,25\n",
        "price,Count (n)\n10,3\n20,1\n",
    ],
)
def test_a_column_that_weighs_the_chosen_one(content):
    assert_samples(read(content, column=1), [10, 10, 10, 20])


def test_a_chosen_column_beside_row_numbers_is_obeyed():
    data = read(",price\n5,3\n10,8\n20,1\n", column="price")
    assert_samples(data, [3, 8, 1])
    assert "--count-column 2" in data.reading


@pytest.mark.parametrize("label", ["Total", "ALL", "std", "Max", "Average", "Total Recall"])
def test_a_label_alone_is_counted_aloud(label):
    content = f"item,price\na,12.5\n{label},70\nb,8\nc,31\n"
    data = read(content)
    assert_samples(data, [12.5, 70, 8, 31])
    assert f"labelled {label!r}" in data.reading and "--skip-rows 3" in data.reading
    assert_samples(read(content + "Sum,121.5\nMean,30.38\n"), [12.5, 70, 8, 31])


@pytest.mark.parametrize(
    ("rows", "samples"),
    [
        ("a,12 b,8 Subtotal,20 c,31 d,5 e,9", [12, 8, 31, 5, 9]),
        ("a,12 b,8 Mean,10 c,31 d,5 Mean,18", [12, 8, 31, 5]),
        ("a,1 b,2 Subtotal,3 c,4 d,5 Subtotal,9 Total,12 e,6 f,7 Total,13", [1, 2, 4, 5, 6, 7]),
        ("a,12 Max,12 b,8 c,5", [12, 12, 8, 5]),
        ("a,12 Total,7 b,8 Total,9", [12, 7, 8, 9]),
        ("a,12 Total,7 b,8 Total,27", [12, 7, 8]),
        ("a,12 b,8 Max,31 Total,51", [12, 8, 31]),
        ("a,12 Total-Care,3 Subtotal,15 b,8 Max,9 Subtotal,17 Count,4", [12, 3, 8, 9]),
        ("ALL,0 ALL,0 ALL,0 ALL,1 b,0 c,0 d,1", [0, 0, 0, 1, 0, 0, 1]),
        ("a,1 b,4 Mean,2.5 Min,1 Max,4 c,7 d,9 Mean,8 Min,7 Max,9", [1, 4, 7, 9]),
        ("a,37 b,9 c,12 d,16", [37, 9, 12, 16]),
    ],
)
def test_a_summary_needs_its_label_and_its_value(rows, samples):
    assert_samples(read("item,price\n" + rows.replace(" ", "\n")), samples)


@pytest.mark.parametrize("text", ["closed", "about 3"])
def test_a_dated_row_with_text_for_its_value_is_no_header(text):
    content = f"date,customers\n2026-01-01,{text}\n2026-01-02,5\n2026-01-03,4\n"
    assert f"row 2, column 'customers': '{text}' is not a number" in refused(content)
    assert_samples(read(content, na=text), [5, 4])


def test_a_refusal_at_the_end_gives_the_true_figure():
    rows = "item,price\na,12.5\nb,8\nc,31\n"
    assert "holds 17.167, and the mean of the other rows is 17.1666" in refused(rows + "d,17.167")
    assert_samples(read(rows + "d,17.169"), [12.5, 8, 31, 17.169])
    assert "holds 51.5, and 3 other rows sum to 51.5" in refused(rows + "d,51.5\ne,17.17\n")
    assert "row 7 " in refused("item,price\na,12\nb,8\nTotal,20\nc,31\nd,5\nTotal,30\n")
    assert "row 6 " in refused("item,price\na,12\nb,8\nSubtotal,21\nc,31\nTotal,51\n")


WORDS = ["Total", "ALL", "std", "Max", "Min", "average", "Mean", "sum", "N", "count", "Median"]
WORDS += ["Total Recall", "All Bran", "price", "Source", "Notes", "Unit", "year", "n/a", "", "#7"]
WORDS += ["oats", "tea, green", 'a "b"', "x;y", "a|b", "12 kg", "2024", "Café", "two\nlines"]
NUMBERS = ["count", "weight", "Weight (kg)", "n", "share", "frequency", "total", "mean", "pct"]


def clean_table(rng):
    """With words of any kind inside it, and never only one other column of numbers."""
    size, digits = rng.choice([4, 7, 30, 120]), rng.choice([0, 1, 2, 4])
    prices = [round(rng.uniform(1000, 9000), digits or None) for _ in range(size)]
    columns = {"price": [price if rng.random() < 0.97 else None for price in prices]}
    for name in rng.sample(["brand", "engine", "note", "type"], rng.randint(1, 3)):
        words = rng.sample(WORDS, rng.randint(1, 8))
        columns[name] = ["first", *rng.choices(words, k=size - 2), "last"]
    columns["price"][0], columns["price"][-1] = prices[0], prices[-1]
    for name in rng.sample(NUMBERS, rng.choice([0, 2, 3])):
        columns[name] = [rng.randint(1, 9) for _ in range(size)]
    frame = pd.DataFrame({name: columns[name] for name in rng.sample(list(columns), len(columns))})
    delimiter = rng.choice(",,;\t")
    return frame.to_csv(index=rng.random() < 0.2, sep=delimiter), delimiter


@pytest.mark.parametrize("seed", range(3))
def test_a_clean_table_gives_the_mean_that_pandas_gives(seed):
    rng = random.Random(seed)
    for _ in range(150):
        text, delimiter = clean_table(rng)
        try:
            found = read(text, column="price").distribution
        except InputError as error:
            pytest.fail(f"{error}\n{text}")
        expected = pd.read_csv(io.StringIO(text), sep=delimiter)["price"].mean()
        assert found.values @ found.probabilities == approx(expected, rel=1e-12, abs=0), text
