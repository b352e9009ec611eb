"""Frames and named columns of pandas, polars and pyarrow, and Arrow's files, as rows."""

from dataclasses import replace
from typing import Any

from worstcase.data.formats.content import check_size, unless_damaged
from worstcase.data.formats.rows import Rows, typed_rows
from worstcase.errors import InputError


def is_frame(data: Any) -> bool:
    """Whether this is a frame or a column. The type is asked, as a lazy frame would compute."""
    kind = type(data)
    return hasattr(kind, "columns") or hasattr(kind, "to_frame") or hasattr(kind, "to_pylist")


def frame_rows(data: Any) -> Rows:
    """The levels of an index come first, as columns: they may hold the values, or label a total."""
    kind = f"a Python {type(data).__name__}"
    if hasattr(type(data), "collect"):
        data = data.collect()
    if getattr(getattr(data, "schema", None), "pandas_metadata", None):
        data = data.to_pandas()  # Arrow keeps the index of pandas in that description
    levels = index_levels(data)
    if not hasattr(type(data), "columns"):
        columns = [(getattr(data, "name", None), data)]
    elif hasattr(type(data), "items"):  # pandas, whose names may repeat
        columns = list(data.items())
    else:
        columns = [(name, data[name]) for name in getattr(data, "column_names", data.columns)]
    names = [name for name, _ in levels + columns]
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in names]
    cells = zip(*(listed(column) for _, column in levels + columns), strict=True)
    return typed_rows(kind, cells, names, len(levels))


def index_levels(data: Any) -> list[tuple[Any, Any]]:
    """The name and cells of each level of a pandas index, unless it only numbers the rows."""
    index: Any = getattr(data, "index", None)
    if not hasattr(index, "nlevels") or (type(index).__name__ == "RangeIndex" and not index.name):
        return []
    return [(name, index.get_level_values(level)) for level, name in enumerate(index.names)]


def listed(items: Any) -> list[Any]:
    methods = (getattr(items, name, None) for name in ("to_pylist", "tolist", "to_list"))
    try:
        return list(next(filter(None, methods), lambda: items)())
    except TypeError:
        raise InputError(f"cannot read a distribution from a {type(items).__name__}") from None


def arrow_rows(content: bytes) -> Rows:
    """From a Parquet or Feather file."""
    kind = "Parquet" if content.startswith(b"PAR1") else "Feather"
    with unless_damaged(kind):
        try:
            from pyarrow import dataset, py_buffer

            form = dataset.ParquetFileFormat() if kind == "Parquet" else dataset.IpcFileFormat()
            file = form.make_fragment(py_buffer(content))
            check_size(rows := file.count_rows(), rows * len(file.physical_schema))
            return replace(frame_rows(file.to_table()), kind=kind)
        except ImportError as error:
            raise InputError(f"it is a {kind} file; install {error.name} to read it") from error
