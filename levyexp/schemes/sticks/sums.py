"""The sums (5) over sticks, which every stick-breaking kernel forms in the same way."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, copy, fill, new_output, output_rows, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.streams import Source, Stream, normals, prefer_sobol, uniforms
from levyexp.models.base import LevyModel
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import Needs, PathSummary
from levyexp.schemes.base import PathSampler

# Running sums of one path. With `direction` −1 they are those of −X, whose maximum gives the minimum of X.
SUMS = record_type("total rise rise_time")
TERMINAL, EXTREMUM, TIME, PATH_ROWS = range(4)


@block
def clear(sums: Record) -> None:
    fill(sums.total, 0.0)
    fill(sums.rise, 0.0)
    fill(sums.rise_time, 0.0)


@block
def break_stick(stream: Stream, left: Row, length: Row, is_remainder: bool) -> None:
    if is_remainder:
        fill(length, 1.0)
    else:
        prefer_sobol(stream, 1)
        uniforms(stream, length)
    for i in range(BLOCK):
        length[i], left[i] = left[i] * length[i], left[i] * (1 - length[i])


@block
def add_stick(sums: Record, direction: float, length: Row, increment: Row) -> None:
    for i in range(BLOCK):
        move = direction * increment[i]
        sums.total[i] += move
        sums.rise[i] += move if move > 0 else 0.0
        sums.rise_time[i] += length[i] if move > 0 else 0.0


@block
def store(sums: Record, direction: float, out: Array, row: int, index: int) -> None:
    for i in range(BLOCK):
        out[row + TERMINAL, index, i] = direction * sums.total[i]
        out[row + EXTREMUM, index, i] = direction * sums.rise[i]
        out[row + TIME, index, i] = sums.rise_time[i]


@block
def diffuse(stream: Stream, drift: float, sigma: float, lanes: Record) -> None:
    """Adds the drift and the Gaussian part to the stick's increment."""
    if sigma > 0:
        prefer_sobol(stream, 1)
        normals(stream, sigma, lanes.draw)
    for i in range(BLOCK):
        lanes.increment[i] += drift * lanes.length[i] + (
            math.sqrt(lanes.length[i]) * lanes.draw[i] if sigma > 0 else 0.0
        )


@block
def add_coupled_stick(lanes: Record, direction: float, stick: int, sticks: int, trace: Array, index: int) -> None:
    """The coarse path has one stick fewer, so its remainder is the last stick and the remainder together."""
    if len(trace):
        copy(lanes.length, trace[stick, index])
        copy(lanes.increment, trace[sticks + 1 + stick, index])
    if stick == sticks - 1:
        for i in range(BLOCK):
            lanes.coarse.total[i] = lanes.fine.total[i]
            lanes.coarse.rise[i] = lanes.fine.rise[i]
            lanes.coarse.rise_time[i] = lanes.fine.rise_time[i]
            lanes.last_length[i], lanes.last_increment[i] = lanes.length[i], lanes.increment[i]
    add_stick(lanes.fine, direction, lanes.length, lanes.increment)
    if stick == sticks and sticks > 0:
        for i in range(BLOCK):
            lanes.last_length[i] += lanes.length[i]
            lanes.last_increment[i] += lanes.increment[i]
        add_stick(lanes.coarse, direction, lanes.last_length, lanes.last_increment)


def coupled_lanes(rows: str, **fields: Any) -> Record:
    """The record that `add_coupled_stick` works on, with a kernel's own rows added."""
    return record_type(
        f"left length increment draw last_length last_increment {rows}", fine=SUMS, coarse=SUMS, **fields
    )


def path_rows(needs: Needs, rows: Array) -> dict[str, Array]:
    """Only what is needed, since the levels were not chosen to get anything else right."""
    given = {"log_terminal": rows[TERMINAL]}
    if needs.extremum:
        given[f"log_{needs.extremum}"] = rows[EXTREMUM]
    if needs.extremum_time:
        given["extremum_time"] = rows[TIME]
    return given


class StickSampler(PathSampler):
    """Level l is l sticks and the remainder, and costs l + 1."""

    last_level = 100
    shallowest_stop = 6
    study_depth = 16

    def __init__(self, model: LevyModel, payoff: Payoff, index: float) -> None:
        """`index` is α of (22): over a short time t, X moves by about t^(1/index)."""
        super().__init__(model, payoff)
        self.direction = -1.0 if self.needs.extremum == "minimum" else 1.0
        if self.needs.is_terminal:
            self.exact_level = 0
        # The remainder's p-th moment falls like (1 + p)^−l, which gives ϑ_1 of (23). A discontinuous payoff is wrong
        # with about that probability: faster than the bound of Proposition 3.1, and what is observed.
        self.weak_rate = math.log2(1 + 1 / max(index, 1))
        if self.needs.extremum_time:
            self.weak_rate = min(self.weak_rate, 0.75)
        if self.is_rough:  # a far barrier's corrections peak at about this level
            self.settling_level = 3
        self.variance_rate = self.weak_rate if self.needs.barrier or self.needs.extremum_time else 1.0

    def cost(self, level: int, coupled: bool) -> float:
        return level + 1

    @abstractmethod
    def draw(self, level: int, count: int, source: Source, trace: Array) -> tuple[Array, dict[str, Array]]:
        """The rows of the fine and the coarse path, and what else both paths' summaries hold.

        If `trace` has rows, they get each stick's length and then each stick's increment.
        """

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        rows, shared = self.draw(level, count, source, new_output(0, count))
        if coupled:
            rows[PATH_ROWS + TERMINAL] = rows[TERMINAL]  # equal but for rounding
        return [
            self.summary(**path_rows(self.needs, rows[first:]), **shared) for first in (0, PATH_ROWS)[: 1 + coupled]
        ]

    def nested_paths(self, levels: range, count: int, source: Source) -> Iterator[PathSummary]:
        trace = new_output(2 * (levels[-1] + 1), count)
        rows, shared = self.draw(levels[-1], count, source, trace)
        lengths, moves = np.split(output_rows(trace, count), 2)
        moves *= self.direction
        left, rest = (np.cumsum(part[::-1], axis=0)[::-1] for part in (lengths, moves))
        rise, rise_time = np.zeros((2, count))
        for level in range(levels[-1] + 1):
            if level in levels:
                extremum, time = rise + np.maximum(rest[level], 0), rise_time + left[level] * (rest[level] > 0)
                path = path_rows(self.needs, np.stack([rows[TERMINAL], self.direction * extremum, time]))
                yield self.summary(**path, **shared)
            rise += np.maximum(moves[level], 0)
            rise_time += lengths[level] * (moves[level] > 0)
