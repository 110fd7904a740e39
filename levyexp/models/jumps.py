"""Compound Poisson processes: a rate, the law of a jump, and what schemes ask of that law.

Users may derive from the three public classes, where a new member could collide with one of theirs. So what schemes ask
is kept apart from them, in `law_of`.
"""

import math
from abc import abstractmethod
from statistics import NormalDist
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from levyexp.component import Parameters
from levyexp.models.tails import Side, Tail
from levyexp.text.spelling import NonNegative, Number, Positive, parse_number

Complex = NDArray[Any]
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(parse_number)]


class Jumps(Parameters):
    """Each jump draws a number y. The process J then moves by exp(y) − 1, or by y if `additive`.

    J is that of equation (2.1) of Abdulle, Blumenthal and Buckwar.
    """

    # Users may derive from the subclasses, so those must gain no member: see `law_of`.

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


class Rule(NamedTuple):
    """A discrete law of the draw y, which is the log of the factor V."""

    nodes: NDArray[np.float64]
    weights: NDArray[np.float64]

    def transform(self, z: Complex) -> Complex:
        """E exp(z·y)."""
        return (np.exp(np.multiply.outer(z, self.nodes)) * self.weights).sum(axis=-1)


class NormalLaw(NamedTuple):
    mean: float
    std: float

    @property
    def family(self) -> str:
        return "normal"

    @property
    def rarest_share(self) -> float:
        return 1.0

    def tail(self, side: Side) -> Tail:
        return Tail()

    def gauss_rule(self, points: int) -> Rule:
        """The nodes and weights of the discrete law that has the same moments up to the order 2·points − 1."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(points)
        return Rule(self.mean + self.std * nodes, weights / weights.sum())


class DoubleExponentialLaw(NamedTuple):
    p_up: float
    eta_up: float
    eta_down: float

    @property
    def family(self) -> str:
        return "double_exponential"

    @property
    def rarest_share(self) -> float:
        return min(self.p_up, 1 - self.p_up) or 1.0

    def tail(self, side: Side) -> Tail:
        probability, eta = (self.p_up, self.eta_up) if side == "up" else (1 - self.p_up, self.eta_down)
        return Tail(eta, -1.0) if probability > 0 else Tail()

    def gauss_rule(self, points: int) -> Rule:
        """With this many points on each side that occurs."""
        nodes, weights = np.polynomial.laguerre.laggauss(points)
        weights = np.hstack([self.p_up * weights, (1 - self.p_up) * weights])
        occurs = np.repeat([self.p_up > 0, self.p_up < 1], points)
        return Rule(np.hstack([nodes / self.eta_up, nodes / -self.eta_down])[occurs], weights[occurs])


def law_of(jumps: Jumps) -> NormalLaw | DoubleExponentialLaw:
    """The law of the draw y."""
    if isinstance(jumps, DoubleExponentialJumps):
        return DoubleExponentialLaw(jumps.p_up, jumps.eta_up, jumps.eta_down)
    assert isinstance(jumps, LogNormalJumps)
    return NormalLaw(jumps.mean, jumps.std)


def rarest_rate(jumps: Jumps) -> float:
    """The rate of the source's rarest kind of jump, such as Kou's rarer side; infinite if it never jumps."""
    return jumps.rate * law_of(jumps).rarest_share or math.inf


def mean_move(jumps: Jumps) -> float:
    """The mean move of J in one jump."""
    return jumps.mean_within(math.inf) if jumps.additive else float(jumps.transform(np.array(1 + 0j)).real) - 1
