"""A payoff is a plain NumPy function of a path summary."""

from abc import abstractmethod
from typing import Annotated, Literal, NamedTuple

import numpy as np

from levyexp.component import Component
from levyexp.payoffs.legs import Cash, Leg
from levyexp.payoffs.shape import BOUNDED, Growth, Kink, Shape
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.spelling import AnyCase, NonNegative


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
        """Where the spot already decides part of the outcome."""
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


class Option(Contract):
    type: Annotated[Literal["call", "put"], AnyCase] = "call"
    """Call or put."""

    def intrinsic(self, price: Array, strike: float | Array) -> Array:
        gain = price - strike if self.type == "call" else strike - price
        return np.maximum(gain, 0, out=gain)

    def kink(self, strike: float) -> Kink:
        return Kink(strike, 0, 1) if self.type == "call" else Kink(strike, -1, 0)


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
