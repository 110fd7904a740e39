"""The weak Euler scheme, and what it can serve."""

from levyexp.component import Feature
from levyexp.models.jumps import law_of
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import why_not_these_dates
from levyexp.schemes.stepping.scheme import EulerFamily
from levyexp.schemes.weak_euler.options import WeakOptions, lowest_top

_MOST_SIZE_POINTS = 8


class WeakEuler(EulerFamily, WeakOptions):
    """Euler with binomial increments and jump counts, and discrete jump sizes.

    Its rates are those of `euler`, and near the top level a step needs only a few random bits.
    """

    name = "weak_euler"
    level_meaning = "2^l steps"

    def refusal(self, problem: Problem) -> str | None:
        if refusal := super().refusal(problem) or why_not_these_dates(problem):
            return refusal
        lowest = lowest_top(problem.equation.jump_rate * problem.maturity)
        if self.top_level is not None and self.top_level < lowest:
            return f"has a top level too coarse for the jump rate: set top_level to {lowest} or more, or leave it out"
        if self.match == "size" and any(law_of(source).family != "normal" for source in problem.equation.sources):
            return "matches the moments of the size for lognormal jumps only: set match: log"
        if self.match == "size" and (self.jump_points or 0) > _MOST_SIZE_POINTS:
            return f"gains nothing from over {_MOST_SIZE_POINTS} points in the size: set match: log"
        return None

    def features(self, problem: Problem) -> set[Feature]:
        """On a lattice, the price has a corner wherever a node passes the strike."""
        return super().features(problem) - {Feature.GREEKS}

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.weak_euler.sampler import WeakSampler

        return WeakSampler(problem, self, epsilon)
