"""The normal inverse Gaussian process of Barndorff-Nielsen."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from levyexp.errors import BadKeyError
from levyexp.models.base import LevyModel
from levyexp.models.jumps import Complex
from levyexp.models.measures import DensityMeasure
from levyexp.models.tails import Side, Tail
from levyexp.text.spelling import Number, Positive


@dataclass(frozen=True)
class NIGMeasure(DensityMeasure):
    """The density δα·exp(βx)·K₁(α|x|) / (π|x|)."""

    alpha: float
    beta: float
    delta: float

    def tail(self, side: Side) -> Tail:
        return Tail(self.alpha - self.beta if side == "up" else self.alpha + self.beta, 0.5)

    def side_index(self, side: Side) -> float:
        return 1.0

    def density(self, side: Side, size: NDArray[np.float64]) -> NDArray[np.float64]:
        from scipy.special import k1e

        tempered = np.exp(-self.tail(side).tempering * size) * k1e(self.alpha * size)
        return self.delta * self.alpha * tempered / (math.pi * size)

    def cumulant(self, z: Complex) -> Complex:
        """δ·(√(α² − β²) − √(α² − (β + z)²)), up to a multiple of z."""
        up, down = self.alpha - self.beta, self.alpha + self.beta
        # A root of each factor keeps the cuts on the real axis. As a quotient, the difference does not cancel near 0.
        at_zero, at_z = math.sqrt(up * down), np.sqrt(up - z) * np.sqrt(down + z)
        centred = self.delta * z * ((2 * self.beta + z) / (at_zero + at_z) - self.beta / at_zero)
        return centred + z * self.large_jump_mean


class NIG(LevyModel):
    """The normal inverse Gaussian process, whose jumps have the cumulant δ·(√(α² − β²) − √(α² − (β + z)²))."""

    name = "nig"
    example = "alpha: 15, beta: -5, delta: 0.5"
    tail_keys: ClassVar[dict[Side, str]] = {"up": "alpha", "down": "alpha"}
    finite_mean_price = "alpha − beta ≥ 1"

    alpha: Positive
    """The steepness of the tails."""
    beta: Number
    """The skew, with |beta| < alpha."""
    delta: Positive
    """The scale."""

    def check_parameters(self) -> None:
        if not abs(self.beta) < self.alpha:
            raise BadKeyError("beta", f"needs |beta| < alpha: put it between ±{self.alpha:g}, or raise alpha")

    def jump_measure(self) -> NIGMeasure:
        return NIGMeasure(self.alpha, self.beta, self.delta)
