"""The Milstein scheme, and what it can serve."""

import math
from typing import Annotated, Literal

from levyexp.component import Feature
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import BaseSteps
from levyexp.schemes.stepping.scheme import MOST_JUMPS, Stepping
from levyexp.text.spelling import AnyCase

_HEAVIEST_DEFAULT_WEIGHT = 10


class Milstein(Stepping):
    """Jump-adapted Milstein with Brownian interpolation, for a scalar equation.

    The level variance is of order h², or h^(3/2) for barriers and digitals, so MLMC costs O(ε^−2).
    """

    name = "milstein"
    level_meaning = "base_steps·2^l steps, and the jump times"
    provides = frozenset({"extremum", "average", "dates", "corridor", "cash_at_hit"})

    base_steps: BaseSteps = 1
    jumps: Annotated[Literal["thinning", "cumulative"] | None, AnyCase] = None
    """For a rate that depends on the price: thinning, or cumulative intensity. By default thinning, unless the rate is
    unbounded or the weights would be heavy."""
    change_of_measure: bool = True
    """Under thinning, make both paths take the same jumps and weight them: variance rate 2 in place of 1."""

    def refusal(self, problem: Problem) -> str | None:
        bounds, equation = problem.bounds, problem.equation
        if refusal := super().refusal(problem):
            return refusal
        if len(equation.start) > 1:
            return "needs a single component"
        if equation.coefficients and "diffusion_derivative" not in equation.coefficients.names:
            return "needs the equation's diffusion_derivative(t, x)"
        if not problem.dates and [bounds.is_averaged, bounds.has_extremum, bounds.has_threshold].count(True) > 1:
            return "follows only one of an average, an extremum and a threshold"
        candidates = equation.state_rate.supremum * problem.maturity if equation.state_rate else 0
        if self.jumps == "thinning" and candidates > MOST_JUMPS:
            return "cannot thin an unbounded or huge jump rate: set its option jumps: cumulative"
        return None

    def features(self, problem: Problem) -> set[Feature]:
        features = super().features(problem) | {Feature.SOBOL}
        return features | {Feature.FAST_DECAY} if self.variance_rate(problem) > 1 else features

    def variance_rate(self, problem: Problem) -> float:
        bounds = problem.bounds
        if self.state_method(problem)[0] == "thinning":
            return 1.0
        if not bounds.is_discontinuous:
            return 2.0
        if problem.dates or not (bounds.has_barrier or bounds.has_threshold):  # a step that the scheme cannot smooth
            return 1.0
        is_smoothed = bounds.takes_probability("above_threshold" if bounds.has_threshold else "survival")
        linear = problem.equation.linear
        return 1.5 if is_smoothed and (linear is None or linear.volatility.any()) else 1.0

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.milstein.sampler import MilsteinSampler, StateMilsteinSampler

        method, weight_moment = self.state_method(problem)
        if method is None:
            return MilsteinSampler(problem, self.base_steps, self.variance_rate(problem))
        return StateMilsteinSampler(problem, self.base_steps, self.variance_rate(problem), method, weight_moment)

    def state_method(self, problem: Problem) -> tuple[str | None, float]:
        """For a rate that depends on the price: the method, and the limit of its weight's second moment."""
        shape, maturity = problem.equation.state_rate, problem.maturity
        if not (shape and problem.equation.sources):
            return None, 1.0
        if self.jumps == "cumulative" or shape.supremum * maturity > MOST_JUMPS:
            return "cumulative", 1.0
        if not self.change_of_measure:
            return "thinning", 1.0
        # Each candidate multiplies the second moment by 1 + (2p − 1)². Take the worst p within a factor 2 of the spot.
        worst = max((2 * shape.at(problem.spot * factor) / shape.supremum - 1) ** 2 for factor in (0.5, 2))
        moment = math.exp(min(shape.supremum * maturity * worst, 700))
        if self.jumps is None and moment > _HEAVIEST_DEFAULT_WEIGHT:
            return "cumulative", 1.0
        return "change_of_measure", moment
