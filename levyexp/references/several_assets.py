"""The call on the best of several lognormal assets, before discounting."""

import math

import numpy as np
from scipy.integrate import quad

from levyexp.models.gbm import GBM
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.terminal import black_put, normal_below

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
    low, high = (
        max((means - _DEVIATIONS * stds).max(), math.log(strike or 1e-300)),
        (means + stds * (stds + _DEVIATIONS)).max(),
    )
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
