"""Closed forms under Brownian motion with drift, before discounting: barriers, and the best of several assets.

Barriers are valued by the reflection principle, in units of the spot.
A transform in time cannot be inverted where a small volatility makes the value jump as the drift reaches the barrier.
These forms are kept in logarithms, and so hold down to a volatility of 0.
"""

import math

import numpy as np
from scipy.integrate import quad
from scipy.special import log_ndtr

from levyexp.models.gbm import GBM
from levyexp.models.views import Levy
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.terminal import black_put, normal_below

_LEAST_STD = 1e-9
# If its deviation is more than so many widths of a corridor, a path stays inside with a probability below 1e-30.
_HOPELESS = 4


class Survivors:
    """The law of X_T on the paths that stay between two levels: a normal law less its mirror images."""

    def __init__(self, levy: Levy, maturity: float, lower: float, upper: float) -> None:
        self.lower, self.upper, self.mean = lower, upper, levy.drift * maturity
        self.std, width = max(levy.sigma * math.sqrt(maturity), _LEAST_STD), upper - lower
        mirror = upper if math.isfinite(upper) else lower
        self.images = [(1, 0.0), (-1, 2 * mirror)]
        """The sign and the start of each."""
        if math.isfinite(width):
            count = 2 + math.ceil(4.5 * self.std / width)
            turns = range(-count, count + 1) if self.std < _HOPELESS * width else ()
            self.images = [(sign, start + 2 * turn * width) for sign, start in self.images for turn in turns]

    def moment(self, power: int, low: float = -math.inf, high: float = math.inf) -> Value:
        """E[exp(power·X_T); low < X_T < high]."""
        low, high, total = max(low, self.lower), min(high, self.upper), Value(0.0)
        for sign, start in self.images if low < high else ():
            centre = self.mean + start + power * self.std**2
            log_weight = self.mean * start / self.std**2 + power * (centre - power * self.std**2 / 2)
            side = 1 if centre > low else -1  # so that the two ends' probabilities are not both near 1
            for end_sign, end in ((side, high), (-side, low)):
                term = math.exp(log_weight + log_ndtr(side * (end - centre) / self.std))
                total = total.plus(Value(term, 1e-15 * (10 + abs(log_weight)) * term), sign * end_sign)
        return total


def touch(levy: Levy, maturity: float, lower: float, upper: float, rate: float) -> Value:
    """1 at the one finite barrier, with interest to maturity: P(τ ≤ T) + r·∫ exp(r(T − t))·P(τ ≤ t) dt."""

    def by(time: float) -> Value:
        return Survivors(levy, time, lower, upper).moment(0).times(-1).plus(1.0)

    if not rate:
        return by(maturity)
    # The probability rises most steeply when the drift, or else the noise, reaches the level.
    level = min(lower, upper, key=abs)
    turns = [level / (levy.drift or math.inf), (level / (levy.sigma or math.inf)) ** 2]
    points = sorted(
        time * factor for time in turns for factor in (0.1, 0.9, 1, 1.1, 10) if 0 < time * factor < maturity
    )
    integral, error, *_ = quad(
        lambda time: math.exp(rate * (maturity - time)) * by(time).value,
        0,
        maturity,
        points=points or None,
        epsabs=1e-12,
        limit=200,
        full_output=1,
    )
    return by(maturity).plus(Value(integral, error), rate)


def knock_out(levy: Levy, maturity: float, is_call: bool, strike: float, lower: float, upper: float) -> Value:
    """A call or put that either barrier knocks out. The barriers are values of X."""
    law, kink = Survivors(levy, maturity, lower, upper), math.log(strike) if strike else -math.inf
    paying = (kink, math.inf) if is_call else (-math.inf, kink)
    return law.moment(1, *paying).plus(law.moment(0, *paying), -strike).times(1 if is_call else -1)


_DEVIATIONS = 10
_QUADRATURE = {"epsabs": 0, "epsrel": 1e-10, "limit": 400, "full_output": 1}


def max_call(model: GBM, maturity: float, strike: float) -> Value:
    stds = model.each(model.sigma) * math.sqrt(maturity)
    means = np.log(model.spots) + np.array(model.growth_rates) * maturity - stds**2 / 2
    correlation = model.correlation_matrix
    if (correlation == np.eye(model.assets)).all():
        return _independent(means, stds, strike)
    if model.assets == 2:
        return _pair(means, stds, correlation[0, 1], strike)
    raise NoReferenceError("there is no method for more than two correlated assets")


def _independent(means: np.ndarray, stds: np.ndarray, strike: float) -> Value:
    """∫ P(the best > x) dx, from the strike up. Below `low` that probability is 1."""
    low = max((means - _DEVIATIONS * stds).max(), math.log(strike or 1e-300))
    high = (means + stds * (stds + _DEVIATIONS)).max()
    value, error, *_ = quad(
        lambda y: math.exp(y) * (1 - np.prod(normal_below(means, stds, y))), low, max(high, low), **_QUADRATURE
    )
    return Value(value + max(math.exp(low) - strike, 0), error)


def _pair(means: np.ndarray, stds: np.ndarray, correlation: float, strike: float) -> Value:
    """Given the first asset, this is a lognormal call on the second, struck at the first or the strike."""
    spread = stds[1] * math.sqrt(1 - correlation**2)

    def given_first(normal: float) -> float:
        hurdle, mean = max(math.exp(means[0] + stds[0] * normal), strike), means[1] + stds[1] * correlation * normal
        best = float(black_put(mean, spread, hurdle)) + math.exp(mean + spread**2 / 2)
        return (best - strike) * math.exp(-(normal**2) / 2) / math.sqrt(2 * math.pi)

    end = _DEVIATIONS + stds.max()
    return Value(*quad(given_first, -end, end, points=np.linspace(-4, 4, 9), **_QUADRATURE)[:2])
