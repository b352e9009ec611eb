"""Archives, encodings, JSON, NumPy files and workbooks."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import re
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from readings import assert_samples, read, refused

from worstcase.data.formats import content
from worstcase.data.formats.workbook import workbook_rows

PRICES = [12.5, 8, 31]
TEXT = b"price\n12.5\n8\n31\n"
FRAME = pd.DataFrame({"item": ["a", "b", "c"], "price": PRICES, "stock": [4, 1, 9]})


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def saved(save, *arguments, **keywords):
    stream = io.BytesIO()
    save(stream, *arguments, **keywords)
    return stream.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"d/": "", "d/p.csv": data, "__MACOSX/d/._p.csv": "x"}),
}


@pytest.mark.parametrize("name", PACKERS)
def test_packed_files(name, monkeypatch):
    pack = PACKERS[name]
    assert f"unpacked from {name}" in read(pack(TEXT)).reading
    for inner in (TEXT, b"[12.5, 8, 31]", saved(np.save, PRICES), saved(FRAME[["price"]].to_excel)):
        assert_samples(read(pack(inner)), PRICES)
    assert "not a readable" in refused(pack(TEXT * 50)[:-9])
    monkeypatch.setattr(content, "MAX_BYTES", 10_000)
    assert "unpacked, it is past the size limit" in refused(pack(b"1\n" * 5001))


def test_numpy_files():
    assert_samples(read(saved(np.save, np.float32(PRICES))), PRICES)
    assert_samples(read(saved(np.savez, PRICES)), PRICES)
    assert_samples(read(saved(np.save, [[1, 0.25], [2, 0.75]])), [1, 2, 2, 2])
    records = np.array([(1, 12.5), (4, 8), (2, 31)], dtype=[("stock", int), ("price", float)])
    assert_samples(read(saved(np.save, records), column="price"), PRICES)
    assert "pickled" in refused(saved(np.save, np.array([1, None])))
    assert "not a readable npy" in refused(saved(np.save, PRICES)[:-3])
    huge = saved(np.save, PRICES).replace(b"(3,), }" + b" " * 10, b"(30000000000,), }")
    assert "size limit" in refused(huge)


def tarred(stream):
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("empty.csv"))


@pytest.mark.parametrize(
    ("data", "name", "remedy"),
    [
        (saved(FRAME.to_stata), "Stata", "read_stata"),
        (saved(FRAME.to_stata, version=118), "Stata", "read_stata"),
        (zipped({"mimetype": "", "content.xml": ""}), "ODS", "xlsx or CSV"),
        (gzip.compress(b"X\n\x00\x00\x00\x03\x00"), "R data", "write.csv"),
        (pickle.dumps(PRICES), "pickle", "CSV"),
        (FRAME.to_html().encode(), "HTML", "read_html"),
        (zipped({"a.csv": TEXT, "b.csv": TEXT}), "zip of 2 files", "unpack"),
        (saved(tarred), "tar", "unpack"),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_other_formats_are_named_with_the_way_out(data, name, remedy):
    message = refused(data)
    assert name in message and remedy in message


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("price\n£12.5\n£8\n£31\n", "cp1252"),
        ("item,price (£)\nCafé crème,12.5\nPâté – small,8\nJalapeño’s,31\n", "cp1252"),
        ("Größe;Preis\nä;12,5\xa0€\nö;8\xa0€\nü;31\xa0€\n", "cp1252"),
        ("cena\n12,5 zł\n8 zł\n31 zł\n", "cp1250"),
        ("price\n£12.5\n£8\n£31\n", "cp850"),
        ("price\n€12.5\n€8\n€31\n", "mac_roman"),
        ("Название товара;Цена\nхлеб;12,5 руб.\nмолоко;8 руб.\nмасло;31 руб.\n", "cp1251"),
        ("商品の名前,価格\nりんご,12.5円\nみかん,8円\nぶどう,31円\n", "cp932"),
    ],
)
def test_legacy_encodings(text, encoding):
    data = read(text.encode(encoding))
    assert_samples(data, PRICES)
    assert encoding in data.reading


@pytest.mark.parametrize(
    ("name", "encoding"), [("цена", "cp1251"), ("价格", "gbk"), ("Kč", "cp1250")]
)
def test_the_name_of_the_column_settles_the_encoding(name, encoding):
    assert_samples(read(f"a,{name}\n1,12.5\n2,8\n4,31\n".encode(encoding), column=name), PRICES)


@pytest.mark.parametrize("orient", ["columns", "index", "records", "split", "table"])
def test_json_of_pandas(orient):
    for frame in (FRAME, FRAME.set_index("item")):
        assert_samples(read(frame.to_json(orient=orient), column="price"), PRICES)
        assert_samples(read(frame.drop(columns="stock").to_json(orient=orient)), PRICES)


def test_json_of_web_services():
    records = [{"id": "a", "quote": {"price": price}, "tags": []} for price in PRICES]
    assert_samples(read(json.dumps([{"page": 1}, records]), column="quote.price"), PRICES)
    page = {"errors": [], "meta": {"n": 3}, "result": {"rows": FRAME.to_dict("records")}}
    assert_samples(read(json.dumps(page), column="price"), PRICES)


def workbook(cell, prefix=False, recalculate=False):
    """A column of 12.5, 8, 31 with one more cell, given as XML."""
    book = openpyxl.Workbook()
    book.calculation.fullCalcOnLoad = recalculate
    for value in ("price", 12.5, 777, 8, 31):
        book.active.append([value])
    with zipfile.ZipFile(io.BytesIO(saved(book.save))) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = re.sub(r'<c r="A3".*?</c>', cell, members["xl/worksheets/sheet1.xml"])
    if prefix:
        sheet = re.sub(r"<(/?)(?=\w)", r"<\1x:", sheet).replace("xmlns=", "xmlns:x=")
    return zipped(members | {"xl/worksheets/sheet1.xml": sheet})


@pytest.mark.parametrize("prefix", [False, True])
def test_formulas(prefix):
    blank = read(workbook('<c r="A3" t="str"><f>IF(1,"",2)</f><v></v></c>', prefix))
    assert_samples(blank, PRICES)
    assert blank.skipped == 1
    assert_samples(read(workbook('<c r="A3"><f>1-1</f><v>0</v></c>', prefix)), [0, *PRICES])
    for cell in ('<c r="A3"><f>A2</f><v/></c>', '<c t="str"><f>A2</f></c>'):
        assert re.search("row 3.* never calculated", refused(workbook(cell, prefix)))
    placeholder = workbook('<c r="A3"><f>A2</f><v>0</v></c>', prefix, recalculate=True)
    assert "never calculated" in refused(placeholder)
    assert "#DIV/0!" in refused(workbook('<c r="A3" t="e"><f>1/0</f><v>#DIV/0!</v></c>', prefix))


def test_a_name_finds_its_sheet_under_titles_and_beside_notes():
    book = openpyxl.Workbook()
    book.active.append([1, "Oil"])
    sheet = book.create_sheet("Monthly")
    rows = [["Commodity prices"], ["Updated", 2024], [], [None, "Oil", "Gas"], [None, "($)", "($)"]]
    rows += [["1960M01", 12.5, "…"], ["1960M02", 8, "…", None, "see note"], ["1960M03", 31, 2]]
    for row in [*rows, ["Total", 51.5, "=SUM(C6:C8)"]]:
        sheet.append(row)
    assert_samples(read(saved(book.save), column="oil"), PRICES)
    assert_samples(read(saved(book.save), column=2, sheet="Monthly"), PRICES)


def test_styled_empty_cells_do_not_widen_a_sheet():
    book = openpyxl.Workbook()
    for row, value in enumerate(["price", *PRICES], start=1):
        book.active.cell(row, 2, value)
        book.active[f"XFD{row}"].font = openpyxl.styles.Font(bold=True)
    assert_samples(read(saved(book.save)), PRICES)
    rows = workbook_rows(saved(book.save), None, [])
    assert rows.cells == [["", value] for value in ["price", *PRICES]]


@pytest.mark.parametrize("row", [b"1\n", b"1\r", b"1,", b"1 "])
def test_too_many_rows_are_refused_before_they_are_split(row, monkeypatch):
    monkeypatch.delattr("worstcase.data.formats.source.decode")
    assert "limit of 10,000,000 rows" in refused(gzip.compress(row * 10_000_001, 1))


def test_the_limits_hold_for_every_format(monkeypatch):
    monkeypatch.setattr(content, "MAX_ROWS", 20)
    monkeypatch.setattr(content, "MAX_CELLS", 60)
    for shape, limit in (((22, 1), "20 rows"), ((10, 8), "60 cells"), ((19, 2), None)):
        frame = pd.DataFrame(np.full(shape, 2.5)).add_prefix("c")
        files = [frame.to_csv(index=False), frame.to_json(orient="records", lines=True)]
        files += [saved(np.save, frame.to_numpy()), saved(frame.to_excel, index=False)]
        for file in files:
            if limit:
                assert f"limit of {limit}" in refused(file)
            else:
                assert_samples(read(file, column=1), [2.5])
    assert "limit of 20 rows" in refused(json.dumps([2.5] * 22))
