"""How often a policy is in each state: the x_s of lemma 1 (docs/proof.md).

No recurrence here has a negative coefficient, so radii add up and are never amplified.
"""

from collections.abc import Iterator
from operator import add, mul

import numpy as np
from flint import arb, arb_mat

from worstcase.certify.demand import Balls
from worstcase.certify.horizon import chances_of_arriving
from worstcase.certify.witnesses import Floats, PolicyWitness, Sizes
from worstcase.progress import Progress, counted

ByPicks = list[arb]  # one number for each count of picks left, from 1 to k

_ZERO, _ONE = arb(0), arb(1)


def visits_of(sizes: Sizes, policy: PolicyWitness, progress: Progress) -> tuple[Floats, Balls]:
    """The quantile of each state, and a ball that holds its expected number of visits.

    A run of items with the same quantiles counts as one item. In the limit, visits are times.
    """
    accept = policy.accept
    if policy.times is not None:
        return accept.ravel(), np.fromiter(_by_slot(policy.times, accept, progress), object)
    if sizes.horizon:  # an item is seen only if it arrives, so no two are alike
        visits = np.fromiter(_by_run(accept, [1] * len(accept), progress), object)
        return accept.ravel(), visits * np.repeat(chances_of_arriving(sizes.horizon), sizes.k)
    starts = policy.run_starts()
    rows, lengths = accept[starts], np.diff(starts, append=len(accept)).tolist()
    return rows.ravel(), np.fromiter(_by_run(rows, lengths, progress), object)


def _by_run(rows: Floats, lengths: list[int], progress: Progress) -> Iterator[arb]:
    picks = rows.shape[1]
    chance, long = [_ZERO] * (picks - 1) + [_ONE], 8 + picks**2 // 4  # where powers start to pay
    for row, length in counted(zip(rows, lengths, strict=True), len(rows), "visits", progress):
        take = list(map(arb, row.tolist()))
        visits, chance = (_in_one_leap if length >= long else _item_by_item)(chance, take, length)
        yield from visits


def _item_by_item(chance: ByPicks, take: ByPicks, items: int) -> tuple[ByPicks, ByPicks]:
    """The visits during so many items, and the chance of each state after them."""
    visits, stay = chance, [_ONE - q for q in take]
    for item in range(items):
        if item:
            visits = list(map(add, visits, chance))
        arriving = [*map(mul, chance[1:], take[1:]), _ZERO]
        chance = list(map(add, map(mul, chance, stay), arriving))
    return visits, chance


def _in_one_leap(chance: ByPicks, take: ByPicks, items: int) -> tuple[ByPicks, ByPicks]:
    """What `_item_by_item` gives, by one matrix power.

    An item turns c into T·c, and [[T, c], [0, 1]]^r = [[T^r, Σ T^i·c], [0, 1]].
    """
    k = len(chance)
    step = arb_mat(k + 1, k + 1)
    step[k, k] = _ONE
    for j, q in enumerate(take):
        step[j, j], step[j, k] = _ONE - q, chance[j]
        if j:
            step[j - 1, j] = q
    leap = step**items
    after = leap * arb_mat(k + 1, 1, [*chance, _ZERO])
    return [leap[j, k] for j in range(k)], after.entries()[:k]


def _by_slot(times: Floats, rates: Floats, progress: Progress) -> Iterator[arb]:
    """By uniformisation: at each tick of a Poisson clock, a state picks with odds rate / clock."""
    picks, edges = rates.shape[1], times.tolist()
    chance = [_ZERO] * (picks - 1) + [_ONE]
    for slot, row in enumerate(counted(rates, len(rates), "visits", progress)):
        clock, width = arb(max(float(row.max()), 1.0)), arb(edges[slot + 1]) - edges[slot]
        take = [rate / clock for rate in row.tolist()]
        stay, expected = [_ONE - odds for odds in take], width * clock
        ticks, exactly, more = 0, (-expected).exp(), _ONE  # P(so many ticks), and P(more)
        after_ticks, chance, waits = chance, [_ZERO] * picks, [_ZERO] * picks
        while more > 1e-24:
            more -= exactly
            for j, here in enumerate(after_ticks):
                chance[j] += exactly * here
                waits[j] += more * here  # each wait for a tick lasts 1 / clock on average
                after_ticks[j] = here * stay[j]
                if j:
                    after_ticks[j - 1] += here * take[j]
            ticks += 1
            exactly *= expected / ticks
        rest = more.union(_ZERO)  # bounds what the series leaves out of a chance, or of a width
        chance = [x + rest for x in chance]
        yield from (wait / clock + rest * width for wait in waits)
