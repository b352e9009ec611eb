"""From a file's bytes to its cells: encodings, JSON and workbooks."""

import io
import json
import sys
import warnings
import zipfile
from pathlib import Path
from typing import Any

from worstcase.errors import InputError
from worstcase.files.atomic import PathLike
from worstcase.files.delimited import delimited_grid
from worstcase.files.grid import Grid, ReadOptions, typed_grid
from worstcase.files.layout import role_of
from worstcase.files.numerals import is_number

MAX_BYTES = 256 * 1024**2
_TOO_LARGE = "it is past the size limit of 256 MiB"
# Encodings that keep ASCII digits and separators as they are.
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
    "cp932",
    "gbk",
    "big5",
    "cp949",
]


def read_grid(path: PathLike, options: ReadOptions) -> Grid:
    """The cells of a file, or of standard input for "-". The content tells the format."""
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif Path(path).stat().st_size > MAX_BYTES:
            raise InputError(_TOO_LARGE)
        else:
            with Path(path).open("rb") as source:
                content = source.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from error
    if len(content) > MAX_BYTES:
        raise InputError(_TOO_LARGE)
    if content.startswith(b"PK\x03\x04"):
        return _workbook_grid(content, options.sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")

    text, encoding = _decode(content, options.encoding)
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("it is not text, JSON or xlsx")
    if not text.strip():
        raise InputError("it is empty")
    is_json = Path(path).suffix.lower() in (".json", ".jsonl")
    if is_json or text.lstrip()[0] in "[{":
        try:
            return object_grid("JSON", _parse_json(text))
        except (json.JSONDecodeError, RecursionError) as error:
            if is_json or not text.lstrip()[1:2].isalpha():
                raise InputError(f"it is not valid JSON: {error}") from error
    return delimited_grid(text, encoding, options)


def _decode(content: bytes, named: str | None) -> tuple[str, str]:
    encoding = named or json.detect_encoding(content)  # byte-order marks, and UTF-16 without one
    try:
        return content.decode(encoding), encoding
    except LookupError:
        raise InputError(f"--encoding {named} is not a known text encoding") from None
    except UnicodeError as error:
        if named or not encoding.startswith("utf-8") or b"\x00" in content:
            raise InputError(f"it is not {encoding} text ({error}); try --encoding") from error
    from charset_normalizer import from_bytes

    # A guess can only affect names and currency signs. On short files, prefer the commonest page.
    matches = from_bytes(content, cp_isolation=_CODE_PAGES)
    fitting = [name for match in matches for name in match.could_be_from_charset]
    encoding = "cp1252" if "cp1252" in fitting or not fitting else fitting[0]
    return content.decode(encoding, errors="replace"), encoding


def _parse_json(text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> Any:
        members = dict(pairs)
        if len(members) == len(pairs):
            return members
        if all(map(is_number, members)):  # a repeated value, with another probability
            return [list(pair) for pair in pairs]
        raise InputError("a JSON object repeats a name")

    decoder = json.JSONDecoder(object_pairs_hook=without_repeats, parse_int=float)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [decoder.decode(line) for line in text.splitlines() if line.strip()]


def object_grid(kind: str, data: Any) -> Grid:
    """From lists of numbers, pairs or records, or from a mapping of columns or of values."""
    if isinstance(data, dict):
        if "adversary" in data and "policy" in data:
            raise InputError("it is a result file; run export on it, and evaluate that table")
        if data and all(is_number(str(key)) for key in data) and not _nested(data):
            return typed_grid(kind, data.items())
        if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
            grid = object_grid(kind, data["data"])
            grid.names = [str(name) for name in data["columns"]]
            return grid
        return _columns_grid(kind, _nested(data))
    if not isinstance(data, list):
        raise InputError("it holds no list of values")
    if data and all(isinstance(item, dict) for item in data):
        names = list({name: None for item in data for name in item})
        return typed_grid(kind, ([item.get(name) for name in names] for item in data), names)
    return typed_grid(kind, (item if isinstance(item, list | tuple) else [item] for item in data))


def _nested(data: dict[Any, Any]) -> dict[Any, Any]:
    return {name: item for name, item in data.items() if isinstance(item, list | dict)}


def _columns_grid(kind: str, members: dict[Any, Any]) -> Grid:
    columns = {name: item for name, item in members.items() if isinstance(item, list)}
    if not columns and members:
        keys = list(next(iter(members.values())))
        if len(members) > 1 and all(list(item) == keys for item in members.values()):
            columns = {
                name: list(item.values()) for name, item in members.items()
            }  # as pandas does
        elif len(members) == 1 and role_of(name := next(iter(members))):
            return typed_grid(kind, members[name].items(), ["", name])
        elif len(members) == 1:
            return object_grid(kind, *members.values())
    if not columns:
        raise InputError("it holds no list of values")
    if len(columns) == 1 and any(isinstance(a, list | dict) for a in next(iter(columns.values()))):
        return object_grid(kind, *columns.values())
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name!r} has {len(column)}" for name, column in columns.items())
        raise InputError(f"its lists differ in length: {lengths}")
    return typed_grid(kind, zip(*columns.values(), strict=True), columns)


def _workbook_grid(content: bytes, sheet: str | int | None) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = _sheets(content)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip layers raise
        raise InputError(f"it is not a readable xlsx workbook: {error}") from error
    titles = list(sheets)
    if sheet is None:
        filled = [t for t in titles if any(is_number(c) for row in sheets[t].rows for c in row)]
        if len(filled) > 1:
            raise InputError(f"the sheets {filled} all hold numbers; choose one with --sheet")
        return sheets[(filled or titles)[0]]
    if str(sheet) in sheets:
        return sheets[str(sheet)]
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(titles):
        return sheets[titles[int(sheet) - 1]]
    raise InputError(f"it has no sheet {sheet!r}; its sheets are {titles}")


def _sheets(content: bytes) -> dict[str, Grid]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(f"unpacked, {_TOO_LARGE}")
        has_formulas = any(
            b"<f" in archive.read(name).partition(b"<sheetData")[2]
            for name in archive.namelist()
            if "worksheets/" in name
        )

    def rows(stored_values: bool) -> dict[str, list[tuple[Any, ...]]]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=stored_values)
        for page in book.worksheets:
            page.reset_dimensions()  # some programs record them wrongly
        return {page.title: list(page.iter_rows(values_only=True)) for page in book.worksheets}

    stored = rows(True)
    if has_formulas:
        # A formula that was never calculated must not pass for an empty cell.
        for title, written in rows(False).items():
            stored[title] = [
                tuple(
                    "an uncalculated formula" if v is None and f else v
                    for v, f in zip(*pair, strict=False)
                )
                for pair in zip(stored[title], written, strict=False)
            ]
    return {title: typed_grid(f"xlsx, sheet {title!r}", page) for title, page in stored.items()}
