"""What a contract declares of itself: its kinks, its steps, its barriers and its unit."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from levyexp.payoffs.summary import Array

Direction = Literal["up", "down"]


class Growth(NamedTuple):
    """After one large jump of X by x, the payoff is of order exp(exponent·|x|)·|x|^degree."""

    exponent: float = 0
    degree: float = 0


BOUNDED = Growth()


class Kink(NamedTuple):
    """A term that is 0 at this price, with one slope to the left of it and one to the right."""

    price: float
    left: float
    right: float


class Step(NamedTuple):
    """A term that is 0 up to this price, and `height` beyond."""

    price: float
    height: float


class Knock(NamedTuple):
    """A knock-out pays only the rebate once either barrier is reached, and a knock-in only the rebate until then."""

    lower: float
    upper: float
    """An infinite one is no barrier."""
    kind: Literal["in", "out"]
    rebate: float = 0.0
    watches_maturity: bool = True
    """If not, a path can end beyond a barrier without a hit."""

    def caps(self, side: Direction) -> bool:
        return (
            self.kind == "out" and self.watches_maturity and math.isfinite(self.upper if side == "up" else self.lower)
        )


@dataclass(frozen=True)
class Shape:
    """The payoff, up to a constant, of a path that makes one large move from the spot to a price.

    It is the sum of the kinks and the steps. For a European call that is `Shape((Kink(strike, 0, 1),))`.
    """

    kinks: tuple[Kink, ...] = ()
    steps: tuple[Step, ...] = ()
    log_steps: tuple[Step, ...] = ()
    """Steps whose place is given as a log return, since no float may hold its price."""
    knock: Knock | None = None
    unit: float = 1.0
    """The natural size of a payment, such as the spot."""
    in_logs: bool = False
    """The kinks' slopes are for a unit of the log price."""
    power: int = 1
    """The sum is raised to this."""
    share: float = 1.0
    """How much of the move the payoff sees: half, for an arithmetic average."""
    has_floating_strike: bool = False
    rise_must_reverse: bool = False
    """A rise pays only as far as the price then falls back, as under a floating lookback put."""
    steps_in_time: bool = False
    """The payoff also depends on whether something happened before a given time."""

    def outlines(self, spot: float, prices: Array, overshoot: float, share: float) -> list[Array]:
        """`PayoffBounds.outlines`, for a payoff that sees this share of the move."""
        of_rise = 1 - 1 / overshoot if self.rise_must_reverse else 1.0
        seen = (1 - share) * spot + share * prices
        paid = np.zeros(len(prices))
        for step in self.steps:
            paid += np.where(seen > step.price, step.height, 0)
        for step in self.log_steps:
            paid += np.where(np.log(seen / spot) > step.price, step.height, 0)
        for kink in self.kinks:
            distance = np.log(seen / kink.price) if self.in_logs else seen - kink.price
            slope = np.where(distance > 0, of_rise * kink.right, kink.left)
            paid += np.where(slope == 0, 0.0, distance) * slope
        paid **= self.power
        if self.knock is None:
            return [paid]
        lower, upper, kind, rebate, _ = self.knock
        is_alive = ((prices > lower) & (prices < upper)) == (kind == "out")
        rows = [np.where(is_alive, paid, rebate)]
        # A path that ends short of a barrier may have been there and come back, and one beyond it may not be seen.
        return [*rows, paid] if kind == "in" or not self.knock.watches_maturity else rows
