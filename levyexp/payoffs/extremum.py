"""Payoffs of the running maximum or minimum."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from levyexp.errors import BadKeyError
from levyexp.payoffs.base import Contract, Dated, Option, is_floating
from levyexp.payoffs.legs import Cash, Leg, LogPrice, Price, SquaredDrawdown, Vanilla
from levyexp.payoffs.shape import Kink, Shape
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.text.spelling import NonNegative, Number, parse_number


class Lookback(Option, Dated):
    """With a strike, a call on max S or a put on min S. With none, S_T − min S (call) or max S − S_T (put)."""

    name = "lookback"
    strike: Annotated[NonNegative | None, BeforeValidator(lambda given: None if is_floating(given) else given)] = None
    """The fixed strike. For a floating one, write `floating` or leave it out."""
    extremum_so_far: NonNegative | None = None
    """For a contract that has already begun: the maximum or minimum up to now, whichever it pays on."""

    @property
    def _extremum(self) -> Literal["maximum", "minimum"]:
        return "maximum" if (self.type == "call") == (self.strike is not None) else "minimum"

    def _further(self, first: Any, second: float | None) -> Any:
        """The one that is further in the extremum's direction."""
        return first if second is None else (np.maximum if self._extremum == "maximum" else np.minimum)(first, second)

    def check_spot(self, spot: float) -> None:
        if self.extremum_so_far is not None and self._further(spot, self.extremum_so_far) != self.extremum_so_far:
            kind = "floating" if self.strike is None else "fixed"
            side = "least" if self._extremum == "maximum" else "most"
            raise BadKeyError(
                ("payoff", "extremum_so_far"),
                f"a {kind} {self.type} pays on the {self._extremum}, so this must be at {side} the spot {spot:g}, "
                f"not {self.extremum_so_far:g}",
            )

    def needs(self) -> Needs:
        if self.strike is None and isinstance(self.dates, tuple) and not self.watches_maturity:
            # To pay no less than 0 is the same as to watch the maturity too.
            return Needs(extremum=self._extremum, dates=(*self.dates, self.maturity))
        return Needs(extremum=self._extremum, dates=self.dates)

    def shape(self, spot: float) -> Shape:
        start = self._further(spot, self.extremum_so_far)
        if self.strike is None:
            return self.floating_shape(spot, start)
        return Shape((self.kink(self._further(start, self.strike)),), unit=spot)

    def legs(self) -> list[Leg]:
        sign = 1 if self._extremum == "maximum" else -1
        fixed = [level for level in (self.extremum_so_far, self.strike) if level is not None]
        if not fixed:
            return [Leg(sign, Price(self._extremum)), Leg(-sign, Price("terminal"))]
        # The extremum, but no nearer than a level, is that level and an option that is struck there.
        level = float(self._further(fixed[0], fixed[-1]))
        strike = Leg(-sign, Price("terminal")) if self.strike is None else Leg(-sign * self.strike, Cash())
        return [Leg(sign * level, Cash()), strike, Leg(1, Vanilla(sign > 0, level, on="extremum"))]

    def value(self, path: PathSummary) -> Array:
        extremum = self._further(getattr(path, self._extremum), self.extremum_so_far)
        if self.strike is None:
            return self.intrinsic(path.terminal, extremum)
        return self.intrinsic(extremum, self.strike)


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
