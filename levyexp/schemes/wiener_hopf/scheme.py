"""The Wiener–Hopf scheme, and what it can serve."""

from typing import Annotated, Literal

from levyexp.component import Feature
from levyexp.models.base import LevyModel, Model
from levyexp.models.beta_class import BetaClass
from levyexp.models.jump_diffusion import JumpDiffusion, Merton
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import needs_of
from levyexp.schemes.base import BaseSteps, Refinement, Sampler, Scheme
from levyexp.spelling import AnyCase


class WienerHopf(Scheme):
    """The Wiener–Hopf walk, exact at a random horizon near the maturity, and thinned between levels.

    Its rates do not depend on the activity of the jumps. The level variance is of order n^(−1/2) at the Gamma horizon
    and 1/n at the first arrival; the bias is of order 1/n at both.
    """

    name = "wiener_hopf"
    level_meaning = "base_steps·refinement^l steps"
    refinement: Refinement = 2
    base_steps: BaseSteps = 1
    horizon: Annotated[Literal["gamma", "first_arrival"], AnyCase] = "gamma"
    """Stop after n periods (β-class, Kou, GBM), or at the first arrival after the maturity (GBM, Kou, Merton)."""

    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        needs = needs_of(payoff)
        if not (isinstance(model, BetaClass | JumpDiffusion) and model.is_levy):
            return "needs a β-class model, or a jump diffusion of one asset with a constant jump rate"
        if needs.average or needs.extremum_time:
            return "gives only the terminal value and one extremum"
        if self.horizon == "gamma" and isinstance(model, Merton) and model.has_jumps:
            return "has no Wiener–Hopf factors for normal jumps: set its option horizon: first_arrival"
        if self.horizon == "first_arrival" and isinstance(model, BetaClass):
            return (
                "cannot stop the β-class at the first arrival, since its factors give the extrema over a period but "
                "not that period's length: set its option horizon: gamma"
            )
        return None

    def features(self, model: Model, payoff: Payoff) -> set[Feature]:
        return super().features(model, payoff) if self.horizon == "first_arrival" else set()

    def slower_than(self, model: Model, payoff: Payoff) -> set[str]:
        """Its cost grows like ε^−2.5. That pays only against very many small jumps."""
        return set() if isinstance(model, BetaClass) and model.activity_index > 1 else {"sbg"}

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        if self.horizon == "first_arrival":
            from levyexp.schemes.wiener_hopf.first_arrival import FirstArrivalSampler

            assert isinstance(model, JumpDiffusion)
            return FirstArrivalSampler(model, payoff, self.refinement, self.base_steps)
        from levyexp.schemes.wiener_hopf.gamma import GammaSampler

        assert isinstance(model, LevyModel)
        return GammaSampler(model, payoff, self.refinement, self.base_steps)
