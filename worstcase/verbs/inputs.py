"""Whatever a user calls a distribution, as the one kind that the model takes."""

import math
import os
from dataclasses import dataclass, replace
from typing import Any

from worstcase.data.laws import Discretised, discretise, is_scipy_law
from worstcase.data.named import named_distribution
from worstcase.data.options import ReadOptions
from worstcase.data.policy_file import OwnPolicy
from worstcase.data.read import read_data
from worstcase.display import number_text, plural, range_text
from worstcase.errors import InputError
from worstcase.model.arguments import Range, Size
from worstcase.model.distribution import Layers, distribution_of
from worstcase.model.parts.value_range import checked_range
from worstcase.model.problem import Problem, problem_for
from worstcase.progress import Progress
from worstcase.verbs.export import Adversary, export, is_own_table
from worstcase.verbs.policies import Ends
from worstcase.verbs.saved import Result, result_in

# These select data, so that to ignore one would give a wrong answer.
_NEED_ROWS = ("header_row", "na", "where", "positions_from", "skip_rows", "keep_rows")


@dataclass(frozen=True)
class Source:
    """The distribution that `evaluate` was given, and how it was understood.

    Attributes:
        law: the distribution, on finitely many values.
        reading: one line on what was read, skipped and assumed.
        skipped: the number of missing cells.
        file: where it was read from, so that nothing is written over that file.

    Examples:
        >>> import worstcase
        >>> worstcase.evaluate([8, None, 12], n=2, brief=True).source.skipped
        1
    """

    law: Discretised
    reading: str
    skipped: int = 0
    file: str | None = None


def data_and_problem(
    command: str, data: Any, k: Problem | Size | None = None, **parts: Any
) -> tuple[Any, Problem]:
    """The data, opened if it is a result file; and the problem, which a result brings along."""
    if isinstance(data, Problem):  # the order that other functions take
        data, k = (None if isinstance(k, int) and k == 1 else k), data
    if (result := result_in(data, needs="adversary")) is None:
        return data, problem_for(command, k=1 if k is None else k, **parts)
    if (problem := problem_for(command, result.problem, k=k, **parts)).is_limit:
        raise InputError("this result is for n = inf; choose a finite number of items with -n")
    return result, problem


def source_of(
    data: Any, dist: str | None, reading: Any, problem: Problem, stated: Range, progress: Progress
) -> tuple[Source, Ends | None]:
    """The distribution; and the `stated` range, which must hold it, or else its own if that helps.

    A `Problem` forgets a range from 0, which restricts no ratio. The data must still fit it.
    """
    ends = problem.terms.ends or (None if stated is None else checked_range(stated))
    source = _read(data, dist, ReadOptions.of(reading), problem, progress)
    least, greatest = source.law.support
    if ends and not ends[0] <= least <= greatest <= ends[1]:
        top = "have no upper limit" if greatest == math.inf else f"reach {number_text(greatest)}"
        fault = f"go down to {number_text(least)}" if least < ends[0] else top
        raise InputError(
            f"the values {fault}, outside --range {range_text(ends)}, so its guarantee does not "
            "hold for them; widen the range, or leave it out"
        )
    return source, ends or ((least, greatest) if least > 0 and greatest < math.inf else None)


def _read(
    data: Any, dist: str | None, options: ReadOptions, problem: Problem, progress: Progress
) -> Source:
    if (data is None) == (dist is None):
        raise InputError("give either a file of values or a --dist, and not both")
    is_law = dist is not None or is_scipy_law(data)
    if not (is_law or isinstance(data, Result | Adversary | Layers)):
        read = read_data(data, options)
        file = os.path.abspath(data) if isinstance(data, str | os.PathLike) else None  # noqa: PTH100
        return Source(Discretised(read.distribution), read.reading, read.skipped, file)
    for name in _NEED_ROWS:
        if getattr(options, name) is not None:
            raise InputError(f"--{name.replace('_', '-')} is for rows of data, and there are none")
    if isinstance(data, Result):
        return _worst_case_in(data, problem)
    if not is_law:
        law = Discretised(distribution_of(data))
        return Source(law, f"Read {plural(len(law.fine.values), 'atom')}.")
    given = data if dist is None else named_distribution(dist)
    items = max(problem.items, math.ceil(problem.prophet_items))
    law = discretise(given, items, options.negatives, progress)
    name = "the SciPy distribution" if dist is None else dist.strip()
    how = "exactly" if law.coarse is None else "approximately"
    fate = "counted as 0" if options.negatives == "zero" else "dropped"
    note = f"; negative values {fate}" if options.negatives and given.support()[0] < 0 else ""
    return Source(law, f"Read {name}, {how}, as {plural(len(law.fine.values), 'atom')}{note}.")


def _worst_case_in(result: Result, problem: Problem) -> Source:
    scaled = result.problem.has_tail and (result.problem.is_limit or not is_own_table(result))
    n = problem.n if result.problem.is_limit else None
    worst = export(result, n=n, scale="prophet" if scaled else None)
    how = ", scaled so that its prophet's mean per pick is 1" if scaled else ""
    reading = f"Read the result's worst case as {plural(worst.points, 'atom')}{how}."
    return Source(Discretised(worst.distribution), reading)


def with_own_policy(source: Source, own: OwnPolicy | None) -> Source:
    """The source, with a second line on how the user's policy was read."""
    return replace(source, reading=f"{source.reading}\n{own.reading}".strip()) if own else source
