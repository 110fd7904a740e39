"""The true value of a contract as the sum of its legs, and which method values which leg.

The legs are valued before discounting.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from levyexp.component import is_built_in
from levyexp.models.base import Model
from levyexp.models.gbm import GBM
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.user_views import views_of
from levyexp.models.views import Levy
from levyexp.payoffs import legs
from levyexp.payoffs.base import Payoff, declared
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.legs import Below, Cash, Instrument, Vanilla
from levyexp.references import brownian, extrema, lattice
from levyexp.references.average import DatedGeometricLaw, GeometricAverageLaw, average_forward, average_put
from levyexp.references.base import Exponent, NoReferenceError, Value
from levyexp.references.brownian import max_call
from levyexp.references.extrema import FEWEST_DATES, Horizon
from levyexp.references.state_rate import StateRateLaw
from levyexp.references.terminal import terminal_law

NO_METHOD = "there is no deterministic method for this model and payoff"
_SIGNS = {"maximum": 1, "minimum": -1}


class Terms(NamedTuple):
    levy: Levy
    spot: float
    rate: float
    maturity: float
    dates: Dates | None

    @property
    def process(self) -> Exponent:
        return Exponent.of(self.levy)

    @property
    def is_brownian(self) -> bool:
        """Whether the reflection principle applies."""
        return self.levy.jumps.is_empty and not self.dates


@lru_cache(maxsize=256)
def under_levy(terms: Terms, instrument: legs.Instrument) -> Value:
    levy, spot, rate, maturity, dates = terms
    match instrument:
        case legs.Vanilla(is_call, strike, "extremum"):
            return _lookback(terms, 1 if is_call else -1, strike / spot).times(spot)
        case legs.Vanilla(is_call, strike, "arithmetic" | "geometric" as kind):
            return _asian(terms.process, maturity, dates, kind, is_call, strike / spot).times(spot)
        case legs.Vanilla(is_call, strike):
            return terminal_law(levy, maturity).option(is_call, strike / spot).times(spot)
        case legs.FloatingAverage(is_call, kind):
            return _floating_asian(terms, kind, is_call).times(spot)
        case legs.Below(strike):
            return terminal_law(levy, maturity).below(strike / spot)
        case legs.Touch(barrier, at_hit):
            return _touch(terms, math.log(barrier / spot), rate if at_hit else 0.0)
        case legs.Fall(depth):
            return _touch(terms, -depth, 0.0) if terms.is_brownian else extrema.ruin(levy, maturity, depth)
        case legs.KnockOut(is_call, strike, barrier):
            return _knock_out(terms, is_call, strike / spot, barrier / spot).times(spot)
        case legs.DoubleKnockOut(is_call, strike, lower, upper):
            return _double_knock_out(terms, is_call, strike / spot, lower / spot, upper / spot).times(spot)
        case legs.Price("terminal"):
            return Value(spot * terminal_law(levy, maturity).forward)
        case legs.Price(extremum):
            return _lookback(terms, _SIGNS[extremum], 1.0).times(_SIGNS[extremum]).plus(1.0).times(spot)
        case legs.LogPrice("terminal"):
            return Value(levy.mean * maturity, 1e-12)
        case legs.LogPrice(extremum):
            return extrema.mean_log_extremum(levy, maturity, _SIGNS[extremum]).times(_SIGNS[extremum])
        case legs.SquaredDrawdown():
            return extrema.squared_drawdown(levy, maturity)
    raise NoReferenceError(NO_METHOD)


def _watched(
    terms: Terms, distances: list[float], by_factors: Callable[[Horizon], Value], on_lattice: Callable[[Dates], Value]
) -> Value:
    """The value of a leg that reads an extremum: by the Wiener–Hopf factors, or on dates by the lattice.

    On many equally spaced dates the factors are tried first. `distances` lie between spot, barrier and strike.
    """
    dates, found = terms.dates, []
    nearest = min(filter(None, map(abs, distances)), default=math.inf)
    if dates is None:
        return by_factors(Horizon(terms.maturity, nearest=nearest))
    if dates.is_even and dates.count >= FEWEST_DATES:
        with suppress(NoReferenceError):
            found = [by_factors(Horizon(terms.maturity, terms.maturity / dates.count, nearest))]
    found = [value for value in found if math.isfinite(value.error)]
    if not found:
        return on_lattice(dates)
    if not found[0].is_good_enough:
        with suppress(NoReferenceError):
            found.append(on_lattice(dates))
    return min(found, key=lambda value: value.error)


def _barriers(level: float) -> tuple[float, float]:
    return (-math.inf, level) if level > 0 else (level, math.inf)


def _touch(terms: Terms, level: float, rate: float) -> Value:
    if terms.is_brownian:
        return brownian.touch(terms.levy, terms.maturity, *_barriers(level), rate)
    return _watched(
        terms,
        [level],
        lambda horizon: extrema.touch(terms.levy, horizon, level, rate),
        lambda dates: lattice.touch(terms.process, dates, *_barriers(level), rate),
    )


def _knock_out(terms: Terms, is_call: bool, strike: float, barrier: float) -> Value:
    barriers = _barriers(math.log(barrier))
    if terms.is_brownian:
        return brownian.knock_out(terms.levy, terms.maturity, is_call, strike, *barriers)
    return _watched(
        terms,
        [math.log(barrier), math.log(barrier / (strike or math.inf) or 1)],
        lambda horizon: extrema.knock_out(terms.levy, horizon, is_call, strike, barrier),
        lambda dates: lattice.knock_out(terms.process, dates, is_call, strike, *barriers),
    )


def _double_knock_out(terms: Terms, is_call: bool, strike: float, lower: float, upper: float) -> Value:
    barriers = math.log(lower), math.log(upper)
    if terms.dates:
        return lattice.knock_out(terms.process, terms.dates, is_call, strike, *barriers)
    if terms.is_brownian:
        return brownian.knock_out(terms.levy, terms.maturity, is_call, strike, *barriers)
    raise NoReferenceError("there is no method for a double barrier under jumps, unless it has dates")


def _lookback(terms: Terms, sign: int, strike: float) -> Value:
    return _watched(
        terms,
        [max(sign * math.log(strike or 1), 0)],
        lambda horizon: extrema.fixed_lookback(terms.levy, horizon, sign, strike),
        lambda dates: lattice.fixed_lookback(terms.process, dates, sign, strike),
    )


def _asian(process: Exponent, maturity: float, dates: Dates | None, kind: str, is_call: bool, strike: float) -> Value:
    if kind == "geometric":
        law = DatedGeometricLaw(process, dates) if dates else GeometricAverageLaw(process, maturity)
        return law.option(is_call, strike)
    put = average_put(process, maturity, dates, strike)
    return put.plus(average_forward(process, maturity, dates) - strike) if is_call else put


def _floating_asian(terms: Terms, kind: str, is_call: bool) -> Value:
    """With the price as numeraire, A / S_T is an average of −X, with time run backwards from the maturity."""
    process, maturity, dates = terms.process, terms.maturity, terms.dates
    if dates:
        times = (maturity - dates.times[::-1]).tolist() + ([maturity] if dates.has_start else [])
        dates = Dates.of(tuple(times), times[-1])
    in_shares = _asian(process.in_shares().reflected(), maturity, dates, kind, not is_call, 1.0)
    return in_shares.times(math.exp(process.growth * maturity))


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
