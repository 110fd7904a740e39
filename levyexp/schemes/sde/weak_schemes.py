"""The weak schemes of Belomestny and Nagapetyan (2017), and what each can serve."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from levyexp.models.base import Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.jumps import LogNormalJumps
from levyexp.models.sde import SDE, LevySDE
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import needs_of
from levyexp.schemes.base import Sampler, Scheme, default_epsilon
from levyexp.schemes.sde.schemes import NO_EXTREMUM, EulerFamily
from levyexp.spelling import AnyCase, parse_integer, parse_number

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
        from levyexp.schemes.sde.weak import WeakSampler

        return WeakSampler(model, payoff, self, epsilon or default_epsilon(model, payoff))


class SmallJumpEuler(Scheme):
    """Euler for an equation driven by any Lévy model, with the jumps below a cutoff made Gaussian.

    For a built-in model it steps the log price, whose coefficient is constant, and has no trouble with heavy tempering.
    """

    name = "small_jump_euler"
    level_meaning = "2^l steps"
    cutoff: Annotated[Literal["per_level", "constant"], AnyCase] = "per_level"
    """A cutoff that shrinks with the step until it reaches `smallest_jump`, or that is `smallest_jump` throughout."""
    smallest_jump: Annotated[float, Field(ge=1e-12, le=1), BeforeValidator(parse_number)] | None = None
    """Smaller jumps are Gaussian at every level. By default it is chosen from ε."""

    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        if not (model.is_levy or isinstance(model, LevySDE)):
            return "needs a single Lévy process as the driver"
        if needs_of(payoff).logarithms and isinstance(model, LevySDE):
            return "may step to a value that is not positive, and so gives no logarithm"
        return NO_EXTREMUM if needs_of(payoff).extremum else None

    def slower_than(self, model: Model, payoff: Payoff) -> set[str]:
        return {"sb"} if isinstance(model, JumpDiffusion) else set()

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        from levyexp.schemes.sde.small_jumps import SmallJumpSampler

        return SmallJumpSampler(model, payoff, self, epsilon or default_epsilon(model, payoff))
