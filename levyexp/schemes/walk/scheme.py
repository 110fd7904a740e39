"""The walk, and what it can serve."""

from levyexp.component import Feature
from levyexp.schemes.increments.option import ExactIncrements
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler


class Walk(ExactIncrements):
    """Exact increments from date to date, or on a uniform grid for a continuous average, under any Lévy model.

    On dates, level 0 is exact. For a continuous average only the trapezoid rule errs, so the bias and the level
    variance are of order h², whatever the jumps.
    """

    name = "walk"
    level_meaning = "2^l steps, or the payoff's dates"
    provides = frozenset({"average", "logarithms", "dates", "extremum", "corridor", "cash_at_hit"})

    def refusal(self, problem: Problem) -> str | None:
        if problem.has_continuous_extremum:
            return "gives no continuous extremum, as it sees a path only at its nodes"
        return super().refusal(problem)

    def features(self, problem: Problem) -> set[Feature]:
        features = {Feature.ANTITHETIC, Feature.GREEKS, Feature.SOBOL}
        is_slow = problem.bounds.is_discontinuous and problem.bounds.is_averaged and not problem.dates
        return features if is_slow else features | {Feature.FAST_DECAY}

    def direct_sampler(self, problem: Problem) -> Sampler:
        from levyexp.schemes.walk.dated import DirectDates
        from levyexp.schemes.walk.sampler import DirectWalk

        return DirectDates(problem) if problem.dates else DirectWalk(problem)

    def tabulated_sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.walk.dated import tabulated_dates
        from levyexp.schemes.walk.sampler import TabulatedWalk

        return tabulated_dates(problem, problem.dates, epsilon) if problem.dates else TabulatedWalk(problem, epsilon)
