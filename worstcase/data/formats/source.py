"""Any source as rows: a file, standard input or a Python object."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from worstcase.borrowed import warnings_ignored
from worstcase.data.formats.content import Content, check_text_size, decode, read_content
from worstcase.data.formats.delimited import delimited_rows
from worstcase.data.formats.frames import arrow_rows
from worstcase.data.formats.objects import npy_rows, object_rows, parse_json, python_rows
from worstcase.data.formats.rows import Rows
from worstcase.data.formats.workbook import workbook_rows
from worstcase.data.options import ReadOptions
from worstcase.errors import InputError


def rows_of(source: Any, options: ReadOptions, names: Sequence[str]) -> Rows:
    """`names` may head its columns. They help to find the encoding, the delimiter and the sheet."""
    if not isinstance(source, str | os.PathLike):
        return python_rows(source, next(iter(names), None))
    content = read_content(source)
    if content.data.startswith(b"PK\x03\x04"):  # any other archive has been unpacked
        with warnings_ignored():  # about styles, which are not read
            rows = workbook_rows(content.data, options.sheet, names)
    elif content.data.startswith(b"\x93NUMPY"):
        rows = npy_rows(content.data)
    elif re.match(rb"(PAR1|ARROW1)[\x00-\x08\x15]", content.data):
        rows = arrow_rows(content.data)
    else:
        rows = _text_rows(content, options, names)
    packing = f", unpacked from {' and '.join(content.packing)}" if content.packing else ""
    return replace(rows, kind=rows.kind + packing)


def _text_rows(content: Content, options: ReadOptions, names: Sequence[str]) -> Rows:
    check_text_size(content.data)
    filters = (str(part) for condition in options.conditions for part in condition[:2])
    text, encoding = decode(content.data, options.encoding, [*names, *filters])
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x00\x1a")
    if (nul := text.find("\x00")) >= 0:
        row = text.count("\n", 0, nul) + 1
        raise InputError(f"row {row} holds a NUL byte; if it is text, remove it or give --encoding")
    if text.startswith("```"):  # copied from Markdown; the rows keep their numbers
        text = re.sub(r"(?m)^```.*$", "", text)
    if not (start := text.lstrip()[:2]):
        raise InputError("it is empty")
    if (is_json := content.suffix in (".json", ".jsonl")) or start[0] in "[{":
        try:
            return object_rows("JSON", parse_json(text), next(iter(names), None))
        except (json.JSONDecodeError, RecursionError) as error:
            if is_json or not start[1:].isalpha():
                raise InputError(f"it is not valid JSON: {error}") from error
    return delimited_rows(text, encoding, options, names)
