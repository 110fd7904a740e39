"""What the samplers of all time-stepping schemes have in common."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from levyexp.errors import SamplingError
from levyexp.kernels.blocks import Array
from levyexp.kernels.callback import first_failure
from levyexp.kernels.jumps import SizeLaw
from levyexp.models.base import Model
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.sde import SDE, UserModel
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import PathSummary
from levyexp.payoffs.terminal import European
from levyexp.schemes.base import PathSampler, last_level_for
from levyexp.schemes.increments.grid import Grid
from levyexp.schemes.increments.size_laws import exact_law
from levyexp.schemes.problem import Problem
from levyexp.schemes.rare_paths import rare_variance
from levyexp.schemes.stepping.equation import AVERAGES, Equation, equation_of

_SETTLING_STEPS = 3  # from the level means of digitals whose first-order error nearly vanishes
_EXPLODED = 1e12  # times the start


class SteppingSampler(PathSampler):
    """Level l has base_steps·refinement^l uniform steps. Its cost is its fine steps and jumps, for each component."""

    controls_are_exact = False
    is_jump_adapted = False
    needs_derivative = False

    def __init__(self, model: Model, payoff: Payoff, refinement: int, base_steps: int) -> None:
        super().__init__(model, payoff)
        self.model = model
        self.refinement = refinement
        self.base_steps = base_steps
        self.equation, self.law = self.describe_noise(model)
        self.average = AVERAGES[self.needs.average]
        bits = math.log2(refinement)
        self.last_level = last_level_for(refinement, base_steps)
        self.shallowest_stop = 3 if refinement == 2 else 2
        # While the jumps set the step, the corrections are small and still growing.
        jumps = self.law.rate * self.maturity if self.is_jump_adapted else 0.0
        self.shallowest_stop += int(math.log(1 + jumps / base_steps, refinement))
        if self.is_rough:
            self.settle_at(_SETTLING_STEPS + jumps, base_steps)
        self.study_depth = max(round(6 / bits), 2)
        self.weak_rate = bits
        self.variance_rate = bits / 2 if self.needs.threshold else bits

    def describe_noise(self, model: Model) -> tuple[Equation, SizeLaw]:
        assert isinstance(model, JumpDiffusion | SDE)
        return equation_of(model, self.needs_derivative), exact_law(model.sources)

    def grid(self, level: int, coupled: bool) -> Grid:
        return Grid(self.maturity, self.base_steps * self.refinement**level, self.refinement, coupled)

    def cost(self, level: int, coupled: bool) -> float:
        return len(self.equation.start) * (self.grid(level, coupled).steps + self.law.rate * self.maturity)

    def check_finite(self, terminal: Array) -> None:
        """A state that is NaN or infinite stays so. A comparison, as in a digital or a barrier, would hide it."""
        if np.isfinite(terminal).all():
            return
        model, cause = self.model, "a path has overflowed"
        fix = "Take shorter steps with the scheme's option base_steps, or check the scale of the parameters"
        if isinstance(model, UserModel) and (failure := first_failure(self.equation.parameters, len(model.spots))):
            time, state = failure
            cause = model.fault_at(time, state)
            if max(map(abs, state)) < _EXPLODED * max(1, *map(abs, model.spots)):
                fix = (
                    "A step can reach states that the equation itself cannot: "
                    "define each coefficient there too, as with max(x, 0) under a root"
                )
        raise SamplingError(f"model {model.name}: {cause}. {fix}")

    def summaries(self, rows: Array) -> list[PathSummary]:
        """Each path has a row for each component, and one for the average."""
        paths = rows.reshape(-1, len(self.equation.start) + 1, rows.shape[1])
        self.check_finite(paths[:, :-1])
        averages = ({"average": path[-1]} if self.average else {} for path in paths)
        return [
            self.summary(terminal=path[0], components=path[:-1], **average)
            for path, average in zip(paths, averages, strict=True)
        ]

    @cached_property
    def _rare_prices(self) -> Callable[[float], float]:
        return rare_variance(Problem(self.model, European(strike=0, maturity=self.maturity)), self.tail_law, 1.0)

    def unseen_control_variance(self, samples: float) -> float:
        return self._rare_prices(samples)

    def controls(self, path: PathSummary) -> Array:
        """S_T less its true mean. The scheme's own mean differs by O(h), which the corrections then show as bias."""
        model = self.model
        assert isinstance(model, JumpDiffusion)
        jumps = sum(source.rate * (source.transform(np.array(1 + 0j)).real - 1) for source in model.sources)
        means = np.array(model.spots) * np.exp((np.array(model.growth_rates) + jumps) * self.maturity)
        return path.components * (1 if path.weight is None else path.weight) - means[:, np.newaxis]
