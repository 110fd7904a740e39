"""A payoff is a plain NumPy function of a path summary."""

from abc import abstractmethod
from typing import Annotated, Literal, NamedTuple

import numpy as np

from levyexp.component import Component
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.spelling import AnyCase, NonNegative


class Growth(NamedTuple):
    """After one large jump of X by x, the payoff is of order exp(exponent·|x|)·|x|^degree."""

    exponent: float = 0
    degree: float = 0


BOUNDED = Growth()
LIKE_PRICE = Growth(exponent=1)
LIKE_LOG = Growth(degree=1)


class Settled(NamedTuple):
    """A simpler payoff with the same value, and why."""

    payoff: "Payoff"
    note: str


class Payoff(Component):
    maturity: NonNegative = 1.0
    """The time of payment, in years. At 0 it pays at the spot."""

    @abstractmethod
    def value(self, path: PathSummary) -> Array:
        """What each path pays at maturity, before discounting."""

    def needs(self) -> Needs:
        return Needs()

    def growth(self, side: Literal["up", "down"]) -> Growth:
        """Decides whether the mean and the variance exist under a model with heavy tails."""
        return BOUNDED

    def settled(self, spot: float) -> Settled | None:
        """Where the spot already decides part of the outcome."""
        return None

    def index(self, mean: float) -> tuple[str, float] | None:
        """The name and value of a figure that is customarily quoted in place of the mean."""
        return None


class Option(Payoff):
    type: Annotated[Literal["call", "put"], AnyCase] = "call"
    """Call or put."""

    def intrinsic(self, price: Array, strike: float | Array) -> Array:
        gain = price - strike if self.type == "call" else strike - price
        return np.maximum(gain, 0, out=gain)

    def growth(self, side: Literal["up", "down"]) -> Growth:
        return LIKE_PRICE if (side, self.type) == ("up", "call") else BOUNDED


class Constant(Payoff):
    """A sure amount: what some payoffs reduce to."""

    name = "constant"
    amount: float
    all_components: bool = False

    def needs(self) -> Needs:
        return Needs(all_components=self.all_components)

    def value(self, path: PathSummary) -> Array:
        return np.full_like(path.terminal, self.amount)
