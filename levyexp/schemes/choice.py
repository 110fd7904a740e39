"""Which schemes serve a problem."""

from levyexp.component import Feature, Registry
from levyexp.models.base import DensityModel, LevyModel, Model
from levyexp.models.beta_class import BetaClass
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.sde import LevySDE
from levyexp.models.tempered_stable import TemperedModel
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.terminal import MaxCall
from levyexp.schemes.base import Sampler, Scheme
from levyexp.schemes.custom import LevelSampler

SCHEMES: Registry[Scheme] = Registry("scheme", Scheme)


class Auto(Scheme):
    """The cheapest scheme that applies. The run says which it chose, and why."""

    name = "auto"

    def refusal(self, model: Model, payoff: Payoff) -> str | None:
        return None if applicable_schemes(model, payoff, {}) else "finds no scheme that applies"

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        raise TypeError("the engine replaces 'auto' by a scheme before it samples")


def refusal_of(scheme: Scheme, model: Model, payoff: Payoff, required: dict[Feature, str]) -> str | None:
    """`required` maps each feature that is needed to the estimator that needs it."""
    if unknown := _unknown_jumps(model):
        return f"does not know how to draw the jumps of {unknown.name}"
    if refusal := scheme.refusal(model, payoff):
        return refusal
    lacking = sorted(required.keys() - scheme.features(model, payoff))
    return f"offers no {lacking[0]} for this problem, which {required[lacking[0]]} needs" if lacking else None


def _unknown_jumps(model: Model) -> LevyModel | None:
    """Schemes draw a family's jumps, or those of a density. They would drop any others that the exponent holds."""
    driver = model.levy_driver if isinstance(model, LevySDE) else model
    if not isinstance(driver, LevyModel):
        return None
    for family in (JumpDiffusion, TemperedModel, BetaClass):
        if isinstance(driver, family):
            return None if type(driver).jump_cumulant is family.jump_cumulant else driver
    return None if isinstance(driver, DensityModel) else driver


def _default_schemes() -> list[Scheme]:
    return [scheme() for scheme in SCHEMES if not issubclass(scheme, Auto | LevelSampler)]


def applicable_schemes(model: Model, payoff: Payoff, required: dict[Feature, str]) -> list[Scheme]:
    """Each scheme that serves the problem with its default options."""
    return [scheme for scheme in _default_schemes() if refusal_of(scheme, model, payoff, required) is None]


def why_none_applies(model: Model, payoff: Payoff, required: dict[Feature, str]) -> str:
    """The refusals of the schemes that do serve this model for some payoff."""
    simplest = MaxCall(strike=1, maturity=payoff.maturity)
    schemes = applicable_schemes(model, simplest, {}) or _default_schemes()
    reasons = {refusal_of(scheme, model, payoff, required): scheme.name for scheme in reversed(schemes)}
    listed = "; ".join(f"{name} {reason}" for reason, name in reversed(reasons.items()))
    return f"no scheme serves {payoff.name} under this {model.name}: {listed}"
