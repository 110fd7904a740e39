"""Compound Poisson processes: a rate, and the law of a jump."""

import math
from abc import abstractmethod
from statistics import NormalDist
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from levyexp.component import Parameters
from levyexp.models.tails import Side, Tail
from levyexp.spelling import NonNegative, Number, Positive, parse_number

Complex = NDArray[Any]
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(parse_number)]


class Jumps(Parameters):
    """Each jump draws a number y. The process J of equation (2.1) then moves by exp(y) − 1, or by y if `additive`."""

    additive: ClassVar[bool] = False
    family: ClassVar[Literal["normal", "double_exponential"]]
    """Of the law of y."""

    rate: NonNegative
    """Jumps per year."""

    @property
    def rarest_rate(self) -> float:
        return self.rate or math.inf

    @property
    def mean_move(self) -> float:
        """The mean move of J in one jump."""
        return self.mean_within(math.inf) if self.additive else float(self.transform(np.array(1 + 0j)).real) - 1

    def tail(self, side: Side) -> Tail:
        return Tail()

    @property
    @abstractmethod
    def law_parameters(self) -> tuple[float, ...]:
        """Those of the law of y, in the order in which its class lists them."""

    @abstractmethod
    def gauss_rule(self, points: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The nodes and weights of the discrete law that has the moments of y up to the order 2·points − 1."""

    @abstractmethod
    def transform(self, z: Complex) -> Complex:
        """E exp(z·y)."""

    @abstractmethod
    def mean_within(self, bound: float) -> float:
        """E[y·1{|y| < bound}]."""


class LogNormalJumps(Jumps):
    """J moves by V − 1, where log V is normal."""

    family = "normal"
    mean: Number
    std: NonNegative

    @property
    def law_parameters(self) -> tuple[float, ...]:
        return self.mean, self.std

    def gauss_rule(self, points: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        nodes, weights = np.polynomial.hermite_e.hermegauss(points)
        return self.mean + self.std * nodes, weights / weights.sum()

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
    """J moves by V − 1, where log V has the density (4.2) of Kou."""

    family = "double_exponential"
    p_up: Probability
    eta_up: Positive
    eta_down: Positive

    @property
    def law_parameters(self) -> tuple[float, ...]:
        return self.p_up, self.eta_up, self.eta_down

    def tail(self, side: Side) -> Tail:
        probability, eta = (self.p_up, self.eta_up) if side == "up" else (1 - self.p_up, self.eta_down)
        return Tail(eta, -1.0) if probability > 0 else Tail()

    def gauss_rule(self, points: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """With this many points on each side."""
        nodes, weights = np.polynomial.laguerre.laggauss(points)
        return np.hstack([nodes / eta for _, eta in self.sides]), np.hstack([p * weights for p, _ in self.sides])

    @property
    def sides(self) -> list[tuple[float, float]]:
        """The probability and the signed rate of each side that occurs."""
        return [(p, eta) for p, eta in ((self.p_up, self.eta_up), (1 - self.p_up, -self.eta_down)) if p > 0]

    @property
    def rarest_rate(self) -> float:
        return super().rarest_rate * min(p for p, _ in self.sides)

    def transform(self, z: Complex) -> Complex:
        return sum((p * eta / (eta - z) for p, eta in self.sides), np.zeros_like(z))

    def mean_within(self, bound: float) -> float:
        def beyond(eta: float) -> float:
            return 0.0 if math.isinf(bound) else (1 + eta * bound) * math.exp(-eta * bound)

        return sum(p / eta * (1 - beyond(abs(eta))) for p, eta in self.sides)
