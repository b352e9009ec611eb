"""Totals and averages among the rows.

A row is a summary if its label names a statistic, and its value is that statistic of other rows.
A label alone proves nothing, since Total is also a company. Inside the table such a row is counted,
and at either end, where summaries usually stand, the user is asked.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from statistics import fmean

import numpy as np

from worstcase.data.formats.numerals import is_number
from worstcase.data.formats.rows import cell_at, text_of
from worstcase.data.layout.blocks import Blocks
from worstcase.data.layout.labels import is_common_word, is_grade, is_proper_name, is_surcharge
from worstcase.data.layout.table import Table
from worstcase.data.options import ReadOptions
from worstcase.display import plural
from worstcase.errors import InputError
from worstcase.model.jit import Floats

Labelled = dict[tuple[int, str], list[int]]  # the places of each text in each column

_END = 12  # rows at either end that a block of summaries may fill
_TRIED = 100  # rows of one label that show whether the rest are worth trying


@dataclass(eq=False)
class _Group:
    """A labelled row at an end, or the rows inside with one sort of label, such as "… Total"."""

    column: int
    text: str
    statistic: str
    at_end: bool
    may_be_item: bool  # something suggests it, as in "Total Recall", or "average" among grades
    places: list[int]
    peers: list[int]  # every row with that sort of label in that column


def without_empty_summaries(table: Table, used: Sequence[int]) -> Table:
    """Those with no number among the values, such as `Total,1` under values and probabilities."""
    labels = {text for text, label in table.summary_labels.items() if label.is_word}
    firsts = (next((c for c in row if c != ""), "") for row in (table.rows if labels else ()))
    places = [a for a, first in enumerate(firsts) if first in labels]
    places = [a for a in places if not is_number(cell_at(table.rows[a], used[0]))]
    if len(used) == 1 and used[0]:  # inside such a table, it is a missing cell
        places = [place for place in places if place in (0, len(table.rows) - 1)]
    return table.without(places, _skipped_note(table, places))


@np.errstate(all="ignore")  # huge values are refused later
def without_summaries(
    table: Table, used: Sequence[int], values: Floats, mark: str, options: ReadOptions
) -> tuple[Table, list[int]]:
    """The rest of the table, and the places of the rows that were dropped."""
    blocks = partial(Blocks, table, used[0], values, mark)
    labelled = _labelled(table, values, options)
    summaries = _summaries(_groups(table, used, labelled, values), blocks)
    places = _places(summaries)
    _check_rows_after(blocks(places), summaries, options)
    if len(used) == 1 and (table.width > 1 or table.source.names is None):
        places = sorted(places + _unlabelled_total(blocks(places), options))
    notes = _counted_notes(table, labelled, set(places))
    return table.without(places, _skipped_note(table, places)).noting(*notes), places


def _places(groups: Iterable[_Group]) -> list[int]:
    return sorted({place for group in groups for place in group.places})


def _labelled(table: Table, values: Floats, options: ReadOptions) -> Labelled:
    labels, found = table.summary_labels, defaultdict(list)
    for place in np.flatnonzero(~np.isnan(values)).tolist() if labels else []:
        row = table.rows[place]
        if not labels.keys().isdisjoint(row) and not options.keeps(table.numbers[place]):
            for column in (column for column, cell in enumerate(row) if cell in labels):
                found[column, str(row[column])].append(place)
    return found


def _groups(table: Table, used: Sequence[int], labelled: Labelled, values: Floats) -> list[_Group]:
    present, labels = np.flatnonzero(~np.isnan(values)), table.summary_labels
    graded = {column for column in {column for column, _ in labelled} if _grades(table, column)}
    is_labelled = {place for places in labelled.values() for place in places}.__contains__
    ends = {*takewhile(is_labelled, present[:_END]), *takewhile(is_labelled, present[::-1][:_END])}
    greatest = values[present].max(initial=0)
    groups: dict[object, _Group] = {}
    peers: dict[object, list[int]] = defaultdict(list)
    for (column, text), places in labelled.items():
        statistic, keyword, is_word = labels[text]
        common = is_common_word(text) or (column in graded and statistic != "total")
        # Min, Max and N are summaries only at an end, or in the company of other labels.
        own = set(places)
        accompanied = [a for a in places if any(map(is_labelled, {a - 1, a + 1} - own))]
        if common and not (accompanied == places if len(places) > 1 else places[0] in ends):
            continue
        # Nor is a label that recurs with no other beside it, as "std" does for a kind of engine.
        recurs = statistic == "deviation" or any(a + 1 in own for a in own - ends)
        if recurs and len(places) > 1 and statistic != "total":
            places = accompanied
        peers[sort := (column, keyword, is_word)] += places
        for place in places:
            # A label that recurs is judged in all its rows together, but for a grand total.
            outermost = place == places[0 if 2 * place < len(values) else -1]
            grand = outermost and bool(values[place] == greatest > 0)
            at_end = place in ends and (len(places) < 3 or grand)
            if (key := (column, place) if at_end else sort) not in groups:
                item = common or is_proper_name(text) or (at_end and len(places) > 1)
                item = item or _has_own_name(table, used, column, place)
                groups[key] = _Group(column, text, statistic, at_end, item, [], peers[sort])
            groups[key].places.append(place)
    return sorted(groups.values(), key=lambda group: group.at_end)


def _has_own_name(table: Table, used: Sequence[int], label_column: int, place: int) -> bool:
    """A summary leaves the first cell empty, or has there the name of the rows beside it."""
    key = min({0, 1, 2} - set(used))
    names = [cell_at(row, key) for row in table.rows[max(place - 1, 0) : place + 2]]
    return key < label_column and "" not in names and len(set(names)) == len(names)


def _grades(table: Table, column: int) -> bool:
    peers = set(table.sampled(column))
    short = (peer for peer in peers if len(str(peer).split()) < 3)
    return 3 * sum(map(is_grade, short)) >= len(peers) or is_grade(table.name(column))


def _summaries(groups: list[_Group], blocks: Callable[..., Blocks]) -> list[_Group]:
    """The groups that sum up other rows. One that may or may not is refused."""
    labelled, ends = set(_places(groups)), _places(group for group in groups if group.at_end)
    held: list[_Group] = []
    shares: dict[_Group, float] = {}
    while True:  # a grand total holds only once the subtotals have been set aside
        before = len(held)
        for group in [group for group in groups if group not in held]:
            # The summaries of one block stand together, so any of them may bound the next.
            near = {a + step for a in group.peers for step in range(-4, 5) if len(group.peers) > 1}
            data = blocks(_places([*held, group]), {*ends, *(labelled & near)})
            shares[group] = _share_that_hold(group, data)
            held += [group] if shares[group] == 1 else []
        if len(held) == before:
            break
    for group in groups:
        rest = blocks(_places([*held, group]))
        # One "All Bran", or a last bidder called Max, can hold the statistic by chance.
        if group.at_end:
            by_chance = group.may_be_item and held == [group] and not rest.is_total(group.places[0])
        else:
            by_chance = is_proper_name(group.text) and len(group.peers) == 1
        if by_chance or group not in held:
            odd_one_out = group.at_end and any(g.text == group.text for g in held if g is not group)
            if odd_one_out or _is_doubtful(group, shares[group], rest):
                raise _refusal(rest.table, group)
            held = [other for other in held if other is not group]
    return held


def _share_that_hold(group: _Group, blocks: Blocks) -> float:
    """The share of the group's rows that hold the statistic which their label names."""
    may_average = group.at_end and group.statistic in ("total", "mean") and not group.may_be_item
    # Where there are subtotals, a block of one row may have one too.
    subtotals = any(blocks.rows_summed_up(a, group.statistic) > 1 for a in group.peers[:_TRIED])
    fewest = 1 if subtotals or len(blocks.data) == 1 else 2

    def holds(place: int) -> bool:
        size = blocks.rows_summed_up(place, group.statistic)
        return size >= fewest or (may_average and blocks.is_some_mean(place))

    first = fmean(map(holds, group.places[:_TRIED]))
    return fmean(map(holds, group.places)) if first == 1 and len(group.places) > _TRIED else first


