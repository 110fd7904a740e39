"""All that is known of a payoff before any path is drawn: its growth, slopes, steps, span, scale and roughness.

Rates, error bounds and the steps of Greeks are read from one `PayoffBounds`. That class itself knows only what the
payoff reads, and gives the cautious answer to every other question. `DeclaredBounds` knows more from a contract's
`Shape`, and `probing.ProbedBounds` from trying a user's payoff. Where a trial shows nothing, the cautious answer holds.
"""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, assert_never

import numpy as np

from levyexp.payoffs.base import Contract
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Observed, Terminal
from levyexp.payoffs.shape import BOUNDED, Direction, Growth, Step
from levyexp.payoffs.summary import Array

Event = Literal["survival", "above_threshold"]
Quantiles = Callable[[float, Array], Array]
"""From a time and some standard normal scores, to the quantiles of direction·X at that time."""

FURTHEST = 22.0
"""No payoff is evaluated beyond this log return, where rounding in a difference of prices would pass for growth."""
_HIGHEST_PRICE = 1e300


class Bends(NamedTuple):
    """At each of some prices, the change of slope and the size of any step."""

    prices: Array
    kinks: Array
    steps: Array
    slope_at_spot: float
    final_slope: float


class Response(NamedTuple):
    """How the undiscounted payoff responds to a small error in a realistic path, besides what its outlines show."""

    largest_payment: float = 0.0
    slope: float = 0.0
    """The mean change of the payoff for a unit of the log price."""
    time_slope: float = 0.0
    """The same for a year of the extremum's time."""
    barrier_payment: float = 0.0
    """The mean payment of paths that come just to the barrier."""
    furthest_change: float = math.inf
    """Up to this log return, the payoff may change where its outlines are flat."""


class Excursion(NamedTuple):
    """With neither of these, X_T itself must be far out."""

    of_time_average: bool
    """It is the time average of X that must be far out."""
    at_any_time: bool
    """It is enough to be far out at some time."""


