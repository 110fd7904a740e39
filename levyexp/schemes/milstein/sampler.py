"""Sets a Milstein kernel up for a problem, and reads its output."""

from dataclasses import replace
from typing import assert_never

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import Array, fine_and_coarse, new_output, new_record, new_rows, output_rows
from levyexp.kernels.streams import Source, Stream
from levyexp.models.jumps import mean_move
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Terminal
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.brownian import new_skeleton
from levyexp.schemes.increments.jumps import Schedule, exact_law, new_schedule
from levyexp.schemes.milstein.functionals import (
    CORRIDOR,
    DIGITAL,
    INTEGRAL,
    LOG_INTEGRAL,
    MAXIMUM,
    PATH_ROWS,
    SURVIVAL,
    TERMINAL,
    TERMINAL_ONLY,
)
from levyexp.schemes.milstein.kernel import milstein
from levyexp.schemes.milstein.lanes import LANES, Functional, Setup
from levyexp.schemes.milstein.state_jumps import (
    CHANGE_OF_MEASURE,
    CUMULATIVE,
    JUMP_LANES,
    THINNING,
    StateJumps,
    state_milstein,
)
from levyexp.schemes.problem import Problem
from levyexp.schemes.stepping.equation import compile_equation
from levyexp.schemes.stepping.monitoring import Monitor, monitored
from levyexp.schemes.stepping.sampler import SteppingSampler
from levyexp.schemes.timings import NANOSECONDS

_METHODS = {"thinning": THINNING, "change_of_measure": CHANGE_OF_MEASURE, "cumulative": CUMULATIVE}
# At 0.04 the price loses 1e-8 of its mean, and at 0.2 it loses 1.3%.
_SAFE_EXPLOSIVENESS = 0.07


def _functional(problem: Problem) -> Functional:
    """What to follow between the nodes. The scheme refuses a payoff that would need two things followed."""
    direction, bounds, functional = problem.direction, problem.bounds, Functional(TERMINAL_ONLY)
    if problem.dates:
        return functional
    for each in problem.observed:
        match each:
            case Terminal(threshold):
                if threshold is not None and bounds.takes_probability("above_threshold"):
                    functional = Functional(DIGITAL)
            case Extremum():
                functional = Functional(MAXIMUM, direction * problem.spot, direction)
            case BarrierHit(level, reached_by, pays_at_hit=pays_at_hit):
                if reached_by and bounds.takes_probability("survival"):
                    return Functional(SURVIVAL, 1.0, direction, float(level), 0.0, pays_at_hit, problem.model.rate)
            case Corridor(lower, upper):
                functional = Functional(CORRIDOR, 1.0, barrier=upper, floor=lower)
            case Average(kind):
                functional = Functional(INTEGRAL if kind == "arithmetic" else LOG_INTEGRAL)
            case _:
                assert_never(each)
    return functional


