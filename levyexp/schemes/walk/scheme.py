"""The walk, and what it can serve."""

from typing import ClassVar

from levyexp.component import Feature
from levyexp.schemes.increments.option import ExactIncrements
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler


class Walk(ExactIncrements):
    """Exact increments on a uniform grid, for averages under any Lévy model.

    Only the trapezoid rule errs, so the bias and the level variance are of order h², whatever the jumps.
    """

    name = "walk"
    level_meaning = "2^l steps"
    provides = frozenset({"average", "logarithms"})
    why_not: ClassVar = {"extremum": "it sees a path only at its nodes"}

    def features(self, problem: Problem) -> set[Feature]:
        features = super().features(problem) | {Feature.SOBOL}
        return features if problem.shape.is_discontinuous and problem.needs.average else features | {Feature.FAST_DECAY}

    def slower_than(self, problem: Problem) -> set[str]:
        """For the terminal value alone, the two make the same draw."""
        return {"sb"}

    def direct_sampler(self, problem: Problem) -> Sampler:
        from levyexp.schemes.walk.sampler import DirectWalk

        return DirectWalk(problem)

    def tabulated_sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.walk.sampler import TabulatedWalk

        return TabulatedWalk(problem, epsilon)
