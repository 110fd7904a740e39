"""What every model provides, and what every exponential Lévy model adds. Models simulate nothing."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from levyexp.component import Component
from levyexp.errors import BadKeyError
from levyexp.models.jumps import Complex
from levyexp.models.measures import JumpMeasure
from levyexp.models.tails import SIDES, Side, Tail
from levyexp.models.views import Asset, Levy, Views
from levyexp.spelling import NonNegative, Number, Positive


class Model(Component):
    rate: Number = 0.0
    """The continuous interest rate, at which payoffs are discounted."""

    @property
    @abstractmethod
    def spots(self) -> tuple[float, ...]:
        """The starting value of each component."""

    @property
    def is_deterministic(self) -> bool:
        return False

    @property
    def is_levy(self) -> bool:
        """Whether this is one price whose log is a Lévy process."""
        return False

    def tail(self, side: Side) -> Tail:
        return Tail()

    @property
    def rarest_jump_rate(self) -> float:
        """Of the rarest kind of jump, where there are finitely many kinds."""
        return math.inf


class LevyModel(Model, Views):
    """The price is spot·exp(X), for a Lévy process X."""

    spot: Positive = 1.0
    """The price at time 0."""
    dividend: Number = 0.0
    """The continuous dividend yield."""
    sigma: NonNegative = 0.0
    """The volatility of the Gaussian part."""
    drift: Number | None = None
    """The drift b of the Lévy triplet of X, for the cutoff |x| < 1. Without it or `mean`, X is risk-neutral."""
    mean: Number | None = None
    """E[X_1], as another way to give the drift."""

    @model_validator(mode="after")
    def _check_drift(self) -> Self:
        self.check_parameters()
        if self.drift is not None and self.mean is not None:
            raise BadKeyError("mean", "'drift' and 'mean' both set the drift: keep one")
        up = self.tail("up")
        if self.is_risk_neutral and not up.has_moment(1):
            raise BadKeyError(
                up.key,
                "the mean price is infinite, so no risk-neutral drift exists: "
                f"raise {up.key} until the up jumps are tempered by more than 1, or give 'drift'",
            )
        if self.mean is not None and not all(self.tail(side).has_moment(0, 1) for side in SIDES):
            raise BadKeyError("mean", "X has no mean, as its untempered jumps are too heavy: give 'drift' instead")
        return self

    def check_parameters(self) -> None:
        """Checks that involve several of a model's own parameters."""

    @abstractmethod
    def jump_measure(self) -> JumpMeasure: ...

    @cached_property
    def process(self) -> Levy:
        """X, with a jump rate that depends on the price held at the spot."""
        return Levy(self.triplet_drift, self.sigma, self.jump_measure())

    def levy(self) -> Levy | None:
        return self.process

    def widest_price(self, maturity: float) -> Asset:
        return Asset(self.spot, self.process)

    @property
    def spots(self) -> tuple[float, ...]:
        return (self.spot,)

    @property
    def is_levy(self) -> bool:
        return True

    @property
    def is_risk_neutral(self) -> bool:
        return self.drift is None and self.mean is None

    @property
    def is_deterministic(self) -> bool:
        return self.sigma == 0 and not self.has_jumps

    @property
    @abstractmethod
    def has_jumps(self) -> bool: ...

    @abstractmethod
    def jump_cumulant(self, z: Complex) -> Complex:
        """∫ (exp(zx) − 1 − zx·1{|x| < 1}) ν(dx), continued analytically to all z off the real axis."""

    @abstractmethod
    def large_jump_mean(self) -> float:
        """∫ x·1{|x| ≥ 1} ν(dx)."""

    @cached_property
    def triplet_drift(self) -> float:
        if self.drift is not None:
            return self.drift
        if self.mean is not None:
            return self.mean - self.large_jump_mean()
        jumps = float(self.jump_cumulant(np.array(1.0 + 0j)).real)
        return self.rate - self.dividend - self.sigma**2 / 2 - jumps

    def cumulant(self, z: Any) -> Complex:
        """κ(z) = log E exp(z·X_1)."""
        z = np.asarray(z, dtype=complex)
        return self.triplet_drift * z + (self.sigma * z) ** 2 / 2 + self.jump_cumulant(z)


class DensityModel(LevyModel):
    """A Lévy model whose density is a power of the jump size near 0, so that it may have infinitely many jumps."""

    @abstractmethod
    def jump_density(self, side: Side, size: NDArray[np.float64]) -> NDArray[np.float64]:
        """The Lévy density at these positive sizes."""

    @abstractmethod
    def side_index(self, side: Side) -> float:
        """α such that the density is of order 1 / x^(1 + α) near 0."""

    @property
    def active(self) -> list[Side]:
        """The sides that have jumps."""
        return [side for side in SIDES if math.isfinite(self.tail(side).tempering)]

    @property
    def has_jumps(self) -> bool:
        return bool(self.active)

    @property
    def activity_index(self) -> float:
        """The Blumenthal–Getoor index."""
        return max([0.0, *map(self.side_index, self.active)])