class MilsteinSampler(SteppingSampler):
    """For a constant jump rate."""

    steps_to_jumps = True

    def __init__(self, problem: Problem, base_steps: int, variance_rate: float, rate: float | None = None) -> None:
        """`rate` is that of the jump times on the grid, where it is not the equation's own."""
        law = exact_law(problem.equation.sources)
        self.law = law if rate is None else law._replace(rate=rate)
        equation = compile_equation(problem.equation, with_derivative=True)
        super().__init__(problem, equation, self.law.rate, base_steps=base_steps)
        self.functional = _functional(problem)
        self.variance_rate = variance_rate
        reads = "terminal" if self.functional.kind == TERMINAL_ONLY else "path"
        self.step_nanoseconds = NANOSECONDS[f"milstein, {reads}, {'jumps' if self.law.rate > 0 else 'no jumps'}"]

    @property
    def payoff_has_step(self) -> bool:
        return super().payoff_has_step and self.functional.kind not in (SURVIVAL, CORRIDOR)

    def describe_levels(self) -> LevelInfo:
        return super().describe_levels().with_rates(variance=self.variance_rate)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        grid, coefficients = self.grid(level, coupled), new_rows(self.equation.loadings.shape[1] + 1)
        setup = Setup(self.equation, grid, self.functional, new_skeleton(grid, 1, source), coefficients)
        out, monitor = new_output(PATH_ROWS * (1 + coupled), count), self.new_monitor(count)
        weights = self.run_kernel(
            source.stream, setup, new_schedule(self.law, grid.maturity, count, source), monitor, out
        )
        paths = fine_and_coarse(out, PATH_ROWS, count)
        self.check_finite(paths[:, TERMINAL])
        return [
            self.summary(
                None if weights is None else output_rows(weights, count)[number],
                **self._read(*rows),
                **monitored(self.problem, monitor, number, self.problem.spot, count),
            )
            for number, rows in enumerate(paths)
        ]

    def run_kernel(
        self, stream: Stream, setup: Setup, schedule: Schedule, monitor: Monitor, out: Array
    ) -> Array | None:
        """Returns the paths' weights, if they have any."""
        milstein(stream, setup, schedule, new_record(LANES), monitor, out)
        return None

    def _read(self, terminal: Array, functional: Array, cash: Array) -> dict[str, Array]:
        kind, problem = self.functional.kind, self.problem
        if kind == INTEGRAL:
            return {"terminal": terminal, "average": functional / problem.maturity}
        if kind == LOG_INTEGRAL:
            return {"terminal": terminal, "average": np.exp(np.maximum(functional / problem.maturity, -800))}
        if kind == MAXIMUM:
            extremum = "maximum" if problem.direction > 0 else "minimum"
            return {"terminal": terminal, extremum: problem.direction * functional}
        if kind in (SURVIVAL, CORRIDOR):
            paid = {"cash_at_hit": cash} if self.functional.pays_at_hit else {}
            return {"terminal": terminal, "survival": functional} | paid
        if kind == DIGITAL:  # the conditional mean of S_T serves only as a control variate
            return {"components": terminal[np.newaxis], "terminal_std": functional}
        return {"terminal": terminal}


class StateMilsteinSampler(MilsteinSampler):
    """For a jump rate that depends on the price."""

    def __init__(
        self, problem: Problem, base_steps: int, variance_rate: float, method: str, weight_moment: float
    ) -> None:
        equation, shape = problem.equation, problem.equation.state_rate
        assert shape is not None
        super().__init__(problem, base_steps, variance_rate, None if method == "cumulative" else shape.supremum)
        (self.source,) = equation.sources
        growth = float(equation.mean_growth[0])
        self.jumps = StateJumps(_METHODS[method], shape, growth, mean_move(self.source), self.source.rate / 100)
        self.weight_moment = weight_moment

    def describe_levels(self) -> LevelInfo:
        info = super().describe_levels().with_weight(self.weight_moment, "set the scheme's option jumps: cumulative")
        if not (self.problem.growth["up"].exponent and self._explosiveness() > _SAFE_EXPLOSIVENESS):
            return info
        caveat = (
            "under this unbounded jump rate the discounted price is only a local martingale with a very heavy "
            "tail, so the estimate and its error bar may be too low; price a bounded payoff, or use smaller jumps"
        )
        return replace(info, advice=info.advice._replace(always=caveat))

    def _explosiveness(self) -> float:
        """The maturity over the time in which the jumps alone would take the rate to infinity.

        With the price as numeraire, they make log S drift up at λ·E[V log V − (V − 1)].
        """
        weighted_log = float(self.source.transform(np.array(1 + 1e-20j)).imag) / 1e-20  # a complex-step derivative
        drift = self.source.rate * (weighted_log - mean_move(self.source))
        return self.jumps.shape.exponent * drift * self.problem.maturity

    def run_kernel(
        self, stream: Stream, setup: Setup, schedule: Schedule, monitor: Monitor, out: Array
    ) -> Array | None:
        weights = np.empty((2, *out.shape[1:]))
        lanes = new_record(LANES), new_record(JUMP_LANES)
        state_milstein(stream, setup, self.jumps, schedule, *lanes, monitor, out, weights)
        return None if self.jumps.method == THINNING else weights
