"""The sampler of a payoff that the spot has already decided, as at maturity 0 or past a barrier. It draws nothing."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from levyexp.models.base import Model
from levyexp.payoffs.base import Constant
from levyexp.payoffs.summary import Array
from levyexp.schemes.base import Sampler, Samples

if TYPE_CHECKING:
    from levyexp.kernels.streams import Source


class SureSampler(Sampler):
    last_level = 200
    exact_level = 0
    is_deterministic = True
    step_nanoseconds = 2.0

    def __init__(self, model: Model, payoff: Constant) -> None:
        self.value = payoff.amount * math.exp(-model.rate * payoff.maturity)

    def cost(self, level: int, coupled: bool) -> float:
        return 1.0

    def sample(self, level: int, count: int, source: "Source", coupled: bool) -> Samples:
        values = np.full(count, self.value)
        return Samples(values, values if coupled else None)

    def sample_with_controls(self, level: int, count: int, source: "Source", coupled: bool) -> Samples:
        return self.sample(level, count, source, coupled)._replace(controls=np.zeros((1, count)))

    def sample_levels(self, levels: range, count: int, source: "Source") -> Iterator[Array]:
        return (np.full(count, self.value) for _ in levels)