def _is_doubtful(group: _Group, share: float, blocks: Blocks) -> bool:
    is_total, value, data = group.statistic == "total", blocks.values[group.places[0]], blocks.data
    if share >= 0.5:  # but any item may well lie near a mean
        return is_total or group.at_end or not group.may_be_item
    if not group.at_end or not len(data):
        return False
    if group.may_be_item:  # a total may include rows that were withheld
        return is_total and len(data) > 2 and value >= 0.9 * data.sum()
    return group.statistic != "mean" or not group.column or data.min() <= value <= data.max()


def _check_rows_after(blocks: Blocks, summaries: list[_Group], options: ReadOptions) -> None:
    """The last few rows of a bill, under its first total, may be a tax or a remark."""
    table, places = blocks.table, _places(summaries)
    after = blocks.places[blocks.places > places[0]].tolist() if places else []
    if not 0 < len(after) < min(4, len(blocks.places)):
        return
    last = next(group for group in summaries if places[-1] in group.places)
    closed = after[0] > places[-1] and "sub" not in last.text.lower()
    closed = closed and not blocks.is_total(places[-1])
    for place in (a for a in after if not options.keeps(table.numbers[a])):
        if closed:
            raise table.undecided(place, "follows the table's summary, so it may not be data")
        if any(is_surcharge(c) for c in table.rows[place] if not is_number(c)):
            rest = f"{table.numbers[after[0]]}..{table.numbers[max(places[-1], after[-1])]}"
            ending = f"; --skip-rows {rest} ends the table at the subtotal"
            raise table.undecided(place, "follows a subtotal, and may be a surcharge", ending)


