"""Euler for dX = c(t, X−) dZ, with the jumps of Z below a cutoff made Gaussian.

All levels share the bias of the smallest cutoff, so `CutoffErrors` bounds it, and the cutoff is chosen by the bound.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from levyexp.bounds.law_error import FREQUENCIES, Exposure, active_time, coefficient_sizes, exposure, user_exposure
from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import new_record
from levyexp.kernels.streams import Source
from levyexp.models.views import Levy
from levyexp.payoffs.observables import Average
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.cutoffs import (
    BINS_PER_OCTAVE,
    UNIT_EDGE,
    Cutoffs,
    JumpBins,
    edge_at,
    edge_size,
    jump_bins,
)
from levyexp.schemes.problem import Problem
from levyexp.schemes.stepping.equation import ADDITIVE, compile_driven, with_diffusion
from levyexp.schemes.stepping.monitoring import NO_AVERAGE, OF_EXPONENTIAL, OF_VALUE
from levyexp.schemes.stepping.pooled import NORMAL_INCREMENTS, WORK, LevelNoise, pooled_euler
from levyexp.schemes.stepping.sampler import SteppingSampler
from levyexp.schemes.stepping.time_variation import added_nodes
from levyexp.schemes.timings import NANOSECONDS

_MOST_JUMPS = 1e6


class CutoffErrors:
    """Bounds on the bias from making the small jumps Gaussian, by the third and fourth cumulants that this drops."""

    def __init__(self, levy: Levy, bins: JumpBins, maturity: float, exposure: Exposure) -> None:
        self._bins = bins
        self.maturity = maturity
        self._exposure = exposure
        self._modulus = np.exp(maturity * np.minimum(levy.cumulant(1j * FREQUENCIES).real, 0))

    def at(self, edge: int) -> float:
        third = self.maturity * abs(self._bins.small_moment(edge, 3)) / 6
        fourth = self.maturity * self._bins.small_moment(edge, 4) / 24
        gap = self._modulus * np.minimum(third * FREQUENCIES**3 + fourth * FREQUENCIES**4, 2)
        return self._exposure.error(gap, third + 1.5 * fourth)

    def edge_for(self, bias: float) -> int:
        """The largest cutoff from which on the bias is within this."""
        lowest = self._bins.edge_with(_MOST_JUMPS, self.maturity)
        edges = range(lowest, UNIT_EDGE + 1, BINS_PER_OCTAVE // 4)
        return max(next((edge - edges.step for edge in edges if self.at(edge) > bias), edges[-1]), lowest)


_BIAS_SHARE = 0.2
_AVERAGES_OF_LOG_PRICE = {None: NO_AVERAGE, Average("arithmetic"): OF_EXPONENTIAL, Average("geometric"): OF_VALUE}


class SmallJumpSampler(SteppingSampler):
    """The rows of noise are: time, the Brownian motion, the jumps above the coarse cutoff, and the other jumps.

    A driver with finitely many jumps keeps them all, and has no last row.
    """

    step_nanoseconds = NANOSECONDS["small_jump_euler"]
    remedy_for_explosion = "Bound the coefficient for large x, or check the scale of the parameters"

    def __init__(self, problem: Problem, epsilon: float, cutoff_shrinks: bool, smallest_jump: float | None) -> None:
        driver, edges = problem.driven_equation.driver, []
        if bins := jump_bins(driver.jumps):
            errors = _cutoff_errors(problem)
            # The floor keeps the cost from outgrowing the accuracy. Above index 1 it improves on Proposition 6 of
            # Belomestny and Nagapetyan (2017).
            floor = errors.edge_for(_BIAS_SHARE * epsilon) if smallest_jump is None else edge_at(smallest_jump)
            first = bins.edge_with(1, errors.maturity) if cutoff_shrinks else floor
            # A cutoff of order h^(1/(2 − index)) makes the variance of the jumps between two cutoffs of order h.
            edges_per_level = math.ceil(BINS_PER_OCTAVE / (2 - driver.jumps.index))
            edges = [*range(first, floor, -edges_per_level), floor]
        equation = compile_driven(problem.driven_equation, jump_rows=2 if bins else 1)
        super().__init__(problem, equation, driver.jumps.source_rate)
        self.cutoffs = Cutoffs(driver, edges)
        self.noise = cache(self._noise)
        self.steps_log_price = equation.form == ADDITIVE

    @property
    def average(self) -> int:
        return _AVERAGES_OF_LOG_PRICE[self.problem.observed.find(Average)] if self.steps_log_price else super().average

    @property
    def choices(self) -> list[str]:
        if not (edges := self.cutoffs.edges):
            return super().choices
        return [f"jumps below {edge_size(edges[-1]):.3g} are Gaussian at every level", *super().choices]

    def describe_levels(self) -> LevelInfo:
        observed, edges = self.problem.observed, self.cutoffs.edges
        is_exact_in_time = self.steps_log_price and (observed.is_terminal or observed.dates)
        info = replace(super().describe_levels(), exact_level=self.cutoffs.last_change if is_exact_in_time else None)
        bias = _cutoff_errors(self.problem).at(edges[-1]) if edges else 0.0
        return info.with_shared_bias(bias, "lower smallest_jump, or leave it out")

    def _noise(self, level: int) -> LevelNoise:
        """A level's noise. The coarse path has the fine Gaussian part, and the kernel adds the band's variance."""
        law, fine, coarse, band_variance = self.cutoffs.truncation(level)
        return LevelNoise(
            with_diffusion(self.equation, fine),
            with_diffusion(self.equation, coarse._replace(sigma=fine.sigma)),
            NORMAL_INCREMENTS,
            law,
            band_variance if band_variance > 0 else -1.0,
        )

    def prepare(self, level: int) -> None:
        self.noise(level)

    def cost(self, level: int, coupled: bool) -> float:
        return (
            len(self.equation.start) * self.first_steps * 2**level
            + self.cutoffs.jump_rate(level) * self.problem.maturity
        )

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        paths = self.new_paths(count, coupled)
        pooled_euler(source.stream, self.noise(level), self.grid(level, coupled), new_record(WORK), *paths)
        if not self.steps_log_price:
            return self.summaries(paths, count)
        readings = self.readings(paths, count)
        if coupled and self.info.is_exact_at(level - 1):
            readings[1] = readings[0]  # equal but for rounding
        return [self.averaged_summary(each["terminal"], each.get("average")) for each in readings]


def _cutoff_errors(problem: Problem) -> CutoffErrors:
    driver, model, payoff = problem.driven_equation.driver, problem.model, problem.bounds
    bins = jump_bins(driver.jumps)
    assert bins is not None
    if problem.coefficients is None:
        return CutoffErrors(driver, bins, problem.maturity, exposure(problem.widest_price, payoff, problem.discount))
    nodes = added_nodes(problem, compile_driven(problem.driven_equation, jump_rows=2))
    size = float(np.linalg.norm(coefficient_sizes(model, payoff, "coefficient", nodes)))
    time = active_time(model, payoff, "coefficient", nodes)
    return CutoffErrors(driver, bins, time, user_exposure(payoff, problem.discount, size))
