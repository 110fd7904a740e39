"""Small jumps made Gaussian: the jump diffusion that stands for a Lévy process at each level.

At a cutoff κ, the jumps below κ become a Brownian motion of the same variance, and the others are drawn one by one:

    X^(κ)_t = (b − ∫ x·1{κ ≤ |x| < 1} ν(dx))·t + √(σ² + ∫ x²·1{|x| < κ} ν(dx))·W_t + the jumps above κ.

Here (b, σ, ν) is the triplet, and b is `levy.drift`. So X^(κ) keeps the mean and the variance of X. A cutoff
is given as the number of an edge of the `JumpBins`, counted up from the smallest.

The bins hold the Lévy density as a table. They grow by 2.2% each. A bin keeps its exact rate, mean and variance, and is
uniform within, so what the table changes is of the third order in that width: about 1e-9 of the jumps' third moment.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from levyexp.kernels.arrivals import POOL, start_arrivals, sum_arrivals
from levyexp.kernels.blocks import BLOCK, Record, Row, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Stream
from levyexp.models.measures import DensityMeasure, JumpMeasure
from levyexp.models.tails import Side
from levyexp.models.views import Levy
from levyexp.payoffs.summary import Array
from levyexp.schemes.increments.brownian import Diffusion, brownian_increments
from levyexp.schemes.increments.jumps import exact_law, tabulated_law

BINS_PER_OCTAVE = 32
_OCTAVES_BELOW_ONE, _MOST_OCTAVES_ABOVE = 44, 100
UNIT_EDGE = _OCTAVES_BELOW_ONE * BINS_PER_OCTAVE
"""The number of the edge at jump size 1. No cutoff is larger."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def edge_size(edge: float | Array) -> Array:
    return np.exp2((edge - UNIT_EDGE) / BINS_PER_OCTAVE)


def edge_at(size: float) -> int:
    return min(max(round(UNIT_EDGE + BINS_PER_OCTAVE * math.log2(size)), 0), UNIT_EDGE)


class _Bins(NamedTuple):
    number: Array
    rate: Array
    mean: Array
    half_width: Array
    small_moments: Array
    """∫ x^p ν(dx) below each edge up to 1, for p = 2, 3 and 4."""


def _side_bins(jumps: DensityMeasure, side: Side) -> _Bins:
    tail, sign = jumps.tail(side), 1 if side == "up" else -1
    decay = tail.tempering - 1 if side == "up" and tail.tempering > 1.05 else tail.tempering
    octaves = min(max(math.log2(60 / decay), 1), _MOST_OCTAVES_ABOVE) if decay else _MOST_OCTAVES_ABOVE
    number = np.arange(UNIT_EDGE + math.ceil(octaves * BINS_PER_OCTAVE), dtype=float)
    size = edge_size(number[:, np.newaxis] + (1 + _NODES) / 2)
    mass = jumps.density(side, size) * size * _WEIGHTS * math.log(2) / BINS_PER_OCTAVE / 2 + 1e-300
    rate = mass.sum(axis=1)
    mean = (mass * size).sum(axis=1) / rate
    variance = (mass * (size - mean[:, np.newaxis]) ** 2).sum(axis=1) / rate
    if not decay:  # the last bin stands for all larger jumps
        rate[-1] /= 1 - 2 ** (-tail.alpha / BINS_PER_OCTAVE)
    least = edge_size(np.zeros(1))  # below it the density is a pure power
    first = [least ** (p + 1) * jumps.density(side, least) / (p - jumps.side_index(side)) for p in (2, 3, 4)]
    parts = [(mass * size**p).sum(axis=1)[:UNIT_EDGE] for p in (2, 3, 4)]
    small_moments = np.cumsum(np.hstack([first, parts]), axis=1) * [[1], [sign], [1]]
    return _Bins(number, rate, sign * mean, np.sqrt(3 * variance), small_moments)


