"""A model and a payoff, as a scheme sees them: the model's views, and the payoff's observables and bounds."""

import math
from collections.abc import Callable, Hashable
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, cast, get_args

import numpy as np

from levyexp.bounds.rare_paths import rare_variance
from levyexp.models.base import Model
from levyexp.models.coefficients import Coefficients
from levyexp.models.gbm import GBM
from levyexp.models.jumps import rarest_rate
from levyexp.models.measures import CompoundPoisson, JumpMeasure
from levyexp.models.tails import SIDES, Side, Tail
from levyexp.models.user_views import views_of
from levyexp.models.views import Asset, DrivenEquation, Equation, Levy
from levyexp.payoffs.base import Constant, Payoff, declared
from levyexp.payoffs.bounds import PayoffBounds
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.legs import Leg
from levyexp.payoffs.observables import Corridor, Extremum, Observed
from levyexp.payoffs.probing import bounds_of, observed_by
from levyexp.payoffs.shape import Growth
from levyexp.payoffs.summary import Array, PathSummary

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
    def observed(self) -> Observed:
        return observed_by(self.payoff)

    @cached_property
    def bounds(self) -> PayoffBounds:
        return bounds_of(self.payoff, self.observed, self.model.spots)

    @cached_property
    def dates(self) -> Dates | None:
        return Dates.of(self.observed.dates, self.maturity) if self.observed.dates else None

    @cached_property
    def growth(self) -> dict[Side, Growth]:
        return {side: self.bounds.growth(side) for side in SIDES}

    @property
    def legs(self) -> list[Leg]:
        """The standard claims that the payoff is known to be a sum of."""
        return contract.legs() if (contract := declared(self.payoff)) else []

    @property
    def has_continuous_extremum(self) -> bool:
        """Whether the payoff depends on the highest or lowest price at any time, and not only on dates."""
        return not self.dates and bool(self.observed.find(Extremum) or self.observed.find(Corridor))

    @property
    def can_be_conditioned(self) -> bool:
        """Whether paths may be drawn given survival."""
        lower, upper = self.barrier_moves
        return self.purpose != "inspection" and self.bounds.takes_surviving_paths and lower < 0 < upper < math.inf

    @property
    def wants_smooth_paths(self) -> bool:
        """Whether a scheme must take care that paths move smoothly with the parameters. Under GBM they always do."""
        return self.purpose == "smoothness" and self.offers("levy") and not isinstance(self.model, GBM)

    @cached_property
    def paths_key(self) -> Hashable:
        """Under one model, payoffs with the same key can read the same paths, as a strip of strikes does."""
        if isinstance(self.payoff, Constant):
            return self.maturity
        bounds, needs, of_barrier = self.bounds, replace(self.observed.needs, threshold=None), None
        if bounds.has_barrier:
            of_barrier = self.can_be_conditioned, bounds.is_knock_in, bounds.takes_probability("survival")
        of_threshold = bounds.has_threshold and bounds.takes_probability("above_threshold")
        return self.maturity, needs, of_barrier, of_threshold, bounds.is_declared

    @property
    def paths_scale_with_spot(self) -> bool:
        """Whether another spot only multiplies each path by a constant, so that `own_summary` can serve it."""
        return self.offers("levy") and not self.observed.barriers

    def own_summary(self, path: PathSummary, is_shared: bool) -> PathSummary:
        """Paths that were drawn for a problem with the same `paths_key`, as this payoff is to read them."""
        if is_shared and not self.bounds.is_declared:
            path = deepcopy(path)  # a user's payoff may write into the arrays
        if (path.spot, path.needs.threshold) == (self.spot, self.observed.threshold):
            return path
        return path.for_reader(self.spot, self.observed.needs)

    def columns(self, path: PathSummary) -> dict[str, Array]:
        """The arrays that these paths hold, by name. They are copies, as a user's payoff may write into them."""
        columns = {name: np.array(getattr(path, name)) for name in self.observed.quantities_in(path)}
        if len(self.model.spots) > 1:
            columns |= {f"component_{number}": row.copy() for number, row in enumerate(path.components)}
        return columns

    @property
    def barrier_moves(self) -> tuple[float, float]:
        """The values of direction·X between which a path survives. They are infinite where there is no barrier."""
        moves = [self.direction * math.log(price / self.spot) for price in self.observed.barriers if price > 0]
        return moves[0] if len(moves) == 2 else -math.inf, moves[-1] if moves else math.inf

    @property
    def direction(self) -> float:
        return self.observed.direction

    @property
    def discount(self) -> float:
        return math.exp(-self.model.rate * self.maturity)

    @property
    def default_epsilon(self) -> float:
        """The accuracy to approximate to where a config asks for none, as in a convergence study alone."""
        return 1e-4 * (self.bounds.unit or 1)

    @property
    def rarest_jumps(self) -> float:
        """How many jumps of the rarest kind a path is expected to have; infinite if there is no such kind."""
        sources = [source for view in get_args(View) if self.offers(view) for source in self.jump_measure(view).sources]
        return min(map(rarest_rate, sources), default=math.inf) * self.maturity

    def rare_variance(self, asset: Asset | None, discount: float) -> Callable[[float], float]:
        """A function of the number of samples: the part of the payoff's variance that they miss, under this law."""
        return rare_variance(None if self.model.is_deterministic else asset, self.bounds, discount)

    def heavy_tail(self, moment: int) -> Tail | None:
        """The tail that makes this moment of the payoff infinite, if one does."""
        for side, growth in self.growth.items():
            if not (tail := self.model.tail(side)).has_moment(moment * growth.exponent, moment * growth.degree):
                return tail
        return None
