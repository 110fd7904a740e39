"""What the samplers for the two horizons have in common."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.kernels.blocks import Array, fine_and_coarse, new_output
from levyexp.kernels.streams import Source
from levyexp.payoffs.observables import Extremum
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler

# The rows of a kernel's output, for the fine path and then, if coupled, for the coarse one.
POSITION, SUPREMUM = range(2)
PATH_ROWS = 2
_MOST_LEVELS_FOR_KURTOSIS = 3
# The level means of barriers stay flat, or turn round, up to about 8 steps. The limit keeps the first levels cheap.
_SETTLING_STEPS, _MOST_SETTLING_STEPS = 8, 256
_FREQUENCIES = np.geomspace(1e-2, 1e8, 200)


class WienerHopfSampler(Sampler):
    """Level l has n = base_steps·refinement^l periods of rate n/T.

    The kernels follow direction·X and its supremum, where the direction is −1 if the payoff needs the minimum. The bias
    is taken to be of order 1/n, as the horizon has the mean T + O(1/n) and the variance O(1/n). The paper proves less.
    """

    variance_order: ClassVar[float]
    """The level variance is of order n^(−variance_order). For a discontinuous payoff, half that is counted on."""

    def __init__(self, problem: Problem, refinement: int, base_steps: int) -> None:
        super().__init__(problem)
        self.refinement = refinement
        self.base_steps = base_steps
        self.study_depth = max(round(8 / math.log2(refinement)), 2)

    def steps(self, level: int) -> int:
        return self.base_steps * self.refinement**level

    @abstractmethod
    def walk(self, level: int, count: int, source: Source, coupled: bool, out: Array) -> None: ...

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        out, extremum = new_output(PATH_ROWS * (1 + coupled), count), self.problem.observed.find(Extremum)
        self.walk(level, count, source, coupled, out)
        if self.problem.direction < 0:
            out *= -1
        return [
            self.summary(log_terminal=rows[POSITION], **({f"log_{extremum.kind}": rows[SUPREMUM]} if extremum else {}))
            for rows in fine_and_coarse(out, PATH_ROWS, count)
        ]

    @property
    def choices(self) -> list[str]:
        first = self.info.first_level
        return [f"levels start at {first}, as coarser horizons give this payoff heavy tails"] if first else []

    def describe_levels(self) -> LevelInfo:
        bounds, first = self.problem.bounds, self._first_level_with_moments()
        info = super().describe_levels().on_grid(self.refinement, self.base_steps)
        info = replace(info, first_level=first, last_level=max(info.last_level, first))
        order = self.variance_order / (2 if bounds.is_discontinuous else 1)
        # The horizon is random even if the path is not.
        info = info.with_rates(variance=math.log2(self.refinement) * order).with_doubts(is_deterministic=False)
        return info.settling_at(self._settling_steps() / self.base_steps) if bounds.is_rough else info

    def _first_level_with_moments(self) -> int:
        """At an exponential time of rate q, E exp(pX) is finite only if κ(p) < q. A factor 2 keeps it moderate."""
        levy, exponent = self.problem.levy, self.problem.growth["up"].exponent

        def needed(moment: int) -> int:
            if not exponent or not levy.jumps.tail("up").has_moment(moment * exponent):
                return 0
            steps = 2 * self.problem.maturity * float(levy.cumulant(moment * exponent).real)
            return math.ceil(math.log(max(steps / self.base_steps, 1), self.refinement))

        least = max(needed(1), needed(2))
        return max(least, min(needed(4), least + _MOST_LEVELS_FOR_KURTOSIS))

    def _settling_steps(self) -> float:
        """The n up to which a rough payoff's bias may not fall.

        A level's mean is the payoff's value averaged over horizons T·(1 ± 1/√n).
        Its bias is of order 1/n only once that value is nearly a parabola over them, and a barrier's is a hump. Where
        the drift outruns the noise, the hump is as narrow as the time in which the drift crosses the width of the law.
        At the frequency 1 / width, where the modulus of the characteristic function has fallen to exp(−1/2), its phase
        is drift·T / width, and n must exceed the square of that. With no noise, the highest frequency stands in.
        """
        exponent = self.problem.maturity * self.problem.levy.cumulant(1j * _FREQUENCIES)
        is_damped = -exponent.real >= min(0.5, -exponent.real.min() / 2)
        at_width = -1 if self.problem.model.is_deterministic else np.argmax(is_damped)
        return min(_SETTLING_STEPS + exponent.imag[at_width] ** 2, _MOST_SETTLING_STEPS)
