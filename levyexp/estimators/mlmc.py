"""Multilevel and plain Monte Carlo, each with or without variance reduction."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from levyexp.bounds.level_info import LevelInfo
from levyexp.component import Feature
from levyexp.errors import BadKeyError
from levyexp.estimators.base import Estimates, Estimator, Output, Sampling
from levyexp.estimators.budget import spend_on_levels, spend_on_one_level, spend_with_controls
from levyexp.estimators.classic import classic_rule
from levyexp.estimators.controls import ControlledStatistics
from levyexp.estimators.level_statistics import LevelStatistics
from levyexp.estimators.outputs import Outputs, in_step
from levyexp.estimators.rounds import Rounds
from levyexp.text.spelling import AnyCase, Count, Positive


class Budgeted(Estimator):
    budget: Positive | None = None
    """Spend this cost, in place of aiming at ε. It needs `level`."""
    level: Count | None = None
    """The finest level, for a fixed budget."""

    @model_validator(mode="after")
    def _check_budget(self) -> Self:
        if (self.budget is None) != (self.level is None):
            raise BadKeyError("level" if self.budget is None else "budget", "give 'budget' and 'level' together")
        if self.budget and self.pilot:
            raise BadKeyError("pilot", "a fixed budget sets the samples of every level: keep one of the two")
        return self

    @property
    def needs_epsilon(self) -> bool:
        return self.budget is None

    @property
    def fixed_level(self) -> int | None:
        return self.level


class Multilevel(Budgeted):
    """Multilevel Monte Carlo. It chooses its coarsest level, its finest level and the samples of each."""

    name = "mlmc"
    allocation: Annotated[Literal["measured", "predicted"], AnyCase] = "measured"
    """For a fixed budget: share it by the variances that a pilot measures, or that the scheme's rate predicts."""
    rule: Annotated[Literal["guarded", "classic"], AnyCase] = "guarded"
    """The stopping rule: ours, or that of Giles (2008) as Belomestny and Nagapetyan state it, with few guards."""

    @property
    def shares_samples(self) -> bool:
        return self.rule == "guarded" or self.budget is not None

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        if self.budget is not None and self.level is not None:
            return spend_on_levels(
                Outputs(outputs, LevelStatistics), self.level, self.budget, self.allocation == "measured"
            )
        if self.rule == "classic":
            (output,) = outputs
            return in_step({output.name: classic_rule(LevelStatistics(output.info), output.target)})
        return Rounds(Outputs(outputs, LevelStatistics), multilevel=True).run()


class Plain(Budgeted):
    """Plain Monte Carlo, on the one level that a pilot finds fine enough."""

    name = "mc"

    def new_statistics(self, info: LevelInfo) -> LevelStatistics:
        return LevelStatistics(info)

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        statistics = Outputs(outputs, self.new_statistics)
        if self.budget is not None and self.level is not None:
            return spend_on_one_level(statistics, self.level, self.budget)
        return Rounds(statistics, multilevel=False).run()


class Antithetic(Plain):
    """Plain Monte Carlo on antithetic pairs. A pair counts as one sample, and costs two paths."""

    name = "mc_antithetic"

    def requires(self) -> Feature:
        return Feature.ANTITHETIC

    def new_statistics(self, info: LevelInfo) -> LevelStatistics:
        return LevelStatistics(info, antithetic=True)


class Controlled(Plain):
    """Plain Monte Carlo with the scheme's control variates."""

    name = "mc_control"

    def requires(self) -> Feature:
        return Feature.CONTROLS

    def new_statistics(self, info: LevelInfo) -> LevelStatistics:
        return ControlledStatistics(info)

    @property
    def shares_samples(self) -> bool:
        return self.budget is None

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        if self.budget is None or self.level is None:
            return super().estimate(outputs, random)
        (output,) = outputs
        return in_step({output.name: spend_with_controls(output.info, self.level, self.budget)})


class MultilevelControlled(Estimator):
    """Multilevel Monte Carlo with the scheme's control variates on every level."""

    name = "mlmc_control"

    def requires(self) -> Feature:
        return Feature.CONTROLS

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        return Rounds(Outputs(outputs, ControlledStatistics), multilevel=True).run()
