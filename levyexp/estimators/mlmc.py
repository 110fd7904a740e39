"""Multilevel and plain Monte Carlo: the estimators `mlmc`, `mc` and `mc_antithetic`.

With P_l the payoff on level l, multilevel Monte Carlo estimates E P_L = E P_s + Σ E(P_l − P_(l−1)), over s < l ≤ L,
with samples of its own for each term. Plain Monte Carlo is the case s = L. `controller` chooses s, L and the samples
for a target, and `fixed` spends a given budget.
"""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from levyexp.component import Feature
from levyexp.errors import BadKeyError
from levyexp.estimators.base import Estimator
from levyexp.estimators.controller import sample_to_targets
from levyexp.estimators.fixed import classic_rule, spend_on_levels, spend_on_one_level
from levyexp.estimators.requests import Request, Sampling
from levyexp.estimators.tally import Output, Tally
from levyexp.estimators.verdict import Estimates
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
            return spend_on_levels(outputs, self.level, self.budget, self.allocation == "measured")
        if self.rule == "classic":
            return classic_rule(outputs[0], self.pilot)
        return sample_to_targets(outputs, Tally(outputs), True, self.pilot)


class Plain(Budgeted):
    """Plain Monte Carlo, on the one level that a pilot finds fine enough."""

    name = "mc"
    tally: ClassVar[type[Tally]] = Tally

    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        if self.budget is not None and self.level is not None:
            return spend_on_one_level(outputs, self.tally(outputs), self.level, self.budget)
        return sample_to_targets(outputs, self.tally(outputs), False, self.pilot)


class AntitheticTally(Tally):
    paths_per_sample = 2

    def draw(self, requests: list[Request]) -> Sampling[None]:
        return super().draw([request._replace(antithetic=True) for request in requests])


class Antithetic(Plain):
    """Plain Monte Carlo on antithetic pairs. A pair counts as one sample, and costs two paths."""

    name = "mc_antithetic"
    tally = AntitheticTally

    def requires(self) -> Feature:
        return Feature.ANTITHETIC
