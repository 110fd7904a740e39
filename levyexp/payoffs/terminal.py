"""Payoffs of the value at maturity."""

import numpy as np

from levyexp.payoffs.base import Contract, Option
from levyexp.payoffs.legs import Below, Cash, Leg, LogPrice, Vanilla
from levyexp.payoffs.shape import Kink, Shape, Step
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.text.spelling import NonNegative, Positive


class European(Option):
    """(S_T − strike)⁺ for a call, (strike − S_T)⁺ for a put."""

    name = "european"
    example = "strike: 1"
    strike: NonNegative
    """The strike price."""

    def shape(self, spot: float) -> Shape:
        return Shape((self.kink(self.strike),), unit=spot)

    def legs(self) -> list[Leg]:
        return [Leg(1, Vanilla(self.type == "call", self.strike))]

    def value(self, path: PathSummary) -> Array:
        return self.intrinsic(path.terminal, self.strike)


class Digital(Option):
    """A fixed amount if the option ends in the money."""

    name = "digital"
    example = "strike: 1"
    strike: Positive
    """The strike price."""
    cash: Positive = 1.0
    """The amount paid."""

    def needs(self) -> Needs:
        return Needs(threshold=self.strike)

    def shape(self, spot: float) -> Shape:
        return Shape(steps=(Step(self.strike, self.cash if self.type == "call" else -self.cash),), unit=self.cash)

    def legs(self) -> list[Leg]:
        if self.type == "put":
            return [Leg(self.cash, Below(self.strike))]
        return [Leg(self.cash, Cash()), Leg(-self.cash, Below(self.strike))]

    def value(self, path: PathSummary) -> Array:
        return self.cash * (path.above_threshold if self.type == "call" else 1 - path.above_threshold)


class MaxCall(Contract):
    """(the largest S_T − strike)⁺, over the assets."""

    name = "max_call"
    example = "strike: 1"
    strike: NonNegative
    """The strike price."""

    def needs(self) -> Needs:
        return Needs(all_components=True)

    def shape(self, spot: float) -> Shape:
        return Shape((Kink(self.strike, 0, 1),), unit=spot)

    def legs(self) -> list[Leg]:
        return [Leg(1, Vanilla(True, self.strike, on="best"))]

    def value(self, path: PathSummary) -> Array:
        return np.maximum(path.components.max(axis=0) - self.strike, 0)


class LogReturn(Contract):
    """X_T = log(S_T / spot)."""

    name = "log_return"

    def needs(self) -> Needs:
        return Needs(logarithms=True)

    def shape(self, spot: float) -> Shape:
        return Shape((Kink(spot, 1, 1),), in_logs=True)

    def legs(self) -> list[Leg]:
        return [Leg(1, LogPrice("terminal"))]

    def value(self, path: PathSummary) -> Array:
        return path.log_terminal
