"""Compound Poisson processes: a rate, and the law of a jump."""

import math
from abc import abstractmethod
from statistics import NormalDist
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from levyexp.component import Parameters
from levyexp.text.spelling import NonNegative, Number, Positive, parse_number

Complex = NDArray[Any]
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(parse_number)]


class Jumps(Parameters):
    """Each jump draws a number y. The process J then moves by exp(y) − 1, or by y if `additive`.

    J is that of equation (2.1) of Abdulle, Blumenthal and Buckwar.
    """

    # Users may derive from the subclasses, so those must gain no member: see `jump_laws`.

    additive: ClassVar[bool] = False

    rate: NonNegative
    """Jumps per year."""

    @abstractmethod
    def transform(self, z: Complex) -> Complex:
        """E exp(z·y)."""

    @abstractmethod
    def mean_within(self, bound: float) -> float:
        """E[y·1{|y| < bound}]."""


class LogNormalJumps(Jumps):
    """J moves by V − 1, where log V is normal."""

    mean: Number
    std: NonNegative

    def transform(self, z: Complex) -> Complex:
        return np.exp(self.mean * z + (self.std * z) ** 2 / 2)

    def mean_within(self, bound: float) -> float:
        if self.std == 0 or math.isinf(bound):
            return self.mean if abs(self.mean) < bound else 0.0
        law = NormalDist(self.mean, self.std)
        return self.mean * (law.cdf(bound) - law.cdf(-bound)) - law.variance * (law.pdf(bound) - law.pdf(-bound))


class NormalJumps(LogNormalJumps):
    """J moves by a normal amount. With `std` 0 and `mean` 1 it counts the jumps."""

    additive = True


class DoubleExponentialJumps(Jumps):
    """J moves by V − 1, where log V has Kou's density: equation (4.2) of Abdulle, Blumenthal and Buckwar."""

    p_up: Probability
    eta_up: Positive
    eta_down: Positive

    @property
    def sides(self) -> list[tuple[float, float]]:
        """The probability and the signed rate of each side that occurs."""
        return [(p, eta) for p, eta in ((self.p_up, self.eta_up), (1 - self.p_up, -self.eta_down)) if p > 0]

    def transform(self, z: Complex) -> Complex:
        return sum((p * eta / (eta - z) for p, eta in self.sides), np.zeros_like(z))

    def mean_within(self, bound: float) -> float:
        def beyond(eta: float) -> float:
            return 0.0 if math.isinf(bound) else (1 + eta * bound) * math.exp(-eta * bound)

        return sum(p / eta * (1 - beyond(abs(eta))) for p, eta in self.sides)
