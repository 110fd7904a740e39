"""Payoffs of the running maximum or minimum."""

import math
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from levyexp.payoffs.base import Contract, Option
from levyexp.payoffs.legs import Leg, LogPrice, Price, SquaredDrawdown, Vanilla
from levyexp.payoffs.shape import Kink, Shape
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.spelling import NonNegative, Number, parse_number


class Lookback(Option):
    """With a strike, a call on max S or a put on min S. With none, S_T − min S (call) or max S − S_T (put)."""

    name = "lookback"
    strike: NonNegative | None = None
    """The fixed strike; leave it out for a floating one."""

    def needs(self) -> Needs:
        return Needs(extremum="maximum" if (self.type == "call") == (self.strike is not None) else "minimum")

    def shape(self, spot: float) -> Shape:
        if self.strike is None:
            is_put = self.type == "put"
            return Shape((Kink(spot, -1 if is_put else 0, 1),), unit=spot, rise_must_reverse=is_put)
        # The extremum starts at the spot.
        return Shape((self.kink(max(self.strike, spot) if self.type == "call" else min(self.strike, spot)),), unit=spot)

    def legs(self) -> list[Leg]:
        if self.strike is not None:
            return [Leg(1, Vanilla(self.type == "call", self.strike, on="extremum"))]
        if self.type == "call":
            return [Leg(1, Price("terminal")), Leg(-1, Price("minimum"))]
        return [Leg(1, Price("maximum")), Leg(-1, Price("terminal"))]

    def value(self, path: PathSummary) -> Array:
        if self.strike is None:
            return path.terminal - path.minimum if self.type == "call" else path.maximum - path.terminal
        return self.intrinsic(path.maximum if self.type == "call" else path.minimum, self.strike)


class Ulcer(Contract):
    """The squared drawdown at maturity, (S_T / max S − 1)². The ulcer index is 100 times the root of its mean."""

    name = "ulcer"
    peak_before: Annotated[float, Field(gt=0, le=1), BeforeValidator(parse_number)] | None = None
    """Count a path only if its maximum came before this fraction of the maturity."""

    def needs(self) -> Needs:
        return Needs(extremum="maximum", extremum_time=self.peak_before is not None)

    def shape(self, spot: float) -> Shape:
        return Shape((Kink(spot, -1 / spot, 0),), power=2, steps_in_time=self.peak_before is not None)

    def index(self, mean: float) -> tuple[str, float]:
        return "ulcer index", 100 * math.sqrt(max(mean, 0))

    def legs(self) -> list[Leg]:
        return [Leg(1, SquaredDrawdown())] if self.peak_before is None else []

    def value(self, path: PathSummary) -> Array:
        squared = np.square(path.drawdown)
        if self.peak_before is not None:
            squared *= path.extremum_time < self.peak_before * self.maturity
        return squared


class LogLookback(Contract):
    """(log max S − strike·log S_T)⁺: equation (32) of Ferreiro-Castilla et al. (2014), with x0 = log spot."""

    name = "log_lookback"
    example = "strike: 1"
    strike: Number
    """The multiple K of the terminal log price."""

    def needs(self) -> Needs:
        return Needs(extremum="maximum", logarithms=True)

    def shape(self, spot: float) -> Shape:
        return Shape((Kink(spot, -max(self.strike, 0), max(1 - self.strike, 0)),), in_logs=True)

    def legs(self) -> list[Leg]:
        """By time reversal, sup X − X_T has the law of −inf X."""
        return [Leg(-1, LogPrice("minimum"))] if self.strike == 1 else []

    def value(self, path: PathSummary) -> Array:
        start = (1 - self.strike) * math.log(path.spot)
        return np.maximum(start + path.log_maximum - self.strike * path.log_terminal, 0)


class LogMaximum(Contract):
    """sup X = log(max S / spot)."""

    name = "log_maximum"

    def needs(self) -> Needs:
        return Needs(extremum="maximum")

    def shape(self, spot: float) -> Shape:
        return Shape((Kink(spot, 0, 1),), in_logs=True)

    def legs(self) -> list[Leg]:
        return [Leg(1, LogPrice("maximum"))]

    def value(self, path: PathSummary) -> Array:
        return path.log_maximum
