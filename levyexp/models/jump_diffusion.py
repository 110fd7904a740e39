"""Jump diffusions: dS/S = μ dt + σ dW + dJ, equation (4.1) of Abdulle, Blumenthal and Buckwar."""

from abc import abstractmethod
from functools import cached_property
from typing import ClassVar

import numpy as np

from levyexp.errors import BadKeyError
from levyexp.models.base import LevyModel
from levyexp.models.jump_rates import JumpRate, StateRate
from levyexp.models.jumps import DoubleExponentialJumps, Jumps, LogNormalJumps, Probability
from levyexp.models.measures import CompoundPoisson, JumpMeasure
from levyexp.models.tails import Side
from levyexp.models.views import Equation, Levy, Linear
from levyexp.text.spelling import NonNegative, Number, Positive


class JumpDiffusion(LevyModel):
    sigma: NonNegative
    """The volatility."""

    @property
    @abstractmethod
    def sources(self) -> tuple[Jumps, ...]:
        """The one source of jumps, or none. A rate that depends on the price is given at the spot."""

    @property
    def state_rate(self) -> StateRate | None:
        return None

    def jump_measure(self) -> JumpMeasure:
        return CompoundPoisson(self.sources)

    def levy(self) -> Levy | None:
        return None if self.state_rate else self.process

    def equation(self) -> Equation | None:
        if not (jumps := self.jump_measure()).is_compound_poisson:
            return None
        linear, rate = Linear(np.array(self.growth_rates), self.volatility_matrix), self.state_rate
        return Equation(self.spots, len(self.spots), jumps.sources, linear, state_rate=rate.shape if rate else None)

    @property
    def growth_rates(self) -> tuple[float, ...]:
        """μ of each asset."""
        return (self.process.linear_drift + self.sigma**2 / 2,)

    @property
    def volatility_matrix(self) -> np.ndarray:
        """A row for each asset, and a column for each independent Brownian motion."""
        return np.array([[self.sigma]])


class WithJumps(JumpDiffusion):
    jump_rate: JumpRate
    """Jumps per year: a number, `{name: rational, scale: 2, c: 1e-4}` for scale / (1 + c·S²), or
    `{name: power, scale: 0.02, exponent: 1}` for scale·S^exponent."""

    @abstractmethod
    def jumps_at(self, rate: float) -> Jumps: ...

    @property
    def state_rate(self) -> StateRate | None:
        return self.jump_rate if isinstance(self.jump_rate, StateRate) else None

    @cached_property
    def sources(self) -> tuple[Jumps, ...]:
        rate = self.jump_rate.shape.at(self.spot) if isinstance(self.jump_rate, StateRate) else self.jump_rate
        return (self.jumps_at(rate),) if rate > 0 else ()

    def check_parameters(self) -> None:
        if self.state_rate and self.given_drifts:
            key, *_ = self.given_drifts
            raise BadKeyError(key, "applies to a constant jump rate only: remove it, and the drift is risk-neutral")


class Merton(WithJumps):
    """Merton's jump diffusion, with normal jumps of the log price."""

    name = "merton"
    example = "sigma: 0.2, jump_rate: 1, jump_mean: -0.1, jump_std: 0.15"

    jump_mean: Number
    """The mean of the log jump."""
    jump_std: NonNegative
    """The standard deviation of the log jump."""

    def jumps_at(self, rate: float) -> Jumps:
        return LogNormalJumps(rate=rate, mean=self.jump_mean, std=self.jump_std)

    def check_parameters(self) -> None:
        super().check_parameters()
        if self.sources and not self.given_drifts and self.jump_mean + self.jump_std * self.jump_std / 2 > 700:
            key = "jump_mean" if self.jump_mean > 350 else "jump_std"
            raise BadKeyError(key, "the mean factor of a jump overflows: this is of the log jump, so 10% is 0.1")

    @property
    def is_deterministic(self) -> bool:
        return self.sigma == 0 and (not self.sources or self.jump_mean == self.jump_std == 0)


class Kou(WithJumps):
    """Kou's jump diffusion, with exponential jumps of the log price in each direction."""

    name = "kou"
    example = "sigma: 0.2, jump_rate: 1, p_up: 0.4, eta_up: 10, eta_down: 5"
    tail_keys: ClassVar[dict[Side, str]] = {"up": "eta_up", "down": "eta_down"}

    p_up: Probability
    """The probability that a jump is up."""
    eta_up: Positive | None = None
    """The reciprocal of the mean up jump. Required unless `p_up` is 0."""
    eta_down: Positive | None = None
    """The reciprocal of the mean down jump. Required unless `p_up` is 1."""

    def check_parameters(self) -> None:
        for key, probability in (("eta_up", self.p_up), ("eta_down", 1 - self.p_up)):
            if probability > 0 and getattr(self, key) is None:
                raise ValueError(f"{key} must be given, as p_up is not {0 if key == 'eta_up' else 1}")
        super().check_parameters()

    def jumps_at(self, rate: float) -> Jumps:
        eta_up, eta_down = self.eta_up or 1.0, self.eta_down or 1.0  # a side that never jumps may have any
        return DoubleExponentialJumps(rate=rate, p_up=self.p_up, eta_up=eta_up, eta_down=eta_down)
