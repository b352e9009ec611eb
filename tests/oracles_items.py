"""Exact answers for any kind of problem, from a file's `problem`. They walk every draw."""

from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import comb, prod


def _laws(problem):
    """The laws of the gambler's and of the prophet's number of items."""
    if horizon := problem.get("horizon"):
        total = sum(map(Fraction, horizon))
        law = {count: Fraction(p) / total for count, p in enumerate(horizon, start=1) if p}
        return law, law
    return {problem["n"]: 1}, {problem.get("m") or problem["n"]: 1}


def _shares(problem):
    weights = [Fraction(p) for p in problem.get("weights") or [1] * problem["l"]]
    return [p / sum(weights) for p in weights]


def _measure(problem, gambler, prophet):
    return prophet - gambler if problem.get("regret") else gambler / prophet


def _fluid(problem, atoms):
    """The ex-ante prophet's mean per pick: she fills a budget of l items, best value first."""
    budget, total = Fraction(problem["l"]), 0
    for value in sorted(atoms, reverse=True):
        taken = min(budget, atoms[value] * (problem.get("m") or problem["n"]))
        budget, total = budget - taken, total + taken * value
    return total / problem["l"]


def on_distribution(problem, values, exceed, tail=0):
    """The best gambler's ratio or regret. The tail is an atom of probability 2^−200."""
    values, exceed, rare = [*map(Fraction, values)], [*map(Fraction, exceed)], Fraction(1, 2**200)
    atoms = {v: above - u for v, above, u in zip(values, [1, *exceed], exceed, strict=False)}
    if tail:
        atoms[values[-1]] -= rare
        atoms[values[-1] + Fraction(tail) / rare] = rare
    (own, hers), shares = _laws(problem), _shares(problem)

    @cache
    def best(item, picks):
        """What is gained from this item on, counting 0 where it does not arrive."""
        arrives = sum(p for count, p in own.items() if count >= item)
        if not (arrives and picks):
            return 0
        take, leave = best(item + 1, picks - 1), best(item + 1, picks)
        return sum(p * max(arrives * v + take, leave) for v, p in atoms.items())

    prophet = sum(
        chance
        * prod(atoms[v] for v in draw)
        * sum(p * v for p, v in zip(shares, sorted(draw, reverse=True), strict=False))
        for count, chance in hers.items()
        for draw in product(atoms, repeat=count)
    )
    if problem.get("ex_ante"):
        prophet = _fluid(problem, atoms)
    return _measure(problem, best(1, problem["k"]) / problem["k"], prophet)


def on_layer(problem, accept, u, uses_every_pick=False):
    """A policy's ratio or regret when the top-u quantile is HIGH, and all else is LOW."""
    (own, hers), shares, k = _laws(problem), _shares(problem), problem["k"]
    low, high = map(Fraction, problem.get("range") or (0, 1))
    floor = 0 if uses_every_pick else low  # then LOW is counted once for each pick, below

    @cache
    def onward(item, picks, count):
        if item == count or not picks:
            return 0
        q = Fraction(accept[item][picks - 1])
        later = q * onward(item + 1, picks - 1, count) + (1 - q) * onward(item + 1, picks, count)
        return floor * q + (high - low) * min(q, u) + later

    gambler = low - floor + sum(p * onward(0, k, count) for count, p in own.items()) / k
    prophet = low + (high - low) * sum(
        p * comb(count, t) * u**t * (1 - u) ** (count - t) * sum(shares[:t])
        for count, p in hers.items()
        for t in range(count + 1)
    )
    if problem.get("ex_ante"):
        prophet = _fluid(problem, {low: 1 - u, high: u})
    return _measure(problem, gambler, prophet)


def worst_layer(problem, accept, uses_every_pick=False):
    """The policy's worst case and its layer, by golden sections between its quantiles."""
    sign = -1 if problem.get("regret") else 1

    def score(u):
        return sign * on_layer(problem, accept, Fraction(u or 2.0**-200), uses_every_pick)

    kinks = sorted({0.0, 1.0, *(q for row in accept for q in row)})
    candidates = list(kinks)
    if problem.get("ex_ante"):  # her demand has a corner
        candidates.append(Fraction(problem["l"], problem.get("m") or problem["n"]))
    for low, high in pairwise(kinks):
        for _ in range(45):
            left, right = low + (high - low) * 0.382, low + (high - low) * 0.618
            low, high = (low, right) if score(left) < score(right) else (left, high)
        candidates.append(low)
    layer = min(candidates, key=score)
    return sign * score(layer), layer