class PayoffBounds:
    """What is known of a payoff, under a model that starts at `starts`."""

    is_declared = False
    """A contract has declared it. If not, the outlines show only a few kinds of path."""
    is_rough = True
    """The payoff may have a step. Trying it can miss one."""
    has_slope = False
    """It is known to move in proportion to a price, and not only by steps of its whole unit."""
    has_floating_strike = False
    is_knock_in = False
    """A knock-in is the European less the knock-out, so a path that is drawn given survival needs a free twin."""
    log_steps: tuple[Step, ...] = ()
    """The steps that are not among the `bends`, since their place is a log return whose price no float may hold."""
    may_jump_at_edges = True
    """The price may jump as the spot passes one of the `edges`."""

    def __init__(self, observed: Observed, maturity: float, starts: Sequence[float]) -> None:
        self._observed, self.maturity, self.starts, self.spot = observed, maturity, starts, starts[0]
        self.has_barrier, self.has_threshold = bool(observed.barriers), observed.threshold is not None
        self.has_extremum = observed.find(Extremum) is not None
        self.has_listed_dates = isinstance(observed.dates, tuple)
        """The dates are fixed times, which do not move with the maturity."""
        self.is_discontinuous = self.has_barrier or self.has_threshold or observed.has_extremum_time
        """The payoff is known to have a step."""
        self.unit = 1.0 if observed.threshold or observed.logarithms else abs(self.spot)
        """The natural size of a payment."""
        self.reads_logs = observed.logarithms
        """It reads X itself, which may then be in any unit."""
        self.takes_surviving_paths = observed.vanishes_on_hit
        """A scheme may draw only paths that survive the barrier, and give the chance of that."""

    @property
    def is_averaged(self) -> bool:
        """Whether the law that smooths the payoff is that of an average, and not that of X at one time."""
        for each in self._observed:
            match each:
                case Average():
                    return True
                case Terminal() | Extremum() | BarrierHit() | Corridor():
                    pass
                case _:
                    assert_never(each)
        return False

    def excursion(self, side: Direction) -> Excursion:
        """What a path must do for the payoff to see a far move to this side."""
        is_time_average = at_any_time = False
        for each in self._observed:
            match each:
                case Terminal() | BarrierHit():
                    pass
                case Extremum(kind):
                    at_any_time |= kind == ("maximum" if side == "up" else "minimum")
                case Average(kind):
                    # A user's payoff may read the final price too, as a floating strike does.
                    reads_only_average = self.is_declared and not self.has_floating_strike
                    is_time_average = reads_only_average and kind == "geometric" and not self._observed.dates
                    at_any_time |= not is_time_average
                case Corridor():
                    at_any_time = True
                case _:
                    assert_never(each)
        return Excursion(is_time_average, at_any_time)

    def largest_discount(self, discount: float) -> float:
        """The largest factor by which a payment is discounted, given that of the maturity."""
        return max(discount, 1) if self._observed.pays_at_hit else discount

    def takes_probability(self, event: Event) -> bool:
        """Whether a scheme may give the event's conditional probability in place of 0 or 1."""
        return False

    def growth(self, side: Direction) -> Growth:
        """An unknown growth is taken to be that of the price upwards, and that of its log downwards."""
        return Growth(exponent=1) if side == "up" else Growth(degree=1)

    def outlines(self, spot: float, prices: Array, overshoot: float) -> list[Array]:
        """What paths that move to these prices pay, with a row for each thing that they may have done on the way.

        `overshoot` is the factor by which the price typically comes back from an extremum. NaN stands for unknown.
        """
        return [np.full(len(prices), np.nan)]

    def span(self, low: float, high: float) -> float:
        """The most by which two payments can differ, among paths that stay between these prices."""
        return math.inf

    def bends(self, grid: Array, weigh: Callable[[Array], Array]) -> Bends | None:
        """The kinks and steps in a terminal or average price; or None. A search uses the `grid`, and `weigh`s it."""
        return None

    def response(self, quantiles: Quantiles, deviation: float, barrier: float) -> Response:
        """`deviation` is that of X_T, and `barrier` is a value of direction·X."""
        return Response()

    def edges(self) -> Array:
        """The log moves from the spot to the known levels at which the price has a corner as the spot passes them.

        Those are the barriers, and the levels that an extremum is compared with.
        """
        return self._log_moves(np.array(self._observed.barriers))

    def searched_edges(self, deviation: Callable[[], float]) -> Array | None:
        """The log moves to the other edges, to within 2%; or None if unknown. `deviation` gives that of X_T."""
        return np.empty(0) if self._observed.is_terminal else None

    def distance_to_bend(self, path: Array, end: float) -> float:
        """In the log price, from a path to the nearest kink or step. X is `path` on the dates, and `end` at last."""
        return 0.0

    def _log_moves(self, prices: Array) -> Array:
        ratios = prices / (self.spot or 1)
        return np.log(ratios[ratios > 0])

    def _log_average(self, path: Array) -> float:
        is_geometric = Average("geometric") in self._observed
        return path.mean() if is_geometric else np.logaddexp.reduce(path) - math.log(len(path))


