"""One parameter of a problem, moved: how far it may go, and to which side."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from levyexp.component import spelled_path, value_at, with_values
from levyexp.models.base import Model
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import Array
from levyexp.pricing.greeks.names import Greek
from levyexp.pricing.greeks.scales import (
    ROUNDING,
    WIDEST,
    Bend,
    damped_characteristic,
    distance_to_edge,
    find_bends,
    unit_of_moves,
    widths,
)
from levyexp.schemes.problem import Problem

REACH = 4
"""No stencil goes further than so many steps."""
TRIAL_SHARE = 0.1
"""A scale is tested with the step h = TRIAL_SHARE·scale."""
# Beside an edge, a central difference is tried with so many steps, each a third of the last, before a one-sided one.
_CENTRAL_TRIALS, _MOST_CENTRAL_TRIALS = 3, 10
_NARROWEST = 1e-6
_SHORTEST_SHARE = 1e-10
# The scale of the rate is at most this over the maturity, since the discount factor bends too much beyond that.
_LARGEST_RATE_SCALE = 0.5


class NoGreekError(ValueError):
    """Why a Greek cannot be had. The message is the end of a sentence that starts with the Greek's name."""


class Neighbourhood(NamedTuple):
    """The values of a parameter around its own, over which the price is like a low polynomial."""

    scale: float
    """The change of the parameter over which the price bends."""
    side: int = 0
    """1 or −1 if the parameter may only rise or fall."""
    is_singular: bool = False
    """The price may go like a fractional power of the change."""


