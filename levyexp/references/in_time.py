"""From a value at exponential times to that at a maturity, by the Euler method of Abate and Whitt.

On N equally spaced dates the times are geometric, and the same nodes invert a generating function. So it takes no
longer for more dates.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.stats import binom

from levyexp.models.views import Levy
from levyexp.references.base import Value
from levyexp.references.factors import Contours, Factors
from levyexp.references.walk_factors import WalkContours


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
