"""Whatever a user calls a distribution, as the one kind that the model takes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from worstcase.errors import InputError
from worstcase.files.data import interpret, read_data
from worstcase.files.grid import Grid, ReadOptions, typed_grid
from worstcase.files.named import named_distribution
from worstcase.files.sources import object_grid
from worstcase.model.continuous import Discretised, discretise, is_scipy_law
from worstcase.model.distribution import Distribution
from worstcase.progress import Progress
from worstcase.verbs.export import Adversary


@dataclass(frozen=True)
class Source:
    law: Discretised
    reading: str
    skipped: int = 0


def source_of(
    data: Any, dist: str | None, options: ReadOptions, items: int, progress: Progress
) -> Source:
    if (data is None) == (dist is None):
        raise InputError("give either a file of values or a --dist, and not both")
    if dist is not None or is_scipy_law(data):
        law = discretise(data if dist is None else named_distribution(dist), items, progress)
        how = "exactly" if law.coarse is None else "approximately"
        name = "the SciPy distribution" if dist is None else dist.strip()
        return Source(law, f"Read {name}, {how}, as {len(law.fine.values):,} atoms.")
    if isinstance(data, Adversary | Distribution):
        distribution = data.distribution if isinstance(data, Adversary) else data
        return Source(Discretised(distribution), f"Read {len(distribution.values):,} atoms.")
    if isinstance(data, str | os.PathLike):
        read = read_data(data, options)
    else:
        read = interpret(_grid_of(data), options, "the data")
    return Source(Discretised(read.distribution), read.reading, read.skipped)


def _grid_of(data: Any) -> Grid:
    kind = f"a Python {type(data).__name__}"
    if hasattr(data, "columns") and hasattr(data, "itertuples"):  # a pandas DataFrame
        return typed_grid(kind, data.itertuples(index=False), data.columns)
    if isinstance(data, Mapping):
        if data and all(np.ndim(item) == 0 for item in data.values()):
            return typed_grid(kind, data.items(), _table_names(list(data.values())))
        return object_grid(kind, {name: _listed(item) for name, item in data.items()})
    if isinstance(data, tuple) and len(data) == 2 and all(np.ndim(part) == 1 for part in data):
        columns = [_listed(part) for part in data]
        return object_grid(kind, dict(zip(_table_names(columns[1]), columns, strict=True)))
    grid = object_grid(kind, _listed(data))
    if grid.names is None and all(len(row) == 1 for row in grid.rows):
        grid.names = [""]  # a list has no header, so text at its head is an error
    return grid


def _table_names(weights: list[Any]) -> tuple[str, str]:
    whole = all(isinstance(weight, int | np.integer) for weight in weights)
    return "value", "count" if whole else "probability"


def _listed(items: Any) -> list[Any]:
    try:
        return list(items.tolist() if hasattr(items, "tolist") else items)
    except TypeError:
        raise InputError(f"cannot read a distribution from a {type(items).__name__}") from None
