"""The stick-breaking schemes, and what each can serve."""

from levyexp.models.base import Model
from levyexp.models.tempered_stable import TemperedModel
from levyexp.payoffs.base import Payoff
from levyexp.schemes.base import Sampler, Scheme

_NO_AVERAGE = "gives no average, as the sticks do not keep their order in time"


class TemperedStickBreaking(Scheme):
    """Stick-breaking on stable increments, with a likelihood weight that tempers them.

    The bias falls geometrically while the cost grows linearly. The weight multiplies the variance by up to
    exp((μ_2λ − 2μ_λ)T), so choose it where tempering is light or the maturity short.
    """

    name = "tsb"
    level_meaning = "l sticks and the remainder"

    def obstacle(self, model: Model, payoff: Payoff) -> str | None:
        if not isinstance(model, TemperedModel):
            return "needs a tempered stable model"
        if any(side.alpha == 0 for side in model.active_sides):
            return "needs a stable index above 0"
        return _NO_AVERAGE if payoff.needs().average else None

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        from levyexp.schemes.sticks.tsb import TemperedSampler

        assert isinstance(model, TemperedModel)
        return TemperedSampler(model, payoff)
