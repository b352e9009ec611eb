"""CSV, TSV and plain text as rows.

The csv module's sniffer cannot tell a comma between cells from one inside a number, so the
delimiter is chosen here. One on which the header and the rows agree is never given up for another.
"""

import csv
import re
from collections.abc import Sequence
from typing import cast

from worstcase.borrowed import BorrowedSetting
from worstcase.data.formats.content import MAX_BYTES
from worstcase.data.formats.names import name_key, role_of
from worstcase.data.formats.numerals import is_number, is_year, number_in, parse
from worstcase.data.formats.quoting import ONE_COLUMN, cells_of, split_records
from worstcase.data.formats.rows import Row, Rows
from worstcase.data.formats.tally_shape import are_consecutive
from worstcase.data.formats.texts import amount_in, are_amounts, has_digit, without_unit
from worstcase.data.options import ReadOptions
from worstcase.errors import InputError

_SAMPLE = 1000  # lines from each end that choose the delimiter
_COMMENT = re.compile(r"\s*(#(?!\d|[A-Z/0]+[!?]|NA\b|N/A)|//|% )")
_long_cells = BorrowedSetting(csv.field_size_limit, csv.field_size_limit, MAX_BYTES)  # type: ignore[arg-type]
_NAMES = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", " ": "space"}
_EUROSTAT = re.compile(r"[^\t\n]*\\(TIME_PERIOD|time)\t")
_EUROSTAT_FLAGS = re.compile(r"(?<=[\d:]) [a-z@C]+(?= *(\t|$))", re.MULTILINE)


def delimited_rows(text: str, encoding: str, options: ReadOptions, names: Sequence[str]) -> Rows:
    if "\r" in text:
        text = re.sub("\r\r\n|\r\n?", "\n", text)
    if "\n" not in text.rstrip():  # anywhere else, these are part of a cell
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    if _EUROSTAT.match(text):  # "12.5 p" is a provisional 12.5
        text = _EUROSTAT_FLAGS.sub("", text)
    lines = text.split("\n")
    while not lines[-1].strip():
        lines.pop()
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0]):  # Excel's own hint
        lines[0] = ""

    def unused(number: int) -> bool:
        above_header = number < int(options.header_row or 0)
        return above_header or any(number in span for span in options.skipped_spans)

    with _long_cells():
        named = (declared and declared[1]) if options.delimiter is None else options.delimiter
        delimiter = _choose_delimiter(lines, options, names) if named is None else _named(named)
        records, numbers = split_records(lines, delimiter, unused, options.keeps)
    if '"' in text or re.search(r"[^\S\n]", text.replace(delimiter, "")):
        records = [list(map(str.strip, record)) for record in records]
    marked = any(mark in text for mark in ("#", "//", "% "))
    comments = _comments(records, numbers, lines) if marked else frozenset()
    name = _NAMES.get(delimiter, repr(delimiter))
    kind = "one column of text" if delimiter == ONE_COLUMN else f"{name}-separated text"
    kind += "" if encoding.startswith("utf-8") else f" in {encoding}"
    return Rows(kind, cast(list[Row], records), numbers, None, 0, delimiter, lines, comments)


def _comments(records: list[list[str]], numbers: Sequence[int], lines: list[str]) -> frozenset[int]:
    """The rows that start as comments do; but if only they have numbers, # starts their labels."""
    marked = frozenset(number for number in numbers if _COMMENT.match(lines[number - 1]))
    rows = list(zip(numbers, records, strict=True))
    if any(number not in marked and any(map(is_number, record)) for number, record in rows):
        return marked
    return frozenset(n for n, record in rows if n in marked and not any(map(is_number, record[1:])))


def _named(name: str) -> str:
    words = {word: character for character, word in _NAMES.items()} | {"\\t": "\t"}
    delimiter = words.get(name.lower(), ONE_COLUMN if name.lower() == "none" else name)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter takes one character, tab, space or none, not {name!r}")
    return delimiter