def _unlabelled_total(blocks: Blocks, options: ReadOptions) -> list[int]:
    """The first or last row, if it sums the rest under no label. Under a name, it is refused."""
    table, places = blocks.table, blocks.places
    # A sum may have the mean of the same rows under it.
    if len(places) > 4 and blocks.agrees(places[-1], blocks.data[:-2].mean()):
        places = places[:-1] if blocks.agrees(places[-2], blocks.data[:-2].sum()) else places
    for place in places[[-1, 0]].tolist() if len(places) > 2 else ():
        if options.keeps(table.numbers[place]):
            continue
        others = places[places != place]
        value, rest, unit = blocks.values[place], blocks.values[others], blocks.last_place(place)
        names = [table.rows[a][0] for a in (place, others[-1], *others[:500])]
        blank = blocks.column > 0 and names[0] == "" and "" not in names[1:]
        exact = math.isclose(value, rest.sum(), rel_tol=1e-9)
        if blank and exact and len(places) == len(blocks.places):
            return [place]
        digits = len(f"{value:.11e}"[:13].replace(".", "").strip("-0"))  # the significant ones
        if np.count_nonzero(rest) < 3 or digits < 3:  # as in 10, 20, 30, 60, which may be chance
            continue
        # A computed mean is printed to more places than the data.
        computed = blank or unit < min(map(blocks.last_place, others[:200].tolist()))
        if exact or (digits > 3 and blocks.agrees(place, rest.sum(), len(rest))):
            what = f"{len(rest):,} other rows sum to {rest.sum():.10g}"
        elif computed and abs(value - rest.mean()) <= 0.5000001 * unit:
            what = f"the mean of the other rows is {rest.mean():.10g}"
        else:
            continue
        cell = text_of(table.rows[place][blocks.column])
        raise table.undecided(place, f"holds {cell}, and {what}")
    return []


def _skipped_note(table: Table, places: Sequence[int]) -> str:
    numbers = ", ".join(str(table.numbers[place]) for place in places[:6])
    what = "summary in row" if len(places) == 1 else "summaries in rows"
    more = f" and {len(places) - 6:,} more" if len(places) > 6 else ""
    return f"the {what} {numbers}{more} skipped"


def _counted_notes(table: Table, labelled: Labelled, skipped: set[int]) -> list[str]:
    """On the first few labels, the plain words first. N is far more often "no" or "north"."""
    notes = []
    for column, text in sorted(labelled, key=lambda key: not table.summary_labels[key[1]].is_word):
        if len(text) > 1 and (places := [a for a in labelled[column, text] if a not in skipped]):
            rows, flag = plural(len(places), "row"), _flag_to_skip(table, column, text, places)
            notes.append(f"{rows} labelled {text!r} counted as data (skip with {flag})")
    return notes if len(notes) < 5 else [*notes[:3], f"so were {len(notes) - 3:,} more such labels"]


def _flag_to_skip(table: Table, column: int, text: str, places: list[int]) -> str:
    if len(places) <= 3:
        return "--skip-rows " + ",".join(str(table.numbers[place]) for place in places)
    return "--where " + repr(f"{table.name(column) or column + table.first_number}!={text}")


def _refusal(table: Table, group: _Group) -> InputError:
    doubt, more = f"is labelled {group.text!r}, and could be a summary or data", ""
    if len(same := [a for a in group.places if table.rows[a][group.column] == group.text]) > 1:
        flag = _flag_to_skip(table, group.column, group.text, same)
        more = f"; for all {len(same):,} such rows, {flag} or --keep-rows all"
    return table.undecided(group.places[0], doubt, more)
