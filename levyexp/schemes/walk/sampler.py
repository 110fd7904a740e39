"""The time average of a Lévy process or its exponential, by the trapezoid rule on exact increments.

Level l has 2^l steps, and its coarse path reads every other node of the fine one. The level variance is of order h²:
Giles and Xia (2017), “Multilevel Monte Carlo for exponential Lévy models”. A payoff of the terminal value alone takes
one step at every level.
"""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import BLOCK, Array, Record, fill, new_output, new_record, output_rows, record_type
from levyexp.kernels.jit import inline, kernel
from levyexp.kernels.streams import Source, Stream, start_paths
from levyexp.kernels.vecmath import exp
from levyexp.payoffs.observables import Average
from levyexp.payoffs.summary import LARGEST_LOG, PathSummary
from levyexp.schemes.increments import direct
from levyexp.schemes.increments.interface import draw_increments, start_increments
from levyexp.schemes.increments.table import fixed_step
from levyexp.schemes.increments.table.refining import FromTable
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.timings import NANOSECONDS

_ROWS = 3


class _Nodes(NamedTuple):
    maturity: float
    steps: int
    of_exponential: bool
    """Whether exp(X) is averaged, or X."""


def _lanes(work: np.dtype) -> np.dtype:
    """`position` is X. `total` sums what is averaged over the nodes so far, and `even_total` over every other one."""
    return record_type("length end position total even_total", work=work)


@inline
def _walk(stream: Stream, increments: Any, walk: _Nodes, lanes: Record, out: Array, index: int) -> None:
    """A_n = (f(0)/2 + f(X_h) + ... + f(X_(T−h)) + f(X_T)/2) / n. The rows of `out` are X_T, A_n and A_(n/2)."""
    spacing, start = walk.maturity / walk.steps, 1.0 if walk.of_exponential else 0.0
    start_paths(stream)
    start_increments(increments, stream, lanes.work)
    for i in range(BLOCK):
        lanes.length[i], lanes.position[i] = spacing, 0.0
        lanes.total[i] = lanes.even_total[i] = start / 2
    for step in range(1, walk.steps + 1):
        fill(lanes.end, step * spacing)
        draw_increments(increments, stream, lanes.length, lanes.end, lanes.work)
        share = 0.5 if step == walk.steps else 1.0
        even_share = 0.0 if step % 2 else share
        for i in range(BLOCK):
            x = lanes.position[i] = lanes.position[i] + lanes.work.increment[i]
            value = exp(min(x, LARGEST_LOG)) if walk.of_exponential else x
            lanes.total[i] += share * value
            lanes.even_total[i] += even_share * value
    for i in range(BLOCK):
        out[0, index, i] = lanes.position[i]
        out[1, index, i], out[2, index, i] = lanes.total[i] / walk.steps, 2 * lanes.even_total[i] / walk.steps


@kernel
def tabulated_walk(
    stream: Stream, increments: fixed_step.StepIncrements, walk: _Nodes, lanes: Record, out: Array
) -> None:
    for index in range(out.shape[1]):
        _walk(stream, increments, walk, lanes, out, index)


@kernel
def direct_walk(stream: Stream, increments: direct.DirectIncrements, walk: _Nodes, lanes: Record, out: Array) -> None:
    for index in range(out.shape[1]):
        _walk(stream, increments, walk, lanes, out, index)


class WalkSampler(Sampler):
    @abstractmethod
    def draw(self, level: int, walk: _Nodes, source: Source, out: Array) -> None:
        """Runs the kernel into `out`."""

    @property
    def draws_in_order(self) -> bool:
        return True

    def _depth(self, level: int) -> int:
        return 0 if self.problem.observed.is_terminal else level

    def cost(self, level: int, coupled: bool) -> float:
        return 2 ** self._depth(level)

    def describe_levels(self) -> LevelInfo:
        problem, info = self.problem, super().describe_levels().on_grid(2, 1)
        if problem.observed.is_terminal:
            return replace(info, exact_level=0, last_level=100)
        if problem.bounds.is_rough:
            return info.with_rates(variance=1.0 if problem.bounds.is_discontinuous else 2.0).settling_at(1)
        return info.with_rates(weak=2.0, variance=2.0)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        problem, depth, out = self.problem, self._depth(level), new_output(_ROWS, count)
        self.draw(depth, _Nodes(problem.maturity, 2**depth, Average("arithmetic") in problem.observed), source, out)
        log_terminal, *averages = output_rows(out, count)
        return [self.averaged_summary(log_terminal, average) for average in averages[: 1 + coupled]]

    def nested_paths(self, levels: range, count: int, source: Source) -> Iterator[PathSummary]:
        """For the terminal value alone, which every level shares."""
        return iter(self.paths(0, count, source, coupled=False) * len(levels))


class TabulatedWalk(WalkSampler, FromTable[fixed_step.Curves]):
    step_nanoseconds = NANOSECONDS["walk, table"]
    _LANES = _lanes(fixed_step.WORK)

    def __init__(self, problem: Problem, epsilon: float) -> None:
        super().__init__(problem)
        self.checked = fixed_step.StepTabulator(problem, epsilon).refined()

    def describe_levels(self) -> LevelInfo:
        info, last_level = super().describe_levels(), len(self.checked.table.coefficients) - 1
        return info if self.problem.observed.is_terminal else info.ending_at(last_level, "raise epsilon")

    def draw(self, level: int, walk: _Nodes, source: Source, out: Array) -> None:
        increments = fixed_step.step_increments(self.checked.table, np.full(walk.steps, level, np.int64), source)
        tabulated_walk(source.stream, increments, walk, new_record(self._LANES), out)


class DirectWalk(WalkSampler, direct.FromDirectIncrements):
    _LANES = _lanes(direct.WORK)

    def cost(self, level: int, coupled: bool) -> float:
        return super().cost(level, coupled) + self.increments.extra_cost(self.problem.maturity)

    def draw(self, level: int, walk: _Nodes, source: Source, out: Array) -> None:
        direct_walk(source.stream, self.increments, walk, new_record(self._LANES), out)
