"""Lines as records. Quoting is settled here, strictly, before anything else is looked at."""

import csv
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from worstcase.data.formats.numerals import is_missing, is_number
from worstcase.errors import InputError

RowTest = Callable[[int], bool]
ONE_COLUMN = "\x1f"  # a delimiter that no line contains


def _reader(lines: Any, delimiter: str, strict: bool = True) -> Any:
    if delimiter == " ":
        lines = (line.replace("\t", " ").lstrip(" ").rstrip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def cells_of(line: str, delimiter: str) -> list[str]:
    """One line on its own, whatever the state of its quotes."""
    return [cell.strip() for cell in next(_reader([line], delimiter, strict=False), [])]


def split_records(
    lines: Sequence[str], delimiter: str, unused: RowTest, vouched: RowTest
) -> tuple[list[list[str]], Sequence[int]]:
    """The records, and the line on which each starts.

    A row that is `unused` may have broken quotes, and one that is `vouched` for may span any lines.
    """
    with suppress(csv.Error):
        records = list(_reader(lines, delimiter))
        if len(records) == len(lines):
            return records, range(1, len(lines) + 1)
    records, numbers, start = [], [], 0
    while start < len(lines):
        first = start
        reader = _reader((lines[a] + "\n" for a in range(first, len(lines))), delimiter)
        try:
            for record in reader:
                spanned = lines[start : first + reader.line_num]
                doubtful = len(spanned) > 1 and not vouched(start + 1)
                if doubtful and _are_rows(spanned, record, delimiter):
                    raise InputError(
                        f"row {start + 1} opens a quotation that swallows {len(spanned):,} lines, "
                        "which each look like a row; mend the quotes, or give --keep-rows "
                        f"{start + 1} if they are one row"
                    )
                records.append(record)
                numbers.append(start + 1)
                start += len(spanned)
        except csv.Error:
            record = _closed_on_its_line(lines[start], delimiter)
            if record is None and not unused(start + 1):
                raise InputError(
                    f"row {start + 1} opens a quotation that is never closed properly, and would "
                    'swallow the rows below; close it, or write a quote inside a cell as ""'
                ) from None
            records.append(record or cells_of(lines[start].replace('"', ""), delimiter))
            numbers.append(start + 1)
            start += 1
    return records, numbers


def _closed_on_its_line(line: str, delimiter: str) -> list[str] | None:
    """R's \\" for a quote, and text after a closing quote, leave no doubt about the cells."""
    if '\\"' in line:
        with suppress(csv.Error):
            return next(_reader([line.replace('\\"', '""')], delimiter))
    record = next(_reader([line + "\n"], delimiter, strict=False))
    return record if line.count('"') % 2 == 0 and not record[-1].endswith("\n") else None


def _are_rows(lines: Sequence[str], record: list[str], delimiter: str) -> bool:
    """Two stray quotes make a valid cell. Its lines then each have the shape of the record."""
    if sum(line.count(delimiter) >= len(record) - 1 for line in lines) < 2 and delimiter != " ":
        return False
    numeric = [column for column, cell in enumerate(record) if is_number(cell.strip())]
    # Prose puts a space after a comma, which most files do not do between cells.
    outside = lines[0].partition('"')[0] + lines[-1].rpartition('"')[2]
    spaced = delimiter == " " or f"{delimiter} " in outside

    def is_row(line: str) -> bool:
        bare = line.replace('"', "")
        cells = cells_of(bare if spaced else bare.replace(f"{delimiter} ", " "), delimiter)
        if len(cells) < len(record):
            return False
        # Text with a delimiter in it may have moved the numbers to the right.
        for shift in (0, len(cells) - len(record)):
            there = [cells[c + shift] for c in numeric] or list(filter(is_number, cells))
            present = [cell for cell in there if not is_missing(cell)]
            if present and all(map(is_number, present)):
                return True
        return False

    written = [line for line in lines if line.strip('" ')]
    alike = sum(map(is_row, written))
    return alike >= 2 and 3 * alike > 2 * len(written)
