"""Level n of SB-Alg and TSB-Alg: n sticks, and then the remainder as one more.

That is χ_n, equation (5) of González Cázares and Mijatović (2023). Line 5 of their TSB-Alg is printed inside the loop
and over ℓ_n. It belongs after the loop, and over the remainder L_n.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from levyexp.bounds.level_info import LevelInfo, Rates
from levyexp.kernels.blocks import BLOCK, Array, Record, copy, fine_and_coarse, new_output, output_rows
from levyexp.kernels.jit import block
from levyexp.kernels.streams import Source, Stream
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.sticks.loop import NOTHING, PATH_ROWS, REMAINDER, STICK, TERMINAL, Span, add_to_sums, path_rows
from levyexp.schemes.sticks.sampler import StickSampler

RULE_ROWS = "last_length last_increment"


class CountedSticks(NamedTuple):
    """The coarse path has one stick fewer, so its remainder is the fine path's last stick and remainder together."""

    sticks: int
    trace: Array
    """If it has rows, they get each piece's length and then each piece's increment."""

    def next_piece(self, pieces: int, span: Span, lanes: Record) -> int:
        return STICK if pieces < self.sticks else REMAINDER if pieces == self.sticks else NOTHING

    def add_piece(self, piece: int, span: Span, lanes: Record, index: int) -> None:
        increment = lanes.work.increment
        if len(self.trace):
            copy(lanes.length, self.trace[piece, index])
            copy(increment, self.trace[self.sticks + 1 + piece, index])
        if span.coupled and piece == self.sticks - 1:
            branch_off(lanes)
            for i in range(BLOCK):
                lanes.last_length[i], lanes.last_increment[i] = lanes.length[i], increment[i]
        add_to_sums(lanes.fine, span.direction, lanes.length, increment)

    def finish(self, stream: Stream, span: Span, lanes: Record) -> None:
        if span.coupled:
            for i in range(BLOCK):
                lanes.last_length[i] += lanes.length[i]
                lanes.last_increment[i] += lanes.work.increment[i]
            add_to_sums(lanes.coarse, span.direction, lanes.last_length, lanes.last_increment)


@block
def branch_off(lanes: Record) -> None:
    """The coarse path is the fine path so far."""
    fine, coarse = lanes.fine, lanes.coarse
    for i in range(BLOCK):
        coarse.total[i], coarse.rise[i], coarse.rise_time[i] = fine.total[i], fine.rise[i], fine.rise_time[i]


class CountedSampler(StickSampler):
    """Level l is l sticks and the remainder, and costs l + 1. On dates, every level takes all the sticks."""

    study_depth = 16

    @abstractmethod
    def draw(self, rule: CountedSticks, span: Span, count: int, source: Source, out: Array) -> dict[str, Array]:
        """Runs the kernel into `out`, and returns what else both paths' summaries hold."""

    def path_cost(self, level: int, coupled: bool) -> float:
        return self.sticks_on_dates or level + 1

    def describe_levels(self) -> LevelInfo:
        problem = self.problem
        # Over a short time t, X moves by about t^(1/index): this is α of (22).
        index = 2.0 if problem.levy.sigma > 0 else problem.levy.jumps.index
        # The remainder's p-th moment falls like (1 + p)^−l, which gives ϑ_1 of (23). A discontinuous payoff is wrong
        # with about that probability: faster than the bound of Proposition 3.1, and what is observed.
        weak_rate = math.log2(1 + 1 / max(index, 1))
        if problem.observed.has_extremum_time:
            weak_rate = min(weak_rate, 0.75)
        rates = Rates(
            weak_rate,
            variance=weak_rate if problem.bounds.is_discontinuous else 1.0,
            settling_level=3 if problem.bounds.is_rough else -math.inf,  # where a far barrier's corrections peak
            shallowest_stop=6,
        )
        exact_level = 0 if problem.observed.is_terminal or problem.dates else None
        return replace(super().describe_levels(), last_level=100, exact_level=exact_level, rates=rates)

    def _rows(
        self, span: Span, sticks: int, count: int, source: Source, trace: Array
    ) -> tuple[Array, dict[str, Array]]:
        out = new_output(PATH_ROWS * (1 + span.coupled), count)
        shared = self.draw(CountedSticks(sticks, trace), span, count, source, out)
        return fine_and_coarse(out, PATH_ROWS, count), shared

    def paths_over(self, span: Span, level: int, count: int, source: Source) -> list[PathSummary]:
        if dates := self.problem.dates:
            return self.counted_paths(span._replace(coupled=False), dates.count, count, source) * (1 + span.coupled)
        return self.counted_paths(span, level, count, source)

    def counted_paths(self, span: Span, sticks: int, count: int, source: Source) -> list[PathSummary]:
        paths, shared = self._rows(span, sticks, count, source, new_output(0, count))
        if span.coupled:
            paths[1, TERMINAL] = paths[0, TERMINAL]  # equal but for rounding
        return [self.summary(**path_rows(self.problem.observed, rows), **shared) for rows in paths]

    def nested_paths(self, levels: range, count: int, source: Source) -> Iterator[PathSummary]:
        """At each level, the later sticks together are the remainder."""
        if self.problem.dates:
            yield from self.paths(0, count, source, coupled=False) * len(levels)
            return
        direction, trace = self.problem.direction, new_output(2 * (levels[-1] + 1), count)
        (finest,), shared = self._rows(self.span(False), levels[-1], count, source, trace)
        lengths, moves = np.split(output_rows(trace, count), 2)
        moves *= direction
        left, rest = (np.cumsum(part[::-1], axis=0)[::-1] for part in (lengths, moves))
        rise, rise_time = np.zeros((2, count))
        for level in range(levels[-1] + 1):
            if level in levels:
                extremum = rise + np.maximum(rest[level], 0)
                time = rise_time + np.where(rest[level] > 0, left[level], 0)
                rows = np.stack([finest[TERMINAL], direction * extremum, time])
                yield self.summary(**path_rows(self.problem.observed, rows), **shared)
            rise += np.maximum(moves[level], 0)
            rise_time += np.where(moves[level] > 0, lengths[level], 0)
