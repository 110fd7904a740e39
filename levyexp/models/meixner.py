"""The Meixner process of Schoutens and Teugels."""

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
class MeixnerMeasure(DensityMeasure):
    """The density δ·exp(βx/α) / (x·sinh(πx/α))."""

    alpha: float
    beta: float
    delta: float

    def tail(self, side: Side) -> Tail:
        return Tail((math.pi - self.beta if side == "up" else math.pi + self.beta) / self.alpha, 0.0)

    def side_index(self, side: Side) -> float:
        return 1.0

    def density(self, side: Side, size: NDArray[np.float64]) -> NDArray[np.float64]:
        tempered = np.exp(-self.tail(side).tempering * size)
        return 2 * self.delta * tempered / (size * -np.expm1(-2 * math.pi * size / self.alpha))

    def cumulant(self, z: Complex) -> Complex:
        """2δ·log(cos(β/2) / cos((αz + β)/2)), up to a multiple of z."""
        from scipy.special import log1p

        angle, shift, slope = self.beta / 2, self.alpha * z / 2, math.tan(self.beta / 2)
        # Near 0, cos(angle + shift) / cos(angle) − 1 is formed without cancelling.
        is_near = np.abs(shift) * (1 + abs(slope)) < 0.5
        small = np.where(is_near, shift, 0)
        near = log1p(-2 * np.sin(small / 2) ** 2 - slope * np.sin(small))
        # Elsewhere cos w = exp(−iw)·(1 + exp(2iw)) / 2, with Im w ≥ 0. Its log then has cuts only on the real axis.
        w = np.where(shift.imag < 0, -1, 1) * (angle + shift)
        far = -1j * w + log1p(np.exp(2j * w)) - math.log(2 * math.cos(angle))
        return -2 * self.delta * (np.where(is_near, near, far) + slope * shift) + z * self.large_jump_mean


class Meixner(LevyModel):
    """The Meixner process, whose jumps have the cumulant 2δ·log(cos(β/2) / cos((αz + β)/2))."""

    name = "meixner"
    example = "alpha: 0.4, beta: -1.5, delta: 0.35"
    tail_keys: ClassVar[dict[Side, str]] = {"up": "alpha", "down": "alpha"}
    lighten = "lower"
    finite_mean_price = "alpha + beta < π"

    alpha: Positive
    """The scale of the jumps."""
    beta: Number
    """The skew, with |beta| < π."""
    delta: Positive
    """The intensity of the jumps."""

    def check_parameters(self) -> None:
        if not abs(self.beta) < math.pi:
            raise BadKeyError("beta", "needs |beta| < π: put it between ±3.1415")

    def jump_measure(self) -> MeixnerMeasure:
        return MeixnerMeasure(self.alpha, self.beta, self.delta)
