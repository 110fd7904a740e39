"""Reading a stepped path's price: on a contract's dates, or at every node of the grid.

The dates, and any nodes that the coefficients need, cut the time to maturity into stretches. Each stretch has a uniform
grid of its own, so all those times are nodes at every level.
"""

import math
from typing import NamedTuple, assert_never

import numpy as np
from numpy.typing import NDArray

from levyexp.kernels.blocks import BLOCK, Array, Row, blocks_for, fill, new_rows
from levyexp.kernels.jit import block, inline
from levyexp.kernels.vecmath import exp
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Terminal
from levyexp.schemes.increments.grid import Grid
from levyexp.schemes.problem import Problem
from levyexp.schemes.stepping.average import OF_EXPONENTIAL, OF_LOG, log_price
from levyexp.schemes.stepping.time_variation import DELAY

_HIGHEST, _LOWEST, _TOTAL, _HIT_TIME, _ROWS = range(5)


class Stretches(NamedTuple):
    ends: Array
    lengths: Array
    multiples: NDArray[np.int64]
    """Of the level's steps. A long stretch takes more."""
    ends_on_date: NDArray[np.bool_]

    @classmethod
    def of(cls, problem: Problem, added: Array) -> "Stretches":
        """The stretches between the dates and the `added` nodes."""
        dates, maturity = problem.dates, problem.maturity
        lengths = dates.steps if dates else np.array([maturity])
        ends = np.append(dates.times if dates else [], maturity)[: len(lengths)]
        ends_on_date = np.arange(len(ends)) < (dates.count if dates else 0)
        if len(added):
            # A date at a jump moves on to that jump's node, which saves a stretch of no length.
            nearest = added[np.minimum(np.searchsorted(added, ends), len(added) - 1)]
            ends = np.where((ends <= nearest) & (nearest <= ends + 2 * DELAY * maturity), nearest, ends)
            times_of_dates, ends = ends[ends_on_date], np.union1d(ends, added)
            lengths, ends_on_date = np.diff(ends, prepend=0), np.isin(ends, times_of_dates)
        return cls(ends, lengths, np.maximum((lengths / lengths.mean()).round(), 1).astype(np.int64), ends_on_date)


class Watch(NamedTuple):
    stretches: Stretches
    at_nodes: bool
    """Whether every node is read, as a stand-in for continuous monitoring."""
    summed: int
    """What of the state is added up: one of the kinds in `average`."""
    lower: float
    upper: float
    """The barriers, for the time of a hit."""
    time: Row
    seen: Array
    """Indexed by path (fine or coarse), row, block and lane."""


def new_watch(problem: Problem, stretches: Stretches, at_nodes: bool, summed: int, start: float, count: int) -> Watch:
    hit, blocks = problem.observed.find(BarrierHit), blocks_for(count) if at_nodes or problem.dates else 0
    seen = np.empty((2, _ROWS, blocks, BLOCK))
    seen[:, _HIGHEST], seen[:, _LOWEST], seen[:, _TOTAL], seen[:, _HIT_TIME] = start, start, 0.0, math.inf
    lower, upper = (
        float(hit.level) if hit and hit.reached_by == side else never
        for side, never in (("minimum", -math.inf), ("maximum", math.inf))
    )
    return Watch(stretches, at_nodes, summed, lower, upper, new_rows(), seen)


@inline
def stretch_grid(grid: Grid, stretches: Stretches, stretch: int) -> Grid:
    start = stretches.ends[stretch - 1] if stretch else 0.0
    steps = grid.steps * stretches.multiples[stretch]
    return Grid(
        stretches.lengths[stretch], steps, grid.refinement, grid.coupled, start, stretch == len(stretches.ends) - 1
    )


@inline
def end_stretch(watch: Watch, grid: Grid, stretch: int, index: int, fine: Row, coarse: Row) -> None:
    """Reads both paths, if the stretch ends on a date."""
    if watch.stretches.ends_on_date[stretch]:
        fill(watch.time, watch.stretches.ends[stretch])
        read_both(watch, grid, index, fine, coarse)


@inline
def read_both(watch: Watch, grid: Grid, index: int, fine: Row, coarse: Row) -> None:
    """Reads both paths at each lane's `watch.time`. Between its own nodes the coarse path shows nothing new."""
    _read(watch, watch.seen[0], index, fine)
    if grid.coupled:
        _read(watch, watch.seen[1], index, coarse)


@block
def _read(watch: Watch, seen: Array, index: int, state: Row) -> None:
    highest, lowest, total, hit_time = (
        seen[_HIGHEST, index],
        seen[_LOWEST, index],
        seen[_TOTAL, index],
        seen[_HIT_TIME, index],
    )
    for i in range(BLOCK):
        highest[i], lowest[i] = max(highest[i], state[i]), min(lowest[i], state[i])
    for i in range(BLOCK):
        is_hit = (state[i] <= watch.lower) | (state[i] >= watch.upper)
        hit_time[i] = min(hit_time[i], watch.time[i] if is_hit else math.inf)
    if watch.summed == OF_LOG:
        for i in range(BLOCK):
            total[i] += log_price(state[i])
    elif watch.summed:
        for i in range(BLOCK):
            total[i] += exp(state[i]) if watch.summed == OF_EXPONENTIAL else state[i]


def watched(problem: Problem, watch: Watch, path: int, start: float, count: int) -> dict[str, Array]:
    """What the payoff needs of those readings, for its summary."""
    if not watch.seen.size:
        return {}
    highest, lowest, total, hit_time = watch.seen[path].reshape(_ROWS, -1)[:, :count]
    dates, given = problem.dates, {}
    for each in problem.observed:
        match each:
            case Terminal():
                pass
            case Extremum(kind):
                given[str(kind)] = highest if kind == "maximum" else lowest
            case Corridor():
                given |= {"minimum": lowest, "maximum": highest}
            case BarrierHit(pays_at_hit=pays_at_hit):
                if pays_at_hit:
                    grown = np.exp(problem.model.rate * (problem.maturity - np.minimum(hit_time, problem.maturity)))
                    given["cash_at_hit"] = np.where(np.isfinite(hit_time), grown, 0.0)
            case Average():
                if dates:  # a continuous one is integrated as the path is stepped
                    summand = {OF_LOG: log_price, OF_EXPONENTIAL: math.exp}.get(watch.summed, float)
                    mean = dates.share * ((summand(start) if dates.has_start else 0) + total)
                    given["average"] = np.exp(np.maximum(mean, -800)) if watch.summed == OF_LOG else mean
            case _:
                assert_never(each)
    return given
