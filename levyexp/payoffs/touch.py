"""Cash that depends only on whether a level was reached."""

from dataclasses import replace
from typing import Annotated, Literal

from levyexp.payoffs.base import Constant, Contract, Dated, Settled
from levyexp.payoffs.legs import Cash, Fall, Leg, Touch
from levyexp.payoffs.shape import Shape, Step
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.text.spelling import AnyCase, NonNegative, Positive

PaidAt = Annotated[Literal["hit", "maturity"], AnyCase]


class Monitored(Dated):
    barrier: Positive
    """The barrier, as a price."""
    direction: Annotated[Literal["up", "down"], AnyCase]
    """Whether the price reaches the barrier by rising or by falling."""

    def needs(self) -> Needs:
        return Needs(
            extremum="maximum" if self.direction == "up" else "minimum", barrier=self.barrier, dates=self.dates
        )

    def reached_at_start(self, spot: float) -> str | None:
        if spot < self.barrier if self.direction == "up" else spot > self.barrier:
            return None
        return f"the spot {spot:g} has already reached the {self.direction} barrier {self.barrier:g}"

    def step_shape(self, gain_on_hit: float) -> Shape:
        height = gain_on_hit if self.direction == "up" else -gain_on_hit
        return Shape(steps=(Step(self.barrier, height),), unit=abs(height))


class OneTouch(Monitored):
    """Cash if the barrier was reached. With the defaults and at rate 0, it is the probability of that."""

    name = "one_touch"
    example = "barrier: 1.2, direction: up"
    cash: Positive = 1.0
    """The amount paid."""
    paid_at: PaidAt = "maturity"
    """At `maturity`, or at the `hit`."""

    def needs(self) -> Needs:
        return replace(super().needs(), cash_at_hit=self.paid_at == "hit")

    def settled(self, spot: float) -> Settled | None:
        if not (reason := self.reached_at_start(spot)):
            return None
        time, when = (0, "now") if self.paid_at == "hit" else (self.maturity, "at maturity")
        return Settled(Constant(amount=self.cash, maturity=time), f"{reason}, so it pays {self.cash:g} {when}")

    def shape(self, spot: float) -> Shape:
        return self.step_shape(self.cash)

    def legs(self) -> list[Leg]:
        return [Leg(self.cash, Touch(self.barrier, at_hit=self.paid_at == "hit"))]

    def value(self, path: PathSummary) -> Array:
        return self.cash * (path.cash_at_hit if self.paid_at == "hit" else 1 - path.survival)


class NoTouch(Monitored):
    """Cash at maturity if the barrier was not reached."""

    name = "no_touch"
    example = "barrier: 1.2, direction: up"
    cash: Positive = 1.0
    """The amount paid."""

    def settled(self, spot: float) -> Settled | None:
        reason = self.reached_at_start(spot)
        return Settled(Constant(amount=0, maturity=self.maturity), f"{reason}, so it is worth 0") if reason else None

    def shape(self, spot: float) -> Shape:
        return self.step_shape(-self.cash)

    def legs(self) -> list[Leg]:
        return [Leg(self.cash, Cash()), Leg(-self.cash, Touch(self.barrier))]

    def value(self, path: PathSummary) -> Array:
        return self.cash * path.survival


class Ruin(Contract):
    """1 if capital + X_t < 0 at some time up to maturity: at rate 0, the probability of ruin.

    X is an insurer's premiums less its claims, in any unit of money. The model must be given its drift.
    """

    name = "ruin"
    example = "capital: 0.2"
    capital: NonNegative
    """The reserve at time 0, in the units of X."""

    def needs(self) -> Needs:
        # Not a barrier, as exp(−capital) may be too small a price for a float.
        return Needs(extremum="minimum", logarithms=True)

    def shape(self, spot: float) -> Shape:
        return Shape(log_steps=(Step(-self.capital, -1),))

    def legs(self) -> list[Leg]:
        return [Leg(1, Fall(self.capital))]

    def value(self, path: PathSummary) -> Array:
        return (path.log_minimum < -self.capital).astype(float)
