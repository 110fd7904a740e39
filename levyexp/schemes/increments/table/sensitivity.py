"""How far the mean payoff can move when one increment is drawn from a table, and not from its true law.

Draw both from the same score Z, as Q′(Z) and Q(Z). Where the payoff is continuous, its mean moves by at most its slope
times E|Q′ − Q|, a Wasserstein distance in which each tail counts as fast as the payoff grows there. A step adds its
height times the probability that the two fall on different sides of it. The errors of several increments add up.

Nothing is allowed to cancel, so the true bias is as a rule far smaller.
"""

import math
from typing import NamedTuple, assert_never

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.special import ndtr

from levyexp.bounds.policy import POLICY
from levyexp.payoffs.bounds import FURTHEST, Response
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Terminal
from levyexp.payoffs.summary import Array
from levyexp.schemes.increments.table.inversion import SMALLEST_SIZE, Inversion, Marginal, Unresolved
from levyexp.schemes.problem import Problem

LARGEST_SCORE = 7.3
"""Tables end here, at a probability of 1e-13."""
CHECKS_PER_CELL = 0.809
"""Far from any simple fraction, so that the points of a check fall at every place within a cell."""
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


class Gaps(NamedTuple):
    """How far one tabulated increment is from the true one at each score. No payoff comes into it."""

    time: float
    scores: Scores
    exact: Array
    sizes: Array
    unresolved: Unresolved

    @classmethod
    def of(cls, time: float, law: Marginal, unresolved: Unresolved, scores: Scores, tabulated: Array) -> "Gaps":
        exact = law.quantile(scores.probabilities)
        return cls(time, scores, exact, np.abs(tabulated - exact) + SMALLEST_SIZE, unresolved)