class DeclaredBounds(PayoffBounds):
    """What follows from a contract's `Shape`."""

    is_declared = True

    def __init__(self, contract: Contract, observed: Observed, starts: Sequence[float]) -> None:
        super().__init__(observed, contract.maturity, starts)
        self._contract = contract
        self._shape = shape = contract.shape(abs(self.spot) or 1.0)  # a user's equation may start at 0 or below it
        self.is_discontinuous = bool(shape.steps or shape.log_steps or shape.knock or shape.steps_in_time)
        self.is_rough = self.is_discontinuous
        self.unit, self.log_steps, self.has_floating_strike = shape.unit, shape.log_steps, shape.has_floating_strike
        self.has_slope, self.reads_logs = bool(shape.kinks), observed.logarithms or shape.in_logs
        self.is_knock_in = shape.knock is not None and shape.knock.kind == "in"
        self.may_jump_at_edges = self.has_barrier
        # A contract says which terminal price goes with survival. A touch on one date would have nothing random left.
        has_one_date = observed.dates is not None and Dates.of(observed.dates, self.maturity).count == 1
        self.takes_surviving_paths = self.has_slope or not has_one_date

    def takes_probability(self, event: Event) -> bool:
        return True

    def growth(self, side: Direction) -> Growth:
        shape = self._shape
        slope = sum(kink.right if side == "up" else kink.left for kink in shape.kinks)
        if not slope or (shape.knock and shape.knock.caps(side)):
            return BOUNDED
        if shape.in_logs:
            return Growth(degree=shape.power)
        return Growth(exponent=shape.power) if side == "up" else BOUNDED

    def outlines(self, spot: float, prices: Array, overshoot: float) -> list[Array]:
        return self._shape.outlines(spot, prices, overshoot, self._shape.share)

    def span(self, low: float, high: float) -> float:
        if (high == math.inf and any(self.growth("up"))) or (low <= 0 and any(self.growth("down"))):
            return math.inf
        shape = self._shape
        marks = [low, high, *(shape.knock[:2] if shape.knock else ()), *(each[0] for each in shape.kinks + shape.steps)]
        with np.errstate(all="ignore"):
            prices = np.clip(np.outer(marks, [1 - 1e-12, 1, 1 + 1e-12]).ravel(), low, min(high, _HIGHEST_PRICE))
            paid = shape.outlines(self.spot, prices, math.inf, share=1.0)
            return float(np.nan_to_num(np.ptp(paid), nan=math.inf, posinf=math.inf))

    def bends(self, grid: Array, weigh: Callable[[Array], Array]) -> Bends:
        shape = self._shape
        rows = [(price, (right - left) / (price if shape.in_logs else 1), 0.0) for price, left, right in shape.kinks]
        rows += [(price, 0.0, abs(height)) for price, height in shape.steps]
        prices, kinks, steps = np.reshape(rows, (-1, 3)).T
        if shape.in_logs:  # a straight line in the log price does not depend on the mean price
            return Bends(prices, kinks, steps, 0.0, 0.0)
        at_spot = sum(kink.right if self.spot >= kink.price else kink.left for kink in shape.kinks)
        return Bends(prices, kinks, steps, at_spot, sum(kink.right for kink in shape.kinks))

    def response(self, quantiles: Quantiles, deviation: float, barrier: float) -> Response:
        return Response(furthest_change=0.0)

    def edges(self) -> Array:
        return self._log_moves(self._fixed_levels()) if self.has_extremum and not self.has_barrier else super().edges()

    def searched_edges(self, deviation: Callable[[], float]) -> Array:
        return np.empty(0)

    def distance_to_bend(self, path: Array, end: float) -> float:
        if self.is_averaged and self.has_floating_strike:
            return float(abs(end - self._log_average(path)))
        on_dates = path if self._observed.dates else np.empty(0)
        seen = np.array([self._log_average(path)]) if self.is_averaged else np.append(on_dates, end)
        levels = self._log_moves(np.append(self._fixed_levels(), self._observed.barriers))
        levels = np.append(levels, [move for move, _ in self.log_steps])
        return float(np.abs(levels[:, np.newaxis] - seen).min(initial=math.inf))

    def _fixed_levels(self) -> Array:
        """The prices of the kinks and steps, without those that follow the spot."""
        shapes = {spot: self._contract.shape(spot) for spot in (self.spot or 1) * np.array([1e-3, 1, 1e3])}
        return np.array([at for spot, shape in shapes.items() for at, *_ in (*shape.kinks, *shape.steps) if at != spot])
