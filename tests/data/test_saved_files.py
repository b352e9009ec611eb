"""Files as people save them."""

from pathlib import Path

import openpyxl
import pytest
from pytest import approx
from support import refusal, run, run_json

import worstcase as w
from worstcase.data.formats.content import MAX_BYTES
from worstcase.data.options import ReadOptions

CLEAN = "value,probability\n0.5,0.25\n12,0.5\n1200.5,0.25\n"
ROWS = CLEAN.partition("\n")[2]

SAME_LAW = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": "Preis (€);Häufigkeit\n0,5 €;0,25\n12 €;0,5\n1.200,5 €;0,25\n".encode("cp1252"),
    "cp1251": "Цена товара;Вероятность\n0,5;0,25\n12;0,5\n1\xa0200,5;0,25\n".encode("cp1251"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'value,p\n"0,5","0,25"\n12,"0,5"\n"1200,5","0,25"\n',
    "currency": 'Price,Prob\n$0.50,25%\n$12.00,50%\n"$1,200.50",25%\n',
    "swiss": "x;p\nCHF 0.5;.25\nCHF 12;.5\nCHF 1'200.5;.25\n",
    "percent heading": "value,Probability (%)\n0.5,25\n12,50\n1200.5,25\n",
    "fractions": "value,p\n1/2,1/4\n12,1/2\n2401/2,1/4\n",
    "header case": " VALUE , Prob \n" + ROWS,
    "columns swapped": "p,x\n0.25,0.5\n0.5,12\n0.25,1200.5\n",
    "counts": "value,count\n0.5,10\n12,20\n1200.5,10\n",
    "weights": "bid|Weight\n0.5|1.5\n12|3\n1200.5|1.5\n",
    "no header": ROWS,
    "percentages and no header": "0.5,25%\n12,50%\n1200.5,25%\n",
    "spaces": "value   p\n  0.5  0.25\n 12    0.5\n1200.5 0.25\n",
    "title": "Auction 7, spring 2024\n\n" + CLEAN,
    "title and no header": "2024 auction\n" + ROWS,
    "comments": "# it's \"ours\n" + CLEAN + "# end\n",
    "numpy": "# value count\n5.0e-01 1\n1.2e+01 2\n1.2005e+03 1\n",
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "index": ",value,probability\n0,0.5,0.25\n1,12,0.5\n7,1200.5,0.25\n",
    "row names of R": '"value" "p"\n"1" 0.5 0.25\n"2" 12 0.5\n"3" 1200.5 0.25\n',
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "total": CLEAN + "Total,1\n",
    "unsorted and repeated": "value,p\n12,0.25\n1200.5,0.25\n0.5,0.25\n12,0.25\n99,0\n",
    "samples": "12\n0.5\n1200.5\n12\n",
    "samples with decimal commas": "Preis\n12,0\n0,5\n1200,5\n12,0\n",
    "samples with thousands": "12\n0.5\n1,200.5\n12\n",
    "samples in a row": "12, 0.5, 1200.5, 12\n",
    "samples beside text": 'day,who,bid\n2024-01-02,"Li, A",12\n1/3/24,B,0.5\n,C,1200.5\n,D,12\n',
    "pandas series": ",0\n0,12\n1,0.5\n2,1200.5\n3,12\n",
    "json list": "[12, 0.5, null, 1200.5, 12]",
    "json pairs": "[[0.5, 0.25], [12, 0.5], [1200.5, 0.25]]",
    "json columns": '{"values": [0.5, 12, 1200.5], "probabilities": [0.25, 0.5, 0.25]}',
    "json mapping": '{"0.5": 0.25, "12": 0.5, "1200.5": 0.25}',
    "json records": '{"data": [{"x": 0.5, "n": 1}, {"x": 12, "n": 2}, {"x": "1200.5", "n": 1}]}',
    "json lines": '{"bid": 12}\n{"bid": 0.5}\n{"bid": 1200.5}\n{"bid": 12}\n',
    "json of pandas": '{"bid": {"0": 12, "1": 0.5, "2": 1200.5, "3": 12}}',
    "json of a filtered frame": '{"bid": {"0": 12, "4": 0.5, "5": 1200.5, "9": 12}}',
}


def written(content):
    Path("data.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "data.txt"


def law_of(path, **options):
    distribution = w.evaluate(path, 1, 1, 2, brief=True, **options).distribution
    return distribution.values.tolist(), distribution.probabilities.tolist()


@pytest.mark.parametrize("name", SAME_LAW)
def test_every_spelling_gives_the_clean_files_law(name):
    assert law_of(written(SAME_LAW[name])) == ([0.5, 12, 1200.5], [0.25, 0.5, 0.25])


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("data.xlsx")
    return "data.xlsx"


def test_workbooks():
    table = [["Bids"], [], [None, "Value", "Count"], [None, 1, 3], [None, "2.5", 1]]
    assert law_of(workbook(bids=table)) == ([1, 2.5], [0.75, 0.25])
    assert "--sheet" in refusal("evaluate -k 1 -n 2", workbook(bids=table, more=[[7]]))
    assert law_of("data.xlsx", sheet="more") == law_of("data.xlsx", sheet=3) == ([7], [1])
    assert "formula" in refusal("evaluate -k 1 -n 2", workbook(bids=[["bid"], [1], ["=A2*2"], [3]]))


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("1,50%\n2,50%\n", [1, 2]),
        ("1.200.000\n3.400\n", [3400, 1_200_000]),
        ("1.200\n3.400\n", [1.2, 3.4]),
        ("bid\n$1,200\n$950\n", [950, 1200]),
        ("value\tp\n1,200\t0.5\n3\t0.5\n", [3, 1200]),
    ],
)
def test_context_settles_a_separator(content, values):
    assert law_of(written(content))[0] == values


