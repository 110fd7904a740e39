"""The weak Euler scheme, and what it can serve."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from levyexp.models.base import Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.jumps import LogNormalJumps
from levyexp.models.sde import SDE
from levyexp.payoffs.base import Payoff
from levyexp.schemes.base import Sampler, default_epsilon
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

    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        if refusal := super().refusal(model, payoff):
            return refusal
        assert isinstance(model, JumpDiffusion | SDE)
        lowest = lowest_top(sum(source.rate for source in model.sources) * payoff.maturity)
        if self.top_level is not None and self.top_level < lowest:
            return f"has a top level too coarse for the jump rate: set top_level to {lowest} or more, or leave it out"
        if self.match == "size" and not all(isinstance(source, LogNormalJumps) for source in model.sources):
            return "matches the moments of the size for lognormal jumps only: set match: log"
        if self.match == "size" and (self.jump_points or 0) > _MOST_SIZE_POINTS:
            return f"gains nothing from over {_MOST_SIZE_POINTS} points in the size: set match: log"
        return None

    def slower_than(self, model: Model, payoff: Payoff) -> set[str]:
        """Most samples lie far below the top level, where a binomial costs more than a normal."""
        return {"euler"}

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        from levyexp.schemes.weak_euler.sampler import WeakSampler

        return WeakSampler(model, payoff, self, epsilon or default_epsilon(model, payoff))
