"""Which method gives the true value of which payoff."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from levyexp.component import is_built_in
from levyexp.models.base import LevyModel, Model
from levyexp.models.gbm import GBM
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.payoffs.average import Asian
from levyexp.payoffs.barrier import Barrier, OneTouch
from levyexp.payoffs.base import Constant, Payoff
from levyexp.payoffs.extremum import LogLookback, LogMaximum, Lookback, Ulcer
from levyexp.payoffs.terminal import Digital, European, LogReturn, MaxCall
from levyexp.references import brownian, extrema
from levyexp.references.average import average_forward, average_put
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.several_assets import max_call
from levyexp.references.state_rate import StateRateLaw
from levyexp.references.terminal import GeometricAverageLaw, terminal_law

# A value is kept if its error is below this share of it, or negligible beside the payoff's natural unit.
_WORST_RELATIVE_ERROR, _NEGLIGIBLE = 1e-3, 1e-8
_NO_METHOD = "there is no deterministic method for this model and payoff"


def true_value(model: Model, payoff: Payoff) -> Value:
    """The discounted mean of a payoff that the spot has not already settled. Raises `NoReferenceError`."""
    if isinstance(payoff, Constant):
        return Value(payoff.amount * math.exp(-model.rate * payoff.maturity))
    if not (is_built_in(model) and is_built_in(payoff)):  # even a subclass of a built-in one may pay something else
        raise NoReferenceError(_NO_METHOD)
    return _checked_value(model, payoff)


@lru_cache(maxsize=256)
def _checked_value(model: Model, payoff: Payoff) -> Value:
    with np.errstate(all="ignore"):
        try:
            value, error = _undiscounted(model, payoff).times(math.exp(-model.rate * payoff.maturity))
        except OverflowError:
            raise NoReferenceError("the method overflowed") from None
    unit = max(model.spots) if isinstance(payoff, European | Asian | Barrier | Lookback | MaxCall) else 1.0
    if not error <= _WORST_RELATIVE_ERROR * abs(value) + _NEGLIGIBLE * unit:
        raise NoReferenceError("the method did not converge")
    return Value(float(value if isinstance(payoff, LogReturn) else max(value, 0.0)), float(error))


def _undiscounted(model: Model, payoff: Payoff) -> Value:
    if type(payoff) is MaxCall:
        if isinstance(model, GBM) and model.assets > 1:
            return max_call(model, payoff.maturity, payoff.strike)
        payoff = European(strike=payoff.strike, maturity=payoff.maturity)
    if isinstance(model, LevyModel) and model.is_levy and type(payoff) in _LEVY_METHODS:
        return _LEVY_METHODS[type(payoff)](model, payoff)
    if isinstance(model, JumpDiffusion) and model.state_rate and type(payoff) in (European, Digital):
        return _under_state_rate(model, payoff)
    raise NoReferenceError(_NO_METHOD)


def _under_state_rate(model: JumpDiffusion, payoff: Any) -> Value:
    law = StateRateLaw(model, payoff.maturity, payoff.strike)
    if isinstance(payoff, Digital):
        return _cash(payoff, law.below())
    return law.put().plus(law.forward()).plus(-payoff.strike) if payoff.type == "call" else law.put()


def _cash(payoff: Digital, below: Value) -> Value:
    return (below if payoff.type == "put" else below.times(-1).plus(1.0)).times(payoff.cash)


def _european(model: LevyModel, payoff: European) -> Value:
    return (
        terminal_law(model, payoff.maturity).option(payoff.type == "call", payoff.strike / model.spot).times(model.spot)
    )


def _digital(model: LevyModel, payoff: Digital) -> Value:
    return _cash(payoff, terminal_law(model, payoff.maturity).below(payoff.strike / model.spot))


def _asian(model: LevyModel, payoff: Asian) -> Value:
    strike, is_call = payoff.strike / model.spot, payoff.type == "call"
    if payoff.average == "geometric":
        return GeometricAverageLaw(model, payoff.maturity).option(is_call, strike).times(model.spot)
    put = average_put(model, payoff.maturity, strike)
    return put.plus(average_forward(model, payoff.maturity) - strike if is_call else 0.0).times(model.spot)


def _barrier(model: LevyModel, payoff: Barrier) -> Value:
    strike, barrier = payoff.strike / model.spot, payoff.barrier / model.spot
    method = extrema if model.has_jumps else brownian
    out = method.knock_out(model, payoff.maturity, payoff.type == "call", strike, barrier).times(model.spot)
    return out if payoff.knock == "out" else _european(model, payoff.european).plus(out, -1)


def _one_touch(model: LevyModel, payoff: OneTouch) -> Value:
    method = extrema if model.has_jumps else brownian
    return method.touch_probability(model, payoff.maturity, payoff.barrier / model.spot)


def _lookback(model: LevyModel, payoff: Lookback) -> Value:
    sign = 1 if payoff.needs().extremum == "maximum" else -1
    if payoff.strike is not None:
        return extrema.fixed_lookback(model, payoff.maturity, sign, payoff.strike / model.spot).times(model.spot)
    forward = terminal_law(model, payoff.maturity).forward
    return extrema.mean_extreme_price(model, payoff.maturity, sign).plus(-forward).times(sign * model.spot)


def _ulcer(model: LevyModel, payoff: Ulcer) -> Value:
    if payoff.peak_before is not None:
        raise NoReferenceError("there is no deterministic method for the time of the maximum")
    return extrema.squared_drawdown(model, payoff.maturity)


def _log_lookback(model: LevyModel, payoff: LogLookback) -> Value:
    if payoff.strike != 1:
        raise NoReferenceError("there is a deterministic method for log_lookback at strike 1 only")
    return extrema.mean_log_extremum(model, payoff.maturity, -1)


_LEVY_METHODS: dict[type, Callable[[LevyModel, Any], Value]] = {
    European: _european,
    Digital: _digital,
    Asian: _asian,
    Barrier: _barrier,
    OneTouch: _one_touch,
    Lookback: _lookback,
    Ulcer: _ulcer,
    LogLookback: _log_lookback,
    LogMaximum: lambda model, payoff: extrema.mean_log_extremum(model, payoff.maturity, 1),
    LogReturn: lambda model, payoff: Value((model.triplet_drift + model.large_jump_mean()) * payoff.maturity, 1e-12),
}
