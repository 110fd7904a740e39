"""Payoffs that depend on whether a barrier was reached, monitored continuously."""

from dataclasses import replace
from typing import Annotated, Literal

from levyexp.payoffs.base import Constant, Contract, Option, Settled
from levyexp.payoffs.legs import KnockOut, Leg, Touch
from levyexp.payoffs.shape import Knock, Shape, Step
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.payoffs.terminal import European
from levyexp.spelling import AnyCase, NonNegative, Positive


class Monitored(Contract):
    barrier: Positive
    """The barrier, as a price."""
    direction: Annotated[Literal["up", "down"], AnyCase]
    """Whether the price reaches the barrier by rising or by falling."""

    def needs(self) -> Needs:
        return Needs(extremum="maximum" if self.direction == "up" else "minimum", barrier=self.barrier)

    def reached_at_start(self, spot: float) -> str | None:
        if spot < self.barrier if self.direction == "up" else spot > self.barrier:
            return None
        return f"the spot {spot:g} has already reached the {self.direction} barrier {self.barrier:g}"


class Barrier(Monitored, Option):
    """A European option that a barrier knocks in or out."""

    name = "barrier"
    example = "strike: 0.8, barrier: 0.9, direction: down, knock: out"
    strike: NonNegative
    """The strike price."""
    knock: Annotated[Literal["in", "out"], AnyCase]
    """Whether reaching the barrier starts the option or ends it."""

    def needs(self) -> Needs:
        return replace(super().needs(), vanishes_on_hit=self.knock == "out")

    def shape(self, spot: float) -> Shape:
        return Shape((self.kink(self.strike),), knock=Knock(self.barrier, self.direction, self.knock), unit=spot)

    @property
    def european(self) -> European:
        return European(type=self.type, strike=self.strike, maturity=self.maturity)

    def settled(self, spot: float) -> Settled | None:
        reason = self.reached_at_start(spot)
        beyond = self.strike >= self.barrier if self.direction == "up" else self.strike <= self.barrier
        if reason is None and beyond and (self.type == "call") == (self.direction == "up"):
            reason = "the price cannot end in the money without reaching the barrier"
        if reason is None:
            return None
        if self.knock == "out":
            return Settled(Constant(amount=0, maturity=self.maturity), f"{reason}, so the option is worth 0")
        return Settled(self.european, f"{reason}, so this is a European {self.type}")

    def legs(self) -> list[Leg]:
        out = KnockOut(self.type == "call", self.strike, self.barrier)
        return [Leg(1, out)] if self.knock == "out" else [*self.european.legs(), Leg(-1, out)]

    def value(self, path: PathSummary) -> Array:
        paid = self.intrinsic(path.terminal, self.strike)
        paid *= path.survival if self.knock == "out" else 1 - path.survival
        return paid


class OneTouch(Monitored):
    """1 at maturity if the barrier was reached: at rate 0, a probability of ruin or default."""

    name = "one_touch"
    example = "barrier: 1.2, direction: up"

    def settled(self, spot: float) -> Settled | None:
        reason = self.reached_at_start(spot)
        return Settled(Constant(amount=1, maturity=self.maturity), f"{reason}, so it pays 1") if reason else None

    def shape(self, spot: float) -> Shape:
        return Shape(steps=(Step(self.barrier, 1 if self.direction == "up" else -1),))

    def legs(self) -> list[Leg]:
        return [Leg(1, Touch(self.barrier))]

    def value(self, path: PathSummary) -> Array:
        return 1 - path.survival
