"""Split CSV, TSV and plain text into cells.

The csv module does the splitting. Its sniffer cannot tell a comma between cells from one inside
a number, so the delimiter is chosen here, by whether the cells that it leaves are numbers.
"""

import csv
import re
from collections.abc import Iterable
from typing import Any

from worstcase.errors import InputError
from worstcase.files.grid import Grid, ReadOptions
from worstcase.files.numerals import Cell, is_number, parse

_SAMPLE = 2000  # lines from each end that choose the delimiter
_COMMENT = re.compile(r"\s*(#(?!\d|[A-Z/0]+[!?]|NA\b|N/A)|//|% )")
_ONE_COLUMN = "\x1f"  # a delimiter that no line contains
_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space"}


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _cells(line: str, delimiter: str) -> list[Cell]:
    return [cell.strip() for cell in next(_reader([line], delimiter), [])]


def _choose_delimiter(lines: list[str], options: ReadOptions) -> str:
    filled = [line for line in lines[:_SAMPLE] + lines[_SAMPLE:][-_SAMPLE:] if line.strip()]
    with_digits = [line for line in filled if re.search(r"\d", line)]

    def splits(delimiter: str) -> bool:
        rows = [_cells(line, delimiter) for line in with_digits]
        split = sum(len(row) > 1 and any(map(is_number, row)) for row in rows)
        return split > 0 and 2 * split >= len(rows)

    for delimiter in "\t;|":
        if splits(delimiter):
            return delimiter
    whole = [line for line in with_digits if is_number(_cells(line, _ONE_COLUMN)[0])]
    if whole:
        body = filled[filled.index(whole[0]) :]
        broken = [line for line in body if line in with_digits and not is_number(line.strip())]
        above = filled[: len(filled) - len(body)]
        misfits = [line for line in broken + above[-1:] if _all_numbers(line)]
        if 2 * len(whole) > len(with_digits) - len(above) and not misfits:
            return _one_column_or_more(whole, above[-1] if above else None, options)
    spaced = [line for line in with_digits if _all_numbers(line, " ")]
    if 2 * len(spaced) >= len(with_digits) > 0:
        return " "
    return next((delimiter for delimiter in ", " if splits(delimiter)), _ONE_COLUMN)


def _all_numbers(line: str, delimiters: str = ", ") -> bool:
    rows = (_cells(line, delimiter) for delimiter in delimiters)
    return any(len(row) > 1 and all(map(is_number, row)) for row in rows)


def _one_column_or_more(lines: list[str], header: str | None, options: ReadOptions) -> str:
    """Every line reads as one number, yet `1,5` and `1 200` may be two."""
    for delimiter in ", ":
        widths = {len(_cells(line, delimiter)) for line in lines}
        named = len(_cells(header, delimiter)) if header else None
        if delimiter == "," and named and named > 1 and max(widths) == named:
            return delimiter
        if len(widths) > 1 or not all(_all_numbers(line, delimiter) for line in lines):
            continue
        shares = [parse(_cells(line, delimiter)[-1], ".") or 0.0 for line in lines]
        if not options.decimal and lines[0].rstrip().endswith("%") and abs(sum(shares) - 1) < 0.02:
            return delimiter
        if options.decimal:
            fits = all(parse(line.strip(), options.decimal) is not None for line in lines)
            return _ONE_COLUMN if fits else delimiter
        if named is None or named in widths:
            raise InputError(
                f"a line such as {lines[0].strip()!r} could be one number or several columns; "
                f"give --delimiter {_NAMES[delimiter]} for columns, or --decimal , or --decimal . "
                "for one number"
            )
    return _ONE_COLUMN


def _named_delimiter(name: str) -> str:
    words = {word: character for character, word in _NAMES.items()} | {"\\t": "\t"}
    delimiter = words.get(name.lower(), _ONE_COLUMN if name.lower() == "none" else name)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter takes one character, tab, space or none, not {name!r}")
    return delimiter


def delimited_grid(text: str, encoding: str, options: ReadOptions) -> Grid:
    lines = re.sub("\r\r?\n?|[\x85\u2028\u2029]", "\n", text).rstrip().split("\n")
    comments = [(a, line) for a, line in enumerate(lines) if _COMMENT.match(line)]
    for a, _ in comments:
        lines[a] = ""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0])  # Excel's own hint
    if declared:
        lines[0] = ""
    rows: list[list[Cell]] = []
    numbers: list[int] = []
    skipped = {a + 1 for a, _ in comments}
    try:
        if options.delimiter is not None:
            delimiter = _named_delimiter(options.delimiter)
        else:
            delimiter = (
                _named_delimiter(declared[1]) if declared else _choose_delimiter(lines, options)
            )
        reader = _reader((line + "\n" for line in lines), delimiter)
        last = 0
        for row in reader:
            if last + 1 not in skipped:
                rows.append([cell.strip() for cell in row])
                numbers.append(last + 1)
            if reader.line_num > last + 1 and any(map(_holds_rows, row)):
                raise InputError(f"row {last + 1} opens a quotation that swallows the rows below")
            last = reader.line_num
        remarks = [(a + 1, _cells(line.strip(" #/%"), delimiter)) for a, line in comments]
    except csv.Error as error:
        raise InputError(f"it is not readable as delimited text: {error}") from error
    name = _NAMES.get(delimiter, repr(delimiter))
    kind = "one column of text" if delimiter == _ONE_COLUMN else f"{name}-separated text"
    kind += "" if encoding.startswith("utf-8") else f" in {encoding}"
    return Grid(kind, rows, numbers, None, delimiter, remarks)


def _holds_rows(cell: str) -> bool:
    """A quoted cell may span lines, but a line of it that ends in a number is a lost row."""
    last_cells = (re.split("[,;\t|]", line)[-1].strip() for line in cell.split("\n")[1:])
    return any(map(is_number, last_cells))
