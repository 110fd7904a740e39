"""A payoff is a plain NumPy function of a path summary."""

from abc import abstractmethod
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from levyexp.component import Component, is_built_in
from levyexp.payoffs.dates import Dates, GivenDates, check_dates, parse_dates
from levyexp.payoffs.legs import Cash, Leg
from levyexp.payoffs.shape import BOUNDED, Growth, Kink, Shape
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.text.spelling import AnyCase, NonNegative, fold, shown


class Settled(NamedTuple):
    """A simpler payoff with the same value, and why."""

    payoff: "Payoff"
    note: str


class Payoff(Component):
    # Users derive from this class, so it must gain no member: one could collide with a parameter of theirs.

    maturity: NonNegative = 1.0
    """The time of payment, in years. At 0 it pays at the spot."""

    @abstractmethod
    def value(self, path: PathSummary) -> Array:
        """What each path pays at maturity, before discounting."""

    def needs(self) -> Needs:
        return Needs()

    def growth(self, side: Literal["up", "down"]) -> Growth:
        """For a payoff that is no `Contract`: overriding this replaces the growth that trying it would find."""
        return BOUNDED

    def settled(self, spot: float) -> Settled | None:
        """A simpler payoff with the same value, where the spot already decides part of the outcome; or None."""
        return None

    def index(self, mean: float) -> tuple[str, float] | None:
        """The name and value of a figure that is customarily quoted in place of the mean."""
        return None


class Contract(Payoff):
    """A payoff that declares itself, as every built-in one does. Any other is tried on made-up paths."""

    @abstractmethod
    def shape(self, spot: float) -> Shape: ...

    def legs(self) -> list[Leg]:
        """Standard claims that together have its value. With none, it has no reference."""
        return []

    def check_spot(self, spot: float) -> None:
        """Raises `BadKeyError` if a key contradicts the price at time 0."""


def declared(payoff: Payoff) -> Contract | None:
    """The payoff, if it declares itself. A user's subclass of a built-in one may pay something else, and does not."""
    is_believed = is_built_in(payoff) or "shape" in vars(type(payoff))
    return payoff if isinstance(payoff, Contract) and is_believed else None


class Dated(Contract):
    dates: Annotated[GivenDates | None, PlainValidator(parse_dates)] = None
    """When the price is read: N equally spaced dates with the last at maturity, or a list of times in years. Left out,
    it is read continuously."""

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        if self.dates:
            check_dates(self.dates, self.maturity, "dates")
        return self

    @property
    def timetable(self) -> Dates | None:
        return Dates.of(self.dates, self.maturity) if self.dates else None

    @property
    def watches_maturity(self) -> bool:
        return not isinstance(self.dates, tuple) or Dates.of(self.dates[-1:], self.maturity).has_maturity


def is_floating(strike: Any) -> bool:
    """Whether the strike is the word `floating`. Raises `ValueError` for any other word."""
    if not (isinstance(strike, str) and strike.strip().isalpha()):
        return False
    if fold(strike) != "floating":
        raise ValueError(f"expected a number or the word floating, not {shown(strike)}")
    return True


class Option(Contract):
    type: Annotated[Literal["call", "put"], AnyCase] = "call"
    """Call or put."""

    def intrinsic(self, price: Array, strike: float | Array) -> Array:
        gain = price - strike if self.type == "call" else strike - price
        return np.maximum(gain, np.zeros_like(gain), out=gain)  # NumPy's loop against a scalar is not vectorised

    def kink(self, strike: float) -> Kink:
        return Kink(strike, 0, 1) if self.type == "call" else Kink(strike, -1, 0)

    def floating_shape(self, spot: float, strike: float) -> Shape:
        """The shape under a floating strike that starts at `strike`. A put pays for a rise too, if it is reversed."""
        is_put = self.type == "put"
        return Shape(
            (Kink(strike, -1 if is_put else 0, 1),), unit=spot, has_floating_strike=True, rise_must_reverse=is_put
        )


class Constant(Contract):
    """A sure amount: what some payoffs reduce to."""

    name = "constant"
    amount: float
    all_components: bool = False

    def needs(self) -> Needs:
        return Needs(all_components=self.all_components)

    def shape(self, spot: float) -> Shape:
        return Shape()

    def legs(self) -> list[Leg]:
        return [Leg(self.amount, Cash())]

    def value(self, path: PathSummary) -> Array:
        return np.full_like(path.terminal, self.amount)
