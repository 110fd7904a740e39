"""The put on the arithmetic average: a Fourier recursion over n dates, extrapolated in n.

By time reversal the trapezoid average is (1/2 + exp(B_n)) / n, where B_1 = Z + log(1/2) and
B_{k+1} = Z + log(1 + exp(B_k)), for independent increments Z. The put's value is carried back through that chain.
"""

import math

import numpy as np
from scipy import fft, ndimage

from levyexp.models.tails import SIDES
from levyexp.models.views import Levy
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.spread import core_width, reach

_DATES = (8, 16, 32, 64)
_NODES_IN_CORE, _MOST_NODES = 80, 2**16


def average_forward(levy: Levy, maturity: float) -> float:
    growth = maturity * float(levy.cumulant(1).real)
    return math.expm1(growth) / growth if growth else 1.0


def average_put(levy: Levy, maturity: float, strike: float) -> Value:
    if strike == 0:
        return Value(0.0)
    if not all(levy.jumps.tail(side).tempering > 0 for side in SIDES):
        raise NoReferenceError("there is no method for the arithmetic average of untempered jumps")
    width = core_width(levy, maturity)
    # One grid serves every date, as it is measured from the values that the chain takes when Z is its mean.
    mean = maturity * levy.mean
    low, high = (sign * (reach(levy, maturity, sign, mean) + 4 * width) for sign in (-1, 1))
    spacing = max(width / _NODES_IN_CORE, (high - low) / _MOST_NODES)
    grid = low, high, spacing
    values = np.array([_put_on_dates(levy, maturity, strike, dates, mean, *grid) for dates in _DATES])
    once = (4 * values[1:] - values[:-1]) / 3
    twice = (8 * once[1:] - once[:-1]) / 7
    on_grid = abs(values[1] - _put_on_dates(levy, maturity, strike, _DATES[1], mean, low, high, 2 * spacing))
    return Value(float(twice[-1]), float(abs(twice[-1] - twice[0]) + on_grid + 1e-9 * strike))


def _put_on_dates(
    levy: Levy, maturity: float, strike: float, dates: int, mean: float, low: float, high: float, spacing: float
) -> float:
    centres = [mean / dates + math.log(0.5)]
    for _ in range(dates - 1):
        centres.append(mean / dates + float(np.logaddexp(0, centres[-1])))
    # The trapezoid rule errs even on the mean path, by more than a small volatility spreads the average. Take that off.
    scale = (math.expm1(mean) / mean if mean else 1.0) * dates / (0.5 + math.exp(centres[-1]))
    strike /= scale
    if strike * dates <= 0.5:
        return 0.0
    kink = math.log(strike * dates - 0.5) - centres[-1]
    first = low + (kink - low) % spacing  # so that the kink is a node
    count = fft.next_fast_len(math.ceil((high - first) / spacing), real=True)
    nodes = first + spacing * np.arange(count)
    value = np.maximum(strike - (0.5 + np.exp(centres[-1] + np.minimum(nodes, kink))) / dates, 0)
    if 0 <= (at_kink := round((kink - first) / spacing)) < count:  # Euler–Maclaurin's correction
        value[at_kink] += spacing / 12 * (strike - 0.5 / dates)
    # Joined to its mirror image, the value is periodic.
    z = 2j * math.pi * fft.rfftfreq(2 * count, spacing)
    step = np.exp((maturity * levy.cumulant(z) - mean * z) / dates)
    for date in range(dates - 1, -1, -1):
        smoothed = fft.irfft(fft.rfft(np.concatenate([value, value[::-1]])) * step)[:count]
        before = centres[date - 1] if date else -math.inf  # the chain starts from one point
        wanted = np.logaddexp(0, before + nodes) - np.logaddexp(0, before)
        value = ndimage.map_coordinates(smoothed, [(wanted - first) / spacing], order=3, mode="nearest")
    return scale * float(value[0])
