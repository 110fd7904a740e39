"""The small-jump Euler scheme, and what it can serve."""

from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from levyexp.component import Feature
from levyexp.models.measures import CompoundPoisson, DensityMeasure
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Method
from levyexp.schemes.stepping.scheme import WHY_STEPS_DO_NOT
from levyexp.text.spelling import AnyCase, parse_number


class SmallJumpEuler(Method):
    """Euler for an equation driven by any Lévy model, with the jumps below a cutoff made Gaussian.

    For a built-in model it steps the log price, whose coefficient is constant, and has no trouble with heavy tempering.
    """

    name = "small_jump_euler"
    level_meaning = "2^l steps"
    reads = "driven_equation"
    draws = (CompoundPoisson, DensityMeasure)
    serves = "a single Lévy process as the driver"
    provides = frozenset({"average", "logarithms", "dates"})
    why_not: ClassVar = WHY_STEPS_DO_NOT

    cutoff: Annotated[Literal["per_level", "constant"], AnyCase] = "per_level"
    """A cutoff that shrinks with the step until it reaches `smallest_jump`, or that is `smallest_jump` throughout."""
    smallest_jump: Annotated[float, Field(ge=1e-12, le=1), BeforeValidator(parse_number)] | None = None
    """Smaller jumps are Gaussian at every level. By default it is chosen from ε."""

    def refusal(self, problem: Problem) -> str | None:
        if problem.observed.logarithms and problem.driven_equation.coefficients:
            return "gives no logarithm, as it may step to a value that is not positive"
        return None

    def features(self, problem: Problem) -> set[Feature]:
        """It gives no Greeks, since nearby problems choose other cutoffs, and so their levels do not match."""
        return {Feature.ANTITHETIC}

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.small_jump_euler.sampler import SmallJumpSampler

        return SmallJumpSampler(problem, epsilon, self.cutoff == "per_level", self.smallest_jump)
