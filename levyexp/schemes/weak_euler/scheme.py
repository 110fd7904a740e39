"""The weak Euler scheme, and what it can serve."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.stepping.scheme import EulerFamily
from levyexp.spelling import AnyCase, parse_integer

HIGHEST_TOP = 32
_MOST_SIZE_POINTS = 8


def lowest_top(expected_jumps: float) -> int:
    """The first level at which a step expects less than one jump."""
    return max(math.floor(math.log2(expected_jumps)) + 1, 0) if expected_jumps else 0


class WeakEuler(EulerFamily):
    """Euler with binomial increments and jump counts, and discrete jump sizes.

    Its rates are those of `euler`, and near the top level a step needs only a few random bits.
    """

    name = "weak_euler"
    level_meaning = "2^l steps"
    top_level: Annotated[int, Field(ge=0, le=HIGHEST_TOP), BeforeValidator(parse_integer)] | None = None
    """The level whose steps are ±√h, with at most one jump. By default it is chosen from ε."""
    increments: Annotated[Literal["binomial", "normal"], AnyCase] = "binomial"
    """Binomial, or normal for comparison."""
    jumps: Annotated[Literal["discrete", "exact"], AnyCase] = "discrete"
    """The law of the jump sizes: a Gauss rule, or exact."""
    jump_points: Annotated[int, Field(ge=1, le=100), BeforeValidator(parse_integer)] | None = None
    """The points of the Gauss rule (for Kou, on each side). By default they are chosen from ε."""
    match: Annotated[Literal["log", "size"], AnyCase] = "log"
    """Match the moments of the log jump; or, for lognormal jumps, of the size: by default on the paper's 4 points."""

    def refusal(self, problem: Problem) -> str | None:
        if refusal := super().refusal(problem):
            return refusal
        lowest = lowest_top(problem.equation.jump_rate * problem.maturity)
        if self.top_level is not None and self.top_level < lowest:
            return f"has a top level too coarse for the jump rate: set top_level to {lowest} or more, or leave it out"
        if self.match == "size" and any(source.family != "normal" for source in problem.equation.sources):
            return "matches the moments of the size for lognormal jumps only: set match: log"
        if self.match == "size" and (self.jump_points or 0) > _MOST_SIZE_POINTS:
            return f"gains nothing from over {_MOST_SIZE_POINTS} points in the size: set match: log"
        return None

    def slower_than(self, problem: Problem) -> set[str]:
        """Most samples lie far below the top level, where a binomial costs more than a normal."""
        return {"euler"}

    def sampler(self, problem: Problem, epsilon: float) -> Sampler:
        from levyexp.schemes.weak_euler.sampler import WeakSampler

        return WeakSampler(problem.model, problem.payoff, self, epsilon)
