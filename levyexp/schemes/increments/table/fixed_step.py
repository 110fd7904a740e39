"""Tabulated increments over the steps of a uniform grid: a spline of quantiles for each level's step.

A general Lévy process has no bridge. But its steps are functions of independent normal scores, and those can be built
from their sum inwards, as Sobol points like best.
"""

import math
from typing import NamedTuple

import numpy as np

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, record_type
from levyexp.kernels.splines import SPLINE, Axis, evaluate, fit, place, read_curve
from levyexp.kernels.streams import Source, Stream
from levyexp.schemes.increments.brownian import draw_skeleton, new_skeleton, uniform_move
from levyexp.schemes.increments.grid import Grid
from levyexp.schemes.increments.table.refining import Checked, Tabulator
from levyexp.schemes.increments.table.scaling import Scaling, unpacked
from levyexp.schemes.increments.table.sensitivity import CHECKS_PER_CELL, LARGEST_SCORE, Scores

WORK = record_type("increment", step=np.int64, spline=SPLINE)
_CELLS_PER_SCORE = 100  # at a resolution of 1
# The table is refined for the levels up to the first. It goes on to the second as far as its error stays small.
_SURE_LEVEL, _LAST_LEVEL = 7, 14


class StepIncrements(NamedTuple):
    scores: Axis
    scaling: Scaling
    coefficients: Array
    grid: Grid
    """In units of a step, so that its Brownian moves are standard normal."""
    skeleton: Array

    def start_increments(self, stream: Stream, work: Record) -> None:
        work.step = 0
        draw_skeleton(stream, self.grid, self.skeleton)

    def draw_increments(self, stream: Stream, length: Row, end: Row, work: Record) -> None:
        spline, root = work.spline, math.sqrt(1 / self.grid.steps)
        uniform_move(stream, self.grid, self.skeleton, 0, work.step, spline.across)
        work.step += 1
        for i in range(BLOCK):
            spline.across[i] = place(self.scores, spline.across[i])
        read_curve(self.coefficients, spline, work.increment)
        for i in range(BLOCK):
            work.increment[i] = unpacked(self.scaling, length[i], root, work.increment[i])


class StepTables(NamedTuple):
    scores: Axis
    scaling: Scaling
    levels: list[Array]
    """The coefficients for a step of T / 2^level."""

    def increments(self, level: int, source: Source) -> StepIncrements:
        grid = Grid(2.0**level, 2**level, 2, False)
        return StepIncrements(self.scores, self.scaling, self.levels[level], grid, new_skeleton(grid, 1, source))


class StepTabulator(Tabulator[StepTables]):
    finest_resolution = 60

    def build(self, resolution: float) -> Checked[StepTables]:
        axis = Axis.between(-LARGEST_SCORE, LARGEST_SCORE, 1 / (_CELLS_PER_SCORE * resolution))
        inversion, truth = self.inversion(self.maturity, resolution), self.truth(resolution)
        scores, levels = Scores(int(CHECKS_PER_CELL * axis.cells)), []
        bias = of_paths = of_couplings = 0.0
        for level in range(1 if self.problem.needs.is_terminal else _LAST_LEVEL + 1):
            time = self.maturity / 2**level
            coefficients = fit(self.scaling.packed_quantiles(time, inversion.at(time), axis.nodes))
            tabulated = self.scaling.unpack(time, evaluate(coefficients, (axis, scores.values)))
            error = self.sensitivity.of_quantiles(time, truth.at(time), scores, tabulated)
            error += self.sensitivity.of_unresolved(time, truth.unresolved(time))
            # A level's two paths share their steps. So the errors cancel in its correction, but for about one step's.
            of_paths, of_couplings = np.maximum(of_paths, 2**level * error), of_couplings + error * (level > 0)
            if level > _SURE_LEVEL and not of_paths + of_couplings <= self.goal:
                break
            bias = float(of_paths + of_couplings)
            levels.append(coefficients)
        return Checked(StepTables(axis, self.scaling, levels), bias, f"{axis.cells:,.0f} quantiles for each step")
