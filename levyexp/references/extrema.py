"""Payoffs of an extremum, for any Lévy model, in units of the spot and before discounting.

Each works with Y = sign·X, so that the extremum is a supremum S, and the price is exp(sign·Y).

The Wiener–Hopf factors give a value at exponential times, and the Euler method of Abate and Whitt inverts that to a
value at the maturity. On N equally spaced dates the times are geometric, and the same nodes invert a generating
function. So it takes no longer for more dates.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.stats import binom

from levyexp.models.views import Levy
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.factors import Contours, Factors, WalkContours
from levyexp.references.terminal import terminal_law


class _Attempt(NamedTuple):
    damping: float
    """Abate and Whitt's A: the inversion aliases by exp(−A), and magnifies rounding by exp(A/2)."""
    terms: int
    averaged: int
    good_enough: float

    @property
    def tilt(self) -> float:
        return min(self.damping / (2 * math.pi * self.terms) / 2.2, 0.05)


# More terms are needed only where the value has a kink in time. On dates there is another method for that.
_ATTEMPTS = _Attempt(21.0, 32, 14, 3e-7), _Attempt(21.0, 110, 30, 3e-7)
_ATTEMPTS_ON_DATES = _Attempt(17.0, 22, 11, 5e-6), _Attempt(21.0, 36, 14, 5e-6)
_SIZES = np.geomspace(1e-18, 1e30, 97)
FEWEST_DATES = 40
"""The inversion on dates needs more dates than it has terms."""


class Horizon(NamedTuple):
    maturity: float
    step: float = 0.0
    """Between the dates; 0 for a path that is watched continuously."""
    nearest: float = math.inf
    """The least distance between the spot, a barrier and a strike."""
    unit: float = 1.0
    """A typical distance in X, which is 1 for a log price."""


def spread(levy: Levy, time: float) -> float:
    """About how far X moves in this time, drift included: the largest x with t·|κ(i/x)| > 1/2."""
    return float(_SIZES[np.abs(time * levy.cumulant(1j / _SIZES)) > 0.5].max(initial=_SIZES[0]))


def _range_of_contours(levy: Levy, horizon: Horizon) -> tuple[float, float]:
    """The least and greatest |z|. What lies outside adds about |z|·x for the longest distance x, or 1 / (|z|·x) for
    the shortest. At a long maturity these distances are many decades apart.
    """
    moved = spread(levy, horizon.maturity)
    return 1e-13 / max(horizon.unit, moved), 1e13 / min(horizon.unit, 10 * moved, 100 * horizon.nearest)


def _rounding_of_exponent(levy: Levy, maturity: float) -> float:
    """The rounding error of T·κ near 0, where the terms of κ cancel. It acts like a false chance of being killed.

    Third differences over tiny steps leave nothing else of κ.
    """
    z = 1j / np.geomspace(spread(levy, maturity), spread(levy, min(maturity, 1)), 40)
    nearby = levy.cumulant(np.outer(z * np.exp(0.03j), 1 + 1e-5 * np.arange(4)))
    return maturity * float(np.abs(np.diff(nearby, 3)).max()) / 4


