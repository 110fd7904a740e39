"""A Lévy process on a contract's dates, by one exact increment from each date to the next. Every level is the same.

There is one loop over the dates, and a kernel that runs it for each kind of increment.
"""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Any, NamedTuple, assert_never

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import BLOCK, Array, Record, Row, fill, new_output, new_record, output_rows, record_type
from levyexp.kernels.jit import block, inline, kernel
from levyexp.kernels.streams import Source, Stream, start_paths
from levyexp.kernels.vecmath import exp
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Terminal
from levyexp.payoffs.summary import LARGEST_LOG, PathSummary
from levyexp.schemes.increments import direct
from levyexp.schemes.increments.interface import draw_increments, start_increments
from levyexp.schemes.increments.table import any_time, dated_steps, fixed_step
from levyexp.schemes.increments.table.any_time import Surfaces, SurfaceTabulator
from levyexp.schemes.increments.table.refining import FromTable
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.timings import NANOSECONDS

# The rows of `out`: X_T; over the dates, the maximum of direction·X and the sum for an average; the probability of
# survival; the cash at the hit, with interest; and X_T as it would be with no barrier, which `surviving_dates` adds.
TERMINAL, PEAK, TOTAL, SURVIVAL, CASH, FREE_TERMINAL, ROWS = range(7)


class DatedTerms(NamedTuple):
    """What the kernel is to read of a path."""

    steps: Array
    times: Array
    """The times of the dates. There is one more step if the maturity is not among them."""
    maturity: float
    rate: float
    direction: float
    lower: float
    upper: float
    """A path survives while direction·X lies between the two."""
    of_exponential: bool
    """Whether exp(X) is summed, or X."""


def dated_lanes(work: np.dtype) -> np.dtype:
    """`position` is X, `peak` the maximum of direction·X, and `total` the sum for an average."""
    return record_type("length end position peak total chance survival cash", work=work)


@inline
def _walk(
    stream: Stream,
    increments: Any,
    contract: DatedTerms,
    lanes: Record,
    chance: Row,
    is_free: bool,
    out: Array,
    index: int,
) -> None:
    """`chance` is that of surviving each date. It is found here, unless the increments set it."""
    start_paths(stream)
    start_increments(increments, stream, lanes.work)
    _restart(lanes)
    for step in range(len(contract.steps)):
        is_date = step < len(contract.times)
        time = contract.times[step] if is_date else contract.maturity
        fill(lanes.length, contract.steps[step])
        fill(lanes.end, time)
        draw_increments(increments, stream, lanes.length, lanes.end, lanes.work)
        for i in range(BLOCK):
            lanes.position[i] += lanes.work.increment[i]
        if is_date:
            _read_price(contract, lanes)
        if is_date and contract.upper < math.inf:
            if is_free:
                _find_survivors(contract, lanes.position, chance)
            _pass_barrier(math.exp(contract.rate * (contract.maturity - time)), chance, lanes)
    _store(lanes, out, index)


@block
def _restart(lanes: Record) -> None:
    for i in range(BLOCK):
        lanes.position[i] = lanes.peak[i] = lanes.total[i] = lanes.cash[i] = 0.0
        lanes.survival[i] = 1.0


@block
def _read_price(contract: DatedTerms, lanes: Record) -> None:
    for i in range(BLOCK):
        x = lanes.position[i]
        lanes.peak[i] = max(lanes.peak[i], contract.direction * x)
        lanes.total[i] += exp(min(x, LARGEST_LOG)) if contract.of_exponential else x


@block
def _find_survivors(contract: DatedTerms, position: Row, chance: Row) -> None:
    for i in range(BLOCK):
        x = contract.direction * position[i]
        chance[i] = 1.0 if (x > contract.lower) & (x < contract.upper) else 0.0


@block
def _pass_barrier(growth: float, chance: Row, lanes: Record) -> None:
    """`growth` is what 1 that is paid now comes to by maturity."""
    for i in range(BLOCK):
        lanes.cash[i] += growth * lanes.survival[i] * (1 - chance[i])
        lanes.survival[i] *= chance[i]


@block
def _store(lanes: Record, out: Array, index: int) -> None:
    for i in range(BLOCK):
        out[TERMINAL, index, i], out[PEAK, index, i] = lanes.position[i], lanes.peak[i]
        out[TOTAL, index, i], out[SURVIVAL, index, i] = lanes.total[i], lanes.survival[i]
        out[CASH, index, i] = lanes.cash[i]


@kernel
def direct_dates(
    stream: Stream, increments: direct.DirectIncrements, contract: DatedTerms, lanes: Record, out: Array
) -> None:
    for index in range(out.shape[1]):
        _walk(stream, increments, contract, lanes, lanes.chance, True, out, index)


@kernel
def curve_dates(
    stream: Stream, increments: fixed_step.StepIncrements, contract: DatedTerms, lanes: Record, out: Array
) -> None:
    for index in range(out.shape[1]):
        _walk(stream, increments, contract, lanes, lanes.chance, True, out, index)


@kernel
def surface_dates(
    stream: Stream, increments: any_time.TabulatedIncrements, contract: DatedTerms, lanes: Record, out: Array
) -> None:
    for index in range(out.shape[1]):
        _walk(stream, increments, contract, lanes, lanes.chance, True, out, index)


