"""A known column, wrapped in all that files come with, is read exactly or refused."""

import csv
import gzip
import io
import random
from statistics import fmean

import pytest
from readings import assert_samples, read

from worstcase import InputError

LABELS = ["plain", "#A{}", "lot, {}", 'the "{}"', "two\nlines {}", "Café {}", "a;b", "2020M0{}"]
LABELS += ["{}", "x|y {}", "", "5' 3\"", "n/a"]
DOUBTFUL = ["Total Recall {}", "average", "Max", "% off", "// {}", "# {}"]
TITLES = [
    ["Prices"],
    ["Price"],
    ["Survey of 2024, final"],
    ["Base year", 2015],
    ["# made by us"],
    [],
]
FOOTNOTES = [["Source: our survey, 2024"], ["* not final yet"], ["Note: a, b", "c"], ["# end"]]
NAMES = ["price", "Close", "2020", "cost (£)", "OBS_VALUE", "unit price"]
OTHERS = {
    "item": lambda rng, a: rng.choice(DOUBTFUL if rng.random() < 0.02 else LABELS).format(a + 1),
    "day": lambda rng, a: f"2024-01-{a + 1:02}",
    "gas": lambda rng, a: rng.choice(["..", "tbc", 3, 4.5, ""]),
    "weight": lambda rng, a: rng.randint(900, 2400),
    "freq": lambda rng, a: "A",
    "condition": lambda rng, a: rng.choice(["good", "poor", "average"]),
    "2019": lambda rng, a: rng.randint(1, 3000),
}


def wrapped(rng):
    """A file, the flags that name its column, and the values in it."""
    values = [rng.randint(1, 3000) / rng.choice([1, 1, 4, 100]) for _ in range(rng.randint(3, 12))]
    names = [rng.choice(["item", "day"]), *rng.sample(list(OTHERS)[2:], rng.randint(0, 3))]
    column, name = rng.randint(rng.random() < 0.8, len(names)), rng.choice(NAMES)
    rows = [[OTHERS[other](rng, a) for other in names] for a in range(len(values))]
    delimiter, sign = rng.choice(",,;\t|"), rng.choice(["", "", "£"])

    def printed(value):
        return sign + f"{value:.2f}".replace(".", "," if delimiter == ";" else ".")

    for row, value in zip(rows, values, strict=True):
        row.insert(column, printed(value))
    names.insert(column, name)
    summaries = {"Total": sum(values), "Average": fmean(values), "Grand total": sum(values)}
    for label in rng.sample(list(summaries), rng.choice([0, 0, 1, 2])):
        row = [""] * len(names)
        row[column], row[column == 0] = printed(summaries[label]), label
        rows.insert(rng.choice([0, len(rows), len(rows)]), row)
    if rng.random() < 0.2:
        rows.insert(0, ["(units)" if place == column else "" for place in range(len(names))])
    titles = [*rng.sample(TITLES, rng.randint(1, 3)), []] if rng.random() < 0.5 else []
    footnotes = [[]] * rng.randint(0, 1) + rng.sample(FOOTNOTES, rng.choice([0, 0, 1, 2]))
    table = [*titles, names, *rows, *footnotes]
    if rng.random() < 0.3:  # as a spreadsheet saves it
        table = [row + [""] * (len(names) - len(row)) for row in table]

    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending).writerows(table)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    content = gzip.compress(content) if rng.random() < 0.1 else content
    return content, rng.choice([name, name, column + 1]), values


@pytest.mark.parametrize("seed", range(4))
def test_a_wrapped_column_is_read_exactly_or_refused(seed):
    rng, refusals = random.Random(seed), 0
    for _ in range(250):
        content, column, values = wrapped(rng)
        try:
            data = read(content, column=column)
        except InputError:
            refusals += 1
        else:
            assert_samples(data, values)
    assert refusals < 40  # a reader that refused everything would pass the check above