def _sample(lines: list[str], options: ReadOptions) -> list[str]:
    first = max(int(options.header_row or 0) - 1, 0)
    while first < len(lines) - 1 and _COMMENT.match(lines[first]):
        first += 1
    head = range(first, min(first + _SAMPLE, len(lines)))
    places = [*head, *range(max(head.stop, len(lines) - _SAMPLE), len(lines))]
    chosen = [lines[a] for a in places if not any(a + 1 in s for s in options.skipped_spans)]
    plain = [line for line in chosen if line.strip() and not _COMMENT.match(line)]
    return plain if any(map(has_digit, plain)) else list(filter(str.strip, chosen))


def _choose_delimiter(lines: list[str], options: ReadOptions, names: Sequence[str]) -> str:
    if (lines := _sample(lines, options))[:1] == [",0"]:  # how pandas heads a Series with no name
        return ","
    splits = {delimiter: _Split(lines, delimiter, names) for delimiter in _NAMES}
    # A delimiter that leaves a name in pieces, or joined to another, is wrong.
    most = max(split.names for split in splits.values())
    named = [delimiter for delimiter, split in splits.items() if split.names == most]
    if headed := [delimiter for delimiter in "\t;|," if splits[delimiter].is_headed]:
        # Commas are the likeliest to stand inside cells, so they need twice the evidence.
        best = max(headed, key=lambda d: (d in named, len(splits[d].numbered) / (1 + (d == ","))))
        if best == "," and any(splits[d].has_decimal_commas for d in "\t;|" if d in named):
            raise InputError("its commas could divide cells or mark decimals; give --delimiter")
        return best
    if named == [","] or (len(named) == 1 and most > 1):
        return named[0]
    fitting = [delimiter for delimiter in named if splits[delimiter].fits]
    if fitting and fitting[0] in "\t;|":
        return fitting[0]
    if single := _single_numbers(lines, options, named == [" "]):
        return single
    with_digits = list(filter(has_digit, lines))
    only_numbers = 2 * sum(_all_numbers(line, " ") for line in with_digits) >= len(with_digits)
    if " " in fitting and (only_numbers or splits[" "].is_headed):
        return " "
    # Most rows may have no number: a sparse table, or one under many notes.
    best = max("\t;|,", key=lambda d: (d in named, len(splits[d].numbered)))
    if fitting == [" "] and not all("," in line for line in lines):
        best = " "
    # Under a lone name, a space or the comma of 1,200 belongs to the cell.
    is_inside = best == " " or not any(re.search(r"[\t;|]|,(?!\d{3}\b)", line) for line in lines)
    is_table = splits[best].numbered or all(best in line for line in lines)
    return best if is_table and not (is_inside and splits[best].has_lone_name) else ONE_COLUMN


class _Split:
    """The shape that one delimiter gives to a sample of lines."""

    def __init__(self, lines: list[str], delimiter: str, names: Sequence[str]) -> None:
        records = split_records(lines, delimiter, lambda _: True, lambda _: True)[0]
        rows = [list(map(str.strip, record)) for record in records]
        keys = {name_key(name) for name in names if not is_number(name) or is_year(name)}
        self.names = max((len(keys & set(map(name_key, row))) for row in rows[:100]), default=0)
        body = {a: row for a, row in enumerate(rows) if has_digit("".join(row))}
        divided = {a: row for a, row in body.items() if len(row) > 1}
        self.numbered = [a for a, row in divided.items() if any(map(_is_amount, row))]
        self.fits = 2 * len(self.numbered) >= len(body) > 0
        commas = (any("," in cell and is_number(cell) for cell in row) for row in divided.values())
        self.has_decimal_commas = self.fits and all(commas)
        first = min(self.numbered or divided, default=0)
        agree = [len(row) == len(rows[first - 1]) > 1 for a, row in body.items() if a >= first]
        self.has_lone_name = first > 0 and len(" ".join(rows[first - 1]).split()) == 1
        self.is_headed = first > 0 and sum(agree) >= max(0.9 * len(agree), len(body) / 3)


