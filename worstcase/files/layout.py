"""Find the table in a grid: its header, its body, and which column means what."""

import re
from dataclasses import dataclass

from worstcase.display import plural
from worstcase.errors import InputError
from worstcase.files.grid import Grid, ReadOptions
from worstcase.files.numerals import Cell, is_missing, is_number, parse

_ROLES = {
    "probability": "probability probabilities prob probs proba p pr pk px pxx pmf mass chance "
    "probabilitymass likelihood proportion share percent percentage pct",
    "count": "count counts weight weights w frequency frequencies freq n occurrences",
    "value": "value values val x v xk price prices bid bids amount sample samples valuation",
    "index": "index idx id row rowid no nr unnamed0",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average)\W*", re.IGNORECASE)
_SAMPLE = 500  # rows from each end that tell which columns hold numbers


def role_of(name: Cell) -> str | None:
    """What a column's name says that it holds, whatever its case, spacing or unit."""
    text = str(name).strip().lower()
    bare = re.sub(r"[\W_]", "", re.sub(r"[(\[].*[)\]]", "", text))
    return {"%": "probability", "#": "index"}.get(text) or _ROLE_OF.get(bare)


@dataclass
class Table:
    names: list[str] | None
    rows: list[list[Cell]]
    numbers: list[int]
    numeric: list[int]  # the columns that hold numbers
    notes: list[str]

    def label(self, column: int) -> str:
        name = self.names[column] if self.names else ""
        return f"column {name[:40]!r}" if name else f"column {column + 1}"

    def cells(self, column: int) -> list[Cell]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def role(self, column: int) -> str | None:
        return role_of(self.names[column]) if self.names else None

    def find(self, wanted: str | int, flag: str) -> int:
        width = len(self.names) if self.names else max(map(len, self.rows))
        names = [" ".join(name.casefold().split()) for name in self.names or []]
        key = " ".join(str(wanted).casefold().split())
        if isinstance(wanted, str) and names.count(key) > 1:
            raise InputError(f"several columns are named {wanted!r}; give {flag} a number")
        in_range = key.isdecimal() and 1 <= int(key) <= width
        if isinstance(wanted, str) and key in names:
            if in_range and names.index(key) != int(key) - 1:
                self.notes.append(f"{flag} {key} taken as a name")
            return names.index(key)
        if in_range:
            return int(key) - 1
        known = f"its columns are {self.names}" if self.names else f"it has {width}, with no header"
        raise InputError(f"{flag} {wanted!r} matches no column; {known}")

    def is_counter(self, column: int) -> bool:
        """Whether the column runs 0, 1, 2, … or 1, 2, 3, …"""
        head = [
            parse(row[column], ".") if column < len(row) else None for row in self.rows[:_SAMPLE]
        ]
        return any(head == list(range(start, start + len(head))) for start in (0, 1))


def _width(row: list[Cell]) -> int:
    return next((a + 1 for a in range(len(row) - 1, -1, -1) if row[a] != ""), 0)


def _is_text(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell)


def _numeric_columns(rows: list[list[Cell]]) -> list[int]:
    sample = rows[:_SAMPLE] + rows[_SAMPLE:][-_SAMPLE:]
    votes: dict[int, int] = {}
    for row in sample:
        if any(map(is_number, row)):
            for column, cell in enumerate(row):
                if not is_missing(cell):
                    votes[column] = votes.get(column, 0) + (1 if is_number(cell) else -1)
    return sorted(column for column, vote in votes.items() if vote >= 0)


