"""The put on the arithmetic average: a Fourier recursion over n dates, extrapolated in n.

By time reversal the trapezoid average is (1/2 + exp(B_n)) / n, where B_1 = Z + log(1/2) and
B_{k+1} = Z + log(1 + exp(B_k)), for independent increments Z. The put's value is carried back through that chain.
"""

import math

import numpy as np
from scipy import fft, ndimage

from levyexp.models.base import SIDES, LevyModel
from levyexp.references.base import NoReferenceError, Value
from levyexp.references.spread import core_width, reach

_DATES = (8, 16, 32, 64)
_NODES_IN_CORE, _MOST_NODES = 80, 2**16


def average_forward(model: LevyModel, maturity: float) -> float:
    growth = maturity * float(model.cumulant(1).real)
    return math.expm1(growth) / growth if growth else 1.0


def average_put(model: LevyModel, maturity: float, strike: float) -> Value:
    if strike == 0:
        return Value(0.0)
    if not all(model.tail(side).tempering > 0 for side in SIDES):
        raise NoReferenceError("there is no method for the arithmetic average of untempered jumps")
    low, high = (
        min(-reach(model, maturity, -1), math.log(strike)) - 1,
        max(reach(model, maturity, 1), math.log(strike)) + 1,
    )
    spacing = max(core_width(model, maturity) / _NODES_IN_CORE, (high - low + math.log(_DATES[-1])) / _MOST_NODES)
    values = np.array([_put_on_dates(model, maturity, strike, dates, low, high, spacing) for dates in _DATES])
    once = (4 * values[1:] - values[:-1]) / 3
    twice = (8 * once[1:] - once[:-1]) / 7
    on_grid = abs(values[1] - _put_on_dates(model, maturity, strike, _DATES[1], low, high, 2 * spacing))
    return Value(float(twice[-1]), float(abs(twice[-1] - twice[0]) + on_grid + 1e-9 * strike))


def _put_on_dates(
    model: LevyModel, maturity: float, strike: float, dates: int, low: float, high: float, spacing: float
) -> float:
    if strike * dates <= 0.5:
        return 0.0
    kink = math.log(strike * dates - 0.5)
    before = math.ceil((kink - low) / spacing)
    count = fft.next_fast_len(before + math.ceil((max(high + math.log(dates), kink + 1) - kink) / spacing), real=True)
    nodes = kink + spacing * (np.arange(count) - before)
    value = np.maximum(strike - (0.5 + np.exp(np.minimum(nodes, kink))) / dates, 0)
    value[before] += spacing / 12 * math.exp(kink) / dates  # Euler–Maclaurin's correction at the kink
    # Joined to its mirror image, the value is periodic.
    step = np.exp(maturity / dates * model.cumulant(2j * math.pi * fft.rfftfreq(2 * count, spacing)))
    for remaining in range(dates, 0, -1):
        smoothed = fft.irfft(fft.rfft(np.concatenate([value, value[::-1]])) * step)[:count]
        wanted = np.logaddexp(0, nodes) if remaining > 1 else np.array([math.log(0.5)])
        value = ndimage.map_coordinates(smoothed, [(wanted - nodes[0]) / spacing], order=3, mode="nearest")
    return float(value[0])
