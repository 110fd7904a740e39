"""The small-jump Euler scheme, and what it can serve."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from levyexp.models.base import Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.sde import LevySDE
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import needs_of
from levyexp.schemes.base import Sampler, Scheme, default_epsilon
from levyexp.schemes.stepping.scheme import NO_EXTREMUM
from levyexp.spelling import AnyCase, parse_number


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
        from levyexp.schemes.small_jump_euler.sampler import SmallJumpSampler

        return SmallJumpSampler(model, payoff, self, epsilon or default_epsilon(model, payoff))
