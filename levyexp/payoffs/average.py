"""Payoffs of the average price."""

from typing import Annotated, Literal

from levyexp.payoffs.base import Option
from levyexp.payoffs.legs import Leg, Vanilla
from levyexp.payoffs.shape import Shape
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.spelling import AnyCase, NonNegative


class Asian(Option):
    """A call or put on the continuous average of the price. A path that is not positive has geometric average 0."""

    name = "asian"
    example = "strike: 1"

    strike: NonNegative
    """The strike price."""
    average: Annotated[Literal["arithmetic", "geometric"], AnyCase] = "arithmetic"
    """Arithmetic or geometric."""

    def needs(self) -> Needs:
        return Needs(average=self.average)

    def shape(self, spot: float) -> Shape:
        return Shape((self.kink(self.strike),), unit=spot, share=0.5 if self.average == "arithmetic" else 1.0)

    def legs(self) -> list[Leg]:
        return [Leg(1, Vanilla(self.type == "call", self.strike, on=self.average))]

    def value(self, path: PathSummary) -> Array:
        return self.intrinsic(path.average, self.strike)
