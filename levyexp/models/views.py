"""The ways in which a scheme may see a model: as a Lévy process, a jump diffusion, or an equation with a Lévy driver.

A model offers the views that are true of it. A scheme reads one view, and never asks for the model's class.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from levyexp.models.coefficients import Coefficients
from levyexp.models.jump_rates import RateShape
from levyexp.models.jumps import Complex, Jumps, mean_move
from levyexp.models.measures import JumpMeasure
from levyexp.models.tails import Side, Tail

_TIMES, _TIME_WEIGHTS = np.polynomial.legendre.leggauss(8)


class LogReturnLaw(Hashable, Protocol):
    """All that the bounds on rare paths ask of a log return X. It need not be a Lévy process."""

    def log_mgf(self, z: Any, time: float) -> Complex:
        """log E exp(z·X_t)."""

    def log_mgf_of_average(self, z: np.ndarray, time: float) -> np.ndarray:
        """The same, or a bound on it, for the time average of X up to t, at each real z."""

    def mean_at(self, time: float) -> float:
        """E X_t, which may be infinite."""

    def drift_at(self, time: float) -> float:
        """A finite centre of X_t, for where it has no mean."""

    def tail(self, side: Side) -> Tail: ...


@dataclass(frozen=True)
class Levy:
    """A Lévy process X, whose drift is stated by one number."""

    stated: float
    sigma: float
    jumps: JumpMeasure
    stated_as: str = "drift"
    """That number is the `drift`, the `mean` or the `linear_drift`; or else the growth, log E exp(X_1)."""

    @cached_property
    def drift(self) -> float:
        """b of the triplet (b, σ, ν), for the cutoff |x| < 1. Checking a config does not need its integrals."""
        match self.stated_as:
            case "drift":
                return self.stated
            case "mean":
                return self.stated - self.jumps.large_jump_mean
            case "linear_drift":
                return self.stated + self.jumps.small_jump_mean
        return self.stated - self.sigma**2 / 2 - float(self.jumps.cumulant(np.array(1.0 + 0j)).real)

    def cumulant(self, z: Any) -> Complex:
        """κ(z) = log E exp(z·X_1)."""
        z = np.asarray(z, dtype=complex)
        return self.drift * z + (self.sigma * z) ** 2 / 2 + self.jumps.cumulant(z)

    def log_mgf(self, z: Any, time: float) -> Complex:
        return time * self.cumulant(z)

    def log_mgf_of_average(self, z: np.ndarray, time: float) -> np.ndarray:
        """t·∫ κ(s·z) ds over 0 < s < 1, by Gauss's rule."""
        return time * self.cumulant(np.outer(z, (1 + _TIMES) / 2)).real @ _TIME_WEIGHTS / 2

    def mean_at(self, time: float) -> float:
        return time * self.mean

    def drift_at(self, time: float) -> float:
        return time * self.drift

    def tail(self, side: Side) -> Tail:
        return self.jumps.tail(side)

    @property
    def growth(self) -> float:
        """κ(1) = log E exp(X_1), the rate at which the mean price grows. It is meaningful only if that is finite."""
        return float(self.cumulant(1).real)

    @property
    def mean(self) -> float:
        """E X_1."""
        return self.drift + self.jumps.large_jump_mean

    @property
    def linear_drift(self) -> float:
        """Under finite variation, X_t = linear_drift·t + σW_t + the sum of the jumps."""
        return self.drift - self.jumps.small_jump_mean


class Asset(NamedTuple):
    """The price spot·exp(X)."""

    spot: float
    levy: Levy


class Linear(NamedTuple):
    """The coefficients of dS_j / S_j = growth_j dt + Σ_k volatility_jk dW_k + dJ."""

    growth: np.ndarray
    volatility: np.ndarray


@dataclass(frozen=True)
class Equation:
    """dX = a dt + b dW + c dJ, where J is compound Poisson. It has either `linear` or a user's `coefficients`."""

    start: tuple[float, ...]
    brownians: int
    sources: tuple[Jumps, ...]
    linear: Linear | None = None
    coefficients: Coefficients | None = None
    state_rate: RateShape | None = None
    """A jump rate that depends on the price. The source's rate, and its compensator in the growth, are the spot's."""

    @property
    def jump_rate(self) -> float:
        return sum(source.rate for source in self.sources)

    @property
    def mean_growth(self) -> np.ndarray:
        """For linear coefficients, E S_j(t) = S_j(0)·exp(mean_growth_j·t)."""
        assert self.linear is not None
        return self.linear.growth + sum(source.rate * mean_move(source) for source in self.sources)


@dataclass(frozen=True)
class DrivenEquation:
    """dX = c(t, X−) dZ, for a Lévy process Z. With no `coefficients`, c is 1 and X is the log return of the price."""

    start: tuple[float, ...]
    driver: Levy
    coefficients: Coefficients | None = None


class Views:
    """The views of a model. Each method returns None unless the model offers that view."""

    def levy(self) -> Levy | None:
        """The log return of the one price."""
        return None

    def equation(self) -> Equation | None:
        return None

    def driven_equation(self) -> DrivenEquation | None:
        levy = self.levy()
        return DrivenEquation((0.0,), levy) if levy else None

    def widest_price(self, maturity: float) -> Asset | None:
        """A price whose tails stand for the model's, to say what rare paths may hold. It is never sampled."""
        return None
