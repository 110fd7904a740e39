"""What a payoff reads of a stepped path's first component: its time average, and its price on dates or at every node.

The time average is the trapezoid rule on the path's own nodes.

The dates, and any nodes that the coefficients need, cut the time to maturity into stretches. Each stretch has a uniform
grid of its own, so all those times are nodes at every level.
"""

import math
from typing import NamedTuple, assert_never

import numpy as np
from numpy.typing import NDArray

from levyexp.kernels.blocks import BLOCK, Array, Row, blocks_for, copy, fill, new_rows
from levyexp.kernels.jit import block, inline, lane
from levyexp.kernels.vecmath import exp, log
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Terminal
from levyexp.schemes.increments.grid import TimeGrid
from levyexp.schemes.problem import Problem
from levyexp.schemes.stepping.time_variation import DELAY

# What is integrated: nothing, the value, its log, or its exponential.
NO_AVERAGE, OF_VALUE, OF_LOG, OF_EXPONENTIAL = range(4)
# Stands for the log of a price that is not positive. Its integral over any time makes the geometric average 0.
_LOG_OF_NOTHING = -1e100


class TimeAverage(NamedTuple):
    kind: int
    integrand: Row
    """Its value at the last node."""
    integral: Row
    scratch: Row


@lane
def log_price(price: float) -> float:
    return log(price) if price > 1e-300 else _LOG_OF_NOTHING


@block
def move_average(average: TimeAverage, state: Row) -> None:
    """Moves the integrand to a state that is reached in no time: the start, or the one after a jump."""
    if average.kind == OF_VALUE:
        copy(state, average.integrand)
    elif average.kind != NO_AVERAGE:
        _transform(average.kind, state, average.integrand)


@block
def extend_average(average: TimeAverage, state: Row, duration: Row) -> None:
    """Adds to the integral a step that ended in this state."""
    if average.kind == OF_VALUE:
        _add_trapezoid(average, state, duration)
    elif average.kind != NO_AVERAGE:
        _transform(average.kind, state, average.scratch)
        _add_trapezoid(average, average.scratch, duration)


@block
def _transform(kind: int, state: Row, out: Row) -> None:
    if kind == OF_LOG:
        for i in range(BLOCK):
            out[i] = log_price(state[i])
    else:
        for i in range(BLOCK):
            out[i] = exp(state[i])


@block
def _add_trapezoid(average: TimeAverage, integrand: Row, duration: Row) -> None:
    for i in range(BLOCK):
        average.integral[i] += 0.5 * duration[i] * (average.integrand[i] + integrand[i])
        average.integrand[i] = integrand[i]


@block
def store_average(average: TimeAverage, maturity: float, out: Row) -> None:
    """That of the log is stored as the geometric average."""
    if average.kind != NO_AVERAGE:
        for i in range(BLOCK):
            mean = average.integral[i] / maturity
            out[i] = mean if average.kind != OF_LOG else exp(mean) if mean > -700 else 0.0


_HIGHEST, _LOWEST, _TOTAL, _HIT_TIME, _ROWS = range(5)


class Stretches(NamedTuple):
    ends: Array
    lengths: Array
    multiples: NDArray[np.int64]
    """Each stretch takes this multiple of the level's steps, so that a long one takes more."""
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


class Monitor(NamedTuple):
    stretches: Stretches
    at_nodes: bool
    """Whether every node is read, as a stand-in for continuous monitoring."""
    summed: int
    """What of the state is added up: NO_AVERAGE, OF_VALUE, OF_LOG or OF_EXPONENTIAL."""
    lower: float
    upper: float
    """The barriers, for the time of a hit."""
    time: Row
    seen: Array
    """Indexed by path (fine or coarse), row, block and lane."""


def new_monitor(
    problem: Problem, stretches: Stretches, at_nodes: bool, summed: int, start: float, count: int
) -> Monitor:
    hit, blocks = problem.observed.find(BarrierHit), blocks_for(count) if at_nodes or problem.dates else 0
    seen = np.empty((2, _ROWS, blocks, BLOCK))
    seen[:, _HIGHEST], seen[:, _LOWEST], seen[:, _TOTAL], seen[:, _HIT_TIME] = start, start, 0.0, math.inf
    lower, upper = (
        float(hit.level) if hit and hit.reached_by == side else never
        for side, never in (("minimum", -math.inf), ("maximum", math.inf))
    )
    return Monitor(stretches, at_nodes, summed, lower, upper, new_rows(), seen)


@inline
def stretch_grid(grid: TimeGrid, stretches: Stretches, stretch: int) -> TimeGrid:
    start = stretches.ends[stretch - 1] if stretch else 0.0
    steps = grid.steps * stretches.multiples[stretch]
    return TimeGrid(
        stretches.lengths[stretch], steps, grid.refinement, grid.coupled, start, stretch == len(stretches.ends) - 1
    )


@inline
def end_stretch(monitor: Monitor, grid: TimeGrid, stretch: int, index: int, fine: Row, coarse: Row) -> None:
    """Reads both paths, if the stretch ends on a date."""
    if monitor.stretches.ends_on_date[stretch]:
        fill(monitor.time, monitor.stretches.ends[stretch])
        read_both(monitor, grid, index, fine, coarse)


@inline
def read_both(monitor: Monitor, grid: TimeGrid, index: int, fine: Row, coarse: Row) -> None:
    """Reads both paths at each lane's `monitor.time`. Between its own nodes the coarse path shows nothing new."""
    _read(monitor, monitor.seen[0], index, fine)
    if grid.coupled:
        _read(monitor, monitor.seen[1], index, coarse)


@block
def _read(monitor: Monitor, seen: Array, index: int, state: Row) -> None:
    highest = seen[_HIGHEST, index]
    lowest = seen[_LOWEST, index]
    total = seen[_TOTAL, index]
    hit_time = seen[_HIT_TIME, index]
    for i in range(BLOCK):
        highest[i], lowest[i] = max(highest[i], state[i]), min(lowest[i], state[i])
    for i in range(BLOCK):
        is_hit = (state[i] <= monitor.lower) | (state[i] >= monitor.upper)
        hit_time[i] = min(hit_time[i], monitor.time[i] if is_hit else math.inf)
    if monitor.summed == OF_LOG:
        for i in range(BLOCK):
            total[i] += log_price(state[i])
    elif monitor.summed:
        for i in range(BLOCK):
            total[i] += exp(state[i]) if monitor.summed == OF_EXPONENTIAL else state[i]


def monitored(problem: Problem, monitor: Monitor, path: int, start: float, count: int) -> dict[str, Array]:
    """What the payoff needs of those readings, for its summary."""
    if not monitor.seen.size:
        return {}
    highest, lowest, total, hit_time = monitor.seen[path].reshape(_ROWS, -1)[:, :count]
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
                    summand = {OF_LOG: log_price, OF_EXPONENTIAL: math.exp}.get(monitor.summed, float)
                    mean = dates.share * ((summand(start) if dates.has_start else 0) + total)
                    given["average"] = np.exp(np.maximum(mean, -800)) if monitor.summed == OF_LOG else mean
            case _:
                assert_never(each)
    return given
