"""Payoffs of the average price."""

from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from levyexp.payoffs.base import Constant, Dated, Option, Settled, is_floating
from levyexp.payoffs.legs import FloatingAverage, Leg, Vanilla
from levyexp.payoffs.shape import Shape
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.text.spelling import AnyCase, parse_number, shown


def _strike(given: Any) -> float | str:
    if is_floating(given):
        return "floating"
    if (strike := parse_number(given)) < 0:
        raise ValueError(f"must be at least 0, not {shown(given)}")
    return strike


class Asian(Option, Dated):
    """A call or put on the average A of the price. A path that is not positive has geometric average 0."""

    name = "asian"
    example = "strike: 1"

    strike: Annotated[float | Literal["floating"], PlainValidator(_strike)]
    """The strike price; or `floating`, for (S_T − A)⁺ as a call and (A − S_T)⁺ as a put."""
    average: Annotated[Literal["arithmetic", "geometric"], AnyCase] = "arithmetic"
    """Arithmetic or geometric."""

    def needs(self) -> Needs:
        return Needs(average=self.average, dates=self.dates)

    def settled(self, spot: float) -> Settled | None:
        dates = self.timetable
        if self.strike == "floating" and dates and dates.share == 1 and dates.has_maturity:
            return Settled(Constant(amount=0, maturity=self.maturity), "the average is S_T, so the option is worth 0")
        return None

    def shape(self, spot: float) -> Shape:
        if self.strike == "floating":
            return self.floating_shape(spot, spot)
        dates = self.timetable
        share = max(float(dates.times.mean()) / self.maturity, 0.5) if dates else 0.5
        return Shape((self.kink(self.strike),), unit=spot, share=share if self.average == "arithmetic" else 1.0)

    def legs(self) -> list[Leg]:
        if self.strike == "floating":
            return [Leg(1, FloatingAverage(self.type == "call", self.average))]
        return [Leg(1, Vanilla(self.type == "call", self.strike, on=self.average))]

    def value(self, path: PathSummary) -> Array:
        if self.strike == "floating":
            return self.intrinsic(path.terminal, path.average)
        return self.intrinsic(path.average, self.strike)
