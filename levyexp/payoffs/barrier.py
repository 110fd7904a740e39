"""European options that one barrier, or either of two, knocks in or out."""

import math
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import model_validator

from levyexp.errors import BadKeyError
from levyexp.payoffs.base import Constant, Dated, Option, Settled
from levyexp.payoffs.legs import Cash, DoubleKnockOut, KnockOut, Leg, Touch
from levyexp.payoffs.shape import Knock, Shape
from levyexp.payoffs.summary import Array, Needs, PathSummary
from levyexp.payoffs.terminal import European
from levyexp.payoffs.touch import Monitored, OneTouch, PaidAt
from levyexp.text.spelling import AnyCase, NonNegative, Positive


class KnockOption(Option, Dated):
    strike: NonNegative
    """The strike price."""
    knock: Annotated[Literal["in", "out"], AnyCase]
    """Whether reaching the barrier starts the option or ends it."""

    @property
    def european(self) -> European:
        return European(type=self.type, strike=self.strike, maturity=self.maturity)

    def knocked_shape(self, spot: float, lower: float, upper: float, rebate: float = 0.0) -> Shape:
        knock = Knock(lower, upper, self.knock, rebate, self.watches_maturity)
        return Shape((self.kink(self.strike),), knock=knock, unit=spot)

    def why_never_alive(self, lower: float, upper: float) -> str | None:
        is_beyond = self.strike >= upper if self.type == "call" else self.strike <= lower
        reason = "the price cannot end in the money without reaching the barrier"
        return reason if is_beyond and self.watches_maturity else None

    def as_if_hit(self, reason: str) -> Settled:
        """What the option becomes once a barrier is reached, leaving out any rebate."""
        if self.knock == "out":
            return Settled(Constant(amount=0, maturity=self.maturity), f"{reason}, so the option is worth 0")
        return Settled(self.european, f"{reason}, so this is a European {self.type}")

    def by_parity(self, out: KnockOut | DoubleKnockOut) -> list[Leg]:
        return [Leg(1, out)] if self.knock == "out" else [*self.european.legs(), Leg(-1, out)]

    def value(self, path: PathSummary) -> Array:
        knock_out = self.intrinsic(path.surviving_terminal, self.strike)
        knock_out *= path.survival
        return knock_out if self.knock == "out" else self.intrinsic(path.terminal, self.strike) - knock_out


class Barrier(Monitored, KnockOption):
    """A European option that a barrier knocks in or out."""

    name = "barrier"
    example = "strike: 0.8, barrier: 0.9, direction: down, knock: out"
    rebate: NonNegative = 0.0
    """Cash for a knock-out that is knocked out, or for a knock-in that is never knocked in."""
    rebate_at: PaidAt | None = None
    """When a knock-out pays its rebate: at the `hit`, which is the default, or at `maturity`, as a knock-in does."""

    @model_validator(mode="after")
    def _check_rebate(self) -> Self:
        if self.knock == "in" and self.rebate_at == "hit":
            raise BadKeyError(
                "rebate_at", "a knock-in pays its rebate at maturity, if there was no hit: remove this key"
            )
        return self

    @property
    def _rebate_on_hit(self) -> OneTouch | None:
        if self.knock == "in" or not self.rebate:
            return None
        terms = {key: getattr(self, key) for key in Monitored.model_fields}
        return OneTouch.model_construct(**terms, cash=self.rebate, paid_at=self.rebate_at or "hit")

    @property
    def _bounds(self) -> tuple[float, float]:
        return (-math.inf, self.barrier) if self.direction == "up" else (self.barrier, math.inf)

    def needs(self) -> Needs:
        if touch := self._rebate_on_hit:
            return touch.needs()
        return replace(super().needs(), vanishes_on_hit=self.knock == "out")

    def shape(self, spot: float) -> Shape:
        return self.knocked_shape(spot, *self._bounds, self.rebate)

    def settled(self, spot: float) -> Settled | None:
        reached, touch = self.reached_at_start(spot), self._rebate_on_hit
        if not (reason := reached or self.why_never_alive(*self._bounds)):
            return None
        if touch:
            return touch.settled(spot) or Settled(touch, f"{reason}, so only the rebate is left")
        return self.as_if_hit(reason) if reached or not self.rebate else None

    def legs(self) -> list[Leg]:
        option = self.by_parity(KnockOut(self.type == "call", self.strike, self.barrier))
        if touch := self._rebate_on_hit:
            return option + touch.legs()
        return [*option, Leg(self.rebate, Cash()), Leg(-self.rebate, Touch(self.barrier))] if self.rebate else option

    def value(self, path: PathSummary) -> Array:
        paid = super().value(path)
        if touch := self._rebate_on_hit:
            paid += touch.value(path)
        elif self.rebate:
            paid += self.rebate * path.survival
        return paid


class DoubleBarrier(KnockOption):
    """A European option that either of two barriers knocks in or out."""

    name = "double_barrier"
    example = "strike: 0.9, lower: 0.7, upper: 1.5, knock: out"
    lower: Positive
    """The barrier below the spot."""
    upper: Positive
    """The barrier above the spot."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.lower >= self.upper:
            raise BadKeyError(
                "lower", f"{self.lower:g} is not below upper, which is {self.upper:g}: change one of them"
            )
        return self

    def needs(self) -> Needs:
        return Needs(corridor=(self.lower, self.upper), dates=self.dates)

    def shape(self, spot: float) -> Shape:
        return self.knocked_shape(spot, self.lower, self.upper)

    def settled(self, spot: float) -> Settled | None:
        if not self.lower < spot < self.upper:
            return self.as_if_hit(f"the spot {spot:g} is not between the barriers {self.lower:g} and {self.upper:g}")
        reason = self.why_never_alive(self.lower, self.upper)
        return self.as_if_hit(reason) if reason else None

    def legs(self) -> list[Leg]:
        return self.by_parity(DoubleKnockOut(self.type == "call", self.strike, self.lower, self.upper))
