"""A sheet of an xlsx workbook as rows."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any
from xml.etree import ElementTree

from worstcase.data.formats.content import check_size, unless_damaged
from worstcase.data.formats.names import name_key
from worstcase.data.formats.numerals import is_number
from worstcase.data.formats.rows import UNCALCULATED, Rows, typed_rows
from worstcase.display import plural
from worstcase.errors import InputError

_HEAD = 200  # rows in which a sheet may name the wanted column


@unless_damaged("xlsx")
def workbook_rows(content: bytes, sheet: str | int | None, names: Sequence[str]) -> Rows:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
    if b"//purl.oclc.org/ooxml" in reader.archive.read("_rels/.rels"):
        raise InputError("it is in Strict Open XML; save it as an ordinary Excel workbook, or CSV")
    reader.read()
    titles = [page.title for page in reader.wb.worksheets]
    if sheet is None:
        sheets = {title: _sheet(reader, title) for title in titles}
        cells = {title: chain.from_iterable(rows.cells) for title, rows in sheets.items()}
        found = [t for t in titles if any(is_number(c) or c == UNCALCULATED for c in cells[t])]
        for name in names if len(found) > 1 else ():
            found = [title for title in found if _has_column(sheets[title], name)] or found
        if len(found) > 1:
            raise InputError(f"the sheets {found} all hold numbers; choose one with --sheet")
        return sheets[(found or titles)[0]]
    by_number = {str(number): title for number, title in enumerate(titles, start=1)}
    if title := (by_number | {name_key(title): title for title in titles}).get(name_key(sheet)):
        return _sheet(reader, title)
    raise InputError(f"it has no sheet {sheet!r}; its sheets are {titles}")


def _has_column(rows: Rows, name: str) -> bool:
    """Whether the name heads some numbers, and is not just an entry in a table of contents."""
    if name.isdecimal() and len(name) < 4:  # a column's number
        return False
    return any(
        name_key(cell) == name_key(name) and rows.first_number(place, [column]) is not None
        for place, row in enumerate(rows.cells[:_HEAD])
        for column, cell in enumerate(row)
    )


def _sheet(reader: Any, title: str) -> Rows:
    page = reader.wb[title]
    page.reset_dimensions()  # some programs record them wrongly
    path = next(link.target for entry, link in reader.parser.find_sheets() if entry.name == title)
    xml, kind = reader.archive.read(path), f"xlsx, sheet {title!r}"
    if hidden := len(re.findall(rb"<(?:\w+:)?row\s[^>]*\bhidden=.(?:1|true)", xml)):
        kind += f", with its {plural(hidden, 'hidden row')} counted"
    rows = typed_rows(kind, _trimmed(page.iter_rows(values_only=True)))
    for row, column in _uncalculated(reader, xml):
        cells = rows.cells[row - 1]
        cells.extend([""] * (column - len(cells)))
        cells[column - 1] = UNCALCULATED
    return rows


def _trimmed(rows: Iterable[Sequence[object]]) -> Iterator[Sequence[object]]:
    """Without the empty cells at the end of each row. A styled one may stand in column XFD."""
    cells = 0
    for number, row in enumerate(rows, start=1):
        # Counting is far quicker than walking back through thousands of them.
        filled = (column for column, cell in enumerate(row, start=1) if cell is not None)
        width = max(islice(filled, len(row) - row.count(None)), default=0)
        cells += width
        check_size(number, cells)
        yield row[:width]


def _uncalculated(reader: Any, xml: bytes) -> list[tuple[int, int]]:
    """The row and column of each formula with no result, which openpyxl shows as an empty cell."""
    from openpyxl.utils.cell import coordinate_to_tuple

    if not re.search(rb"<(\w+:)?f[\s>/]", xml):
        return []
    results: dict[tuple[int, int], str | None] = {}
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 1)), 0
        for cell in element.iterfind("{*}c"):
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            if cell.find("{*}f") is not None:
                stored = cell.findtext("{*}v", cell.findtext("{*}is"))
                is_text = cell.get("t") in ("str", "inlineStr")  # "" is a result only as text
                results[row, column] = stored if stored or is_text else None
        element.clear()
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate on opening.
    book = reader.archive.read(reader.parser.workbook_part_name)
    pending = re.search(rb"fullCalcOnLoad=.(1|true)", book)
    placeholders = pending and set(results.values()) <= {"0", None}
    return [place for place, result in results.items() if result is None or placeholders]
