"""The true value of a contract, as the sum of its legs; and which method values which leg."""

import math
from functools import lru_cache

import numpy as np

from levyexp.component import is_built_in
from levyexp.models.base import Model
from levyexp.models.gbm import GBM
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.user_views import views_of
from levyexp.models.views import Levy
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import declared
from levyexp.payoffs.legs import Below, Cash, Instrument, KnockOut, LogPrice, Price, SquaredDrawdown, Touch, Vanilla
from levyexp.references import brownian, extrema
from levyexp.references.average import average_forward, average_put
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.several_assets import max_call
from levyexp.references.state_rate import StateRateLaw
from levyexp.references.terminal import GeometricAverageLaw, terminal_law

# A value is kept if its error is below this share of it, or negligible beside the payoff's natural unit.
_WORST_RELATIVE_ERROR, _NEGLIGIBLE = 1e-3, 1e-8
_NO_METHOD = "there is no deterministic method for this model and payoff"
_SIGNS = {"maximum": 1, "minimum": -1}


def true_value(model: Model, payoff: Payoff) -> Value:
    """The discounted mean of a payoff that the spot has not already settled. Raises `NoReferenceError`."""
    contract, total = declared(payoff), Value(0.0)
    if contract is None or not contract.legs():
        raise NoReferenceError(_NO_METHOD)
    with np.errstate(all="ignore"):
        try:
            for amount, instrument in contract.legs():
                total = total.plus(_mean(model, payoff.maturity, instrument), amount)
            value, error = total.times(math.exp(-model.rate * payoff.maturity))
        except OverflowError:
            raise NoReferenceError("the method overflowed") from None
    shape = contract.shape(max(map(abs, model.spots)) or 1.0)
    if not error <= _WORST_RELATIVE_ERROR * abs(value) + _NEGLIGIBLE * shape.unit:
        raise NoReferenceError("the method did not converge")
    is_rounding = error > 0 and not shape.can_be_negative
    return Value(float(max(value, 0.0) if is_rounding else value), float(error))


def _mean(model: Model, maturity: float, instrument: Instrument) -> Value:
    if instrument == Cash():
        return Value(1.0)
    if levy := views_of(model).levy():
        return _under_levy(levy, model.spots[0], maturity, instrument)
    if not is_built_in(model):
        raise NoReferenceError(_NO_METHOD)
    return _under_other(model, maturity, instrument)


@lru_cache(maxsize=256)
def _under_levy(levy: Levy, spot: float, maturity: float, instrument: Instrument) -> Value:
    crossings = brownian if levy.jumps.is_empty else extrema
    match instrument:
        case Vanilla(is_call, strike, on):
            return _vanilla(levy, maturity, is_call, strike / spot, on).times(spot)
        case Below(strike):
            return terminal_law(levy, maturity).below(strike / spot)
        case Touch(barrier):
            return crossings.touch_probability(levy, maturity, barrier / spot)
        case KnockOut(is_call, strike, barrier):
            return crossings.knock_out(levy, maturity, is_call, strike / spot, barrier / spot).times(spot)
        case Price("terminal"):
            return Value(spot * terminal_law(levy, maturity).forward)
        case Price(extremum):
            return extrema.mean_extreme_price(levy, maturity, _SIGNS[extremum]).times(spot)
        case LogPrice("terminal"):
            return Value(levy.mean * maturity, 1e-12)
        case LogPrice(extremum):
            return extrema.mean_log_extremum(levy, maturity, _SIGNS[extremum]).times(_SIGNS[extremum])
        case SquaredDrawdown():
            return extrema.squared_drawdown(levy, maturity)
    raise NoReferenceError(_NO_METHOD)


def _vanilla(levy: Levy, maturity: float, is_call: bool, strike: float, on: str) -> Value:
    """In units of the spot."""
    if on == "extremum":
        return extrema.fixed_lookback(levy, maturity, 1 if is_call else -1, strike)
    if on == "arithmetic":
        return average_put(levy, maturity, strike).plus(average_forward(levy, maturity) - strike if is_call else 0.0)
    law = GeometricAverageLaw(levy, maturity) if on == "geometric" else terminal_law(levy, maturity)
    return law.option(is_call, strike)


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
    raise NoReferenceError(_NO_METHOD)