def _is_amount(cell: str) -> bool:
    return is_number(cell) or bool((amount := amount_in(cell)) and not amount.before)


def _all_numbers(line: str, delimiters: str = ", ") -> bool:
    rows = (cells_of(line, delimiter) for delimiter in delimiters if delimiter in line)
    return any(len(row) > 1 and all(map(is_number, row)) for row in rows)


def _single_numbers(lines: list[str], options: ReadOptions, named_by_spaces: bool) -> str | None:
    """The delimiter of a file in which most lines read as one number; None for any other."""
    if not named_by_spaces and _are_lone_amounts(lines):
        if not any(re.search(r"\d,\d", line) for line in lines):
            return ONE_COLUMN
        if re.match(r"[^\W\d]+ ?\d", lines[-1]):
            lines = list(filter(has_digit, lines))  # over Lot 7,20 a lone name may be a title
        lines = [str(without_unit(line.strip())) for line in lines]
    with_digits = list(filter(has_digit, lines))
    if not (whole := [line for line in with_digits if is_number(cells_of(line, ONE_COLUMN)[0])]):
        return None
    above = lines[: lines.index(whole[0])]
    broken = [line for line in lines[len(above) :] if not is_number(line.strip())]
    is_rare = 2 * len(whole) <= len(with_digits) - len(above)
    if is_rare or any(map(_all_numbers, broken + above[-1:])):
        return None
    return _one_column_or_more(whole, above[-1] if above else None, options)


def _are_lone_amounts(lines: list[str]) -> bool:
    """Whether lines such as `Rp 45.000` and `950 K` are one column, and not two."""
    amounts = {a: amount for a, line in enumerate(lines) if (amount := amount_in(line.strip()))}
    if 2 * sum(not is_number(lines[a].strip()) for a in amounts) <= sum(map(has_digit, lines)):
        return False
    header = lines[min(amounts) - 1].split() if min(amounts) else []
    units = {amount.unit for amount in amounts.values()}
    if all(amount.before and "," in amount.digits for amount in amounts.values()):
        starts = [number_in(amount.digits.partition(",")[0]) for amount in amounts.values()]
        return len(units) == 1 and not are_consecutive(starts)  # as in Lot 1,20 and Lot 2,35
    if len(header) == 1 or (len(units) == 1 and are_amounts(lines)):
        return len(header) < 3 or len(header) != len(lines[max(amounts)].split())
    short = all(0 < len(amount.after) < 3 or amount.after.isupper() for amount in amounts.values())
    return short and not (header and role_of(header[0]) and header[-1].isalpha())


def _one_column_or_more(lines: list[str], header: str | None, options: ReadOptions) -> str:
    """Every line reads as one number, yet `1,5` and `1 200` may be two."""
    for delimiter in ", ":
        widths = {len(cells_of(line, delimiter)) for line in lines}
        named = len(cells_of(header, delimiter)) if header else None
        if delimiter == "," and named and named > 1 and max(widths) >= named:
            return delimiter
        if len(widths) > 1 or not all(_all_numbers(line, delimiter) for line in lines):
            continue
        shares = [parse(cells_of(line, delimiter)[-1], ".") or 0.0 for line in lines]
        if not options.decimal and lines[0].rstrip().endswith("%") and abs(sum(shares) - 1) < 0.02:
            return delimiter
        if options.decimal:
            fits = all(parse(line.strip(), options.decimal) is not None for line in lines)
            return ONE_COLUMN if fits else delimiter
        if named is None or named in widths:
            raise InputError(
                f"a line such as {lines[0].strip()!r} could be one number or several columns; "
                f"give --delimiter {_NAMES[delimiter]} for columns, or --decimal , or --decimal . "
                "for one number"
            )
    return ONE_COLUMN
