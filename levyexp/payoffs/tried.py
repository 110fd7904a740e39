"""The shape of a payoff that declares none, found by trying it on made-up paths."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import TRIED_PRICES, declared, needs_of, quantities_read
from levyexp.payoffs.shape import BOUNDED, Bends, Direction, Event, Growth, Shape
from levyexp.payoffs.sketch import sketch, try_payoff
from levyexp.payoffs.summary import Array

# Log returns beyond any strike, and short of where rounding in a difference of prices would pass for growth.
_FAR, FURTHEST = 16.0, 22.0


class TriedShape:
    """Answers what a `Shape` answers. Trying can miss a step, so schemes take such a payoff to be rough."""

    is_declared = False
    log_steps = ()
    has_floating_strike = False

    def __init__(self, payoff: Payoff, starts: Sequence[float]) -> None:
        self.payoff = payoff
        self.starts = starts
        self.needs = needs = needs_of(payoff)
        self.is_discontinuous = bool(needs.barriers) or needs.threshold is not None or needs.extremum_time
        self.unit = 1.0 if needs.threshold or needs.logarithms else abs(starts[0])

    def growth(self, side: Direction) -> Growth:
        """From how the payoff's largest magnitude grows between two far prices."""
        if type(self.payoff).growth is not Payoff.growth:
            return self.payoff.growth(side)
        distance = np.linspace(-1, FURTHEST, 461)
        prices = self.starts[0] * np.exp(distance if side == "up" else -distance)
        values = [try_payoff(self.payoff, sketch(self.starts, self.needs, prices, overshoot)) for overshoot in (1, 2)]
        sizes = np.nan_to_num(np.abs(values)).max(axis=0)
        nearer = sizes[distance <= _FAR + 1e-9].max()
        rise = math.log(sizes.max()) - math.log(nearer) if nearer else 0.0
        if (exponent := round(rise / (FURTHEST - _FAR), 2)) >= 0.2:
            return Growth(exponent=exponent)
        return Growth(degree=degree) if (degree := round(rise / math.log(FURTHEST / _FAR), 1)) else BOUNDED

    def takes_probability(self, event: Event) -> bool:
        """The mean is unchanged only if the payoff is linear in it, and does not read the price that decides it."""
        if (self.needs.extremum if event == "survival" else "terminal") in quantities_read(self.payoff):
            return False
        values = []
        for probability in (0, 0.25, 1):
            paths = sketch([1.0], self.needs, TRIED_PRICES)
            setattr(paths, event, np.full_like(TRIED_PRICES, probability))
            values.append(try_payoff(self.payoff, paths))
        return np.allclose(values[1], 0.75 * values[0] + 0.25 * values[2], rtol=1e-9, atol=1e-12, equal_nan=True)

    def outlines(self, spot: float, prices: Array, overshoot: float) -> list[Array]:
        rows = []
        for factor in (1.0, overshoot) if self.needs.extremum else (1.0,):
            paths = sketch([spot] * len(self.starts), self.needs, prices, factor)
            if self.needs.average == "arithmetic":  # the move comes half way through
                paths.average = (spot + prices) / 2
            rows.append(try_payoff(self.payoff, paths))
        return rows

    def span(self, spot: float, low: float, high: float) -> float:
        """Made-up paths show it only for a payoff of the final price alone, and only over a finite range."""
        if not (self.needs.is_terminal and len(self.starts) == 1 and 0 < low < high < math.inf):
            return math.inf
        (paid,) = self.outlines(spot, np.geomspace(low, high, 2001), 1.0)
        return float(np.nan_to_num(np.ptp(paid), nan=math.inf))

    def bends(self, spot: float, grid: Array, weigh: Callable[[Array], Array]) -> Bends:
        """On the grid, where each counts by its weight; and in full at every parameter, which may be a strike."""
        named = _numbers(self.payoff.describe())
        named = named[named > 0] if grid[0] > 0 else named
        margin = 1e-7 * np.where(named, np.abs(named), 1)
        prices = np.unique(np.concatenate([grid, named - margin, named + margin]))
        rises = np.nan_to_num(np.diff(try_payoff(self.payoff, sketch(self.starts, self.needs, prices))))
        slopes = rises / np.diff(prices)
        before, after = np.append(0, slopes[:-1]), np.append(slopes[1:], 0)
        is_step = np.abs(slopes) > 20 * np.maximum(np.abs(before), np.abs(after))
        is_step[[0, -1]] = False
        slopes, inner = np.where(is_step, before, slopes), prices[1:-1]
        weights = np.where(np.isin(inner, [named - margin, named + margin]), 1, weigh(inner))
        kinks, at_spot = np.diff(slopes) * weights, float(slopes[np.searchsorted(inner, spot, "right")])
        final_slope = at_spot + float(kinks[inner > spot].sum())
        return Bends(inner, kinks, np.abs(rises * is_step)[1:] * weights, at_spot, final_slope)


def _numbers(value: object) -> Array:
    if isinstance(value, dict | list):
        return np.concatenate([[], *map(_numbers, value.values() if isinstance(value, dict) else value)])
    return np.array([value] if isinstance(value, int | float) and math.isfinite(value) else [], float)


def shape_of(payoff: Payoff, starts: Sequence[float]) -> Shape | TriedShape:
    contract = declared(payoff)
    # A user's equation may start at 0 or below it.
    return contract.shape(abs(starts[0]) or 1.0) if contract else TriedShape(payoff, starts)
