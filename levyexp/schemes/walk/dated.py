"""A Lévy process on a contract's dates, by one exact increment from each date to the next. Every level is the same."""

from abc import abstractmethod
from dataclasses import replace
from typing import assert_never

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import Array, new_output, new_record, output_rows
from levyexp.kernels.streams import Source
from levyexp.payoffs.dates import Dates
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Terminal
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments import direct
from levyexp.schemes.increments.table import any_time, dated_steps, fixed_step
from levyexp.schemes.increments.table.any_time import Surfaces, SurfaceTabulator
from levyexp.schemes.increments.table.refining import FromTable
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.timings import NANOSECONDS
from levyexp.schemes.walk.dated_kernels import (
    CASH,
    FREE_TERMINAL,
    PEAK,
    ROWS,
    SURVIVAL,
    TERMINAL,
    TOTAL,
    DatedTerms,
    curve_dates,
    dated_lanes,
    direct_dates,
    surface_dates,
    surviving_dates,
)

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
        if self.info.given_survival:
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

    def describe_levels(self) -> LevelInfo:
        info = replace(super().describe_levels(), step_nanoseconds=NANOSECONDS["walk, dates"])
        if self.checked.table.distributions:
            return info.drawn_given_survival(NANOSECONDS["walk, dates, given survival"])
        return info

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
    _LANES = dated_lanes(any_time.WORK)

    def __init__(self, problem: Problem, epsilon: float) -> None:
        super().__init__(problem)
        draws = self.dates.steps, np.ones_like(self.dates.steps)
        self.checked = SurfaceTabulator(problem, epsilon, with_chances=False, draws=draws).refined()

    def describe_levels(self) -> LevelInfo:
        return replace(super().describe_levels(), step_nanoseconds=NANOSECONDS["walk, uneven dates"])

    def draw(self, source: Source, out: Array) -> None:
        increments = any_time.TabulatedIncrements(self.checked.table.quantiles, self.problem.direction)
        surface_dates(source.stream, increments, self.contract, new_record(self._LANES), out)


def tabulated_dates(problem: Problem, dates: Dates, epsilon: float) -> DatedWalk:
    return (CurveDates if len(np.unique(dates.steps)) <= _MOST_CURVES else SurfaceDates)(problem, epsilon)
