"""What the samplers of all time-stepping schemes have in common."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.errors import SamplingError
from levyexp.kernels.blocks import Array, fine_and_coarse, new_output
from levyexp.kernels.callback import first_failure
from levyexp.payoffs.observables import Average
from levyexp.payoffs.summary import PathSummary
from levyexp.payoffs.terminal import European
from levyexp.schemes.increments.grid import TimeGrid
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler, key_of_drawn_jumps
from levyexp.schemes.stepping.equation import ADDITIVE, LINEAR, CompiledEquation
from levyexp.schemes.stepping.euler_step import Path, new_path
from levyexp.schemes.stepping.monitoring import NO_AVERAGE, OF_LOG, OF_VALUE, Monitor, Stretches, monitored, new_monitor
from levyexp.schemes.stepping.time_variation import added_nodes

_AVERAGES = {None: NO_AVERAGE, Average("arithmetic"): OF_VALUE, Average("geometric"): OF_LOG}
# A rough payoff's bias after n steps is taken to be of order 1 / (n + this). The number comes from the level means of
# digitals whose first-order error nearly vanishes. Any payoff has as many for each unit of the log return's variance:
# with fewer, a step can take a price below zero, and a put's corrections change sign.
_SETTLING_STEPS = 3
# A step of less variance is three standard deviations from a price of zero, so a smooth payoff's bias falls at once.
_SMALL_VARIANCE = 1 / 9
# These are the steps for a barrier that is read at the nodes, where an error of order h may offset that of order √h.
_GRID_SETTLING_STEPS = 32
# A path has exploded once its state is this many times its start.
_EXPLODED = 1e12


class EulerPaths(NamedTuple):
    """The last arguments of an Euler kernel. `out` is room for what `store_pair` writes."""

    fine: Path
    coarse: Path
    monitor: Monitor
    out: Array


class SteppingSampler(Sampler):
    """Level l has base_steps·refinement^l uniform steps, or about so many in each of its `stretches`.

    Its cost is its fine steps and jumps, for each component.
    """

    remedy_for_explosion = (
        "Take shorter steps with the scheme's option base_steps, or check the scale of the parameters"
    )
    steps_to_jumps = False
    """Each jump time is a node of the grid."""

    def __init__(
        self, problem: Problem, equation: CompiledEquation, jump_rate: float, refinement: int = 2, base_steps: int = 1
    ) -> None:
        super().__init__(problem)
        self.equation = equation
        self.expected_jumps = jump_rate * problem.maturity
        self.refinement = refinement
        self.base_steps = base_steps
        self.study_depth = max(round(6 / math.log2(refinement)), 2)
        self.added_nodes = added_nodes(problem, equation)
        self.stretches = self.cut_time()
        self.first_steps = base_steps * int(self.stretches.multiples.sum())
        """The steps of a whole path at level 0."""

    def cut_time(self) -> Stretches:
        return Stretches.of(self.problem, self.added_nodes)

    @property
    def coupling_key(self) -> Hashable:
        return key_of_drawn_jumps(self.problem)

    @property
    def draws_in_order(self) -> bool:
        """With jumps, the paths are sorted by their number."""
        return self.problem.offers("equation") and not self.problem.equation.sources

    @property
    def reads_nodes(self) -> bool:
        """Whether the grid's extremum stands for the continuous one."""
        return False

    @property
    def average(self) -> int:
        return _AVERAGES[self.problem.observed.find(Average)]

    def grid(self, level: int, coupled: bool) -> TimeGrid:
        return TimeGrid(self.problem.maturity, self.base_steps * self.refinement**level, self.refinement, coupled)

    def cost(self, level: int, coupled: bool) -> float:
        return len(self.equation.start) * (self.first_steps * self.refinement**level + self.expected_jumps)

    def describe_levels(self) -> LevelInfo:
        """The levels have Euler's rates."""
        problem, bits, is_rough = self.problem, math.log2(self.refinement), self.problem.bounds.is_rough
        jump_nodes = problem.equation.jump_rate * problem.maturity if self.steps_to_jumps else 0.0
        terminal_price = Problem(problem.model, European(strike=0, maturity=problem.maturity))
        info = super().describe_levels().on_grid(self.refinement, self.first_steps)
        # While the jumps set the step, the corrections are small and still growing.
        levels_of_jumps = int(math.log(1 + jump_nodes / self.first_steps, self.refinement))
        info = info.with_rates(
            # Asmussen, Glynn and Pitman (1995): the nodes miss the extremum by about 0.58·σ·√h.
            weak=bits / 2 if self.reads_nodes else bits,
            variance=bits / 2 if problem.bounds.is_discontinuous else bits,
            shallowest_stop=info.rates.shallowest_stop + levels_of_jumps,
        ).with_doubts(
            controls_are_exact=False,
            starts_fine=is_rough and (self.first_steps > 1 or problem.dates is not None),
            control_tail_variance=terminal_price.rare_variance(problem.widest_price, discount=1.0),
        )
        variance = self.stepped_variance
        steps = _SETTLING_STEPS * variance
        if is_rough or self.reads_nodes:
            steps = max(steps, _GRID_SETTLING_STEPS if self.reads_nodes and is_rough else _SETTLING_STEPS) + jump_nodes
        elif variance / self.first_steps < _SMALL_VARIANCE:
            return info
        return info.settling_at(steps / self.first_steps)

    @property
    def stepped_variance(self) -> float:
        """The variance of the part of the log return that the steps take to first order, as 1 + x for exp(x).

        Jumps count as −2·log |E exp(iX)|, which is their variance if they are small, and is finite under any tail.
        """
        if self.equation.form != LINEAR or not (price := self.problem.widest_price):
            return 0.0
        levy, maturity = price.levy, self.problem.maturity
        return levy.sigma**2 * maturity if self.steps_to_jumps else -2 * float(levy.log_mgf(1j, maturity).real)

    @property
    def choices(self) -> list[str]:
        if not (count := len(self.added_nodes)):
            return []
        listed = ", ".join(f"{time:.4g}" for time in self.added_nodes[:4])
        more = f" and {count - 4:,} more" if count > 4 else ""
        return [f"the coefficients jump or change fast, so every level has nodes at t = {listed}{more}"]

    def controls(self, path: PathSummary) -> Array:
        """S_T less its true mean. The scheme's own mean differs by O(h), which the corrections then show as bias."""
        means = self.equation.start * np.exp(self.problem.equation.mean_growth * self.problem.maturity)
        return path.components * (1 if path.weight is None else path.weight) - means[:, np.newaxis]

    def new_monitor(self, count: int) -> Monitor:
        summed = self.average if self.problem.dates else NO_AVERAGE
        return new_monitor(self.problem, self.stretches, self.reads_nodes, summed, self.equation.start[0], count)

    def new_paths(self, count: int, coupled: bool) -> EulerPaths:
        out = new_output((len(self.equation.start) + 1) * (1 + coupled), count)
        fine, coarse = (new_path(self.equation, NO_AVERAGE if self.problem.dates else self.average) for _ in range(2))
        return EulerPaths(fine, coarse, self.new_monitor(count), out)

    def readings(self, paths: EulerPaths, count: int) -> list[dict[str, Array]]:
        """What the payoff needs of the equation's own state, on the fine path and any coarse one."""
        rows, found = fine_and_coarse(paths.out, len(self.equation.start) + 1, count), []
        for number, path in enumerate(rows):
            average = {"average": path[-1]} if self.problem.observed.find(Average) else {}
            seen = monitored(self.problem, paths.monitor, number, self.equation.start[0], count)
            found.append({"terminal": path[0], "components": path[:-1]} | average | seen)
        return found

    def summaries(self, paths: EulerPaths, count: int) -> list[PathSummary]:
        readings = self.readings(paths, count)
        for each in readings:
            self.check_finite(each["components"])
        return [self.summary(None, **each) for each in readings]

    def why_too_large(self, paths: list[PathSummary]) -> str:
        largest = max(float(np.abs(path.components).max()) for path in paths)
        if self.equation.form == ADDITIVE or largest < _EXPLODED * max(1, *np.abs(self.equation.start)):
            return ""
        return f"the scheme's steps exploded, and took a path to {largest:.1e}. {self.remedy_for_explosion}"

    def check_finite(self, terminal: Array) -> None:
        """Raises `SamplingError` if a path has failed, which a comparison in a digital or a barrier would hide.

        It is enough to look at the end, since a state that is NaN or infinite stays so.
        """
        if np.isfinite(terminal).all():
            return
        start, user, cause = self.equation.start, self.problem.coefficients, "a path has overflowed"
        fix = self.remedy_for_explosion
        if user and (failure := first_failure(self.equation.parameters, len(start))):
            time, state = failure
            cause = user.fault_at(time, state)
            if max(map(abs, state)) < _EXPLODED * max(1, *np.abs(start)):
                fix = (
                    "A step can reach states that the equation itself cannot: "
                    "define each coefficient there too, as with max(x, 0) under a root"
                )
        raise SamplingError(f"model {self.problem.model.name}: {cause}. {fix}")
