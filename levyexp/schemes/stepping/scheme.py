"""What the schemes that step a jump diffusion have in common."""

import math
from typing import ClassVar

from levyexp.component import Feature
from levyexp.schemes.problem import Problem
from levyexp.schemes.scheme import Method

# The jumps of a block of paths are held in memory, at 6 kB each.
MOST_JUMPS = 10_000
WHY_STEPS_DO_NOT = {
    "extremum": "the error of its approximate noise is not known for one",
    "logarithms": "it may step to a price that is not positive",
}


class Stepping(Method):
    reads = "equation"
    serves = "a jump diffusion with finitely many jumps"
    why_not: ClassVar = WHY_STEPS_DO_NOT

    def refusal(self, problem: Problem) -> str | None:
        equation = problem.equation
        if equation.linear and len(equation.start) > 1 and not problem.observed.all_components:
            return f"has {len(equation.start)} assets for a payoff of one (max_call takes several)"
        if equation.jump_rate * problem.maturity > MOST_JUMPS:
            return f"follows at most {MOST_JUMPS:,} jumps on a path"
        return None

    def features(self, problem: Problem) -> set[Feature]:
        """The control variate is S_T, which needs a variance and a known mean."""
        features, rate = {Feature.ANTITHETIC, Feature.GREEKS}, problem.equation.state_rate
        # Under an unbounded rate the discounted price may be only a local martingale.
        has_known_mean = problem.equation.linear and (rate is None or math.isfinite(rate.supremum))
        return features | {Feature.CONTROLS} if has_known_mean and problem.model.tail("up").has_moment(2) else features


class EulerFamily(Stepping):
    provides = frozenset({"average", "dates"})

    def refusal(self, problem: Problem) -> str | None:
        return "needs a constant jump rate" if problem.equation.state_rate else super().refusal(problem)
