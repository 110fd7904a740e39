"""The two Euler schemes, and what they can serve."""

from levyexp.component import Feature
from levyexp.models.base import Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.sde import SDE
from levyexp.payoffs.base import Payoff
from levyexp.schemes.base import BaseSteps, Refinement, Sampler
from levyexp.schemes.stepping.scheme import EulerFamily


class Euler(EulerFamily):
    """Euler on a uniform grid, for any number of components, Brownian motions and sources of jumps.

    The bias and the level variance are both of order h.
    """

    name = "euler"
    level_meaning = "base_steps·refinement^l steps"
    refinement: Refinement = 2
    base_steps: BaseSteps = 1

    def features(self, model: Model, payoff: Payoff) -> set[Feature]:
        return super().features(model, payoff) | {Feature.SOBOL}

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        from levyexp.schemes.euler.sampler import EulerSampler

        return EulerSampler(model, payoff, self.refinement, self.base_steps)


class JumpAdaptedEuler(Euler):
    """Euler on a uniform grid with the jump times added.

    Its rates are those of `euler`, with smaller constants where the jumps are large.
    """

    name = "jump_adapted_euler"
    level_meaning = "base_steps·refinement^l steps, and the jump times"

    def slower_than(self, model: Model, payoff: Payoff) -> set[str]:
        assert isinstance(model, JumpDiffusion | SDE)
        return super().slower_than(model, payoff) | (set() if model.sources else {"euler"})

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        from levyexp.schemes.euler.sampler import AdaptedEulerSampler

        return AdaptedEulerSampler(model, payoff, self.refinement, self.base_steps)
