"""A table's columns by name, as the readers of policies and horizons take them."""

import io
import sys

import pandas as pd
import pytest
from readings import written

from worstcase import InputError
from worstcase.data.read import read_columns

NAMES = ["quantile", "threshold", "item", "picks_left", "policy"]
CLEAN = "item,picks_left,quantile\n1,2,0.05\n40,1,0.125\n"
COLUMNS = {"item": [1, 40], "picks_left": [2, 1], "quantile": [0.05, 0.125]}
FRAME = pd.DataFrame(COLUMNS)

SPELLINGS = {
    "clean": (CLEAN, [2, 3]),
    "utf-16": (CLEAN.replace(",", "\t").encode("utf-16"), [2, 3]),
    "decimal commas": (CLEAN.replace(",", ";").replace(".", ","), [2, 3]),
    "spaces": (CLEAN.replace(",", " "), [2, 3]),
    "headings": ("Item, Picks left ,QUANTILE\n1,2,5%\n40,1,1/8\n", [2, 3]),
    "margins": (f"Policy\n# item, by item\n\n{CLEAN}\n# 50,1,1\nSource: our notes\n", [5, 6]),
    "numpy": ("# item picks_left quantile\n1e0 2e0 5e-2\n4e1 1e0 1.25e-1\n", [2, 3]),
    "an index": (FRAME.to_csv(), [2, 3]),
    "json records": (FRAME.to_json(orient="records"), [1, 2]),
    "json of pandas": (FRAME.to_json(), [1, 2]),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_columns(name):
    content, rows = SPELLINGS[name]
    table = read_columns(written(content), NAMES)
    assert (table.columns, table.rows, table.source) == (COLUMNS, rows, "data.txt")


def test_frames_workbooks_and_standard_input(monkeypatch):
    FRAME.to_excel("rule.xlsx", startrow=2, startcol=1, index=False)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    for source in (FRAME, FRAME.set_index("item"), COLUMNS, "rule.xlsx", "-"):
        assert read_columns(source, NAMES).columns == COLUMNS


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("quantile\n0,05\n", {"quantile": [0.05]}),
        ("item,quantile\n1,1e-3", {"item": [1], "quantile": [0.001]}),
        ("item threshold\n1 150\n5 120\n", {"item": [1, 5], "threshold": [150, 120]}),
        ("item,quantile\n1,soon\n\n2,\n", {"item": [1, 2], "quantile": ["soon", ""]}),
        ("why,quantile\na,1\nb,2\nTotal,3\n", {"why": ["a", "b", "Total"], "quantile": [1, 2, 3]}),
        ("item,quantile\n", {"item": [], "quantile": []}),
    ],
)
def test_short_tables_come_back_as_written(content, columns):
    assert read_columns(written(content), NAMES).columns == columns


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1,0.5\n2,0.25\n", "no column named quantile or"),
        ("item,quantile,Quantile\n1,0.5,0.2\n", "two columns"),
        ("item,quantile\n1,0,05\n", "row 2 has 3 cells"),
        ('item,threshold\n1,"1,200"\n', "--decimal"),
    ],
)
def test_refusals_name_the_file_and_the_cause(content, cause):
    with pytest.raises(InputError, match=f"data.txt: .*{cause}"):
        read_columns(written(content), NAMES)
