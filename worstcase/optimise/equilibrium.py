"""The equilibrium iteration.

At the optimum the states, sorted by falling threshold, own consecutive cells of the prophet's
quantile law. A cell's mass is in proportion to its state's visits, and its mean is the state's
quantile. The worst distribution has an atom at each threshold, exceeded with the probability at
the cell's left edge. A step recomputes quantiles and thresholds from these conditions.

On a range, the cells start at the probability u₀ of the top value. That atom acts on every state
as a tail would, so the rest is unchanged.
"""

import math
from itertools import cycle

import numpy as np

from worstcase.model.beta import law_at, quantile_law
from worstcase.model.cells import split_by_mass
from worstcase.model.distribution import surplus_table
from worstcase.model.jit import Floats, frozen, kernel
from worstcase.model.objective import least_on_piece, objective_of, worst_layer
from worstcase.optimise.anderson import Anderson
from worstcase.optimise.bracket import Bracket
from worstcase.optimise.game import Atoms, Game
from worstcase.optimise.ties import falling_fit, spread

_DEPTH = 4  # steps that Anderson acceleration remembers
_BLOCKS = 64  # of time, over each of which the residual is averaged
_PATIENCE = 12  # steps in which the residual should halve
# Tactics, taken in turn whenever progress stalls. Each gives the share of a full step to take, and
# the gain of ties.py for each row of the game. The first leaves ties alone: what they cost falls
# quickly with n, so large problems seldom need the others.
_BOLD = (1.0, 0.0)
_CAREFUL = ((0.7, 1.0), (0.5, 0.3), (0.4, 3.0), (0.3, 1.0), (0.5, 0.03), (0.2, 10.0))


@kernel
def _sketch(
    residual: Floats, quantiles: Floats, visits: Floats, typical: float, out: Floats
) -> None:
    """Fill `out[:2]` with the residual averaged over blocks of rows, and `out[2:]` with weights.

    Neighbours that swap cells leave a rough residual that costs the bounds almost nothing.
    Averaging removes it, so that the smooth error which does cost stays in view.
    """
    rows, picks = visits.shape
    blocks, total = out.shape[1], 0.0
    for t in range(rows):
        block = t * blocks // rows
        for j in range(picks):
            weight = visits[t, j]
            out[0, block, j] += weight * residual[0, t, j]
            out[1, block, j] += weight * residual[1, t, j]
            out[2, block, j] += weight * (quantiles[t, j] + typical)
            out[3, block, j] += weight
            total += weight
    for block in range(blocks):
        for j in range(picks):
            weight = out[3, block, j]
            if weight > 1e-100:
                out[0, block, j] /= weight
                out[1, block, j] /= weight
                out[3, block, j] = math.sqrt(weight / total)
                out[2, block, j] = out[3, block, j] * weight / out[2, block, j]
            else:
                out[0, block, j] = out[1, block, j] = out[2, block, j] = out[3, block, j] = 0.0


