"""Barriers and extrema on any dates: the density of X is carried from date to date on a grid, by FFT.

A step multiplies the density's transform by its characteristic function, and a date then takes away what lies beyond
the barriers. These fall half way between nodes, so the error is a series in the squared spacing, and is extrapolated
away. Where there is no barrier, one is put where no path goes. Values are in units of the spot, and undiscounted.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import fft, special

from levyexp.models.jumps import Complex
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.summary import Array
from levyexp.references.base import FURTHEST, Exponent, NoReferenceError, Value, refined

_LOG_TAIL = 20.0
# Nodes times dates, of the finest grid: about a second.
_MOST_WORK, _MOST_NODES = 6e7, 2**19


class Lattice:
    """The cells from `low` to `high`, and as much room on each side as a step can need."""

    def __init__(self, process: Exponent, dates: Dates, low: float, high: float, cells: int, room: list[float]) -> None:
        self.dates, self.low, self.high, self.cells = dates, low, high, cells
        self.spacing = (high - low) / cells
        self.size = fft.next_fast_len(cells + math.ceil(sum(room) / self.spacing), real=True)
        self.ends = low - room[0], high + room[1]
        self.frequencies = 2 * math.pi * fft.rfftfreq(self.size, self.spacing)
        # Without a filter, an atom would ring across the whole grid.
        self.filter = np.exp(-36 * (self.frequencies * self.spacing / math.pi) ** 10)
        self.at_zero = self.filter * np.exp(1j * self.frequencies * (low + self.spacing / 2))
        """The transform of a unit mass at 0."""
        exponent = process.cumulant(-1j * self.frequencies)
        self.step = lru_cache(16)(lambda length: np.exp(length * exponent))

    def carry(self) -> tuple[Complex, Array]:
        """The density's transform at maturity, before any barrier there; and the mass that each date took away."""
        transform, taken = self.at_zero, np.zeros(self.dates.count)
        for date, length in enumerate(self.dates.steps):
            last = transform = transform * self.step(length)
            if date < len(taken):
                masses = fft.irfft(transform, self.size)
                taken[date] = masses[self.cells :].sum()
                masses[self.cells :] = 0
                transform = fft.rfft(masses)
        return last, taken

    def maximum_tail(self, tilt: int, growth: float) -> Complex:
        """The transform of exp(tilt·y − growth·t)·P(max > y) at the last date t, on a lattice that starts at 0.

        The maximum is max(0, Z + M), for the first step Z and the maximum M of the rest. So the steps are taken in
        reverse order, and before each the function is set to its known values below 0. Far below, these fade out.
        """
        depths, room = self.spacing * (np.arange(self.size - self.cells, 0, -1) - 0.5), self.ends[1] - self.high
        known = self.spacing * np.exp(-tilt * depths) * special.erfc((depths - room) / -self.ends[0] * 24 - 6) / 2
        masses, elapsed = np.zeros(self.size), 0.0
        for length in self.dates.steps[: self.dates.count][::-1]:
            masses[self.cells :] = known * math.exp(-growth * elapsed)
            transform = fft.rfft(masses) * self.step(length)
            masses, elapsed = fft.irfft(transform, self.size), elapsed + length
        return transform

    def moment(self, transform: Complex, power: float, start: float, end: float) -> float:
        """∫ exp(power·x)·density dx, exactly for the density's Fourier series."""
        if start >= end:
            return 0.0
        z = power + 1j * self.frequencies
        integrals = np.where(z == 0, end - start, (np.exp(z * end) - np.exp(z * start)) / z)
        terms = (transform * np.conj(self.at_zero) * integrals).real
        return float(2 * terms.sum() - terms[0]) / (self.size * self.spacing)


