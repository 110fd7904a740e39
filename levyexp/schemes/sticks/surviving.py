"""Sticks that are drawn given survival: the one-step survival of Glasserman and Staum (2001), on sticks.

A path survives a barrier at the distance b if Σ max(ξ_k, 0) < b. So each ξ_k is drawn given that it keeps the sum below
b, and the path's weight is the product of the probabilities of that. This is exact for a payoff that reads nothing of
a path that is hit, and makes it a continuous function of the uniforms. A knock-in is the European less the knock-out,
and its European takes the increments that the same uniforms give with no barrier.
"""

from typing import NamedTuple

from levyexp.kernels.blocks import (
    BLOCK,
    Array,
    Record,
    copy,
    fill,
    fine_and_coarse,
    new_output,
    new_record,
    output_rows,
)
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.streams import Source, Stream
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.table.any_time import WORK, SurvivingIncrements, free_twin
from levyexp.schemes.problem import Problem
from levyexp.schemes.sticks.counted import branch_off
from levyexp.schemes.sticks.loop import (
    NOTHING,
    PATH_ROWS,
    REMAINDER,
    STICK,
    Span,
    add_to_sums,
    follow_sticks,
    path_rows,
    stick_lanes,
)
from levyexp.schemes.sticks.sb import TabulatedSampler
from levyexp.schemes.timings import NANOSECONDS

# A `free` increment is one with no barrier. `free_sum` adds up those of the fine path's last stick and remainder, and
# `free_total` all of them.
_LANES = stick_lanes(WORK, "weight coarse_weight coarse_headroom coarse_left free_sum free_total free")
_COUPLING_STICKS = 2  # the work of the coarse remainder


class _SurvivingSticks(NamedTuple):
    """The coarse path has one stick fewer. Its remainder is the sum of the fine path's last two pieces, as they would
    be with no barrier, if that sum survives; and else a new draw given survival. So it has the right law, and away from
    the barrier the two paths end together."""

    sticks: int
    increments: SurvivingIncrements
    wants_free: bool

    def next_piece(self, pieces: int, span: Span, lanes: Record) -> int:
        """If coupled, the coarse path's remainder comes last."""
        return STICK if pieces < self.sticks else REMAINDER if pieces <= self.sticks + span.coupled else NOTHING

    def add_piece(self, piece: int, span: Span, lanes: Record, index: int) -> None:
        work = lanes.work
        if piece > self.sticks:
            _add_coarse_remainder(span.direction, lanes)
            return
        if span.coupled and piece == self.sticks - 1:
            branch_off(lanes)
            for i in range(BLOCK):
                lanes.coarse_weight[i], lanes.coarse_headroom[i] = lanes.weight[i], work.headroom[i]
                lanes.coarse_left[i], lanes.free_sum[i] = lanes.length[i] + lanes.left[i], 0.0
        if self.wants_free or (span.coupled and piece >= self.sticks - 1):
            free_twin(self.increments, lanes.length, work, lanes.free)
            for i in range(BLOCK):
                lanes.free_sum[i] += lanes.free[i]
                lanes.free_total[i] += lanes.free[i]
        add_to_sums(lanes.fine, span.direction, lanes.length, work.increment)
        for i in range(BLOCK):
            lanes.weight[i] *= work.chance[i]
            work.headroom[i] -= max(span.direction * work.increment[i], 0.0)
        if piece == self.sticks:  # back to where the coarse path branched off
            copy(lanes.coarse_headroom, work.headroom)
            copy(lanes.coarse_left, lanes.left)

    def finish(self, stream: Stream, span: Span, lanes: Record) -> None:
        pass


@block
def _add_coarse_remainder(direction: float, lanes: Record) -> None:
    work = lanes.work
    for i in range(BLOCK):
        lanes.coarse_weight[i] *= work.chance[i]
        survives = direction * lanes.free_sum[i] < work.headroom[i]
        work.increment[i] = lanes.free_sum[i] if survives else work.increment[i]
    add_to_sums(lanes.coarse, direction, lanes.length, work.increment)


@kernel
def surviving_sticks(
    stream: Stream, rule: _SurvivingSticks, span: Span, lanes: Record, out: Array, weights: Array
) -> None:
    """χ_n given that it does not reach the barrier, and the weight Π P(ξ_k < b − Σ_(j<k) max(ξ_j, 0)).

    The rows of `out` are X_T, the extremum and its time: for χ_n and then, if coupled, for χ_(n−1). `weights` has a
    row for each of the two, and then one for the free X_T.
    """
    for index in range(out.shape[1]):
        fill(lanes.weight, 1.0)
        fill(lanes.free_total, 0.0)
        follow_sticks(stream, rule.increments, rule, span, lanes, out, index)
        for i in range(BLOCK):
            weights[0, index, i], weights[1, index, i] = lanes.weight[i], lanes.coarse_weight[i]
            weights[2, index, i] = lanes.free_total[i]


class SurvivingSampler(TabulatedSampler):
    """Draws paths given survival. Without dates, the `nested_paths` that `unbiased` asks for are drawn free."""

    given_survival = True

    def __init__(self, problem: Problem, epsilon: float) -> None:
        super().__init__(problem, epsilon, with_chances=True)
        self.step_nanoseconds = NANOSECONDS["sb, knock-in" if problem.bounds.is_knock_in else "sb, given survival"]

    @property
    def increments(self) -> SurvivingIncrements:
        quantiles, chances = self.checked.table
        assert chances is not None
        return SurvivingIncrements(quantiles, self.problem.direction, chances, self.checked.sensitivity.barrier)

    def path_cost(self, level: int, coupled: bool) -> float:
        return super().path_cost(level, coupled) + _COUPLING_STICKS * (coupled and not self.problem.dates)

    def counted_paths(self, span: Span, sticks: int, count: int, source: Source) -> list[PathSummary]:
        problem, out, extras = self.problem, new_output(PATH_ROWS * (1 + span.coupled), count), new_output(3, count)
        rule = _SurvivingSticks(sticks, self.increments, problem.bounds.is_knock_in)
        surviving_sticks(source.stream, rule, span, new_record(_LANES), out, extras)
        *weights, free_terminal = output_rows(extras, count)
        return [
            self.surviving_summary(weight, free_terminal, **path_rows(problem.observed, rows))
            for rows, weight in zip(fine_and_coarse(out, PATH_ROWS, count), weights, strict=False)
        ]
