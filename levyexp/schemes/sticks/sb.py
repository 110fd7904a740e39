"""SB-Alg: stick-breaking on exact increments, drawn directly or from a table.

From a table, a stick is two uniforms and a look-up, whatever the model.
"""

import numpy as np

from levyexp.kernels.blocks import Array, Record, new_record
from levyexp.kernels.jit import kernel
from levyexp.kernels.streams import Source, Stream
from levyexp.schemes.increments import direct
from levyexp.schemes.increments.direct import DirectIncrements, FromDirectIncrements
from levyexp.schemes.increments.table import any_time
from levyexp.schemes.increments.table.any_time import Surfaces, SurfaceTabulator, TabulatedIncrements
from levyexp.schemes.increments.table.refining import FromTable
from levyexp.schemes.problem import Problem
from levyexp.schemes.sticks.counted import RULE_ROWS, CountedSampler, CountedSticks
from levyexp.schemes.sticks.loop import Span, follow_sticks, stick_lanes
from levyexp.schemes.timings import NANOSECONDS

_DIRECT_LANES, _TABLE_LANES = stick_lanes(direct.WORK, RULE_ROWS), stick_lanes(any_time.WORK, RULE_ROWS)


@kernel
def exact_sticks(
    stream: Stream, increments: DirectIncrements, rule: CountedSticks, span: Span, lanes: Record, out: Array
) -> None:
    """χ_n = Σ (ξ, max(ξ, 0), ℓ·1{ξ > 0}) over n sticks and the remainder: (5) of González Cázares and Mijatović (2023).

    The rows of `out` are X_T, the extremum and its time: for χ_n and then, if coupled, for χ_(n−1).
    """
    for index in range(out.shape[1]):
        follow_sticks(stream, increments, rule, span, lanes, out, index)


class ExactSampler(CountedSampler, FromDirectIncrements):
    def path_cost(self, level: int, coupled: bool) -> float:
        return super().path_cost(level, coupled) + self.increments.extra_cost(self.problem.maturity)

    def draw(self, rule: CountedSticks, span: Span, count: int, source: Source, out: Array) -> dict[str, Array]:
        exact_sticks(source.stream, self.increments, rule, span, new_record(_DIRECT_LANES), out)
        return {}


@kernel
def tabulated_sticks(
    stream: Stream, increments: TabulatedIncrements, rule: CountedSticks, span: Span, lanes: Record, out: Array
) -> None:
    """The same as `exact_sticks`, with ξ = Q_ℓ(Φ(Z)) for the tabulated quantile function Q_ℓ."""
    for index in range(out.shape[1]):
        follow_sticks(stream, increments, rule, span, lanes, out, index)


class TabulatedSampler(CountedSampler, FromTable[Surfaces]):
    step_nanoseconds = NANOSECONDS["sb, table"]

    def __init__(self, problem: Problem, epsilon: float, with_chances: bool = False) -> None:
        super().__init__(problem)
        draws = None
        if dates := problem.dates:  # a path has on average 1/k sticks of k steps
            draws = dates.times, 1 / np.arange(1, dates.count + 1)
        self.checked = SurfaceTabulator(problem, epsilon, with_chances, draws).refined()

    def draw(self, rule: CountedSticks, span: Span, count: int, source: Source, out: Array) -> dict[str, Array]:
        increments = TabulatedIncrements(self.checked.table.quantiles, span.direction)
        tabulated_sticks(source.stream, increments, rule, span, new_record(_TABLE_LANES), out)
        return {}
