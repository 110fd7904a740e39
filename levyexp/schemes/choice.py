"""Which schemes serve a problem."""

from levyexp.component import Registry
from levyexp.models.base import Model
from levyexp.payoffs.base import Payoff
from levyexp.schemes.base import Sampler, Scheme

SCHEMES: Registry[Scheme] = Registry("scheme", Scheme)


class Auto(Scheme):
    """The cheapest scheme that applies. The run says which it chose, and why."""

    name = "auto"

    def obstacle(self, model: Model, payoff: Payoff) -> str | None:
        return None if applicable_schemes(model, payoff) else "finds no scheme that applies"

    def sampler(self, model: Model, payoff: Payoff, epsilon: float | None) -> Sampler:
        raise TypeError("the engine replaces 'auto' by a scheme before it samples")


def applicable_schemes(model: Model, payoff: Payoff) -> list[Scheme]:
    """Each scheme that serves the problem with its default options."""
    schemes = (scheme() for scheme in SCHEMES if scheme is not Auto)
    return [scheme for scheme in schemes if scheme.obstacle(model, payoff) is None]
