"""JSON, NumPy arrays and plain Python containers as rows."""

import io
import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from worstcase.data.formats.content import MAX_BYTES, TOO_LARGE, check_size, unless_damaged
from worstcase.data.formats.frames import frame_rows, is_frame, listed
from worstcase.data.formats.names import name_key, role_of
from worstcase.data.formats.numerals import is_number, is_year, number_in
from worstcase.data.formats.rows import Rows, as_cell, text_of, typed_rows
from worstcase.data.formats.tally_shape import could_be_tally, falls
from worstcase.errors import InputError

_NO_LIST = "it holds no list of values"


def parse_json(text: str) -> Any:
    """One document, or one on each line."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> Any:
        if len(members := dict(pairs)) == len(pairs):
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
        return [decoder.decode(line) for line in text.split("\n") if line.strip()]


def npy_rows(content: bytes) -> Rows:
    stream, layout = io.BytesIO(content), np.lib.format
    with unless_damaged("npy"):
        first = layout.read_magic(stream) == (1, 0)
        read_header = layout.read_array_header_1_0 if first else layout.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which could run code; save numbers alone")
        if math.prod(max(size, 1) for size in shape) * max(dtype.itemsize, 1) > MAX_BYTES:
            raise InputError(TOO_LARGE)
        check_size(max(shape, default=1), math.prod(shape))
        array = np.load(io.BytesIO(content), allow_pickle=False)
    return replace(python_rows(array, None), kind="a NumPy array")


def python_rows(data: Any, wanted: str | None) -> Rows:
    kind = f"a Python {type(data).__name__}"
    if is_frame(data) and not hasattr(getattr(data, "type", None), "fields"):  # Arrow's records
        return frame_rows(data)
    if fields := getattr(getattr(data, "dtype", None), "names", None):  # a record array
        return typed_rows(kind, data.ravel().tolist(), fields)
    if isinstance(data, Mapping):
        if data and not any(isinstance(item, dict) or np.ndim(item) for item in data.values()):
            return typed_rows(kind, data.items(), _tally_names(list(data.values())))
        members = {k: v if isinstance(v, dict) else listed(v) for k, v in data.items()}
        return object_rows(kind, members, wanted)
    if isinstance(data, tuple) and len(data) == 2 and all(np.ndim(part) == 1 for part in data):
        columns = [listed(part) for part in data]
        return _columns_rows(kind, dict(zip(_tally_names(columns[1]), columns, strict=True)))
    rows = object_rows(kind, listed(data), wanted)
    # A flat list has no header, so text at its head is an error.
    is_flat = rows.names is None and set(map(len, rows.cells)) <= {1}
    return replace(rows, names=[""]) if is_flat else rows


def _tally_names(frequencies: list[Any]) -> tuple[str, str]:
    whole = all(isinstance(frequency, int | np.integer) for frequency in frequencies)
    return "value", "count" if whole else "probability"


def object_rows(kind: str, data: Any, wanted: str | None) -> Rows:
    """From lists of numbers, pairs or records, or from a mapping of columns, records or values."""
    if isinstance(data, dict):
        return _mapping_rows(kind, data, wanted)
    if not isinstance(data, list):
        raise InputError(_NO_LIST)
    if (kinds := set(map(type, data))) == {float}:
        return Rows(kind, [[value] for value in data], range(1, len(data) + 1))
    if kinds == {dict, list} and len(tables := [a for a in data if isinstance(a, list)]) == 1:
        return object_rows(kind, tables[0], wanted)  # a page of records, beside its description
    if data and all(isinstance(item, dict) or item is None for item in data) and any(data):
        records = [_flattened(item or {}) for item in data]
        names = list({name: None for record in records for name in record})
        return typed_rows(kind, (map(record.get, names) for record in records), names)
    several = (list, tuple, np.ndarray)
    return typed_rows(kind, (item if isinstance(item, several) else [item] for item in data))


def _flattened(record: dict[Any, Any]) -> dict[Any, Any]:
    if dict not in map(type, record.values()):
        return record
    flat = {}
    for name, item in record.items():
        inner = _flattened(item).items() if isinstance(item, dict) else None
        flat.update({name: item} if inner is None else {f"{name}.{k}": v for k, v in inner})
    return flat


def _mapping_rows(kind: str, data: dict[Any, Any], wanted: str | None) -> Rows:
    if "adversary" in data and "policy" in data:
        raise InputError("it is a result file; name the plain file, or run export on it")
    members: dict[Any, Any] = {k: item for k, item in data.items() if isinstance(item, list | dict)}
    if data and not members and all(is_number(str(key)) for key in data):
        return _values_rows(kind, data)
    names = [data["name"]] if set(data) == {"name", "index", "data"} else data.get("columns")
    if isinstance(data.get("data"), list) and isinstance(names, list):  # pandas' orient="split"
        rows = object_rows(kind, data["data"], wanted)
        names = [text_of(as_cell(name)) for name in names]
        return _with_index(replace(rows, names=names), data.get("index"))
    if wanted is not None and not _has_key(data, wanted):
        holders = [item for item in members.values() if _contains(item, wanted)]
        if len(holders) == 1 and not _is_record(holders[0]):
            return object_rows(kind, holders[0], wanted)
    if lists := {name: item for name, item in members.items() if isinstance(item, list)}:
        only = next(iter(lists.values()))
        if len(lists) == 1 and any(isinstance(item, list | dict) for item in only):
            return object_rows(kind, only, wanted)
        chosen = [item for name, item in lists.items() if wanted and _has_key({name: 0}, wanted)]
        if chosen:  # other lists may describe the table, but frequencies must fit it
            lists = {key: a for key, a in lists.items() if len(a) == len(chosen[0]) or role_of(key)}
        return _columns_rows(kind, lists)
    if not members:
        raise InputError(_NO_LIST)
    if _are_records(members, wanted):
        return _with_index(object_rows(kind, list(members.values()), wanted), list(members))
    name, first = next(iter(members.items()))
    named = role_of(name) or (wanted is not None and _has_key(members, wanted))
    if len(members) == 1 and not (named and _is_record(first)):
        return object_rows(kind, first, wanted)
    keys = list({key: None for column in members.values() for key in column})  # pandas' default
    cells = ([key, *(column.get(key) for column in members.values())] for key in keys)
    return typed_rows(kind, cells, ["", *members], index_columns=int(len(members) > 1))


def _values_rows(kind: str, data: dict[Any, Any]) -> Rows:
    """From values to their frequencies; or, as pandas saves a Series, from rows to values."""
    keys = np.array([number_in(as_cell(key)) for key in data])
    column = np.array([number_in(as_cell(item)) for item in data.values()])
    fractional = any("." in str(key) for key in data)
    is_tally = could_be_tally(keys, column, fractional) and column.sum() > 1.5
    is_tally = is_tally and not all(map(is_year, data)) and column.max() < 1e9 > keys.max()
    is_tally = is_tally and (fractional or (falls(column) and column.min() == 1))
    return typed_rows(kind, data.items(), ("value", "count") if is_tally else None)


def _with_index(rows: Rows, index: Any) -> Rows:
    if not isinstance(index, list) or len(index) != len(rows.cells) or rows.names is None:
        return rows
    if [as_cell(key) for key in index] == list(range(len(index))) and rows.names != ["count"]:
        return rows
    cells = [[as_cell(key), *row] for key, row in zip(index, rows.cells, strict=True)]
    return replace(rows, cells=cells, names=["", *rows.names], index_columns=1)


def _has_key(record: dict[Any, Any], name: str) -> bool:
    return name_key(name) in (name_key(str(key)) for key in record)


def _contains(item: Any, name: str) -> bool:
    if isinstance(item, dict):
        return _has_key(item, name) or any(_contains(inner, name) for inner in item.values())
    return isinstance(item, list) and any(_contains(inner, name) for inner in item[:20])


def _is_record(item: Any) -> bool:
    return isinstance(item, dict) and not any(isinstance(a, list | dict) for a in item.values())


def _are_records(members: dict[Any, Any], wanted: str | None) -> bool:
    """Whether an object of objects has a row in each member, and not a column."""
    first = next(iter(members.values()))
    if wanted is not None and not wanted.isdecimal():
        flat = (part for record in members.values() for part in (record, _flattened(record)))
        return any(_contains(part, wanted) for part in flat) and not _has_key(members, wanted)

    outer, inner = (all(re.match(r"-?\d", str(key)) for key in keys) for keys in (members, first))
    if outer != inner:  # the keys of rows start with digits
        return outer and bool(first)
    return _is_record(first) and any(map(role_of, first)) and not any(map(role_of, members))


def _columns_rows(kind: str, columns: dict[Any, list[Any]]) -> Rows:
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name!r} has {len(column)}" for name, column in columns.items())
        raise InputError(f"its lists differ in length: {lengths}")
    return typed_rows(kind, zip(*columns.values(), strict=True), columns)
