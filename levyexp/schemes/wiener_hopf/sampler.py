"""What the samplers for the two horizons have in common."""

import math
from abc import abstractmethod

import numpy as np

from levyexp.kernels.blocks import Array, new_output, output_rows
from levyexp.kernels.streams import Source
from levyexp.models.base import LevyModel
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.base import PathSampler, last_level_for

POSITION, EXTREMUM, PATH_ROWS = range(3)
_MOST_LEVELS_FOR_KURTOSIS = 3
_SETTLING_STEPS, _MOST_SETTLING_STEPS = 8, 256
_FREQUENCIES = np.geomspace(1e-2, 1e8, 200)


def _settling_steps(model: LevyModel, maturity: float) -> float:
    """A level's mean is the payoff's value averaged over horizons T·(1 ± 1/√n). Its bias is of order 1/n only once that
    value is nearly a parabola over them, and a barrier's is a hump. Where the drift outruns the noise, the hump is as
    narrow as the time in which the drift crosses the width of the law."""
    exponent = maturity * model.cumulant(1j * _FREQUENCIES)
    at_width = np.argmax(-exponent.real >= min(0.5, -exponent.real.min() / 2)) if not model.is_deterministic else -1
    return min(_SETTLING_STEPS + exponent.imag[at_width] ** 2, _MOST_SETTLING_STEPS)


class WalkSampler(PathSampler):
    """The kernels follow the supremum of direction·X."""

    def __init__(self, model: LevyModel, payoff: Payoff, refinement: int, base_steps: int) -> None:
        super().__init__(model, payoff)
        self.model = model
        self.refinement = refinement
        self.base_steps = base_steps
        self.direction = -1.0 if self.needs.extremum == "minimum" else 1.0
        self.is_deterministic = False  # the horizon is random even if the path is not
        self.weak_rate = math.log2(refinement)
        self.first_level = self._first_level_with_moments(self.growth["up"].exponent)
        self.last_level = max(last_level_for(refinement, base_steps), self.first_level)
        self.shallowest_stop = 3 if refinement == 2 else 2
        if self.is_rough:
            self.settle_at(_settling_steps(model, self.maturity), base_steps)
        self.study_depth = max(round(8 / self.weak_rate), 2)
        if self.first_level:
            self.choices = f"levels start at {self.first_level}, as coarser horizons give this payoff heavy tails"

    def steps(self, level: int) -> int:
        return self.base_steps * self.refinement**level

    def _first_level_with_moments(self, exponent: float) -> int:
        """At an exponential time of rate q, E exp(pX) is finite only if κ(p) < q. A factor 2 keeps it moderate."""

        def needed(moment: int) -> int:
            if not exponent or not self.model.tail("up").has_moment(moment * exponent):
                return 0
            steps = 2 * self.maturity * float(self.model.cumulant(moment * exponent).real)
            return math.ceil(math.log(max(steps / self.base_steps, 1), self.refinement))

        least = max(needed(1), needed(2))
        return max(least, min(needed(4), least + _MOST_LEVELS_FOR_KURTOSIS))

    @abstractmethod
    def walk(self, level: int, count: int, source: Source, coupled: bool, out: Array) -> None: ...

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        out = new_output(PATH_ROWS * (1 + coupled), count)
        self.walk(level, count, source, coupled, out)
        if self.direction < 0:
            out *= -1
        extremum = f"log_{self.needs.extremum or 'maximum'}"
        return [
            self.summary(log_terminal=rows[POSITION], **{extremum: rows[EXTREMUM]})
            for rows in output_rows(out, count).reshape(-1, PATH_ROWS, count)
        ]