class JumpBins:
    def __init__(self, jumps: DensityMeasure) -> None:
        sides = [_side_bins(jumps, side) for side in jumps.active_sides]
        self._number, self._rate, self._mean, self._half_width = (
            np.concatenate([np.empty(0), *(side[column] for side in sides)]) for column in range(4)
        )
        self._small_moments = sum((side.small_moments for side in sides), np.zeros((3, UNIT_EDGE + 1)))
        by_number = np.bincount(self._number.astype(int), self._rate, UNIT_EDGE + 1)
        self._rate_above = by_number[::-1].cumsum()[::-1]

    def rate(self, edge: int) -> float:
        """The rate of the jumps above the cutoff."""
        return float(self._rate_above[edge])

    def small_moment(self, edge: int, power: int) -> float:
        """∫ x^power ν(dx) over the jumps below the cutoff, for the powers 2, 3 and 4."""
        return float(self._small_moments[power - 2, edge])

    def compensator(self, edge: int) -> float:
        """∫ x ν(dx) over the jumps between the cutoff and size 1."""
        compensated = (self._number >= edge) & (self._number < UNIT_EDGE)
        return float(self._rate[compensated] @ self._mean[compensated])

    def law(self, edge: int, coarse_edge: int) -> SizeLaw:
        """The jumps above a cutoff. Those below the coarser cutoff have the mark 1."""
        kept = self._number >= edge
        return tabulated_law(
            self._rate[kept],
            self._mean[kept],
            self._half_width[kept],
            np.where(self._number[kept] < coarse_edge, 1.0, 0.0),
        )

    def edge_with(self, jumps: float, maturity: float) -> int:
        """The smallest cutoff that leaves no more than this many jumps on a path, or else the largest cutoff."""
        return min(int(np.searchsorted(-self._rate_above, -jumps / maturity)), UNIT_EDGE)


@lru_cache(maxsize=16)
def jump_bins(jumps: JumpMeasure) -> JumpBins | None:
    """None where there are no small jumps to cut off: for a compound Poisson measure, or an empty one."""
    return JumpBins(jumps) if isinstance(jumps, DensityMeasure) and not jumps.is_empty else None


class Truncation(NamedTuple):
    """X^(κ) at one level's cutoff, and at the larger cutoff of the coarser level."""

    law: SizeLaw
    """The fine path's jumps. Those with the mark 1 lie between the two cutoffs, and the coarse path lacks them."""
    fine: Diffusion
    coarse: Diffusion
    band_variance: float
    """Of those jumps in a year, which is what the coarse path has in its Gaussian part instead."""


class Cutoffs:
    """Level l has cutoff l of the `edges`, and finer levels keep the last. Finitely many jumps need none."""

    def __init__(self, levy: Levy, edges: Sequence[int] = ()) -> None:
        self.levy = levy
        self.edges = edges
        self.truncation = cache(self._truncation)
        self._bins = jump_bins(levy.jumps)

    @property
    def last_change(self) -> int:
        """The level from which the cutoff stays the same."""
        return max(len(self.edges) - 1, 0)

    def jump_rate(self, level: int) -> float:
        return self._bins.rate(self._edge(level)) if self._bins else self.levy.jumps.source_rate

    def _edge(self, level: int) -> int:
        return self.edges[min(max(level, 0), self.last_change)]

    def _truncation(self, level: int) -> Truncation:
        levy, bins = self.levy, self._bins
        if bins is None:
            exact = Diffusion(levy.linear_drift, levy.sigma)  # the slope between the jumps
            return Truncation(exact_law(levy.jumps.sources, of_log_price=True), exact, exact, 0.0)
        edge, coarse_edge = self._edge(level), self._edge(level - 1)
        fine, coarse = (
            Diffusion(levy.drift - bins.compensator(each), math.sqrt(levy.sigma**2 + bins.small_moment(each, 2)))
            for each in (edge, coarse_edge)
        )
        band_variance = bins.small_moment(coarse_edge, 2) - bins.small_moment(edge, 2)
        return Truncation(bins.law(edge, coarse_edge), fine, coarse, band_variance)


# `pool` holds each lane's Poisson process, and `pool.next_time` its first jump not yet taken. `sum_arrivals` takes the
# jumps before a time, and sets `jump_sums`: to those that both paths have, and then those between the two cutoffs.
WORK = record_type("increment coarse_increment brownian", jump_sums=(np.float64, (2, BLOCK)), pool=POOL)


class TruncatedIncrements(NamedTuple):
    """The two paths share one standard Brownian motion, which each scales by its own sigma."""

    truncation: Truncation
    coupled: bool

    def start_increments(self, stream: Stream, work: Record) -> None:
        start_arrivals(stream, self.truncation.law, work.pool)

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        """If coupled, it also sets `work.coarse_increment`."""
        law, fine, coarse, _ = self.truncation
        brownian_increments(stream, length, work.brownian)
        sum_arrivals(stream, law, work.pool, end, work.jump_sums[:])
        for i in range(BLOCK):
            diffusion = fine.drift * length[i] + fine.sigma * work.brownian[i]
            work.increment[i] = diffusion + work.jump_sums[0, i] + work.jump_sums[1, i]
        if self.coupled:
            for i in range(BLOCK):
                work.coarse_increment[i] = (
                    coarse.drift * length[i] + coarse.sigma * work.brownian[i] + work.jump_sums[0, i]
                )


@block
def has_jumps_before(time: Row, work: Record) -> bool:
    """Whether any lane has a jump still to come by then."""
    count = 0
    for i in range(BLOCK):
        count += work.pool.next_time[i] < time[i]
    return count > 0
