"""The stick-breaking schemes, and what each can serve."""

import math

from levyexp.component import Feature
from levyexp.models.base import DensityModel, LevyModel, Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.tempered_stable import TemperedModel
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import needs_of
from levyexp.schemes.base import Sampler, Scheme, heavy_tail

# Section 3.4: the weight multiplies the variance by up to its second moment. No speed of tsb makes up for more.
_HEAVIEST_WEIGHT = 100
_MOST_REJECTIONS = 1e5
_MOST_JUMPS = 1e6


class StickBreaking(Scheme):
    level_meaning = "l sticks and the remainder"

    def features(self, model: Model, payoff: Payoff) -> set[Feature]:
        return super().features(model, payoff) | {Feature.FAST_DECAY, Feature.ALL_LEVELS, Feature.SOBOL}


class TemperedStickBreaking(StickBreaking):
    """Stick-breaking on stable increments, with a likelihood weight that tempers them.

    The bias falls geometrically while the cost grows linearly. The weight multiplies the variance by up to
    exp((μ_2λ − 2μ_λ)T), so choose it where tempering is light or the maturity short.
    """

    name = "tsb"

    def features(self, model: Model, payoff: Payoff) -> set[Feature]:
        return super().features(model, payoff) | {Feature.CONTROLS}

    def slower_than(self, model: Model, payoff: Payoff) -> set[str]:
        assert isinstance(model, TemperedModel)
        is_heavy = model.log_weight_moment(payoff.maturity) > math.log(_HEAVIEST_WEIGHT)
        # Where the others' variance is infinite, only the weight keeps it finite.
        return {"sb", "sbg"} if is_heavy and heavy_tail(model, payoff, moment=2) is None else set()

    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        if not isinstance(model, TemperedModel):
            return "needs a tempered stable model"
        if any(side.alpha == 0 for side in model.active_sides):
            return "needs a stable index above 0"
        return _path_refusal(model, payoff)

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        from levyexp.schemes.sticks.tsb import TemperedSampler

        assert isinstance(model, TemperedModel)
        return TemperedSampler(model, payoff)


class ExactStickBreaking(StickBreaking):
    """Stick-breaking on exact increments: jump diffusions, variance gamma, and tempered stable with indices below 1.

    It needs no weight. For a payoff of the terminal value alone, level 0 is exact.
    """

    name = "sb"

    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        if not (isinstance(model, JumpDiffusion | TemperedModel) and model.is_levy):
            return "needs a tempered stable model, or a jump diffusion of one asset with a constant jump rate"
        if isinstance(model, TemperedModel):
            if model.activity_index >= 1:
                return "needs stable indices below 1"
            rates = (
                c * abs(math.gamma(-alpha)) * tempering**alpha for c, alpha, tempering in model.active_sides if alpha
            )
            if sum(rates) * payoff.maturity > _MOST_REJECTIONS:
                return "would reject too many draws, as an index is this near to 0 or 1"
        return _path_refusal(model, payoff)

    def slower_than(self, model: Model, payoff: Payoff) -> set[str]:
        return {"sbg"} if isinstance(model, JumpDiffusion) and needs_of(payoff).extremum else set()

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        from levyexp.schemes.sticks.sb import ExactSampler

        assert isinstance(model, LevyModel)
        return ExactSampler(model, payoff)


class GaussianStickBreaking(Scheme):
    """Stick-breaking with the small jumps made Gaussian, for any Lévy model. With finitely many jumps it is exact.

    It needs no weight, so it serves heavy tempering. Its cost grows faster than ε^−2 for indices above 1.
    """

    name = "sbg"
    level_meaning = "a cutoff that shrinks geometrically"

    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        return _path_refusal(model, payoff) if model.is_levy else "needs a Lévy model of one asset"

    def features(self, model: Model, payoff: Payoff) -> set[Feature]:
        index, needs = model.activity_index if isinstance(model, DensityModel) else 0.0, needs_of(payoff)
        variance_order = (2 - index) / (2 if needs.barrier or needs.threshold or needs.extremum_time else 1)
        return super().features(model, payoff) | ({Feature.FAST_DECAY} if variance_order > index else set())

    def slower_than(self, model: Model, payoff: Payoff) -> set[str]:
        return {"sb"} if isinstance(model, JumpDiffusion) and needs_of(payoff).is_terminal else set()

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        from levyexp.schemes.sticks.sbg import GaussianSampler

        assert isinstance(model, LevyModel)
        return GaussianSampler(model, payoff)


def _path_refusal(model: Model, payoff: Payoff) -> str | None:
    if isinstance(model, JumpDiffusion) and sum(jumps.rate for jumps in model.sources) * payoff.maturity > _MOST_JUMPS:
        return f"follows at most {_MOST_JUMPS:,.0f} jumps on a path"
    return "gives no average, as the sticks do not keep their order in time" if needs_of(payoff).average else None
