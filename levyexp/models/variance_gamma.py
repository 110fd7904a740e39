"""The variance gamma process of Madan, Carr and Chang."""

import math
from typing import ClassVar

from levyexp.models.base import LevyModel
from levyexp.models.tails import Side
from levyexp.models.tempered_measure import NO_JUMPS, TemperedMeasure, TemperedSide
from levyexp.text.spelling import NonNegative, Number, Positive


class VarianceGamma(LevyModel):
    """θG + σW(G), for a gamma process G with mean t and variance νt. It has no Gaussian part."""

    name = "variance_gamma"
    example = "sigma: 0.12, nu: 0.17, theta: -0.14"
    tail_keys: ClassVar[dict[Side, str]] = {"up": "nu", "down": "nu"}
    lighten = "lower"
    finite_mean_price = "theta·nu + sigma²·nu/2 < 1"

    sigma: NonNegative
    """The volatility of the Brownian motion that runs on the gamma clock."""
    nu: Positive
    """The variance of that clock in a year."""
    theta: Number
    """The drift of that Brownian motion, which sets the skew."""

    @property
    def gaussian_sigma(self) -> float:
        return 0.0

    def jump_measure(self) -> TemperedMeasure:
        """The difference of two gamma processes of shape 1/ν, whose scales differ by θν and multiply to σ²ν/2."""
        difference, product = abs(self.theta) * self.nu, self.sigma**2 * self.nu / 2
        larger = difference / 2 + math.sqrt(difference**2 / 4 + product)
        scales = larger, product / larger if larger else 0.0
        heavier, lighter = (TemperedSide(1 / self.nu, 0.0, 1 / scale) if scale else NO_JUMPS for scale in scales)
        return TemperedMeasure(heavier, lighter) if self.theta >= 0 else TemperedMeasure(lighter, heavier)
