"""Options on an average of the price, on dates or continuous.

The log of the geometric average is an average of X, so it has a known transform, and is valued as X_T is.

The put on the arithmetic average is a Fourier recursion over n dates, and for a continuous average its limit in n.
By time reversal, Σ exp(X) over the dates is exp(B_n), where B_1 = Z_n and B_(k+1) = Z_(n−k) + log(1 + exp(B_k)), for
the increments Z. The put's value is carried back through that chain. The trapezoid rule halves the two ends.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft, integrate, interpolate, ndimage

from levyexp.models.jumps import Complex
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.summary import Array
from levyexp.references.base import Exponent, NoReferenceError, Value, refined
from levyexp.references.rays import Rays
from levyexp.references.terminal import FourierLaw


class GeometricAverageLaw(FourierLaw):
    """The time average of X has log E exp(zY) = (T/z)·∫ κ(w) dw, from 0 to z."""

    def log_transform(self, rays: Rays) -> Complex:
        terms = rays.values(self.process.cumulant) * rays.z
        real, imaginary = (
            integrate.cumulative_simpson(part, dx=rays.step, initial=0) for part in (terms.real, terms.imag)
        )
        return self.maturity * (real + 1j * imaginary) / rays.z

    @property
    def forward(self) -> float:
        integral = integrate.quad(lambda w: float(self.process.cumulant(w).real), 0, 1, epsabs=1e-13, full_output=1)[0]
        return math.exp(self.maturity * integral)


class DatedGeometricLaw(FourierLaw):
    """The average of X over dates has log E exp(zY) = Σ step·κ(w·z), where w is the weight of the dates to come."""

    def __init__(self, process: Exponent, dates: Dates) -> None:
        super().__init__(process, dates.maturity)
        self.steps, self.weights = dates.steps[: dates.count], dates.share * np.arange(dates.count, 0, -1)

    def log_transform(self, rays: Rays) -> Complex:
        """w·z lies on the same ray as z, so κ there is interpolated between six nodes, and the sum is a convolution."""
        lags, stencil = -np.log(self.weights) / rays.step, np.arange(-2, 4)
        nearest, kernel = np.floor(lags).astype(int), np.zeros(int(lags.max()) + len(stencil))
        for node in stencil:
            others = stencil[stencil != node, np.newaxis]
            np.add.at(
                kernel, nearest + node + 2, self.steps * np.prod((lags - nearest - others) / (node - others), axis=0)
            )
        beyond = rays.z[:, -1:] * np.exp(rays.step * np.arange(1, 3))
        cumulant = self.process.cumulant(np.hstack([rays.z, beyond]))
        total = np.zeros((2, rays.z.shape[1] + 2), complex)
        for lag in np.flatnonzero(kernel):
            total[:, lag:] += kernel[lag] * cumulant[:, : cumulant.shape[1] - lag]
        return total[:, 2:]

    @property
    def forward(self) -> float:
        return math.exp(float(np.sum(self.steps * self.process.cumulant(self.weights).real)))


_DATES = (8, 16, 32, 64)
_NODES_IN_CORE, _MOST_NODES = 80, 2**16
# Nodes times dates, of the finest grid. Beyond so many equally spaced dates, the value is interpolated in 1/n.
_MOST_WORK, _MOST_EVEN_DATES = 1e7, 400


class _Sum(NamedTuple):
    """first + exp(X) at the end of each step, with the weight `last` at the end of the last."""

    steps: Array
    first: float
    last: float

    def centres(self, drift: float) -> list[float]:
        """The values of B when each Z is drift·step."""
        centres = [drift * self.steps[-1] + math.log(self.last)]
        for step in self.steps[-2::-1]:
            centres.append(drift * step + float(np.logaddexp(0, centres[-1])))
        return centres


class _Grid(NamedTuple):
    """One serves every date, as it is measured from the chain's centres."""

    low: float
    high: float
    spacing: float

    @classmethod
    def of(cls, process: Exponent, time: float) -> "_Grid":
        if min(process.up, process.down) <= 0:
            raise NoReferenceError("there is no method for the arithmetic average of untempered jumps")
        width = process.core_width(time)
        low, high = (sign * (process.reach(time, sign, time * process.centre) + 4 * width) for sign in (-1, 1))
        return cls(low, high, max(width / _NODES_IN_CORE, (high - low) / _MOST_NODES))

    def finer(self, factor: float) -> "_Grid":
        return self._replace(spacing=self.spacing / factor)


