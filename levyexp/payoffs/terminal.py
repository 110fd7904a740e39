"""Payoffs of the value at maturity."""

from typing import Literal

import numpy as np

from levyexp.payoffs.base import BOUNDED, LIKE_LOG, LIKE_PRICE, Growth, Option, Payoff
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.spelling import NonNegative, Positive


class European(Option):
    """(S_T − strike)⁺ for a call, (strike − S_T)⁺ for a put."""

    name = "european"
    example = "strike: 1"
    strike: NonNegative
    """The strike price."""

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

    def growth(self, side: Literal["up", "down"]) -> Growth:
        return BOUNDED

    def value(self, path: PathSummary) -> Array:
        return self.cash * (path.above_threshold if self.type == "call" else 1 - path.above_threshold)


class MaxCall(Payoff):
    """(the largest S_T − strike)⁺, over the assets."""

    name = "max_call"
    example = "strike: 1"
    strike: NonNegative
    """The strike price."""

    def needs(self) -> Needs:
        return Needs(all_components=True)

    def growth(self, side: Literal["up", "down"]) -> Growth:
        return LIKE_PRICE if side == "up" else BOUNDED

    def value(self, path: PathSummary) -> Array:
        return np.maximum(path.components.max(axis=0) - self.strike, 0)


class LogReturn(Payoff):
    """X_T = log(S_T / spot)."""

    name = "log_return"

    def needs(self) -> Needs:
        return Needs(logarithms=True)

    def growth(self, side: Literal["up", "down"]) -> Growth:
        return LIKE_LOG

    def value(self, path: PathSummary) -> Array:
        return path.log_terminal
