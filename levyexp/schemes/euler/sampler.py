"""Sets the Euler kernels up."""

from levyexp.kernels.blocks import (
    Array,
    new_output,
    new_record,
    new_rows,
    output_rows,
)
from levyexp.kernels.streams import Source
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.euler.kernels import adapted_euler, regular_euler
from levyexp.schemes.increments.brownian import new_skeleton
from levyexp.schemes.increments.grid import CLOCK
from levyexp.schemes.increments.schedule import new_schedule
from levyexp.schemes.stepping.equation import (
    new_path,
)
from levyexp.schemes.stepping.sampler import SteppingSampler


class EulerSampler(SteppingSampler):
    step_nanoseconds = 4.5

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        equation, schedule = self.equation, new_schedule(self.law, self.maturity, count, source)
        out = new_output((len(equation.start) + 1) * (1 + coupled), count)
        grid = self.grid(level, coupled)
        problem = (
            source.stream,
            equation,
            grid,
            schedule,
            new_skeleton(grid, equation.brownians, source),
            self.average,
        )
        self.run_kernel(*problem, new_path(equation), new_path(equation), new_record(CLOCK), out=out)
        return self.summaries(output_rows(out, count))

    def run_kernel(self, *arguments: object, out: Array) -> None:
        regular_euler(*arguments, out)


class AdaptedEulerSampler(EulerSampler):
    is_jump_adapted = True
    step_nanoseconds = 7.0

    def run_kernel(self, *arguments: object, out: Array) -> None:
        if self.law.rate == 0:  # the same scheme, on a faster kernel
            regular_euler(*arguments, out)
        else:
            adapted_euler(*arguments, new_rows(1 + self.equation.brownians), out)