@kernel
def surviving_dates(
    stream: Stream, increments: dated_steps.SurvivingSteps, contract: DatedTerms, lanes: Record, out: Array
) -> None:
    for index in range(out.shape[1]):
        _walk(stream, increments, contract, lanes, lanes.work.chance, False, out, index)
        for i in range(BLOCK):
            out[FREE_TERMINAL, index, i] = lanes.work.free_total[i]


# With more lengths of step than this, one table over all times is built sooner than a curve for each.
_MOST_CURVES = 64


class DatedWalk(Sampler):
    @property
    def dates(self) -> Dates:
        assert self.problem.dates is not None
        return self.problem.dates

    @property
    def draws_in_order(self) -> bool:
        return True

    @property
    def contract(self) -> DatedTerms:
        problem, dates = self.problem, self.dates
        return DatedTerms(
            dates.steps,
            dates.times,
            problem.maturity,
            problem.model.rate,
            problem.direction,
            *problem.barrier_moves,
            Average("arithmetic") in problem.observed,
        )

    @abstractmethod
    def draw(self, source: Source, out: Array) -> None:
        """Runs the kernel into `out`."""

    def cost(self, level: int, coupled: bool) -> float:
        return len(self.dates.steps)

    def describe_levels(self) -> LevelInfo:
        return replace(super().describe_levels(), exact_level=0, last_level=100)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        out = new_output(ROWS, count)
        self.draw(source, out)
        rows = output_rows(out, count)
        given = self._readings(rows)
        if self.given_survival:
            given.pop("survival", None)
            path = self.surviving_summary(rows[SURVIVAL], rows[FREE_TERMINAL], **given)
        else:
            path = self.summary(None, **given)
        return [path] * (1 + coupled)

    def _readings(self, rows: Array) -> dict[str, Array]:
        """The kernel's rows, by their names in a summary."""
        problem, dates, given = self.problem, self.dates, {}
        for each in problem.observed:
            match each:
                case Terminal():
                    given["log_terminal"] = rows[TERMINAL]
                case Extremum(kind):
                    given[f"log_{kind}"] = problem.direction * rows[PEAK]
                case Average(kind):
                    if kind == "arithmetic":
                        given["average"] = problem.spot * dates.share * (rows[TOTAL] + dates.has_start)
                    else:
                        given["log_average"] = dates.share * rows[TOTAL]
                case BarrierHit(pays_at_hit=pays_at_hit):
                    if pays_at_hit:
                        given["cash_at_hit"] = rows[CASH]
                case Corridor():
                    given["survival"] = rows[SURVIVAL]
                case _:
                    assert_never(each)
        return given


class DirectDates(DatedWalk, direct.FromDirectIncrements):
    _LANES = dated_lanes(direct.WORK)

    def cost(self, level: int, coupled: bool) -> float:
        return super().cost(level, coupled) + self.increments.extra_cost(self.problem.maturity)

    def draw(self, source: Source, out: Array) -> None:
        direct_dates(source.stream, self.increments, self.contract, new_record(self._LANES), out)


class CurveDates(DatedWalk, FromTable[dated_steps.DateTables]):
    """Under a barrier, each step is drawn given survival."""

    _LANES, _SURVIVING_LANES = dated_lanes(fixed_step.WORK), dated_lanes(dated_steps.WORK)

    def __init__(self, problem: Problem, epsilon: float) -> None:
        super().__init__(problem)
        self.checked = dated_steps.DateTabulator(problem, epsilon, self.dates.steps).refined()
        self.given_survival = self.checked.table.distributions is not None
        self.step_nanoseconds = NANOSECONDS["walk, dates, given survival" if self.given_survival else "walk, dates"]

    def draw(self, source: Source, out: Array) -> None:
        (curves, rows, distributions), contract = self.checked.table, self.contract
        free = fixed_step.step_increments(curves, rows, source)
        if distributions is None:
            curve_dates(source.stream, free, contract, new_record(self._LANES), out)
            return
        barriers = contract.lower, contract.upper, self.dates.count
        surviving = dated_steps.SurvivingSteps(free, distributions, *barriers, self.problem.bounds.is_knock_in)
        surviving_dates(source.stream, surviving, contract, new_record(self._SURVIVING_LANES), out)


class SurfaceDates(DatedWalk, FromTable[Surfaces]):
    step_nanoseconds = NANOSECONDS["walk, uneven dates"]
    _LANES = dated_lanes(any_time.WORK)

    def __init__(self, problem: Problem, epsilon: float) -> None:
        super().__init__(problem)
        draws = self.dates.steps, np.ones_like(self.dates.steps)
        self.checked = SurfaceTabulator(problem, epsilon, with_chances=False, draws=draws).refined()

    def draw(self, source: Source, out: Array) -> None:
        increments = any_time.TabulatedIncrements(self.checked.table.quantiles, self.problem.direction)
        surface_dates(source.stream, increments, self.contract, new_record(self._LANES), out)


def tabulated_dates(problem: Problem, dates: Dates, epsilon: float) -> DatedWalk:
    return (CurveDates if len(np.unique(dates.steps)) <= _MOST_CURVES else SurfaceDates)(problem, epsilon)