def _header_position(rows: list[list[Cell]], numeric: list[int]) -> tuple[int | None, int]:
    """The header's place among the rows, if there is one, and the body's."""

    def picked(row: list[Cell]) -> list[Cell]:
        return [row[column] for column in numeric if column < len(row)]

    def is_broken_data(row: list[Cell]) -> bool:
        return any(is_number(cell) or re.match(r"\W?\d", str(cell)) for cell in picked(row))

    start = next(
        (
            a
            for a, row in enumerate(rows)
            if any(map(is_number, picked(row))) and not any(map(_is_text, picked(row)))
        ),
        len(rows),
    )
    first = rows[start] if start < len(rows) else []
    labels = [str(cell).removesuffix(".0") for cell in first]
    if len(first) > 1 and labels == ["", *map(str, range(len(first) - 1))]:
        return start, start + 1  # pandas numbers the columns that have no names
    above = [a for a in range(start) if not all(map(is_missing, rows[a]))]
    if not above:
        return None, 0
    candidate = above[-1]
    for a in reversed(above):
        # Known names mark the header even if bad rows lie between it and the first good one.
        known = any(map(role_of, picked(rows[a])))
        mentions = any(map(role_of, re.split(r"[\W_]+", " ".join(map(str, rows[candidate])))))
        adjoins = a == candidate or (_width(rows[a + 1]) and not mentions)
        if known and adjoins and _width(rows[a]) >= _width(rows[candidate]):
            return a, a + 1
    is_title = _width(rows[candidate]) == 1 < _width(first)
    if is_broken_data(rows[candidate]) and not is_title:
        return (above[-2], above[-2] + 1) if len(above) > 1 else (None, candidate)
    return (None if is_title else candidate), candidate + 1


def find_table(grid: Grid, options: ReadOptions) -> Table:
    rows, numbers, names, notes = grid.rows, list(grid.numbers), grid.names, []
    numeric = _numeric_columns(rows)
    if not numeric:
        raise InputError(f"it holds no column of numbers (read as {grid.kind})")
    if names is None and options.header is not False:
        header, start = _header_position(rows, numeric)
        if options.header and header is None:
            header = next(a for a in range(start, len(rows)) if _width(rows[a]))
            start = header + 1
        if titles := sum(map(bool, map(_width, rows[: start if header is None else header]))):
            notes.append(f"{plural(titles, 'title row')} skipped")
        if header is not None:
            names = [str(cell).removesuffix(".0") for cell in rows[header][: _width(rows[header])]]
        else:  # NumPy writes its header as a comment
            remark = next((c for line, c in grid.comments[::-1] if line < numbers[start]), [])
            if any(map(role_of, remark)) and len(remark) == numeric[-1] + 1:
                names = list(map(str, remark))
        rows, numbers = rows[start:], numbers[start:]
    if grid.comments:
        notes.append(f"{plural(len(grid.comments), 'comment line')} skipped")

    while rows and not _width(rows[-1]) and grid.delimiter:
        rows, numbers = rows[:-1], numbers[:-1]
    if max(map(len, rows), default=0) > 1:  # in a lone column, an empty row is a missing cell
        kept = [a for a, row in enumerate(rows) if row.count("") < len(row)]
        rows, numbers = [rows[a] for a in kept], [numbers[a] for a in kept]
    if len(rows) > 1 and any(_TOTAL.fullmatch(str(cell)) for cell in rows[-1]):
        notes.append(f"the summary in row {numbers[-1]} skipped")
        rows, numbers = rows[:-1], numbers[:-1]
    if not rows:
        raise InputError("it has a header and no values")
    if names is None and len(rows) == 1 and len(numeric) > 2:
        rows, numbers, numeric = [[cell] for cell in rows[0]], numbers * len(rows[0]), [0]
    table = Table(names, rows, numbers, numeric, notes)
    _check_widths(table)
    return table


def _check_widths(table: Table) -> None:
    """An extra cell is usually an unquoted 1,200, which would shift every column after it."""
    first = next((_width(row) for row in table.rows if _width(row)), 0)
    if table.names and first == len(table.names) + 1 > 1 and table.is_counter(0):
        table.names.insert(0, "")  # R leaves its row names out of the header
    width = len(table.names) if table.names else first
    for row, number in zip(table.rows, table.numbers, strict=True):
        if len(row) > width and _width(row) > width:
            raise InputError(
                f"row {number} has {_width(row)} cells where the table has {width}; quote numbers "
                "that contain the delimiter, or name it with --delimiter"
            )
    table.numeric = [column for column in table.numeric if column < width]