class Iteration:
    """Call `step` until the witnesses are close enough; `residual` is a guide to when they are."""

    def __init__(self, game: Game, iterate: Floats) -> None:
        self.game, self.iterate = game, iterate
        self.steps = self.stalls = 0
        self.residual = self._least_residual = self._milestone = np.inf
        self._milestone_step = 0
        self._law = quantile_law(game.problem)
        self._order = game.runs.free_states()
        self._tail = self._top_probability = 0.0
        self._anderson = Anderson(iterate.size, _DEPTH)
        self._schedule = cycle(_CAREFUL)
        self._damping, self._tie_gain = _BOLD

    def offer(self, bracket: Bracket) -> None:
        """Hand over the last step's distribution and policy."""
        adversary = self.game.runs.adversary(*self._layers, self._tail)
        bracket.offer_adversary(adversary, self._top_probability)
        del adversary
        bracket.offer_policy(self.game.runs.policy(self._quantiles))

    def policy_score(self) -> float:
        """The last policy's score, computed on the runs, at a cost that does not grow with n."""
        problem, quantiles = self.game.problem, frozen(self._quantiles)
        return problem.score(worst_layer(problem, quantiles, self.game.visits(quantiles))[0])

    def step(self) -> None:
        """Go once from visits to cells, a distribution and its thresholds, and move the iterate."""
        game = self.game
        self._quantiles, self._layers = np.empty(0), (np.empty(0), np.empty(0))  # free them early
        visits = game.visits(self.iterate[0])
        image = np.zeros_like(self.iterate)
        atoms = self._lay_cells(visits.ravel(), game.runs.forced_total(visits), image[0].ravel())
        self._fit_tail(atoms)
        game.fill_thresholds(atoms, self._tail, image[1])
        game.normalise(image)
        self._layers, self._quantiles = atoms[:2], image[0].copy()
        del atoms

        image -= self.iterate
        typical = game.problem.prophet_picks / game.problem.prophet_items
        blocks = np.zeros((4, min(len(visits), _BLOCKS), game.problem.k))
        _sketch(image, self._quantiles, visits, typical, blocks)
        sketch, weights = blocks.reshape(2, -1)
        self.residual = float(np.sqrt(np.square(sketch * weights).sum()))
        self.steps += 1
        self._adapt()
        self._anderson.advance(self.iterate.ravel(), image.ravel(), sketch, weights, self._damping)
        np.minimum(self.iterate[0], game.largest_quantile, out=self.iterate[0])

    def _lay_cells(self, visits: Floats, forced_visits: float, new_quantiles: Floats) -> Atoms:
        """Write each free state's new quantile, and return the distribution of these cells."""
        quantiles, thresholds = self.iterate.reshape(2, -1)
        # The last order is almost right, and a stable sort mends it in nearly linear time.
        order = self._order = self._order[np.argsort(-thresholds[self._order], kind="stable")]
        if self._tie_gain:
            current = quantiles[order]
            gain = self._tie_gain * self.game.runs.rows
            targets = current + spread(
                thresholds[order], np.sort(current, kind="stable"), self.game.problem.k, gain
            )
            shuffle = np.argsort(targets, kind="stable")
            order, targets = order[shuffle], targets[shuffle]

        masses = np.concatenate(([0.0], visits[order], [forced_visits]))
        if not self.game.problem.has_tail:
            masses[0] = self._mass_of_top_atom(float(masses.sum()))
        edges, means = split_by_mass(self._law, masses)
        masses, means, falling = masses[1:-1], means[1:-1], thresholds[order]
        if self._tie_gain:
            excess = means - targets
            means += falling_fit(excess, masses) - excess
            falling = falling_fit(falling, masses)
        new_quantiles[order] = np.clip(means, 0.0, self.game.largest_quantile, out=means)
        del masses, means  # the next lines are the peak of a large solve's memory

        values = np.concatenate(([0.0], falling[::-1]))
        exceed = np.concatenate((edges[-2:1:-1], [0.0]))
        if not forced_visits:  # then the last free state's cell is the atom at 0
            exceed[0] = exceed[1]
        values, exceed = self.game.runs.thinned(values, exceed)
        return values, exceed, surplus_table(values, exceed)

    def _mass_of_top_atom(self, all_visits: float) -> float:
        """Set u₀ to the worst layer that every state accepts, and return the mass below it."""
        game, objective = self.game, objective_of(self.game.problem)
        guess = self._top_probability or 1 / game.problem.prophet_items
        _, u = least_on_piece(
            self._law, objective, 0.0, all_visits, 0.0, game.largest_quantile, guess, math.inf
        )
        self._top_probability, at = u, law_at(self._law, u)
        return all_visits * at.below / at.above

    def _fit_tail(self, atoms: Atoms) -> None:
        """Secant steps towards the tail at which the largest threshold is reproduced."""
        top, before = atoms[0][-1], self._tail
        miss_before = self.game.top_threshold(atoms, before) - top
        tail = max(before - miss_before / self.game.problem.gambler_items, 0.0)
        for _ in range(2 if self.steps else 6):
            miss = self.game.top_threshold(atoms, tail) - top
            if miss == miss_before:
                break
            step = miss * (tail - before) / (miss - miss_before)
            before, miss_before, tail = tail, miss, max(tail - step, 0.0)
        self._tail = tail

    def _adapt(self) -> None:
        """Drop a history that misleads, and change tactics when the residual stops falling."""
        if self.residual > 2 * self._least_residual:
            self._anderson.forget()
            self._least_residual = self.residual
        self._least_residual = min(self._least_residual, self.residual)
        if self.residual < 0.5 * self._milestone:
            self._milestone, self._milestone_step = self.residual, self.steps
        elif self.steps - self._milestone_step >= _PATIENCE * (0.5 + self.stalls / 2):
            self.stalls += 1
            self._damping, self._tie_gain = next(self._schedule)
            self._anderson.forget()
            self._milestone = self._least_residual = np.inf
