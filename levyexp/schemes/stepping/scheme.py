"""What the schemes that step a jump diffusion have in common."""

import math

from levyexp.component import Feature
from levyexp.models.base import Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.sde import SDE
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import needs_of
from levyexp.schemes.base import Scheme

# The jumps of a block of paths are held in memory, at 6 kB each.
MOST_JUMPS = 10_000
NO_EXTREMUM = "sees a path only at its nodes, and so gives no continuous extremum"


class Stepping(Scheme):
    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        needs = needs_of(payoff)
        if not isinstance(model, JumpDiffusion | SDE):
            return "needs a jump diffusion with finitely many jumps"
        if needs.logarithms:
            return "may step to a price that is not positive, and so gives no logarithm"
        if needs.extremum_time:
            return "gives no time of the maximum"
        if isinstance(model, JumpDiffusion) and len(model.spots) > 1 and not needs.all_components:
            return f"has {len(model.spots)} assets for a payoff of one (max_call takes several)"
        if sum(source.rate for source in model.sources) * payoff.maturity > MOST_JUMPS:
            return f"follows at most {MOST_JUMPS:,} jumps on a path"
        return None

    def features(self, model: Model, payoff: Payoff) -> set[Feature]:
        features = super().features(model, payoff)
        # Under an unbounded rate the discounted price may be only a local martingale, whose mean is not known.
        if isinstance(model, JumpDiffusion) and model.tail("up").has_moment(2):
            is_bounded = model.state_rate is None or math.isfinite(model.state_rate.shape.supremum)
            return features | {Feature.CONTROLS} if is_bounded else features
        return features


class EulerFamily(Stepping):
    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        if isinstance(model, JumpDiffusion) and model.state_rate:
            return "needs a constant jump rate"
        if needs_of(payoff).extremum and isinstance(model, JumpDiffusion | SDE):
            return NO_EXTREMUM
        return super().refusal(model, payoff)

    def slower_than(self, model: Model, payoff: Payoff) -> set[str]:
        return {"milstein", "sb"}
