"""Euler for dX = a(X−) dZ, with the jumps of Z below a cutoff made Gaussian: section 4.3."""

import math
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from levyexp.kernels.blocks import Array
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Source
from levyexp.models.base import DensityModel, LevyModel, Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.sde import LevySDE
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.jump_bins import BINS_PER_OCTAVE, edge_at, edge_size, jump_bins
from levyexp.schemes.increments.size_laws import exact_law
from levyexp.schemes.law_error import coefficient_sizes, exposure, user_exposure
from levyexp.schemes.small_jump_euler.bias import CutoffErrors
from levyexp.schemes.stepping.equation import ADDITIVE, ARITHMETIC, DRIVEN, OF_EXPONENTIAL, Equation, user_callback
from levyexp.schemes.stepping.pooled import NORMAL_INCREMENTS, LevelNoise, pooled_rows
from levyexp.schemes.stepping.sampler import SteppingSampler

if TYPE_CHECKING:
    from levyexp.schemes.small_jump_euler.scheme import SmallJumpEuler

_BIAS_SHARE = 0.2


class SmallJumpSampler(SteppingSampler):
    """The rows of noise are: time, the Brownian motion, the jumps above the coarse cutoff, and the other jumps."""

    step_nanoseconds = 8.0

    def __init__(self, model: Model, payoff: Payoff, options: "SmallJumpEuler", epsilon: float) -> None:
        driver = model.levy_driver if isinstance(model, LevySDE) else model
        assert isinstance(driver, LevyModel)
        self.driver = driver
        super().__init__(model, payoff, 2, 1)
        self.level = cache(self._level)
        self.edges: list[int] = []
        """The cutoff of each level, down to the last one, which all finer levels keep."""
        if isinstance(driver, DensityModel) and driver.has_jumps:
            self._choose_cutoffs(driver, options, epsilon)
        if self.equation.kind == ADDITIVE:
            self.average = {None: 0, "arithmetic": OF_EXPONENTIAL, "geometric": ARITHMETIC}[self.needs.average]
            if self.needs.is_terminal:  # a constant coefficient leaves no error in time
                self.exact_level = max(len(self.edges) - 1, 0)

    def describe_noise(self, model: Model) -> tuple[Equation, SizeLaw]:
        """A driver with finitely many jumps keeps them all. The other kind is filled in level by level."""
        driver = self.driver
        is_finite = isinstance(driver, JumpDiffusion)
        law = exact_law(driver.sources if isinstance(driver, JumpDiffusion) else (), of_log_price=True)
        row = [driver.log_drift if isinstance(driver, JumpDiffusion) else driver.triplet_drift, driver.sigma, 1.0]
        loadings = np.tile(row if is_finite else [*row, 1.0], (len(model.spots), 1))
        if isinstance(model, LevySDE):
            return Equation(DRIVEN, np.array(model.spots), 1, loadings, *user_callback(model)), law
        return Equation(ADDITIVE, np.zeros(1), 1, loadings, 0, np.empty(0)), law

    def _choose_cutoffs(self, driver: DensityModel, options: "SmallJumpEuler", epsilon: float) -> None:
        bins, model = jump_bins(driver.process.jumps), self.model
        assert bins
        self.bins = bins
        problem = self.problem
        exposed = (
            user_exposure(problem, float(np.linalg.norm(coefficient_sizes(problem, "coefficient"))))
            if isinstance(model, LevySDE)
            else exposure(problem)
        )
        errors = CutoffErrors(driver.process, bins, self.maturity, exposed)
        # The floor keeps the cost from outgrowing the accuracy, which improves on Proposition 6 for α > 1.
        floor = (
            errors.edge_for(_BIAS_SHARE * epsilon) if options.smallest_jump is None else edge_at(options.smallest_jump)
        )
        first = self.bins.edge_with(1, self.maturity) if options.cutoff == "per_level" else floor
        # δ ∝ h^(1/(2 − α)), so that the variance of the jumps between two cutoffs is of order h.
        fall = math.ceil(BINS_PER_OCTAVE / (2 - driver.activity_index))
        self.edges = [*range(first, floor, -fall), floor]
        self.hidden_bias = errors.at(floor)
        self.hidden_bias_remedy = "lower smallest_jump, or leave it out"
        self.choices = f"jumps below {edge_size(floor):.3g} are Gaussian at every level"

    def _edge(self, level: int) -> int:
        return self.edges[min(max(level, 0), len(self.edges) - 1)]

    def _level(self, level: int) -> LevelNoise:
        if not self.edges:
            return LevelNoise(self.equation, self.equation, NORMAL_INCREMENTS, self.law)
        bins, edge, coarse_edge = self.bins, self._edge(level), self._edge(level - 1)
        sigma = math.sqrt(self.driver.sigma**2 + bins.small_moment(edge, 2))
        fine, coarse = (
            self.equation._replace(
                loadings=np.tile(
                    [self.driver.triplet_drift - bins.compensator(each), sigma, 1, 1], (len(self.equation.start), 1)
                )
            )
            for each in (edge, coarse_edge)
        )
        band = bins.small_moment(coarse_edge, 2) - bins.small_moment(edge, 2)
        return LevelNoise(fine, coarse, NORMAL_INCREMENTS, bins.law(edge, coarse_edge), band if band > 0 else -1.0)

    def prepare(self, level: int) -> None:
        self.level(level)

    def cost(self, level: int, coupled: bool) -> float:
        rate = self.bins.rate(self._edge(level)) if self.edges else self.law.rate
        return len(self.equation.start) * 2**level + rate * self.maturity

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        rows = pooled_rows(self.level(level), self.grid(level, coupled), self.average, count, source)
        if self.equation.kind == DRIVEN:
            return self.summaries(rows)
        if coupled and self.exact_level is not None and level > self.exact_level:
            rows[2] = rows[0]  # equal but for rounding
        return [self._price_summary(*path) for path in rows.reshape(-1, 2, count)]

    def _price_summary(self, log_terminal: Array, average: Array) -> PathSummary:
        if self.needs.average == "geometric":
            return self.summary(log_terminal=log_terminal, log_average=average)
        return self.summary(log_terminal=log_terminal, **({"average": self.spot * average} if self.average else {}))
