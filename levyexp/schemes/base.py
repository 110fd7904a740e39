"""Samplers that state their levels as attributes."""

import math
from dataclasses import fields, replace

from levyexp.level_info import LevelInfo
from levyexp.models.base import Model
from levyexp.payoffs.base import Payoff
from levyexp.schemes.problem import Problem
from levyexp.schemes.rare_paths import rare_variance
from levyexp.schemes.sampler import Sampler, grid_levels


class PathSampler(Sampler):
    first_level, last_level, shallowest_stop, refinement = 0, 20, 3, 2
    exact_level: int | None = None

    def __init__(self, model: Model, payoff: Payoff) -> None:
        super().__init__(problem := Problem(model, payoff))
        self.tail_law, self.payoff, self.needs, self.growth = (
            problem.widest_price,
            payoff,
            problem.needs,
            problem.growth,
        )
        self.maturity, self.spot, self.discount = problem.maturity, problem.spot, problem.discount
        self.is_deterministic, self.is_rough = model.is_deterministic, problem.is_rough

    def describe_levels(self) -> LevelInfo:
        stated = {field.name: getattr(self, field.name) for field in fields(LevelInfo) if hasattr(self, field.name)}
        return replace(
            super().describe_levels(), **stated, rare_variance=rare_variance(self.problem, self.tail_law, self.discount)
        )

    def settle_at(self, steps: float, base_steps: int) -> None:
        self.settling_level = math.log(steps / base_steps, self.refinement)
        settled = math.ceil(self.settling_level + math.log(16, self.refinement) - 0.5)
        self.shallowest_stop = max(self.shallowest_stop, settled - self.first_level)


def last_level_for(refinement: int, base_steps: int) -> int:
    return grid_levels(refinement, base_steps)["last_level"]