def _solve(process: Exponent, dates: Dates, lower: float, upper: float, value: Callable[[Lattice], float]) -> Value:
    """The limit of `value` over ever finer lattices between these values of X."""
    reaches = [process.reach(dates.maturity, sign, log_tail=_LOG_TAIL) for sign in (-1, 1)]
    room = [process.reach(float(dates.steps.max()), sign, log_tail=_LOG_TAIL) for sign in (-1, 1)]
    room = [max(each, sum(room) / 20) + 1e-6 for each in room]
    room[0] *= 1 if lower else 2  # for a maximum's known values to fade out
    low, high = max(lower, -reaches[0] - room[0] / 10), min(upper, reaches[1] + room[1] / 10)
    most = min(_MOST_WORK / len(dates.steps), _MOST_NODES) * (high - low) / (high - low + sum(room))
    nearest = min(distance for distance in (-low, high, high - low) if distance > 0)
    # Coarser grids than this might agree by chance.
    spacing = min(2 * process.core_width(float(np.median(dates.steps))), nearest / 4, (high - low) / 32)
    cells = math.ceil(min((high - low) / spacing, max(most / 64, 512), most / 8))
    if cells < 16:
        raise NoReferenceError("there are too many dates for a grid that is fine enough")

    def is_resolved(factor: int) -> bool:
        highest = math.pi * cells * factor / (high - low)
        return bool(dates.steps.min() * process.cumulant(1j * highest).real < -3)

    def on_grid(factor: int) -> float:
        return value(Lattice(process, dates, low, high, cells * factor, room))

    found = refined(on_grid, most / cells, is_resolved)
    cut_off = 0.0
    if max(reaches) >= FURTHEST:  # a heavy tail: see what a grid that is thrice as wide makes of it
        before, after = (math.isinf(barrier) * cells for barrier in (lower, upper))
        ends = low - before / cells * (high - low), high + after / cells * (high - low)
        wider = Lattice(process, dates, *ends, cells + before + after, [3 * each for each in room])
        cut_off = 3 * abs(value(wider) - on_grid(1))
    return found.plus(Value(0.0, cut_off + 4 * math.exp(-_LOG_TAIL)))


def touch(process: Exponent, dates: Dates, lower: float, upper: float, rate: float) -> Value:
    """1 on the first date that X is not between the barriers, with interest at this rate up to maturity."""
    growth = np.exp(rate * (dates.maturity - dates.times))
    return _solve(process, dates, lower, upper, lambda lattice: float(np.sum(lattice.carry()[1] * growth)))


def knock_out(process: Exponent, dates: Dates, is_call: bool, strike: float, lower: float, upper: float) -> Value:
    """A knock-out call or put, whose barriers are values of X. An unbounded call is valued in shares, to bound it."""
    kink = math.log(strike) if strike else -math.inf
    is_capped = dates.has_maturity and (upper < 3 or process.up <= 1)
    tilt = int(is_call and not is_capped)

    def value(lattice: Lattice) -> float:
        start, end = (lattice.low, lattice.high) if dates.has_maturity else lattice.ends
        paying, last = ((max(start, kink), end) if is_call else (start, min(end, kink))), lattice.carry()[0]
        cash = strike * lattice.moment(last, -tilt, *paying) if strike else 0.0
        return (lattice.moment(last, 1 - tilt, *paying) - cash) * (1 if is_call else -1)

    if not tilt:
        return _solve(process, dates, lower, upper, value)
    return _solve(process.in_shares(), dates, lower, upper, value).times(math.exp(process.growth * dates.maturity))


def fixed_lookback(process: Exponent, dates: Dates, sign: int, strike: float) -> Value:
    """A call on the maximum for sign 1, and a put on the minimum for −1: ∫ exp(sign·y)·P(max of sign·X > y) dy."""
    if sign * (strike - 1) < 0:
        return fixed_lookback(process, dates, sign, 1.0).plus(sign * (1 - strike))
    if strike == 0:
        return Value(0.0)
    tilt, growth, turned = (1, process.growth, process.in_shares()) if sign > 0 else (0, 0.0, process.reflected())

    def value(lattice: Lattice) -> float:
        return lattice.moment(lattice.maximum_tail(tilt, growth), sign - tilt, abs(math.log(strike)), lattice.high)

    return _solve(turned, dates, 0.0, math.inf, value).times(math.exp(growth * dates.times[-1]))