def at_maturity(
    levy: Levy,
    sign: int,
    horizon: Horizon,
    functional: Callable[[Factors], complex],
    growth: float = 0.0,
    discount: float = 0.0,
) -> Value:
    """The value at the maturity, from the `functional` that gives it at an exponential time.

    The value may grow like exp(growth·t). With a `discount`, each rise in it counts for less the later it comes.
    """
    shift, maturity, step = max(growth, -discount, 0.0), horizon.maturity, horizon.step
    rounding = _rounding_of_exponent(levy, maturity)
    for attempt in _ATTEMPTS_ON_DATES if step else _ATTEMPTS:
        damping, terms, averaged, good_enough = attempt
        rates, missed = shift + (damping + 2j * math.pi * np.arange(terms)) / (2 * maturity), 0.0
        if step:
            contours: Contours = (walk := WalkContours(levy, sign, attempt.tilt, maturity, step, horizon.nearest))
            if math.isfinite(pole := walk.first_pole(rates[0].real + discount)):
                missed = math.exp(damping / 2 - pole * horizon.nearest) * attempt.tilt / (pole + 1)
        else:
            contours = Contours(levy, sign, attempt.tilt, _range_of_contours(levy, horizon))
        values = np.array([functional(contours.factors(q + discount)) for q in rates])
        series = (values / (-np.expm1(-step * rates) / step if step else rates)).real * (-1) ** np.arange(terms)
        series[0] /= 2
        sums = np.cumsum(series) * math.exp(damping / 2 + shift * maturity) / maturity
        means = np.convolve(sums, binom.pmf(np.arange(averaged + 1), averaged, 0.5), "valid")
        # A kink near the maturity makes these means swing slowly, so the last third of them is looked at.
        error = 2 * np.abs(means[len(means) * 2 // 3 :] - means[-1]).max() + 13 * math.exp(-damping) * abs(means[-1])
        error += missed + (1e-8 if step else 4e-10) + rounding * max(abs(means[-1]), 1)
        if error < good_enough * abs(means[-1]) + (2e-8 if step else 1.3e-9) + 2 * rounding:
            break
    return Value(float(means[-1]), float(error))


_FACTOR_ERROR = 1e-11  # of the log of a Wiener–Hopf factor


def touch(levy: Levy, horizon: Horizon, level: float, rate: float) -> Value:
    """1 when X reaches the level, with interest at this rate up to maturity."""
    sign, distance = int(math.copysign(1, level)), abs(level)
    value = at_maturity(
        levy, sign, horizon, lambda f: f.contours.right.integral(f.rise_beyond(distance)), discount=rate
    )
    return value.times(math.exp(rate * horizon.maturity))


def ruin(levy: Levy, maturity: float, capital: float) -> Value:
    """P(inf X < −capital). X may be in any unit of money, so the contours are scaled to the capital or its spread."""
    if capital:
        return touch(levy, Horizon(maturity, unit=capital), -capital, 0.0)
    # The chance that S is 0 is the limit of E exp(−pS).
    unit = spread(levy, min(maturity, 1))
    horizon = Horizon(maturity, nearest=1e-10 * unit, unit=unit)
    far = at_maturity(levy, -1, horizon, lambda f: -np.expm1(f.log_rise(-1e12 / unit)))
    nearer = at_maturity(levy, -1, horizon, lambda f: -np.expm1(f.log_rise(-1e10 / unit)))
    return far.plus(Value(0.0, 2 * abs(far.value - nearer.value)))


def mean_extreme_price(levy: Levy, horizon: Horizon, sign: int) -> Value:
    growth = levy.growth if sign > 0 else 0.0
    return at_maturity(levy, sign, horizon, lambda f: np.expm1(f.log_rise(sign)), growth).plus(1.0)


def fixed_lookback(levy: Levy, horizon: Horizon, sign: int, strike: float) -> Value:
    """A call on the maximum for sign 1, and a put on the minimum for −1."""
    if sign * (strike - 1) <= 0:
        return mean_extreme_price(levy, horizon, sign).plus(-strike).times(sign)
    if strike == 0:
        return Value(0.0)

    def functional(f: Factors) -> complex:
        right = f.contours.right
        # The contour passes to the left of the pole at 1, whose residue a call must add.
        residue = np.expm1(f.log_rise(1)) if sign > 0 else 0.0
        return strike * right.integral(f.rise_beyond(abs(math.log(strike))) / (right.z - sign)) + residue

    return at_maturity(levy, sign, horizon, functional, levy.growth if sign > 0 else 0.0)


def mean_log_extremum(levy: Levy, maturity: float, sign: int) -> Value:
    """E S, as the slope of log E exp(pS) at 0, extrapolated from three small negative p."""
    tempering = levy.jumps.tail("up" if sign > 0 else "down").tempering
    if tempering == 0:
        raise NoReferenceError("there is no method for the mean extremum of untempered jumps")
    unit = max(spread(levy, maturity), 1 / tempering, 1e-3)
    small, weights = 1e-3 / unit, {1: -3.0, 2: 1.5, 3: -1 / 3}
    slope = at_maturity(
        levy, sign, Horizon(maturity), lambda f: sum(w * f.log_rise(-k * small) for k, w in weights.items()) / small
    )
    return slope.plus(Value(0.0, _FACTOR_ERROR / small))


def squared_drawdown(levy: Levy, maturity: float) -> Value:
    """E(S_T / max S − 1)², as the drawdown of X has the law of minus its infimum."""
    return at_maturity(levy, 1, Horizon(maturity), lambda f: np.expm1(f.log_fall(2)) - 2 * np.expm1(f.log_fall(1)))


def knock_out(levy: Levy, horizon: Horizon, is_call: bool, strike: float, barrier: float) -> Value:
    """A knock-out call or put. The one that pays between strike and barrier is bounded, and parity gives the other."""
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

    value = at_maturity(levy, sign, horizon, functional, levy.growth if is_call and sign < 0 else 0.0)
    if not has_band:
        return value
    law = terminal_law(levy, horizon.maturity)
    return value.plus(law.option(False, strike)).plus(law.put(barrier), -1).plus(law.below(barrier), barrier - strike)


def _surviving_price(f: Factors, beyond: np.ndarray, sign: int, barrier: float) -> complex:
    """E[price·1{S < level}], from the independence of S and I."""
    right = f.contours.right
    crossed = barrier * right.integral(beyond * right.z / (right.z - sign))
    return complex(np.exp(f.log_fall(sign)) * ((1 if sign > 0 else np.exp(f.log_rise(sign))) - crossed))


def _knocked_in_band(f: Factors, beyond: np.ndarray, sign: int, strike: float, barrier: float) -> complex:
    """E[|price − strike|·1{the price ends between the strike and the barrier}·1{S ≥ level}].

    The payoff's transform has a term for each end of the band. That of the strike decays on the left contour. That of
    the barrier does not, and is moved to the right one, past its poles at 0 and at 1.
    """
    left, right = f.contours.left, f.contours.right
    level, width = abs(math.log(barrier)), abs(math.log(barrier / max(strike, 1e-15 * barrier)))
    hit = right.integral(beyond)
    # E[exp(w·(Y − level)); S ≥ level], by z / (z − w) = 1 + w / (z − w).
    ending = f.fall_on_left() * (hit + f.contours.to_left(beyond)[0])
    # The last term integrates to 0, and takes away the pole at the contour's corner.
    at_strike = ending * left.decay(-width) * sign / (left.z - sign) + hit * left.decay(-width - level)
    fall, to_price = f.fall_on_right(), barrier * right.z / (right.z - sign)
    at_barrier = strike * (fall - 1) - to_price * (fall - (np.exp(f.log_fall(1)) if sign > 0 else 0))
    return sign * (strike * left.integral(at_strike) + right.integral(beyond * at_barrier))
