"""TSB-Alg: draw the sticks' increments without tempering, and weight each path by Υ_λ."""

import math
from collections.abc import Hashable

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import BLOCK, Array, Record, copy, new_output, new_record, output_rows
from levyexp.kernels.jit import kernel
from levyexp.kernels.streams import Source, Stream
from levyexp.kernels.vecmath import LARGEST_EXPONENT, exp
from levyexp.models.tempered_measure import as_tempered
from levyexp.models.views import Asset
from levyexp.payoffs.summary import LARGEST_LOG, PathSummary
from levyexp.schemes.increments.stable import WORK, StableIncrements, stable_increments, tempered_twice
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import key_of_drawn_jumps
from levyexp.schemes.sticks.counted import RULE_ROWS, CountedSampler, CountedSticks
from levyexp.schemes.sticks.loop import Span, follow_sticks, stick_lanes
from levyexp.schemes.timings import NANOSECONDS

_LANES = stick_lanes(WORK, RULE_ROWS)
_WEIGHT, _LOG_WEIGHT_UP, _LOG_WEIGHT_DOWN, _WEIGHT_ROWS = range(4)


@kernel
def tempered_sticks(
    stream: Stream,
    increments: StableIncrements,
    rule: CountedSticks,
    span: Span,
    lanes: Record,
    out: Array,
    weights: Array,
) -> None:
    """χ_n and Υ_λ = exp(−λ₊Y⁺_T + λ₋Y⁻_T − μ_λT): (5) and (3) of González Cázares and Mijatović (2023).

    The rows of `out` are X_T, the extremum and its time: for χ_n and then, if coupled, for χ_(n−1). Both have the same
    `weights`, whose rows are Υ_λ and the logs of its up and its down factor.
    """
    work = lanes.work
    for index in range(out.shape[1]):
        follow_sticks(stream, increments, rule, span, lanes, out, index)
        for i in range(BLOCK):
            log_weight = work.log_weight_up[i] + work.log_weight_down[i]
            weights[_WEIGHT, index, i] = exp(log_weight) if log_weight > -LARGEST_EXPONENT else 0.0
        copy(work.log_weight_up, weights[_LOG_WEIGHT_UP, index])
        copy(work.log_weight_down, weights[_LOG_WEIGHT_DOWN, index])


class TemperedSampler(CountedSampler):
    step_nanoseconds = NANOSECONDS["tsb"]

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.jumps = as_tempered(problem.levy.jumps)
        self.increments = stable_increments(problem.levy, problem.maturity)

    @property
    def coupling_key(self) -> Hashable:
        return key_of_drawn_jumps(self.problem)

    def describe_levels(self) -> LevelInfo:
        problem, jumps, info = self.problem, self.jumps, super().describe_levels()
        info = info.with_doubts(
            # The weight tempers a second time under the square, so the variance exists whenever the payoff's growth is
            # at most the tempering: on a tempered side, whenever the mean does.
            has_variance=all(
                jumps.tail(side).tempering > 0 or jumps.tail(side).has_moment(0, 2 * growth.degree)
                for side, growth in problem.growth.items()
            ),
            rare_variance=problem.rare_variance(Asset(problem.spot, tempered_twice(problem.levy)), problem.discount),
        )
        moment = math.exp(min(jumps.log_weight_moment(problem.maturity), LARGEST_EXPONENT - 20))
        info = info.with_weight(moment, "scheme sbg needs no weight, and scheme auto picks the best")
        bias = self._value_beyond_floats() if problem.growth["up"].exponent > 0 and jumps.up.c > 0 else 0.0
        return info.with_shared_bias(bias, "the up jumps are tempered by barely more than 1: temper them more")

    def _value_beyond_floats(self) -> float:
        """A bound on the part of the mean price that comes from jumps too large for a floating-point number."""
        problem, (c, alpha, tempering) = self.problem, self.jumps.up
        size = min(LARGEST_LOG, LARGEST_EXPONENT / tempering)
        jumps = problem.maturity * c * size**-alpha / alpha * math.exp((1 - tempering) * size)
        log_growth = min(problem.maturity * problem.levy.growth, LARGEST_LOG)
        return jumps * problem.discount * problem.spot * math.exp(log_growth)

    def draw(self, rule: CountedSticks, span: Span, count: int, source: Source, out: Array) -> dict[str, Array]:
        weights = new_output(_WEIGHT_ROWS, count)
        tempered_sticks(source.stream, self.increments, rule, span, new_record(_LANES), out, weights)
        rows = output_rows(weights, count)
        return {"weight": rows[_WEIGHT], "side_log_weights": rows[_LOG_WEIGHT_UP:]}

    def controls(self, path: PathSummary) -> Array:
        """Section 3.5: Υ_λ and its two factors, each an exponential martingale of mean 1."""
        assert path.weight is not None
        return np.vstack([path.weight, np.exp(np.maximum(path.side_log_weights, -LARGEST_EXPONENT))]) - 1
