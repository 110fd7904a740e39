"""How far the mean payoff can move when one increment is drawn from a table, and not from its true law.

Draw both from the same score Z, as Q′(Z) and Q(Z). Where the payoff is continuous, its mean moves by at most its slope
times E|Q′ − Q|, a Wasserstein distance in which each tail counts as fast as the payoff grows there. A step adds its
height times the probability that the two fall on different sides of it. The errors of several increments add up.

Nothing is allowed to cancel, so the true bias is as a rule far smaller.
"""

import math

import numpy as np
from scipy.special import ndtr

from levyexp.payoffs.summary import Array
from levyexp.payoffs.tried import FURTHEST
from levyexp.schemes.increments.table.inversion import SMALLEST_SIZE, Law
from levyexp.schemes.problem import Problem

LARGEST_SCORE = 7.3
"""Tables end here, at a probability of 1e-13."""
CHECKS_PER_CELL = 0.809
"""Far from any simple fraction, so that the points of a check fall at every place within a cell."""
# What lies beyond a table's end is taken to be this many times its probability, times the payoff at the end.
_BEYOND = 2
# A user's payoff is only tried on a few kinds of path.
_USER_MARGIN = 2
_MOVES = np.sinh(np.linspace(-1, 1, 1201) * math.asinh(FURTHEST * 1e4)) / 1e4
_EVEN_PROBABILITIES = (np.arange(200) + 0.5) / 200
_WINDOWS = np.geomspace(1e-10, 1, 21)


class Scores:
    """Evenly spaced values of Z, at which a table is compared with the truth."""

    def __init__(self, count: int) -> None:
        self.values = np.linspace(-LARGEST_SCORE, LARGEST_SCORE, count)
        self.probabilities = ndtr(self.values)
        self.weights = np.exp(-(self.values**2) / 2)
        self.weights /= self.weights.sum()


