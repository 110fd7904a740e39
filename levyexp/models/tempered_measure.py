"""The tempered stable Lévy measure, with the integrals (18) and (19) of González Cázares and Mijatović (2023).

The printed closed forms have removable singularities at α = 1, and at α = 0. These forms have none.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from levyexp.models.jumps import Complex
from levyexp.models.measures import DensityMeasure, JumpMeasure
from levyexp.models.tails import Side, Tail


def _expm1_over(a: float, x: Any) -> Any:
    """(exp(a·x) − 1) / a, which is x at a = 0."""
    return np.expm1(a * x) / a if a else x


class TemperedSide(NamedTuple):
    """The density c·exp(−tempering·x) / x^(1 + alpha), on x > 0."""

    c: float
    alpha: float
    tempering: float

    def cumulant(self, z: Complex) -> Complex:
        """∫ (exp(zx) − 1 − zx·1{x < 1}) ν(dx)."""
        if self.c == 0:
            return np.zeros_like(z)
        if self.tempering == 0:
            return self.stable_exponent(-z)
        # Not 1 − z/λ, which may round to 1e-16 at z = λ. A small α would make much of that.
        alpha, rest = self.alpha, (self.tempering - z) / self.tempering
        log_rest = np.log(np.where(rest == 0, 1e-300, rest))
        # Both are (rest^α − 1 + α(1 − rest)) / (α(α − 1)).
        if alpha < 0.5:
            shape = (np.where(rest == 0, -1 / (alpha or 1e-300), _expm1_over(alpha, log_rest)) + 1 - rest) / (alpha - 1)
        else:
            shape = (rest * _expm1_over(alpha - 1, log_rest) + 1 - rest) / alpha
        return self.c * math.gamma(2 - alpha) * self.tempering**alpha * shape + z * self.large_jump_mean()

    def stable_exponent(self, r: Any) -> Any:
        """c·C_{α,r} of (19): the log of E exp(−r·Y_1), for the untempered process Y."""
        alpha, r = self.alpha, np.asarray(r)
        if abs(alpha - 1) < 1e-5:  # the series of (log Γ(2 − α) − log α) / (α − 1)
            constant = np.euler_gamma - 1 + (alpha - 1) * (math.pi**2 / 12 + 0.5)
        else:
            constant = (math.lgamma(2 - alpha) - math.log(alpha)) / (alpha - 1)
        return self.c * r * _expm1_over(alpha - 1, np.log(np.where(r == 0, 1, r)) + constant)

    def large_jump_mean(self) -> float:
        """∫ x·1{x ≥ 1} ν(dx)."""
        from scipy.special import gammaincc

        c, alpha, tempering = self
        if c == 0:
            return 0.0
        if tempering == 0:
            return c / (alpha - 1) if alpha > 1 else math.inf
        if abs(alpha - 1) > 0.01:  # Γ(1 − α, λ), by one step of its recurrence
            upper = math.gamma(2 - alpha) * gammaincc(2 - alpha, tempering) * tempering ** (alpha - 1)
            return float(c * (upper - math.exp(-tempering)) / (1 - alpha))
        from scipy.integrate import quad

        end = math.log(1 + 50 / tempering)
        return c * quad(lambda y: math.exp((1 - alpha) * y - tempering * math.exp(y)), 0, end, epsabs=0)[0]

    def small_jump_mean(self) -> float:
        """∫ x·1{x < 1} ν(dx), for α < 1."""
        from scipy.special import gammainc

        c, alpha, tempering = self
        if c == 0 or tempering == 0:
            return c and c / (1 - alpha)
        return float(c * math.gamma(1 - alpha) * gammainc(1 - alpha, tempering) * tempering ** (alpha - 1))

    def tempering_drift(self) -> float:
        """c·B_{α,λ} of (18): what tempering adds to the drift of the triplet."""
        if self.c == 0 or self.tempering == 0:
            return 0.0
        # From cumulant(λ) = −c·C_{α,λ} − λ·c·B_{α,λ}.
        at_tempering = float(self.cumulant(np.array(complex(self.tempering))).real)
        return -(at_tempering + float(self.stable_exponent(self.tempering))) / self.tempering

    def log_weight_moment(self) -> float:
        """This side's part of μ_2λ − 2μ_λ, the log of the likelihood weight's second moment per unit of time."""
        if self.c == 0:
            return 0.0
        return float(self.stable_exponent(2 * self.tempering) - 2 * self.stable_exponent(self.tempering))


NO_JUMPS = TemperedSide(0.0, 0.0, 0.0)


@dataclass(frozen=True)
class TemperedMeasure(DensityMeasure):
    up: TemperedSide
    down: TemperedSide

    def side(self, side: Side) -> TemperedSide:
        return self.up if side == "up" else self.down

    def density(self, side: Side, size: NDArray[np.float64]) -> NDArray[np.float64]:
        c, alpha, tempering = self.side(side)
        return c * np.exp(-tempering * size) * size ** (-1 - alpha)

    def side_index(self, side: Side) -> float:
        return self.side(side).alpha

    def tail(self, side: Side) -> Tail:
        c, alpha, tempering = self.side(side)
        return Tail(tempering, alpha) if c > 0 else Tail()

    def cumulant(self, z: Complex) -> Complex:
        return self.up.cumulant(z) + self.down.cumulant(-z)

    @property
    def large_jump_mean(self) -> float:
        return self.up.large_jump_mean() - self.down.large_jump_mean()

    @property
    def small_jump_mean(self) -> float:
        return self.up.small_jump_mean() - self.down.small_jump_mean()

    def log_weight_moment(self, maturity: float) -> float:
        """(μ_2λ − 2μ_λ)T: the log of the second moment of the weight that tempers a stable process."""
        return maturity * (self.up.log_weight_moment() + self.down.log_weight_moment())


def as_tempered(measure: JumpMeasure) -> TemperedMeasure:
    """The tempered stable part of a measure that is either tempered stable or compound Poisson."""
    return measure if isinstance(measure, TemperedMeasure) else TemperedMeasure(NO_JUMPS, NO_JUMPS)