def test_standard_input():
    for line in ("evaluate - -k 1 -n 2", "evaluate -k 1 -n 2"):
        assert run_json(line, stdin="1\n3\n")["gambler"] == 2.5


def test_missing_samples_are_counted_aloud_in_one_line():
    first = run("evaluate -k 1 -n 2", written("id,bid\n1,4\n2,\n3,NA\n4,#N/A\n5,8\n")).stdout.split(
        "\n"
    )[0]
    assert "2 samples in column 'bid'" in first and "3 missing cells skipped" in first


@pytest.mark.parametrize(
    ("content", "flag", "settings"),
    [
        (
            "a,b\n1,5\n2,6\n",
            "--column",
            {"column=b": [5, 6], "column=1": [1, 2], "count_column=b": [1, 2]},
        ),
        ('bid\n"1,200"\n950\n', "--decimal", {"decimal=.": [950, 1200], "decimal=,": [1.2, 950]}),
        ("bid\n1,200\n2,500\n", "--decimal", {"decimal=.": [1200, 2500], "decimal=,": [1.2, 2.5]}),
        (
            "who;bid\nA;1.200\nB;950\n",
            "--decimal",
            {"decimal=.": [1.2, 950], "decimal=,": [950, 1200]},
        ),
        ("1,5\n2,25\n", "--delimiter", {"decimal=,": [1.5, 2.25]}),
        ("1 200\n3 400\n", "--delimiter", {"delimiter=none": [1200, 3400]}),
        ("x,count,weight\n1,2,3\n", "--count-column", {"count_column=weight": [1]}),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(content, flag, settings):
    assert flag in refusal("evaluate -k 1 -n 2", written(content))
    for setting, values in settings.items():
        assert law_of("data.txt", **dict([setting.split("=")]))[0] == values


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("bid\n", "no column of numbers"),
        ("bid\n1\n-2\n", "row 3, column 'bid': '-2' is negative"),
        ("bid\n1\n($2.00)\n", "negative"),
        ("bid\n0\n0\n", "every value is zero"),
        ("bid\n1\ninf\n", "row 3"),
        ("bid\nsoon\n1\n2\n", "row 2"),
        ("12x\n1\n2\n", "row 1"),
        ("# note\nbid\n1\n2\nabc\n", "row 5"),
        ("bid\n1.5\n2,5\n3.5\n", "--decimal"),
        ("bid\n$1\n€2\n", "currencies"),
        ("value,p\n1,0.5\n2,0.4\n", "sum to 0.9"),
        ("value,p\n1,0.5\n2,0.25\n3,0.2\n", "sum to 0.95"),
        ("value,p\n1,0.33\n2,0.33\n3,0.32\n", "sum to 0.98"),
        ("value,p\n1,0.2\n2,0.3\n3,0.4\n", "sum to 0.9"),
        ("value,p\n1,0.5\n2,0.e999\n", "sum to 0.5"),
        ("value,p\n1,1/2\n2,1/3\n", "sum to 0.8333"),
        ("1.5,0.3\n2.5,0.3\n3.5,0.3\n", "sum to 0.9"),
        ("value,p\n1,1.5\n2,-0.5\n", "row 3"),
        ("value,p\n1,1\n2,\n", "row 3 has no probability"),
        ("value,count\n1,0\n", "all zero"),
        ("value,count\n5,1\n1,200,3\n7,1\n", "row 3 has 3 cells"),
        ("value,count\nlow,3\nhigh,4\n", "'low' is not a number"),
        ('who,bid\n"A,1\nB,2\nC",3\nD,4\n', "quotation"),
        ('{"value": [1, 2], "p": [1]}', "differ in length"),
        ("[1, 2", "JSON"),
        ("[1, true]", "not a number"),
        ('{"adversary": {}, "policy": {}}', "export"),
        (b"PK\x03\x04 cut off", "xlsx"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00", "text"),
    ],
)
def test_bad_data_exits_2_with_the_row_or_the_sum(content, cause):
    assert cause in refusal("evaluate -k 1 -n 2", written(content))


@pytest.mark.parametrize("third", ["0.333", "0.33", "33%", "33.3%"])
def test_printed_rounding_is_forgiven_aloud(third):
    evaluation = w.evaluate(written(f"value,p\n1,{third}\n2,{third}\n3,{third}\n"), 1, 1, 1)
    assert evaluation.gambler == approx(2) and "rescaled" in evaluation.reading


def test_flags_override_the_guesses():
    assert law_of(written("2024\n1\n"), header=True)[0] == [1]
    assert law_of(written("bid,weight\n1,3\n2,1\n"), column="BID", samples=True)[1] == [0.5, 0.5]
    assert law_of(written("цена\n1\n".encode("koi8_r")), encoding="koi8_r", column="цена")[0] == [1]
    assert "its columns are ['bid']" in refusal(
        "evaluate -k 1 -n 2 --column 2", written("bid\n1\n")
    )
    assert "encoding" in refusal("evaluate -k 1 -n 2 --encoding klingon data.txt")


@pytest.mark.parametrize("command", ["evaluate", "simulate"])
def test_every_reading_option_has_a_flag(command):
    text = run(f"{command} --help").stdout
    assert all(f"--{name.replace('_', '-')}" in text for name in ReadOptions.__annotations__)


def test_an_oversized_file_is_refused_unread():
    with Path("big.csv").open("wb") as sparse:
        sparse.truncate(MAX_BYTES + 1)
    assert "256 MiB" in refusal("evaluate big.csv -k 1 -n 2")


def test_a_columns_name_stays_text_in_a_notebook():
    page = w.evaluate(written("<script>\n1\n2\n"), 1, 1, 2)._repr_html_()
    assert "&lt;script&gt;" in page and "<script>" not in page