def average_forward(process: Exponent, maturity: float, dates: Dates | None) -> float:
    if dates:
        return dates.share * float(dates.has_start + np.exp(process.growth * dates.times).sum())
    growth = maturity * process.growth
    return math.expm1(growth) / growth if growth else 1.0


def average_put(process: Exponent, maturity: float, dates: Dates | None, strike: float) -> Value:
    if strike == 0:
        return Value(0.0)
    found = _on_dates(process, dates, strike) if dates else _continuous(process, maturity, strike)
    return found.plus(Value(0.0, 1e-9 * strike))


def _continuous(process: Exponent, maturity: float, strike: float) -> Value:
    grid, mean = _Grid.of(process, maturity), maturity * process.centre

    def trapezoid(dates: int, grid: _Grid) -> float:
        total = _Sum(np.full(dates, maturity / dates), 0.5, 0.5)
        # The rule errs even on the mean path, by more than a small volatility spreads the average. Take that off.
        share = (math.expm1(mean) / mean if mean else 1.0) / (0.5 + math.exp(total.centres(mean / maturity)[-1]))
        return share * _put_on_sum(process, total, strike / share, grid)

    values = np.array([trapezoid(dates, grid) for dates in _DATES])
    once = (4 * values[1:] - values[:-1]) / 3
    twice = (8 * once[1:] - once[:-1]) / 7
    on_grid = abs(values[1] - trapezoid(_DATES[1], grid.finer(0.5)))
    return Value(float(twice[-1]), float(abs(twice[-1] - twice[0]) + on_grid))


def _on_dates(process: Exponent, dates: Dates, strike: float) -> Value:
    if dates.is_even and dates.count > _MOST_EVEN_DATES:
        counts = np.array([32, 64, 128, 256])
        values, errors = np.transpose(
            [_on_dates(process, Dates(dates.maturity, n, dates.has_start), strike) for n in counts.tolist()]
        )
        cubic, square = (
            interpolate.barycentric_interpolate(1 / counts[k:], values[k:], 1 / dates.count) for k in (0, 1)
        )
        return Value(float(cubic), float(abs(cubic - square) + 4 * errors.max()))
    total, grid = _Sum(dates.steps[: dates.count], float(dates.has_start), 1.0), _Grid.of(process, dates.times[-1])
    finest = min(_MOST_WORK / dates.count, 2 * _MOST_NODES) * grid.spacing / (grid.high - grid.low)
    if dates.count > _MOST_WORK / 1000:
        raise NoReferenceError("there are too many dates for a grid that is fine enough")
    coarsest = min(finest, 2) / 8

    def on_grid(factor: int) -> float:
        return _put_on_sum(process, total, strike / dates.share, grid.finer(coarsest * factor))

    # Unlike a barrier, a date here makes no sharp feature. So the law over the whole time is the one to resolve.
    highest = math.pi * coarsest / grid.spacing
    found = refined(
        on_grid, finest / coarsest, lambda factor: dates.times[-1] * process.cumulant(1j * highest * factor).real < -3
    )
    return found.times(dates.share)


def _put_on_sum(process: Exponent, total: _Sum, strike: float, grid: _Grid) -> float:
    (low, high, spacing), drift = grid, process.centre
    if (strike := strike - total.first) <= 0:
        return 0.0
    centres = total.centres(drift)
    kink = math.log(strike) - centres[-1]
    first = low + (kink - low) % spacing  # so that the kink is a node
    count = fft.next_fast_len(math.ceil((high - first) / spacing), real=True)
    nodes = first + spacing * np.arange(count)
    value = np.maximum(strike - np.exp(centres[-1] + np.minimum(nodes, kink)), 0)
    if 0 <= (at_kink := round((kink - first) / spacing)) < count:  # Euler–Maclaurin's correction
        value[at_kink] += spacing / 12 * strike
    # Joined to its mirror image, the value is periodic.
    z = 2j * math.pi * fft.rfftfreq(2 * count, spacing)
    exponent = process.cumulant(z) - drift * z
    transform = lru_cache(16)(lambda step: np.exp(step * exponent))
    # The chain starts from one point.
    for step, before in zip(total.steps, [*centres[-2::-1], -math.inf], strict=True):
        smoothed = fft.irfft(fft.rfft(np.concatenate([value, value[::-1]])) * transform(step))[:count]
        wanted = np.logaddexp(0, before + nodes) - np.logaddexp(0, before)
        value = ndimage.map_coordinates(smoothed, [(wanted - first) / spacing], order=3, mode="nearest")
    return float(value[0])
