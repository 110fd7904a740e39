"""What the samplers of all time-stepping schemes have in common."""

import math
from dataclasses import replace

import numpy as np

from levyexp.errors import SamplingError
from levyexp.kernels.blocks import Array, new_output, output_rows
from levyexp.kernels.callback import first_failure
from levyexp.level_info import LevelInfo
from levyexp.payoffs.summary import PathSummary
from levyexp.payoffs.terminal import European
from levyexp.schemes.increments.grid import Grid
from levyexp.schemes.problem import Problem
from levyexp.schemes.rare_paths import rare_variance
from levyexp.schemes.sampler import Sampler, grid_levels
from levyexp.schemes.stepping.average import NO_AVERAGE, OF_LOG, OF_VALUE
from levyexp.schemes.stepping.equation import CompiledEquation
from levyexp.schemes.stepping.euler_step import Path, new_path

_AVERAGES = {None: NO_AVERAGE, "arithmetic": OF_VALUE, "geometric": OF_LOG}
_SETTLING_STEPS = 3  # from the level means of digitals whose first-order error nearly vanishes
_EXPLODED = 1e12  # times the start


class SteppingSampler(Sampler):
    """Level l has base_steps·refinement^l uniform steps. Its cost is its fine steps and jumps, for each component."""

    def __init__(
        self, problem: Problem, equation: CompiledEquation, jump_rate: float, refinement: int = 2, base_steps: int = 1
    ) -> None:
        super().__init__(problem)
        self.equation = equation
        self.expected_jumps = jump_rate * problem.maturity
        self.refinement = refinement
        self.base_steps = base_steps

    @property
    def average(self) -> int:
        return _AVERAGES[self.problem.needs.average]

    def grid(self, level: int, coupled: bool) -> Grid:
        return Grid(self.problem.maturity, self.base_steps * self.refinement**level, self.refinement, coupled)

    def cost(self, level: int, coupled: bool) -> float:
        return len(self.equation.start) * (self.grid(level, coupled).steps + self.expected_jumps)

    def euler_levels(self, step_nanoseconds: float, added_nodes: float = 0.0) -> LevelInfo:
        """With Euler's rates. `added_nodes` is the expected number of jump times that a jump-adapted grid gains."""
        problem, bits = self.problem, math.log2(self.refinement)
        info = replace(super().describe_levels(), **grid_levels(self.refinement, self.base_steps))
        terminal_price = Problem(problem.model, European(strike=0, maturity=problem.maturity))
        info = replace(
            info,
            step_nanoseconds=step_nanoseconds,
            study_depth=max(round(6 / bits), 2),
            variance_rate=bits / 2 if problem.shape.is_discontinuous else bits,
            # While the jumps set the step, the corrections are small and still growing.
            shallowest_stop=info.shallowest_stop + int(math.log(1 + added_nodes / self.base_steps, self.refinement)),
            controls_are_exact=False,
            unseen_control_variance=rare_variance(terminal_price, problem.widest_price, discount=1.0),
        )
        return info.settling_at((_SETTLING_STEPS + added_nodes) / self.base_steps) if problem.is_rough else info

    def controls(self, path: PathSummary) -> Array:
        """S_T less its true mean. The scheme's own mean differs by O(h), which the corrections then show as bias."""
        means = self.equation.start * np.exp(self.problem.equation.mean_growth * self.problem.maturity)
        return path.components * (1 if path.weight is None else path.weight) - means[:, np.newaxis]

    def new_paths(self, count: int, coupled: bool) -> tuple[Path, Path, Array]:
        """For an Euler kernel: the fine path, the coarse one, and room for what `store_pair` writes."""
        out = new_output((len(self.equation.start) + 1) * (1 + coupled), count)
        return new_path(self.equation, self.average), new_path(self.equation, self.average), out

    def summaries(self, out: Array, count: int) -> list[PathSummary]:
        """From what `store_pair` wrote."""
        paths = output_rows(out, count).reshape(-1, len(self.equation.start) + 1, count)
        self.check_finite(paths[:, :-1])
        averages = ({"average": path[-1]} if self.problem.needs.average else {} for path in paths)
        return [
            self.summary(terminal=path[0], components=path[:-1], **average)
            for path, average in zip(paths, averages, strict=True)
        ]

    def check_finite(self, terminal: Array) -> None:
        """A state that is NaN or infinite stays so. A comparison, as in a digital or a barrier, would hide it."""
        if np.isfinite(terminal).all():
            return
        start, user, cause = self.equation.start, self.problem.coefficients, "a path has overflowed"
        fix = "Take shorter steps with the scheme's option base_steps, or check the scale of the parameters"
        if user and (failure := first_failure(self.equation.parameters, len(start))):
            time, state = failure
            cause = user.fault_at(time, state)
            if max(map(abs, state)) < _EXPLODED * max(1, *np.abs(start)):
                fix = (
                    "A step can reach states that the equation itself cannot: "
                    "define each coefficient there too, as with max(x, 0) under a root"
                )
        raise SamplingError(f"model {self.problem.model.name}: {cause}. {fix}")
