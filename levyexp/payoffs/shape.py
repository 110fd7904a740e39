"""What a payoff looks like: its kinks and steps, how it grows, and its unit.

Schemes read their rates and their error bounds from this, so that none has to find it out by trying the payoff.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from levyexp.payoffs.summary import Array

Direction = Literal["up", "down"]
Event = Literal["survival", "above_threshold"]

_HIGHEST_PRICE = 1e300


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


class Bends(NamedTuple):
    """At each of some prices, the change of slope and the size of any step."""

    prices: Array
    kinks: Array
    steps: Array
    slope_at_spot: float
    final_slope: float


@dataclass(frozen=True)
class Shape:
    """The payoff, up to a constant, of a path that makes one large move from the spot to a price.

    It is the sum of the kinks and the steps. For a European call that is `Shape((Kink(strike, 0, 1),))`.
    """

    is_declared: ClassVar[bool] = True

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

    @property
    def is_discontinuous(self) -> bool:
        return bool(self.steps or self.log_steps or self.knock or self.steps_in_time)

    def growth(self, side: Direction) -> Growth:
        slope = sum(kink.right if side == "up" else kink.left for kink in self.kinks)
        if not slope or (self.knock and self.knock.caps(side)):
            return BOUNDED
        if self.in_logs:
            return Growth(degree=self.power)
        return Growth(exponent=self.power) if side == "up" else BOUNDED

    def takes_probability(self, event: Event) -> bool:
        """Whether a scheme may give the event's conditional probability in place of 0 or 1."""
        return True

    def outlines(self, spot: float, prices: Array, overshoot: float) -> list[Array]:
        """What paths that move to these prices pay, with a row for each thing that they may have done on the way.

        `overshoot` is the factor by which the price typically comes back from an extremum.
        """
        of_rise = 1 - 1 / overshoot if self.rise_must_reverse else 1.0
        seen = (1 - self.share) * spot + self.share * prices
        paid = np.zeros(len(prices))
        for step in self.steps:
            paid += step.height * (seen > step.price)
        for step in self.log_steps:
            paid += step.height * (np.log(seen / spot) > step.price)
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

    def span(self, spot: float, low: float, high: float) -> float:
        """The most by which two payments can differ, among paths that stay between these prices."""
        if (high == math.inf and any(self.growth("up"))) or (low <= 0 and any(self.growth("down"))):
            return math.inf
        marks = [low, high, *(self.knock[:2] if self.knock else ()), *(each[0] for each in self.kinks + self.steps)]
        with np.errstate(all="ignore"):
            prices = np.clip(np.outer(marks, [1 - 1e-12, 1, 1 + 1e-12]).ravel(), low, min(high, _HIGHEST_PRICE))
            paid = replace(self, share=1.0).outlines(spot, prices, math.inf)
            return float(np.nan_to_num(np.ptp(paid), nan=math.inf, posinf=math.inf))

    def bends(self, spot: float, grid: Array, weigh: Callable[[Array], Array]) -> Bends:
        """For a payoff of a terminal or average price. `grid` and `weigh` serve only a shape that must be searched."""
        rows = [(price, (right - left) / (price if self.in_logs else 1), 0.0) for price, left, right in self.kinks]
        rows += [(price, 0.0, abs(height)) for price, height in self.steps]
        prices, kinks, steps = np.reshape(rows, (-1, 3)).T
        if self.in_logs:  # a straight line in the log price does not depend on the mean price
            return Bends(prices, kinks, steps, 0.0, 0.0)
        at_spot = sum(kink.right if spot >= kink.price else kink.left for kink in self.kinks)
        return Bends(prices, kinks, steps, at_spot, sum(kink.right for kink in self.kinks))