class Sensitivity:
    """A move is one of direction·X, and `terminal` is the law of that at maturity. All payments are discounted."""

    def __init__(self, problem: Problem, terminal: Law) -> None:
        self.problem, self.terminal, barrier = problem, terminal, problem.needs.barrier
        self.growth = [problem.growth[side] for side in ("down", "up")][:: int(problem.direction)]
        low, lower, upper, high = terminal.quantile(ndtr(np.array([-3.0, -1, 1, 3])))
        self.deviation = float(upper - lower) / 2
        self.barrier = self._move_to(barrier) if barrier and barrier > 0 else 0.0
        margin = problem.discount * (1 if problem.shape.is_declared else _USER_MARGIN)
        prices, overshoot = problem.spot * np.exp(problem.direction * _MOVES), math.exp(min(self.deviation, 1))
        self.outlines = margin * np.nan_to_num(problem.shape.outlines(problem.spot, prices, overshoot))

        self.usual_payment = float(self._payment(np.linspace(min(low, 0), max(high, 0), 50)).max())
        self.barrier_payment = self._barrier_payment()
        self.levels, self.heights = self._steps(np.sort(prices), margin)
        self.slope = self._largest_slope() * (overshoot if problem.needs.extremum else 1)
        self.step_slope = 0.0 if problem.needs.is_terminal else float(self.heights @ self._densities())
        """The steps, as the rest of the path smooths them."""
        self.levels_off_at = min(1 + 2 * self.deviation, high - low + self._furthest_change()) + 1e-9
        """On a side where the payoff is bounded, its slope is taken to fall like 1/x beyond this."""

    @property
    def typical_change(self) -> float:
        """Of the payoff, over one deviation of X_T."""
        return (self.slope + self.step_slope) * min(self.deviation, 1) + float(self.heights.sum())

    def of_quantiles(self, time: float, law: Law, scores: Scores, tabulated: Array) -> float:
        """The bias from one increment over this time, if a table gives these values at the scores."""
        exact = law.quantile(scores.probabilities)
        gaps, from_median = np.abs(tabulated - exact) + SMALLEST_SIZE, np.abs(exact - exact[len(exact) // 2])
        levelling = self.levels_off_at / np.maximum(from_median, self.levels_off_at)
        grows = np.where(exact < 0, *map(any, self.growth))
        slopes = self.slope * np.where(grows, self._growth_factor(exact), levelling) + self.step_slope * levelling
        at_ends = self.usual_payment + slopes[[0, -1]] @ np.minimum(from_median[[0, -1]], 1 + 2 * self.deviation)
        error = scores.weights @ (gaps * slopes) + _BEYOND * scores.probabilities[0] * at_ends
        levels, heights = self.levels, self.heights
        if self.problem.needs.extremum_time:  # an increment of the wrong sign moves that by its own length
            share = time / self.problem.maturity
            levels, heights = np.append(levels, 0), np.append(heights, 4 * share * self.usual_payment)
        if len(levels):
            spacing = np.abs(np.gradient(exact)) + 1e-300
            is_near = np.abs(exact - levels[:, np.newaxis]) <= spacing + gaps
            error += heights @ is_near @ (scores.weights * np.minimum(gaps / spacing, 1))
        return float(error)

    def of_chances(self, rooms: Array, gaps: Array) -> float:
        """The bias from one draw given survival, if its chance is out by `gaps` at these distances from the barrier.

        The distances rise to that of the spot, where a path stays until it first moves towards the barrier.
        """
        return self.step_slope * float(np.trapezoid(gaps, rooms)) + self.barrier_payment * float(gaps[-3:].max())

    def _move_to(self, price: float) -> float:
        return self.problem.direction * math.log(price / self.problem.spot)

    def _payment(self, moves: Array) -> Array:
        return np.interp(moves, _MOVES, np.abs(self.outlines).max(axis=0))

    def _barrier_payment(self) -> float:
        """Of a path that comes just to the barrier. It then stays, or falls back as X does to its minimum."""
        falls = np.minimum(self.terminal.quantile(_EVEN_PROBABILITIES), 0)
        staying = self._payment(self.barrier * np.array([0.97, 1.03])).max()
        return float(max(staying, 2 * self._payment(self.barrier + falls).mean()))

    def _growth_factor(self, moves: Array) -> Array:
        """The payoff's slope after one such move, over that at the spot."""
        size = np.abs(moves)
        down, up = (
            np.exp(np.minimum(exponent * size, 300)) * (1 + size) ** max(degree - 1, 0) if exponent or degree else 1.0
            for exponent, degree in self.growth
        )
        return np.where(moves < 0, down, up)

    def _largest_slope(self) -> float:
        problem, slopes = self.problem, np.abs(np.diff(self.outlines)) / np.diff(_MOVES)
        slopes /= self._growth_factor((_MOVES[1:] + _MOVES[:-1]) / 2)
        largest = float(np.median([slopes[:, :-2], slopes[:, 1:-1], slopes[:, 2:]], axis=0).max())  # without steps
        if not (exponent := problem.growth["up"].exponent):
            return largest
        return largest * math.exp(np.clip(problem.maturity * problem.levy.cumulant(exponent).real, 0, 300))

    def _furthest_change(self) -> float:
        """How far out the payoff still changes, on the sides where it is bounded."""
        changes = np.diff(self.outlines).any(axis=0) & ~np.where(_MOVES[1:] <= 0, *map(any, self.growth))
        return float(max(np.abs(_MOVES[1:][changes]).max(initial=0), np.abs(self.levels).max(initial=0)))

    def _steps(self, prices: Array, margin: float) -> tuple[Array, Array]:
        """The move to each, and its height."""
        bends = self.problem.shape.bends(self.problem.spot, prices, np.ones_like)
        is_step = bends.steps > 1e-9 * bends.steps.max(initial=0)
        levels, heights = np.array(list(map(self._move_to, bends.prices[is_step]))), margin * bends.steps[is_step]
        if self.barrier and not np.isclose(levels, self.barrier).any():
            return np.append(levels, self.barrier), np.append(heights, self.barrier_payment)
        return levels, heights

    def _densities(self) -> Array:
        """At each step, a generous figure for the density of the extremum or the average."""

        def of_terminal(moves: Array) -> Array:
            lower, upper = (self.terminal.below(moves[:, np.newaxis] + sign * _WINDOWS) for sign in (-1, 1))
            return ((upper - lower) / (2 * _WINDOWS)).max(axis=1)

        if self.problem.needs.average:  # it moves about half as far as the price
            return 2 * np.maximum(of_terminal(self.levels), of_terminal(2 * self.levels))
        # Paths that pass a level b and come back add about P(sup X ≤ b) / b, as in Kendall's identity.
        distances = np.maximum(np.abs(self.levels), self.deviation / 10 + 1e-9)
        return 2 * of_terminal(self.levels) + self.terminal.below(self.levels) / distances