class Variation:
    def __init__(self, model: Model, payoff: Payoff, key: str, settle: Callable[[Model, Payoff], Payoff]) -> None:
        """`settle` gives the simpler payoff, if any, that the spot leaves."""
        self.model, self.payoff, self.settle = model, payoff, settle
        self.section, *typed = key.split(".")
        owner = payoff if self.section == "payoff" else model
        try:
            self.path = spelled_path(owner, typed)
        except ValueError as fault:
            raise NoGreekError(f"is the derivative by {key}, which {owner.name} lacks: {fault}") from None
        self.key, self.value = ".".join([self.section, *self.path]), value_at(owner, self.path)
        if not isinstance(self.value, float) and not (self.value == 0 and not isinstance(self.value, bool)):
            found = "is not given: give it a value" if self.value is None else "is not one real number here"
            raise NoGreekError(f"is the derivative by {self.key}, which {found}")
        self.unsettled = Problem(model, payoff)
        self.centre = Problem(model, settle(model, payoff))
        self.at = cache(self._at)

    def _at(self, change: float) -> Problem | None:
        """The problem with the parameter changed by this much; None if it cannot go there."""
        if not change:
            return self.centre
        model, payoff, values = self.model, self.payoff, {self.path: self.value + change}
        try:
            if self.section == "payoff":
                payoff = with_values(payoff, values)
            else:
                model = with_values(model, values)
            problem = Problem(model, self.settle(model, payoff))
        except ValueError:
            return None
        is_wilder = any(problem.heavy_tail(moment) and not self.centre.heavy_tail(moment) for moment in (1, 2))
        return None if is_wilder else problem

    def _is_open(self, change: float) -> bool:
        """Whether the parameter can go there with no corner in the price on the way."""
        if (problem := self.at(change)) is None or type(problem.payoff) is not type(self.centre.payoff):
            return False
        return _quiet_direction(self.centre) is None or _quiet_direction(problem) in (
            None,
            _quiet_direction(self.centre),
        )

    @cached_property
    def _bends(self) -> list[Bend]:
        bends, problem = find_bends(self.unsettled), self.unsettled
        if min(bend.scale for bend in bends) < _NARROWEST * widths(problem).bulk + ROUNDING * unit_of_moves(problem):
            raise NoGreekError(
                "does not exist here, or cannot be resolved: the law has an atom at or beside a kink or step of the "
                "payoff. Add a little sigma, or move that kink or step"
            )
        return bends

    @property
    def log_scale(self) -> float:
        """The move of the log price over which the price bends, away from the edges."""
        return min(bend.scale for bend in self._bends)

    def neighbourhood(self, greek: Greek) -> Neighbourhood:
        if self.key == "model.spot" and self.value > 0:
            return self._around_spot(greek.order)
        if self.key == "payoff.maturity" and (not self.value or self.unsettled.bounds.has_listed_dates):
            fix = "with listed dates: give their number instead" if self.value else "at maturity 0: remove it"
            raise NoGreekError(f"is not defined {fix}")
        return self._around_parameter

    def _around_spot(self, order: int) -> Neighbourhood:
        edge, problem = distance_to_edge(self.unsettled), self.unsettled
        if edge is None:
            raise NoGreekError(
                "cannot be estimated honestly, as the payoff fails on the made-up paths that would show its kinks and "
                "steps near the spot: let it return a number, or NaN, for any prices"
            )
        if edge > ROUNDING:
            return Neighbourhood(self.value * min(self.log_scale, edge, WIDEST))
        if problem.bounds.may_jump_at_edges:
            raise NoGreekError("does not exist with the spot on a barrier or threshold: move the spot to one side")
        # The extremum is compared with a level at the spot. Beyond it, the price is linear in the spot.
        scale, outwards = self.value * min(self.log_scale, WIDEST), int(problem.direction)
        is_diffusive = not problem.offers("levy") or problem.levy.sigma > 0
        is_smooth = bool(problem.dates) or is_diffusive
        if self.at(outwards * TRIAL_SHARE * scale) is None and (is_smooth or order == 1):
            width = problem.dates.count**-0.5 if problem.dates else 1
            return Neighbourhood(width * scale / 2, -outwards, is_singular=not is_diffusive)
        if order == 1 and not problem.dates and (is_diffusive or _leaves_at_once(problem)):
            return Neighbourhood(scale, outwards)
        raise NoGreekError("does not exist with the spot at a lookback's strike or extremum: move either a little")

    def one_sided_neighbourhood(self) -> Neighbourhood | None:
        """A wider one for a spot near an edge, on the side away from it. On dates the price is smooth up to an edge."""
        moves = self.unsettled.bounds.edges()
        if self.key != "model.spot" or not self.unsettled.dates or not len(moves):
            return None
        nearest = moves[np.argmin(np.abs(moves))]
        scale = min(self.log_scale, WIDEST, *np.abs(moves[moves * nearest < 0]))
        is_near = ROUNDING < abs(nearest) < scale / 2
        return Neighbourhood(self.value * scale, -int(np.sign(nearest))) if is_near else None

    @cached_property
    def _around_parameter(self) -> Neighbourhood:
        step, side = self._smooth_step()
        has_law = self.centre.offers("levy")
        for trial in range(_MOST_CENTRAL_TRIALS):
            change = -side * REACH * step / 3**trial
            if self._is_open(change):
                return Neighbourhood(step / 3**trial / TRIAL_SHARE)
            # Only the law can show that the price is smooth right up to an edge of the range.
            if has_law and trial >= _CENTRAL_TRIALS and self.at(change) is None:
                return Neighbourhood(step / TRIAL_SHARE, side)
        if self.at(change):
            raise self._corner()
        if self.value:
            raise NoGreekError(f"cannot be estimated honestly at this edge of the range of {self.key}: move it inside")
        return Neighbourhood(step / TRIAL_SHARE, side, is_singular=True)

    def _smooth_step(self) -> tuple[float, int]:
        """The longest step that keeps the law near its tangent, and a side to which the parameter can take it."""
        step = longest = TRIAL_SHARE * self._widest_scale()
        while step > _SHORTEST_SHARE * min(longest, abs(self.value) or longest):
            side = next((each for each in (1, -1) if self._is_open(each * REACH * step)), 0)
            if (excess := self._excess(side * step) if side else 2.0) <= 1:
                return step, side
            step /= min(max(1.1 * excess, 1.4), 30)
        raise self._corner()

    def _corner(self) -> NoGreekError:
        return NoGreekError(f"does not exist here, as the price jumps or has a corner at this value of {self.key}")

    def _widest_scale(self) -> float:
        """The largest scale to try, which the law's exponent will narrow. With none, the parameter's size serves."""
        if self.key == "payoff.maturity":
            return self.value
        if self.key == "model.rate":
            moves = _LARGEST_RATE_SCALE if self.centre.offers("levy") else self.log_scale
            return moves / (self.payoff.maturity or 1)
        if self.centre.offers("levy"):
            return max(abs(self.value) or unit_of_moves(self.unsettled), 1)
        nudged = self.at(1e-6 * self.value)
        is_like_a_price = not self.value or (nudged is not None and nudged.spot != self.centre.spot)
        return (abs(self.value) or 0.1) * (min(self.log_scale, 0.2) if is_like_a_price else 0.5)

    def _excess(self, step: float) -> float:
        """About how many times too long this step is: it may change φ only as a shift of TRIAL_SHARE scales does."""
        if not self.centre.offers("levy"):
            return 0.0
        problems = [self.at(k * step) for k in range(4)]
        with np.errstate(all="ignore"):
            laws: Array = np.array([damped_characteristic(problem, self._bends) for problem in problems if problem])
        if len(laws) < 4 or not np.isfinite(laws).all():
            return 3.0
        first, third = (float(np.abs(np.diff(laws, k, axis=0)).max()) for k in (1, 3))
        return max(first / 0.8, math.sqrt(third / (3 * first + 1e-11))) / TRIAL_SHARE


def _quiet_direction(problem: Problem) -> float | None:
    """Which way a path goes between jumps, if an extremum depends on that. The price has a corner where it turns."""
    if not (problem.bounds.has_extremum and problem.offers("levy")):
        return None
    levy = problem.levy
    return None if levy.sigma or levy.jumps.index >= 1 else float(np.sign(round(levy.linear_drift, 12)))


def _leaves_at_once(problem: Problem) -> bool:
    """Whether a pure-jump path moves at once in the extremum's direction, so that the extremum has no atom."""
    return problem.levy.jumps.index >= 1 or problem.direction * problem.levy.linear_drift > 0
