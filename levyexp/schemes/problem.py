"""A model and a payoff, as a scheme sees them: the model's views, and the payoff's needs and shape."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, cast, get_args

from levyexp.models.base import Model
from levyexp.models.coefficients import Coefficients
from levyexp.models.gbm import GBM
from levyexp.models.jumps import rarest_rate
from levyexp.models.measures import CompoundPoisson, JumpMeasure
from levyexp.models.tails import SIDES, Side, Tail
from levyexp.models.user_views import views_of
from levyexp.models.views import Asset, DrivenEquation, Equation, Levy
from levyexp.payoffs.base import Constant, Payoff
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.inferred import needs_of
from levyexp.payoffs.shape import Growth, Shape
from levyexp.payoffs.summary import Needs
from levyexp.payoffs.tried import TriedShape, shape_of

View = Literal["levy", "equation", "driven_equation"]
# What the paths are for, besides a price at the least cost: to move smoothly with the parameters, or to be looked at.
Purpose = Literal["price", "smoothness", "inspection"]


class Problem:
    """A model and a payoff, whose declarations are worked out once.

    Make a new one for each run, as a user's methods may read a changed global.
    """

    def __init__(self, model: Model, payoff: Payoff, purpose: Purpose = "price") -> None:
        self.model = model
        self.payoff = payoff
        self.purpose = purpose
        self.maturity = payoff.maturity
        self.spot = model.spots[0]
        self._views = views_of(model)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.model, self.payoff, self.purpose)

    def offers(self, view: View) -> bool:
        return getattr(self, view) is not None

    # A scheme is handed only problems that offer its view, so these three are typed as if they were always there.

    @cached_property
    def levy(self) -> Levy:
        return cast(Levy, self._views.levy())

    @cached_property
    def equation(self) -> Equation:
        return cast(Equation, self._views.equation())

    @cached_property
    def driven_equation(self) -> DrivenEquation:
        return cast(DrivenEquation, self._views.driven_equation())

    @property
    def coefficients(self) -> Coefficients | None:
        """Those of a user's equation."""
        equation = self.equation if self.offers("equation") else self.driven_equation
        return equation.coefficients if equation else None

    def jump_measure(self, view: View) -> JumpMeasure:
        """The jumps that a scheme which reads this view has to draw."""
        if view == "equation":
            return CompoundPoisson(self.equation.sources)
        return (self.levy if view == "levy" else self.driven_equation.driver).jumps

    @cached_property
    def widest_price(self) -> Asset | None:
        return self._views.widest_price(self.maturity)

    @cached_property
    def needs(self) -> Needs:
        return needs_of(self.payoff)

    @cached_property
    def dates(self) -> Dates | None:
        return Dates.of(self.needs.dates, self.maturity) if self.needs.dates else None

    @cached_property
    def shape(self) -> Shape | TriedShape:
        return shape_of(self.payoff, self.model.spots)

    @cached_property
    def growth(self) -> dict[Side, Growth]:
        return {side: self.shape.growth(side) for side in SIDES}

    @property
    def is_rough(self) -> bool:
        """Whether the payoff may be discontinuous."""
        return self.shape.is_discontinuous or not self.shape.is_declared

    @property
    def can_be_conditioned(self) -> bool:
        """Whether paths may be drawn given survival. A contract says which terminal price goes with survival."""
        lower, upper = self.barrier_moves
        if self.purpose == "inspection":
            return False
        if isinstance(self.shape, Shape) and not self.shape.kinks and self.dates and self.dates.count == 1:
            return False  # a touch on one date would have nothing random left
        return (self.needs.vanishes_on_hit or self.shape.is_declared) and lower < 0 < upper < math.inf

    @property
    def wants_smooth_paths(self) -> bool:
        """Whether a scheme must take care that paths move smoothly with the parameters. Under GBM they always do."""
        return self.purpose == "smoothness" and self.offers("levy") and not isinstance(self.model, GBM)

    @property
    def is_knock_in(self) -> bool:
        """A knock-in is the European less the knock-out, so a path that is drawn given survival needs a free twin."""
        return isinstance(self.shape, Shape) and self.shape.knock is not None and self.shape.knock.kind == "in"

    @cached_property
    def paths_key(self) -> Hashable:
        """Under one model, payoffs with the same key can read the same paths, as a strip of strikes does."""
        needs, shape = self.needs, self.shape
        if isinstance(self.payoff, Constant):
            return self.maturity
        of_barrier = needs.barriers and (self.can_be_conditioned, self.is_knock_in, shape.takes_probability("survival"))
        of_threshold = needs.threshold is not None and shape.takes_probability("above_threshold")
        return self.maturity, replace(needs, threshold=None), of_barrier, of_threshold, shape.is_declared

    @property
    def barrier_moves(self) -> tuple[float, float]:
        """The values of direction·X between which a path survives. They are infinite where there is no barrier."""
        moves = [self.direction * math.log(price / self.spot) for price in self.needs.barriers if price > 0]
        return moves[0] if len(moves) == 2 else -math.inf, moves[-1] if moves else math.inf

    @property
    def direction(self) -> float:
        """Kernels follow a maximum. With −1 it is that of −X, which gives the minimum of X."""
        return -1.0 if self.needs.extremum == "minimum" else 1.0

    @property
    def discount(self) -> float:
        return math.exp(-self.model.rate * self.maturity)

    @property
    def default_epsilon(self) -> float:
        """The accuracy to approximate to where a config asks for none, as in a convergence study alone."""
        return 1e-4 * (self.shape.unit or 1)

    @property
    def rarest_jumps(self) -> float:
        """How many jumps of the rarest kind a path is expected to have; infinite if there is no such kind."""
        sources = [source for view in get_args(View) if self.offers(view) for source in self.jump_measure(view).sources]
        return min(map(rarest_rate, sources), default=math.inf) * self.maturity

    def heavy_tail(self, moment: int) -> Tail | None:
        """The tail that makes this moment of the payoff infinite, if one does."""
        for side, growth in self.growth.items():
            if not (tail := self.model.tail(side)).has_moment(moment * growth.exponent, moment * growth.degree):
                return tail
        return None
