"""Tabulated increments from each date to the next: free, or given that the path survives the date.

This is the one-step survival of Glasserman and Staum (2001). If F is the step's distribution function and the path
survives a step between a and b, then the step is Q(F(a) + u·(F(b) − F(a))), and its chance is F(b) − F(a).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, copy, fill, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.splines import SPLINE, Axis, evaluate, fit, place, read_curve
from levyexp.kernels.streams import Stream
from levyexp.kernels.vecmath import log, normal_probability
from levyexp.schemes.increments.brownian import draw_skeleton
from levyexp.schemes.increments.table.any_time import find_score
from levyexp.schemes.increments.table.fixed_step import (
    Curves,
    CurveTabulator,
    StepIncrements,
    draw_score,
    read_quantile,
)
from levyexp.schemes.increments.table.inversion import SMALLEST_SIZE, Marginal
from levyexp.schemes.increments.table.refining import Checked
from levyexp.schemes.increments.table.sensitivity import CHECKS_PER_CELL, Sensitivity
from levyexp.schemes.problem import Problem

# `position` is direction·X. `free` is the step as it would be with no barrier, and `free_total` is the sum of those.
# The step's `chance` is that of surviving it, and `floor` is F(a).
WORK = record_type("increment score probability chance floor position free free_total", step=np.int64, spline=SPLINE)
_CELLS_PER_LOG_DISTANCE = 25  # at a resolution of 1
# Nothing is tabulated nearer than this to a law's centre, where its inversion blurs an atom.
_NEAREST = 30 * SMALLEST_SIZE


class Distributions(NamedTuple):
    """F against asinh((x − centre) / scale), with a row for each length of step."""

    distances: Axis
    scale: float
    centres: Array
    coefficients: Array


class SurvivingSteps(NamedTuple):
    free: StepIncrements
    distributions: Distributions
    lower: float
    upper: float
    """The barriers, as values of direction·X. Only the lower may be infinite."""
    dates: int
    """A step beyond so many leads to a maturity that is not watched."""
    wants_free: bool

    def start_increments(self, stream: Stream, work: Record) -> None:
        work.step = 0
        fill(work.position, 0.0)
        fill(work.free_total, 0.0)
        draw_skeleton(stream, self.free.grid, self.free.skeleton)

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        curves, row, is_watched = self.free.curves, self.free.rows[work.step], work.step < self.dates
        draw_score(self.free, stream, work)
        work.step += 1
        if self.wants_free or not is_watched:
            read_quantile(curves, row, length[0], work, work.free)
            for i in range(BLOCK):
                work.free_total[i] += work.free[i]
        if not is_watched:
            copy(work.free, work.increment)
            return
        _read_below(self.distributions, row, self.lower, work, work.floor)
        _read_below(self.distributions, row, self.upper, work, work.chance)
        for i in range(BLOCK):
            work.chance[i] = max(work.chance[i] - work.floor[i], 0.0)
            work.probability[i] = work.floor[i] + work.chance[i] * normal_probability(work.score[i])
        find_score(work)
        read_quantile(curves, row, length[0], work, work.increment)
        for i in range(BLOCK):  # the two tables are each other's inverse only to within their error
            reached = min(max(work.position[i] + curves.direction * work.increment[i], self.lower), self.upper)
            work.increment[i], work.position[i] = curves.direction * (reached - work.position[i]), reached


@block
def _read_below(table: Distributions, row: int, barrier: float, work: Record, out: Row) -> None:
    """The probability that the step ends below the barrier."""
    if barrier == -math.inf:
        fill(out, 0.0)
        return
    spline, offset = work.spline, barrier - table.centres[row]
    for i in range(BLOCK):
        distance = (offset - work.position[i]) / table.scale
        arcsinh = math.copysign(log(abs(distance) + math.sqrt(distance * distance + 1)), distance)
        spline.across[i] = place(table.distances, arcsinh)
    read_curve(table.coefficients[row], spline, out)
    for i in range(BLOCK):
        out[i] = min(max(out[i], 0.0), 1.0)


class DateTables(NamedTuple):
    curves: Curves
    rows: NDArray[np.int64]
    """Each step's row."""
    distributions: Distributions | None


class DateTabulator(CurveTabulator[DateTables]):
    def __init__(self, problem: Problem, epsilon: float, steps: Array) -> None:
        super().__init__(problem, epsilon)
        self.lengths, self.rows, self.counts = np.unique(steps, return_inverse=True, return_counts=True)

    def build(self, resolution: float) -> Checked[DateTables]:
        axis = self.score_axis(resolution)
        inversion = self.inversion(self.maturity, resolution)
        truth = self.truth(resolution)
        laws = [inversion.at(length) for length in self.lengths]
        fitted = [self.curve(axis, length, law, truth) for length, law in zip(self.lengths, laws, strict=True)]
        gaps, chance_gaps, distributions = [found for _, found in fitted], np.zeros(len(laws)), None
        if self.problem.can_be_conditioned:
            distributions = _distributions(laws, resolution)
            chance_gaps += [_largest_gap(distributions, row, truth.at(time)) for row, time in enumerate(self.lengths)]

        def bias_for(sensitivity: Sensitivity) -> float:
            errors = sensitivity.heights.sum() * chance_gaps + [*map(sensitivity.of_increment, gaps)]
            return float(errors @ self.counts)

        tables = DateTables(self.curves(axis, [row for row, _ in fitted]), self.rows.astype(np.int64), distributions)
        return self.checked(tables, f"{axis.cells:,.0f} quantiles for each step", bias_for)


def _distributions(laws: list[Marginal], resolution: float) -> Distributions:
    """A law's centre is where its density has any peak or edge, so F is smooth in the log of the distance from it."""
    reach = math.asinh(max(law.furthest for law in laws) / _NEAREST) + 1
    distances = Axis.between(-reach, reach, 1 / (_CELLS_PER_LOG_DISTANCE * resolution))
    rows = [fit(law.below(law.centre + _NEAREST * np.sinh(distances.nodes))) for law in laws]
    return Distributions(distances, _NEAREST, np.array([law.centre for law in laws]), np.array(rows))


def _largest_gap(table: Distributions, row: int, truth: Marginal) -> float:
    """The largest error in the tabulated distribution function.

    The points nearest to the centre are left out, since a step's atom all but never lands so near to the barrier.
    """
    points = np.linspace(table.distances.start, -table.distances.start, int(CHECKS_PER_CELL * table.distances.cells))
    points = points[np.abs(points) > 5]
    exact = truth.below(table.centres[row] + table.scale * np.sinh(points))
    return float(np.abs(evaluate(table.coefficients[row], (table.distances, points)) - exact).max())
