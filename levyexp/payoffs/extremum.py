"""Payoffs of the running maximum or minimum."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from levyexp.payoffs.base import BOUNDED, LIKE_LOG, LIKE_PRICE, Growth, Option, Payoff
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.spelling import NonNegative, Number, parse_number


class Lookback(Option):
    """With a strike, a call on max S or a put on min S. With none, S_T − min S (call) or max S − S_T (put)."""

    name = "lookback"
    strike: NonNegative | None = None
    """The fixed strike; leave it out for a floating one."""

    def needs(self) -> Needs:
        return Needs(extremum="maximum" if (self.type == "call") == (self.strike is not None) else "minimum")

    def growth(self, side: Literal["up", "down"]) -> Growth:
        return LIKE_PRICE if side == "up" and self.strike is None else super().growth(side)

    def value(self, path: PathSummary) -> Array:
        if self.strike is None:
            return path.terminal - path.minimum if self.type == "call" else path.maximum - path.terminal
        return self.intrinsic(path.maximum if self.type == "call" else path.minimum, self.strike)


class Ulcer(Payoff):
    """The squared drawdown at maturity, (S_T / max S − 1)². The ulcer index is 100 times the root of its mean."""

    name = "ulcer"
    peak_before: Annotated[float, Field(gt=0, le=1), BeforeValidator(parse_number)] | None = None
    """Count a path only if its maximum came before this fraction of the maturity."""

    def needs(self) -> Needs:
        return Needs(extremum="maximum", extremum_time=self.peak_before is not None)

    def index(self, mean: float) -> tuple[str, float]:
        return "ulcer index", 100 * math.sqrt(max(mean, 0))

    def value(self, path: PathSummary) -> Array:
        squared = np.square(path.drawdown)
        if self.peak_before is not None:
            squared *= path.extremum_time < self.peak_before * self.maturity
        return squared


class LogLookback(Payoff):
    """(log max S − strike·log S_T)⁺: equation (32) of Ferreiro-Castilla et al. (2014), with x0 = log spot."""

    name = "log_lookback"
    example = "strike: 1"
    strike: Number
    """The multiple K of the terminal log price."""

    def needs(self) -> Needs:
        return Needs(extremum="maximum", logarithms=True)

    def growth(self, side: Literal["up", "down"]) -> Growth:
        return LIKE_LOG if (self.strike < 1 if side == "up" else self.strike > 0) else BOUNDED

    def value(self, path: PathSummary) -> Array:
        start = (1 - self.strike) * math.log(path.spot)
        return np.maximum(start + path.log_maximum - self.strike * path.log_terminal, 0)


class LogMaximum(Payoff):
    """sup X = log(max S / spot)."""

    name = "log_maximum"

    def needs(self) -> Needs:
        return Needs(extremum="maximum")

    def growth(self, side: Literal["up", "down"]) -> Growth:
        return LIKE_LOG if side == "up" else BOUNDED

    def value(self, path: PathSummary) -> Array:
        return path.log_maximum
