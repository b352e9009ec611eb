"""What a problem is called: in titles, file names, tables and JSON."""

import hashlib
import math
from functools import cached_property
from typing import Any

from worstcase.display import problem_text, weights_text
from worstcase.errors import LOG
from worstcase.model.kinds import ORDINARY, Kind
from worstcase.model.parts import PARTS, Part, files_of
from worstcase.model.parts.base import Names
from worstcase.model.parts.terms import Terms

COLUMNS = {"weights": str} | {name: kind for part in PARTS for name, kind in part.columns.items()}
_HEADINGS = [heading for part in PARTS for heading in part.headings]
_LONGEST_HEADING_WEIGHTS = 24  # characters


class Named:
    """The base of `Problem` that joins the names of its sizes to those of its parts."""

    k: int
    l: int
    n: int | float
    weights: tuple[float, ...] | None
    parts: tuple[Part, ...]
    terms: Terms

    @cached_property
    def _names(self) -> list[tuple[Part, Names]]:
        """Titles and file names give the later parts first."""
        return [(part, part.names()) for part in reversed(self.parts)]

    @property
    def kind(self) -> Kind:
        """Its sort, which names it in tables. Problems of one kind are shown together."""
        return self.parts[0].kind if self.parts else ORDINARY

    @property
    def quantity(self) -> str:
        """The name of what is bracketed: "CR" or "regret"."""
        return self.kind.quantity

    @property
    def title(self) -> str:
        """Such as "CR(k=2, l=2, n=10)"."""
        return f"{self.quantity}({self})"

    @property
    def conditions(self) -> list[str]:
        """What sets it apart from the paper's problem, in phrases short enough for a figure."""
        return [names.condition or names.text for _, names in self._names]

    @property
    def heading(self) -> str:
        """All but n, short enough for a figure."""
        text = f"k = {self.k}, ℓ = {self.l}"
        if self.weights:
            listed = weights_text(self.weights, ", ")
            text += f" ({listed})" if len(listed) <= _LONGEST_HEADING_WEIGHTS else ", weighted"
        return ", ".join([text, *self.conditions])

    @property
    def remarks(self) -> list[tuple[str, str]]:
        """Labelled lines that every result prints: what became of the user's input."""
        return [(part.keyword, names.remark) for part, names in self._names if names.remark]

    @cached_property
    def files(self) -> dict[str, str]:
        """The file that each part was read from, if there was one."""
        return files_of(vars(self))

    @property
    def labels(self) -> dict[str, str]:
        """What the user called each part that has such a name. No proof rests on these."""
        return {part.keyword: names.label for part, names in self._names if names.label}

    def log_warnings(self) -> None:
        """Warn of each of `remarks` that means that the problem is not quite the user's."""
        for part, names in self._names if self.parts else ():
            if names.is_alarming:
                which = " ".join(filter(None, [part.keyword, names.label]))
                LOG.warning("for the %s, %s", which, names.remark)

    @property
    def file_stem(self) -> str:
        """The name of its file in a sweep. No other problem has the same."""
        stem = f"k{self.k}-l{self.l}-n{self.n}"
        if self.weights:
            stem += f"-w{hashlib.sha256(repr(self.weights).encode()).hexdigest()[:8]}"
        return "-".join([stem, *(names.stem for _, names in self._names)])

    @property
    def sort_key(self) -> tuple[Any, ...]:
        """Orders problems by kind, then by family, then by n."""
        groups = [(part.kind.rank, names.group) for part, names in reversed(self._names)]
        sizes = self.k, self.l, self.n, self.terms.prophet_items
        return groups, self.weights or (), *sizes, [names.stem for _, names in self._names]

    def columns(self) -> dict[str, object]:
        """Its cells in summary.csv, after k, l and n. None is an empty cell."""
        row: dict[str, object] = {name: False if t is bool else None for name, t in COLUMNS.items()}
        row["weights"] = weights_text(self.weights, " ") if self.weights else None
        for part, names in self._names:
            row.update(zip(part.columns, names.row, strict=True))
        return row

    def cells(self) -> dict[str, str]:
        """All but n, as the cells of a printed table, by heading."""
        row = {"k": str(self.k), "ℓ": str(self.l), "weights": weights_text(self.weights or (), " ")}
        row |= dict.fromkeys(_HEADINGS, "")
        for part, names in self._names:
            row.update(zip(part.headings, names.cells, strict=True))
        return row

    def as_json(self) -> dict[str, object]:
        """The `problem` of a result file."""
        n, weights = "inf" if self.n == math.inf else self.n, self.weights and list(self.weights)
        stated: dict[str, object] = {"k": self.k, "l": self.l, "n": n, "weights": weights}
        if self.parts:  # the released formats state these two beside any part
            stated |= {"range": None, "regret": False}
        for part in self.parts:
            stated |= part.names().json
        return stated

    def json_fields(self) -> dict[str, object]:
        """What every result's JSON starts with: the problem, and the figures of `remarks`."""
        figures = {
            name: figure for _, names in self._names for name, figure in names.figures.items()
        }
        return {"problem": self.as_json(), **figures}

    def __str__(self) -> str:
        phrases = (names.text for _, names in self._names)
        return problem_text(self.k, self.l, self.n, self.weights, *phrases)