class Sensitivity:
    """A move is one of direction·X, whose laws the inversion gives. All payments are discounted."""

    def __init__(self, problem: Problem, inversion: Inversion, terminal: Marginal | None = None) -> None:
        self.problem, self.inversion, self.terminal = problem, inversion, terminal or inversion.at(problem.maturity)
        self.growth = [problem.growth[side] for side in ("down", "up")][:: int(problem.direction)]
        low, lower, upper, high = self.terminal.quantile(ndtr(np.array([-3.0, -1, 1, 3])))
        self.deviation = float(upper - lower) / 2
        self.barriers = [move for move in problem.barrier_moves if math.isfinite(move)]
        self.barrier = max(self.barriers, default=0.0)
        # Cash at the hit may be paid at any time, and a knock-in is the difference of two paths.
        margin = problem.discount + (abs(1 - problem.discount) if problem.observed.pays_at_hit else 0)
        margin *= (2 if problem.bounds.is_knock_in else 1) * (1 if problem.bounds.is_declared else POLICY.guess_margin)
        width = min(max(self.deviation, (high - low) / 30), 1)
        *response, unseen_change = problem.bounds.response(self._quantiles, width, self.barrier)
        tried = Response(*np.multiply(margin, response))
        prices, overshoot = problem.spot * np.exp(problem.direction * _MOVES), math.exp(min(self.deviation, 1))
        self.outlines = margin * np.nan_to_num(problem.bounds.outlines(problem.spot, prices, overshoot))

        usual_moves = np.linspace(min(low, 0), max(high, 0), 50)
        self.usual_payment = max(float(self._payment(usual_moves).max()), tried.largest_payment)
        self.barrier_payment = max(self._barrier_payment(self.barrier), tried.barrier_payment)
        self.levels, self.heights = self._steps(np.sort(prices), margin)
        self.slope = max(self._largest_slope() * (overshoot if problem.bounds.has_extremum else 1), tried.slope)
        if not (self.slope or len(self.levels) or tried.largest_payment):  # it pays only where it was not tried
            self.slope = margin * problem.bounds.unit / (self.deviation + 1e-9)
        self.time_slope = max(4 * self.usual_payment / problem.maturity, tried.time_slope)
        self.step_slope = 0.0 if problem.observed.is_terminal else float(self.heights @ self._densities())
        """The steps, as the rest of the path smooths them."""
        furthest_change = max(self._furthest_change(), unseen_change)
        self.levels_off_at = min(1 + 2 * self.deviation, high - low + furthest_change) + 1e-9
        """On a side where the payoff is bounded, its slope is taken to fall like 1/x beyond this."""

    @property
    def typical_change(self) -> float:
        """The payoff's change over one deviation of X_T."""
        return (self.slope + self.step_slope) * min(self.deviation, 1) + float(self.heights.sum())

    def of_increment(self, found: Gaps) -> float:
        """The bias from one increment."""
        time, scores, exact, gaps, unresolved = found
        return self._of_quantiles(time, scores, exact, gaps) + self._of_unresolved(time, unresolved)

    def _of_quantiles(self, time: float, scores: Scores, exact: Array, gaps: Array) -> float:
        from_median = np.abs(exact - exact[len(exact) // 2])
        slopes = self._slopes(exact, from_median)
        # A table ends at its largest score. What it leaves out is about one more deviation of the move.
        at_ends = slopes[[0, -1]] @ np.minimum(from_median[[0, -1]], 1 + 2 * self.deviation)
        beyond = POLICY.guess_margin * scores.probabilities[0] * (at_ends + self.usual_payment + self.heights.sum())
        return float(np.sum(scores.weights * gaps * slopes) + beyond) + self._of_steps(time, scores, exact, gaps)

    def _of_unresolved(self, time: float, missed: Unresolved) -> float:
        """The bias from what even the finer inversion cannot see."""
        heights = self.heights.sum() + (time * self.time_slope if self.problem.observed.has_extremum_time else 0)
        return float(heights * missed.probability + 2 * (self.slope + self.step_slope) * missed.size)

    def _slopes(self, moves: Array, from_median: Array) -> Array:
        """How fast the mean payoff changes with an increment of each of these sizes."""
        levelling = self.levels_off_at / np.maximum(from_median, self.levels_off_at)
        grows = np.where(moves < 0, *map(any, self.growth))
        return self.slope * np.where(grows, self._growth_factor(moves), levelling) + self.step_slope * levelling

    def _of_steps(self, time: float, scores: Scores, exact: Array, gaps: Array) -> float:
        """Each step's height, times the probability that this increment alone is put on the wrong side of it.

        A score stands for the moves within one spacing. If the step is among them, or within the gap, then the share
        gap / spacing of them cross it.
        """
        levels, heights = self.levels, self.heights
        if self.problem.observed.has_extremum_time:  # an increment of the wrong sign moves that by its own length
            levels, heights = np.append(levels, 0), np.append(heights, time * self.time_slope)
        if not len(levels):
            return 0.0
        # Beside a sharp bend a spline rings, and its largest swing may fall between two scores.
        spacing, gaps = np.abs(np.gradient(exact)) + 1e-300, maximum_filter1d(gaps, 5)
        is_near = np.abs(exact - levels[:, np.newaxis]) <= spacing + gaps
        crossing = np.where(is_near, scores.weights * np.minimum(gaps / spacing, 1), 0)
        return POLICY.guess_margin * float(np.sum(heights[:, np.newaxis] * crossing))

    def of_chances(self, headrooms: Array, gaps: Array) -> float:
        """The bias from one draw given survival, if its chance is out by `gaps` at these distances from the barrier.

        The distances rise to that of the spot, where a path stays until it first moves towards the barrier.
        """
        return self.step_slope * float(np.trapezoid(gaps, headrooms)) + self.barrier_payment * float(gaps[-3:].max())

    def _quantiles(self, time: float, scores: Array) -> Array:
        return self.inversion.at(time).quantile(ndtr(scores))

    def _move_to(self, price: float) -> float:
        return self.problem.direction * math.log(price / self.problem.spot)

    def _payment(self, moves: Array) -> Array:
        return np.interp(moves, _MOVES, np.abs(self.outlines).max(axis=0))

    def _barrier_payment(self, barrier: float) -> float:
        """What a path pays that comes just to the barrier, and then stays, or falls back as X does to its minimum."""
        moves = self.terminal.quantile(_EVEN_PROBABILITIES)
        falls = np.minimum(moves, 0) if barrier == self.barrier else np.maximum(moves, 0)
        staying = self._payment(barrier * np.array([0.97, 1.03])).max()
        return float(max(staying, 2 * self._payment(barrier + falls).mean()))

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
        return largest * math.exp(np.clip(problem.levy.log_mgf(exponent, problem.maturity).real, 0, 300))

    def _furthest_change(self) -> float:
        """How far out the payoff's outlines still change, on the sides where it is bounded."""
        changes = np.diff(self.outlines).any(axis=0) & ~np.where(_MOVES[1:] <= 0, *map(any, self.growth))
        return float(max(np.abs(_MOVES[1:][changes]).max(initial=0), np.abs(self.levels).max(initial=0)))

    def _steps(self, prices: Array, margin: float) -> tuple[Array, Array]:
        """The move to each, and its height."""
        problem = self.problem
        steps = [(problem.direction * move, margin * abs(height)) for move, height in problem.bounds.log_steps]
        if bends := problem.bounds.bends(prices, np.ones_like):  # if unknown, they count in the response's slope
            is_step = bends.steps > 1e-9 * bends.steps.max(initial=0)
            steps += zip(map(self._move_to, bends.prices[is_step]), margin * bends.steps[is_step], strict=True)
        for barrier in self.barriers:
            if not np.isclose([level for level, _ in steps], barrier).any():
                height = self.barrier_payment if barrier == self.barrier else self._barrier_payment(barrier)
                steps.append((barrier, height))
        levels, heights = np.reshape(steps, (-1, 2)).T
        return levels, heights

    def _densities(self) -> Array:
        """At each step, a generous figure for the density of the extremum or the average."""

        def of_terminal(moves: Array) -> Array:
            lower, upper = (self.terminal.below(moves[:, np.newaxis] + sign * _WINDOWS) for sign in (-1, 1))
            return ((upper - lower) / (2 * _WINDOWS)).max(axis=1)

        is_floor = np.zeros(len(self.levels), bool)
        for each in self.problem.observed:
            match each:
                case Average():  # it moves about half as far as the price
                    return 2 * np.maximum(of_terminal(self.levels), of_terminal(2 * self.levels))
                case Corridor():
                    is_floor = self.levels < 0
                case Terminal() | Extremum() | BarrierHit():
                    pass
                case _:
                    assert_never(each)
        # Paths that pass a level b and come back add about P(sup X ≤ b) / b, as in Kendall's identity.
        distances = np.maximum(np.abs(self.levels), self.deviation / 10 + 1e-9)
        below = self.terminal.below(self.levels)
        return 2 * of_terminal(self.levels) + np.where(is_floor, 1 - below, below) / distances
