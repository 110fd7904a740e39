"""Payoffs of an extremum, for any Lévy model, in units of the spot and before discounting.

Each works with Y = sign·X, so that the extremum is a supremum S, and the price is exp(sign·Y).
"""

import math

import numpy as np

from levyexp.models.views import Levy
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.factors import Factors, at_maturity
from levyexp.references.terminal import terminal_law


def _price_growth(levy: Levy) -> float:
    return float(levy.cumulant(1).real)


def touch_probability(levy: Levy, maturity: float, barrier: float) -> Value:
    level = math.log(barrier)
    return at_maturity(
        levy, int(math.copysign(1, level)), maturity, lambda f: f.contours.right.integral(f.rise_beyond(abs(level)))
    )


def mean_extreme_price(levy: Levy, maturity: float, sign: int) -> Value:
    growth = _price_growth(levy) if sign > 0 else 0.0
    return at_maturity(levy, sign, maturity, lambda f: np.expm1(f.log_rise(sign)), growth).plus(1.0)


def fixed_lookback(levy: Levy, maturity: float, sign: int, strike: float) -> Value:
    """A call on the maximum for sign 1, and a put on the minimum for −1."""
    if sign * (strike - 1) <= 0:
        return mean_extreme_price(levy, maturity, sign).plus(-strike).times(sign)
    if strike == 0:
        return Value(0.0)

    def functional(f: Factors) -> complex:
        right = f.contours.right
        # The contour passes to the left of the pole at 1, whose residue a call must add.
        residue = np.expm1(f.log_rise(1)) if sign > 0 else 0.0
        return strike * right.integral(f.rise_beyond(abs(math.log(strike))) / (right.z - sign)) + residue

    return at_maturity(levy, sign, maturity, functional, _price_growth(levy) if sign > 0 else 0.0)


def mean_log_extremum(levy: Levy, maturity: float, sign: int) -> Value:
    """E S, as the slope of log E exp(pS) at 0, extrapolated from three small negative p."""
    tempering = levy.jumps.tail("up" if sign > 0 else "down").tempering
    if tempering == 0:
        raise NoReferenceError("there is no method for the mean extremum of untempered jumps")
    frequencies = np.geomspace(1e-3, 1e9, 200)
    resolved = frequencies[np.abs(maturity * levy.cumulant(1j * frequencies)) > 1]
    small = 1e-3 * min(tempering, *resolved[:1], 1e3)
    weights = {1: -3.0, 2: 1.5, 3: -1 / 3}
    return at_maturity(
        levy, sign, maturity, lambda f: sum(w * f.log_rise(-k * small) for k, w in weights.items()) / small
    )


def squared_drawdown(levy: Levy, maturity: float) -> Value:
    """The drawdown of X has the law of minus its infimum."""
    return at_maturity(levy, 1, maturity, lambda f: np.expm1(f.log_fall(2)) - 2 * np.expm1(f.log_fall(1)))


def knock_out(levy: Levy, maturity: float, is_call: bool, strike: float, barrier: float) -> Value:
    """The option that pays between the strike and the barrier is bounded. The other follows from it by parity."""
    sign, level = (1 if barrier > 1 else -1), abs(math.log(barrier))
    needs_parity = is_call != (sign > 0)
    has_band = sign * (barrier - strike) > 0

    def functional(f: Factors) -> complex:
        beyond, total = f.rise_beyond(level), 0j
        if has_band:
            total -= _knocked_in_band(f, beyond, sign, strike, barrier)
        if needs_parity:
            total += sign * (
                strike * (1 - f.contours.right.integral(beyond)) - _surviving_price(f, beyond, sign, barrier)
            )
        return total

    value = at_maturity(levy, sign, maturity, functional, _price_growth(levy) if is_call and sign < 0 else 0.0)
    if not has_band:
        return value
    law = terminal_law(levy, maturity)
    return value.plus(law.option(False, strike)).plus(law.put(barrier), -1).plus(law.below(barrier), barrier - strike)


def _surviving_price(f: Factors, beyond: np.ndarray, sign: int, barrier: float) -> complex:
    """E[price·1{S < level}], from the independence of S and I."""
    right = f.contours.right
    crossed = barrier * right.integral(beyond * right.z / (right.z - sign))
    return complex(np.exp(f.log_fall(sign)) * ((1 if sign > 0 else np.exp(f.log_rise(sign))) - crossed))


def _knocked_in_band(f: Factors, beyond: np.ndarray, sign: int, strike: float, barrier: float) -> complex:
    """E[|price − strike|·1{the price ends between the strike and the barrier}·1{S ≥ level}]."""
    contours, w = f.contours, f.contours.left.z
    width = abs(math.log(barrier / max(strike, 1e-15 * barrier)))
    transform = sign * (barrier * np.expm1((w - sign) * width) / (w - sign) - strike * np.expm1(w * width) / w)
    # ∫ beyond(z) / (z − w) dz, by z / (z − w) = 1 + w / (z − w).
    overshoot = contours.right.integral(beyond) + contours.to_left(beyond)
    return contours.left.integral(f.fall_on_left() * transform * overshoot * w)
