"""Small jumps made Gaussian: the jump diffusion that stands for a Lévy process at each level.

At a cutoff κ, the jumps below κ become a Brownian motion of the same variance, and the others are drawn one by one:

    X^(κ)_t = (b − ∫ x·1{κ ≤ |x| < 1} ν(dx))·t + √(σ² + ∫ x²·1{|x| < κ} ν(dx))·W_t + the jumps above κ.

Here (b, σ, ν) is the triplet, and b is `levy.drift`. So X^(κ) keeps the mean and the variance of X. A cutoff
is given as the number of an edge of the `JumpBins`, counted up from the smallest.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from levyexp.kernels.jumps import SizeLaw
from levyexp.models.views import Levy
from levyexp.schemes.increments.gaussian import Diffusion
from levyexp.schemes.increments.jump_bins import jump_bins
from levyexp.schemes.increments.size_laws import exact_law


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
