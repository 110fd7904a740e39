"""SBG-Alg: make the jumps below a cutoff κ Gaussian, and draw the extremum of that jump diffusion X^(κ) exactly.

The method is González Cázares and Mijatović's (2022). This file follows the outline in section 3.4.3 of their paper of
2023; the rule for stopping and the coupling are ours.

The sticks lie end to end along the Poisson process of the jumps above κ, and are broken off until the remainder holds
no jump. The sticks not yet broken are then those of the Brownian part alone, which the rule never looked at. So they
add up to its end, supremum and time of the supremum over the remainder, whose joint law is known. The only bias is the
cutoff's, and a model with finitely many jumps has none.

The fine and the coarse path have different cutoffs. They share the sticks, the jumps above the larger cutoff, and every
other draw. Below, `index` is the Blumenthal–Getoor index: the rate of the jumps above κ grows like κ^−index.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import BLOCK, Array, Record, fine_and_coarse, new_output, new_record
from levyexp.kernels.bridge import bridge_maximum, bridge_peak_share
from levyexp.kernels.jit import block, kernel
from levyexp.kernels.streams import Source, Stream, exponentials, normals, uniforms
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.brownian import Diffusion, brownian_increments
from levyexp.schemes.increments.cutoffs import (
    BINS_PER_OCTAVE,
    WORK,
    Cutoffs,
    TruncatedIncrements,
    has_jumps_before,
    jump_bins,
)
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import key_of_drawn_jumps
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
from levyexp.schemes.sticks.sampler import StickSampler
from levyexp.schemes.timings import NANOSECONDS

# Over the remainder: the Brownian increment; the draws for the bridge's maximum and its time; and the rise to that
# maximum and the fall after it.
_LANES = stick_lanes(WORK, "brownian exponential normal uniform rise fall")
# A block breaks about this many sticks before no lane has a jump left. The number grows only like a logarithm.
_STICKS = 12
# The expected jumps on a path: at level 0, where they cost little beside the sticks, and at most.
_FIRST_JUMPS, _MOST_JUMPS = 6, 2e6


class _UntilNoJumps(NamedTuple):
    """The rule for `follow_sticks`. All lanes go on while any has a jump left: more sticks change no path's law.

    On dates they go on until no time is left.
    """

    wants_extremum: bool
    wants_time: bool
    fine: Diffusion
    coarse: Diffusion

    def next_piece(self, pieces: int, span: Span, lanes: Record) -> int:
        if not self.wants_extremum:  # X_T is one increment, jumps and all
            return REMAINDER if pieces == 0 else NOTHING
        return STICK if span.step or has_jumps_before(lanes.horizon, lanes.work) else NOTHING

    def add_piece(self, piece: int, span: Span, lanes: Record, index: int) -> None:
        add_to_sums(lanes.fine, span.direction, lanes.length, lanes.work.increment)
        if span.coupled:
            add_to_sums(lanes.coarse, span.direction, lanes.length, lanes.work.coarse_increment)

    def finish(self, stream: Stream, span: Span, lanes: Record) -> None:
        """Adds the remainder, which holds no jump."""
        if not self.wants_extremum:
            return
        brownian_increments(stream, lanes.left, lanes.brownian)
        exponentials(stream, lanes.exponential)
        if self.wants_time:
            normals(stream, 1.0, lanes.normal)
            uniforms(stream, lanes.uniform)
        _add_brownian(self.fine, span.direction, self.wants_time, lanes, lanes.fine)
        if span.coupled:
            _add_brownian(self.coarse, span.direction, self.wants_time, lanes, lanes.coarse)


@block
def _add_brownian(diffusion: Diffusion, direction: float, wants_time: bool, lanes: Record, sums: Record) -> None:
    """Over the remainder: draws the end of the diffusion, then the maximum of the bridge to it, and then its time."""
    drift, sigma = direction * diffusion.drift, direction * diffusion.sigma
    for i in range(BLOCK):
        move = drift * lanes.left[i] + sigma * lanes.brownian[i]
        rise = bridge_maximum(0.0, move, sigma**2 * lanes.left[i], lanes.exponential[i])
        sums.total[i] += move
        sums.rise[i] += rise
        lanes.rise[i], lanes.fall[i] = rise, rise - move
    if wants_time:
        for i in range(BLOCK):
            variance = sigma**2 * lanes.left[i]
            share = bridge_peak_share(lanes.rise[i], lanes.fall[i], variance, lanes.normal[i], lanes.uniform[i])
            sums.rise_time[i] += share * lanes.left[i]


@kernel
def gaussian_sticks(
    stream: Stream, increments: TruncatedIncrements, rule: _UntilNoJumps, span: Span, lanes: Record, out: Array
) -> None:
    """Σ (ξ, max(ξ, 0), ℓ·1{ξ > 0}) over the sticks, plus the same three quantities of the Brownian remainder.

    That is (X_T, sup X, its time) of X^(κ) exactly, by (2) of González Cázares and Mijatović (2023). They are the rows
    of `out`: at this level's cutoff and then, if coupled, at the coarser level's.
    """
    for index in range(out.shape[1]):
        follow_sticks(stream, increments, rule, span, lanes, out, index)


class GaussianSampler(StickSampler):
    """Each level doubles the jumps that are drawn, or quarters the cutoff if that is less."""

    step_nanoseconds = NANOSECONDS["sbg"]

    def __init__(self, problem: Problem, variance_order: float) -> None:
        """The level variance is of the order κ^variance_order: 2 − index, or half that for a discontinuous payoff."""
        super().__init__(problem)
        self.variance_order = variance_order
        self.wants_extremum = problem.bounds.has_extremum
        # A cutoff is an edge of the bins, numbered up from the smallest. The jumps double every 1 / index octaves.
        self.edges_per_level = round(BINS_PER_OCTAVE / max(problem.levy.jumps.index, 0.5))
        edges = []
        if bins := jump_bins(problem.levy.jumps):  # a compound Poisson process has none, and needs no cutoff
            first, last = (bins.edge_with(jumps, problem.maturity) for jumps in (_FIRST_JUMPS, _MOST_JUMPS))
            edges = [*range(first, last, -self.edges_per_level), last]
            if last > 0 and len(edges) > 2 and edges[-2] - last < self.edges_per_level:
                edges.pop()  # the small correction of a shorter step would pass for convergence
        self.cutoffs = Cutoffs(problem.levy, edges)

    @property
    def coupling_key(self) -> Hashable:
        return key_of_drawn_jumps(self.problem)

    def describe_levels(self) -> LevelInfo:
        problem, edges, last_level = self.problem, self.cutoffs.edges, self.cutoffs.last_change
        info = super().describe_levels()
        if not edges:
            return replace(info, exact_level=0)
        # X_T is wrong first in its third cumulant, of order κ^(3 − index). An extremum's bias is of order κ, up to
        # a logarithm. That is proved for Lipschitz payoffs only, and a slower decay is believed if it is seen.
        weak_order = 3 - problem.levy.jumps.index if problem.observed.is_terminal else 1
        octaves = self.edges_per_level / BINS_PER_OCTAVE  # the rates are in powers of 2 per level
        info = info.with_rates(weak=octaves * weak_order, variance=octaves * self.variance_order)
        if edges[-1] == 0:  # the levels reach the smallest cutoff, 6e-14, whose bias is lost in rounding
            return replace(info, exact_level=last_level, last_level=max(info.last_level, last_level))
        return info.ending_at(max(last_level, 1), "raise epsilon, or use another scheme")

    def prepare(self, level: int) -> None:
        self.cutoffs.truncation(level)

    def path_cost(self, level: int, coupled: bool) -> float:
        """The expected sticks and jumps. The coarse path draws nothing of its own."""
        rate = self.cutoffs.jump_rate(level)
        sticks = self.sticks_on_dates or (1 + _STICKS if rate > 0 else 1)
        return 1 + (sticks if self.wants_extremum else 0) + rate * self.problem.maturity

    def paths_over(self, span: Span, level: int, count: int, source: Source) -> list[PathSummary]:
        observed, out = self.problem.observed, new_output(PATH_ROWS * (1 + span.coupled), count)
        truncation = self.cutoffs.truncation(level)
        rule = _UntilNoJumps(self.wants_extremum, observed.has_extremum_time, truncation.fine, truncation.coarse)
        increments = TruncatedIncrements(truncation, span.coupled)
        gaussian_sticks(source.stream, increments, rule, span, new_record(_LANES), out)
        paths = fine_and_coarse(out, PATH_ROWS, count)
        return [self.summary(**path_rows(observed, rows)) for rows in paths]
