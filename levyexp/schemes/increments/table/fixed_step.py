"""Tabulated increments over steps that all paths share: a spline of quantiles for each length of step.

A general Lévy process has no bridge. But its steps are functions of independent normal scores, and those can be built
from their sum inwards, as Sobol points like best.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, record_type
from levyexp.kernels.jit import block, inline
from levyexp.kernels.splines import SPLINE, Axis, evaluate, fit, place, read_curve
from levyexp.kernels.streams import Source, Stream, prefer_sobol
from levyexp.schemes.increments.brownian import draw_skeleton, new_skeleton, uniform_move
from levyexp.schemes.increments.grid import TimeGrid
from levyexp.schemes.increments.table.inversion import Inversion, Marginal
from levyexp.schemes.increments.table.refining import Checked, Scaling, T, Tabulator, unpacked
from levyexp.schemes.increments.table.sensitivity import CHECKS_PER_CELL, LARGEST_SCORE, Gaps, Scores, Sensitivity

# `step` counts the steps taken.
WORK = record_type("increment score", step=np.int64, spline=SPLINE)
_CELLS_PER_SCORE = 100  # at a resolution of 1
# The table is refined for the levels up to the first. It goes on to the second as far as its error stays small.
_SURE_LEVEL, _LAST_LEVEL = 7, 14


class Curves(NamedTuple):
    """The quantiles of direction·X against the score, with a row of coefficients for each length of step."""

    scores: Axis
    scaling: Scaling
    direction: float
    coefficients: Array


class StepIncrements(NamedTuple):
    curves: Curves
    rows: NDArray[np.int64]
    """Each step's row of the curves."""
    grid: TimeGrid
    """In units of a step, so that its Brownian moves are standard normal."""
    skeleton: Array

    def start_increments(self, stream: Stream, work: Record) -> None:
        work.step = 0
        draw_skeleton(stream, self.grid, self.skeleton)

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        draw_score(self, stream, work)
        read_quantile(self.curves, self.rows[work.step], length[0], work, work.increment)
        work.step += 1


def step_increments(curves: Curves, rows: NDArray[np.int64], source: Source) -> StepIncrements:
    grid = TimeGrid(float(len(rows)), len(rows), 2, False)
    return StepIncrements(curves, rows, grid, new_skeleton(grid, 1, source))


@inline
def draw_score(increments: StepIncrements, stream: Stream, work: Record) -> None:
    prefer_sobol(stream, 1)
    uniform_move(stream, increments.grid, increments.skeleton, 0, work.step, work.score)


@block
def read_quantile(curves: Curves, row: int, length: float, work: Record, out: Row) -> None:
    """The increment of X at each lane's score."""
    spline, root = work.spline, math.sqrt(length * curves.scaling.per_maturity)
    for i in range(BLOCK):
        spline.across[i] = place(curves.scores, work.score[i])
    read_curve(curves.coefficients[row], spline, out)
    for i in range(BLOCK):
        out[i] = curves.direction * unpacked(curves.scaling, length, root, out[i])


class CurveTabulator(Tabulator[T]):
    finest_resolution = 60

    def score_axis(self, resolution: float) -> Axis:
        return Axis.between(-LARGEST_SCORE, LARGEST_SCORE, 1 / (_CELLS_PER_SCORE * resolution))

    def curve(self, axis: Axis, time: float, law: Marginal, truth: Inversion) -> tuple[Array, Gaps]:
        """The coefficients for a step of this length, and their error."""
        scores = Scores(int(CHECKS_PER_CELL * axis.cells))
        coefficients = fit(self.scaling.packed_quantiles(time, law, axis.nodes))
        tabulated = self.scaling.unpack(time, evaluate(coefficients, (axis, scores.values)))
        return coefficients, Gaps.of(time, truth.at(time), truth.unresolved(time), scores, tabulated)

    def curves(self, axis: Axis, rows: list[Array]) -> Curves:
        return Curves(axis, self.scaling, self.problem.direction, np.array(rows))


class StepTabulator(CurveTabulator[Curves]):
    """Row l is for a step of T / 2^l."""

    def build(self, resolution: float) -> Checked[Curves]:
        axis, rows, gaps, errors = self.score_axis(resolution), [], [], []
        inversion, truth = self.inversion(self.maturity, resolution), self.truth(resolution)
        for level in range(1 if self.problem.observed.is_terminal else _LAST_LEVEL + 1):
            time = self.maturity / 2**level
            coefficients, found = self.curve(axis, time, inversion.at(time), truth)
            errors.append(self.sensitivity.of_increment(found))
            if level > _SURE_LEVEL and not _bias_of_levels(errors) <= self.goal:
                break
            rows.append(coefficients)
            gaps.append(found)

        def bias_for(sensitivity: Sensitivity) -> float:
            return _bias_of_levels([*map(sensitivity.of_increment, gaps)])

        return self.checked(self.curves(axis, rows), f"{axis.cells:,.0f} quantiles for each step", bias_for)


def _bias_of_levels(errors: list[float]) -> float:
    """The bias of the whole multilevel sum, from that of one step at each level.

    A level's two paths share their steps. So the errors cancel in its correction, but for about one step's.
    """
    return float(np.max(2.0 ** np.arange(len(errors)) * errors) + sum(errors[1:]))
