"""The true value of a contract, as the sum of its legs."""

import math
from functools import lru_cache

import numpy as np

from levyexp.component import is_built_in
from levyexp.models.base import Model
from levyexp.models.gbm import GBM
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.user_views import views_of
from levyexp.payoffs.base import Payoff, declared
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.legs import Below, Cash, Instrument, Vanilla
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.brownian import max_call
from levyexp.references.levy_legs import NO_METHOD, Terms, under_levy
from levyexp.references.state_rate import StateRateLaw

# A value is kept only if its error is below this share of it.
_WORST_RELATIVE_ERROR = 1e-3


def true_value(model: Model, payoff: Payoff) -> Value:
    """The discounted mean of a payoff that the spot has not already settled. Raises `NoReferenceError`."""
    value, error = found = computed_value(model, payoff)
    if error <= _WORST_RELATIVE_ERROR * abs(value):
        return found
    raise NoReferenceError(
        f"the method did not converge, and shows only that its size is below {abs(value) + error:.2g}"
    )


def computed_value(model: Model, payoff: Payoff) -> Value:
    """What the methods give, however large its error."""
    contract, total = declared(payoff), Value(0.0)
    if contract is None or not contract.legs():
        raise NoReferenceError(NO_METHOD)
    given = contract.needs().dates
    dates = Dates.of(given, payoff.maturity) if given else None
    with np.errstate(all="ignore"):
        try:
            for amount, instrument in contract.legs():
                total = total.plus(_mean(model, payoff.maturity, dates, instrument), amount)
            value, error = total.times(math.exp(-model.rate * payoff.maturity))
        except OverflowError:
            raise NoReferenceError("the method overflowed") from None
    if not math.isfinite(value + error):
        raise NoReferenceError("the method did not converge")
    return Value(float(value), float(error))


def _mean(model: Model, maturity: float, dates: Dates | None, instrument: Instrument) -> Value:
    if instrument == Cash():
        return Value(1.0)
    if levy := views_of(model).levy():
        return under_levy(Terms(levy, model.spots[0], model.rate, maturity, dates), instrument)
    if not is_built_in(model):
        raise NoReferenceError(NO_METHOD)
    return _under_other(model, maturity, instrument)


@lru_cache(maxsize=256)
def _under_other(model: Model, maturity: float, instrument: Instrument) -> Value:
    """Several assets, or a jump rate that depends on the price."""
    match model, instrument:
        case GBM(), Vanilla(True, strike, "best"):
            return max_call(model, maturity, strike)
        case JumpDiffusion(), Below(strike) if model.state_rate:
            return StateRateLaw(model, maturity, strike).below()
        case JumpDiffusion(), Vanilla(is_call, strike, "terminal" | "best") if model.state_rate:
            law = StateRateLaw(model, maturity, strike)
            return law.put().plus(law.forward()).plus(-strike) if is_call else law.put()
    raise NoReferenceError(NO_METHOD)
