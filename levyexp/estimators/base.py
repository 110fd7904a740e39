"""The contract between an estimator and the engine.

An estimator is a generator. It yields a round of requests for samples, is sent their moments, and at last returns an
estimate. It never sees a path, a thread or a clock.
"""

import math
from abc import abstractmethod
from collections.abc import Generator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from levyexp.component import Component, Feature
from levyexp.estimators.moments import LevelSums


class LevelInfo(Protocol):
    """What an estimator knows of the levels that it samples."""

    first_level: int
    last_level: int
    last_level_remedy: str
    shallowest_stop: int
    """How many corrections to look at before believing that they are small."""
    weak_rate: float | None
    """The bias is expected to fall like 2^(−weak_rate·l). A slower decay is believed when seen; a faster one is not."""
    settling_level: float
    """The bias may stay nearly flat up to about this level, and fall at its rate only beyond; −∞ if it does at once."""
    variance_rate: float | None
    exact_level: int | None
    """From this level on, every level has the same mean."""
    is_deterministic: bool
    """A variance of zero is real, and not a rare event unseen."""
    is_rough: bool
    """The payoff may be discontinuous, so that a correction is now and then as large as the payoff itself."""
    has_variance: bool
    bounds_tail: bool
    """`unseen_variance` is a bound, and not only an estimate or unknown."""
    hidden_bias: float
    """A bound on the bias that all levels share, and that their differences therefore cannot show."""
    hidden_bias_remedy: str
    weight_moment: float
    """The second moment of the likelihood weight; 1 where there is none."""
    weight_remedy: str
    rarest_jumps: float
    """How many jumps of the rarest kind a path is expected to have; infinite if there is no such kind."""
    caveat: str
    """A warning that holds for every estimate."""
    controls_are_exact: bool
    """The control variates have mean zero at every level, and not only in the limit."""

    def cost(self, level: int, coupled: bool) -> float: ...

    def unseen_variance(self, samples: float) -> float:
        """The part of the payoff's variance that lies in paths too rare for so many samples; 0 if it is not known."""

    def unseen_control_variance(self, samples: float) -> float:
        """The same for each control variate."""


def is_exact_at(info: LevelInfo, level: int) -> bool:
    return info.exact_level is not None and level >= info.exact_level


def deepest_useful(info: LevelInfo) -> int:
    exact = info.last_level if info.exact_level is None else info.exact_level
    return max(min(info.last_level, exact), info.first_level)


class Request(NamedTuple):
    level: int
    size: int
    coupled: bool
    antithetic: bool = False
    """Each sample is the mean of a path and its antithetic partner."""
    fit: bool = False
    """Also return the joint moments of the payoffs and the control variates."""
    fine_controls: tuple[float, ...] = ()
    """The multiples of the control variates to subtract from the payoff; `diff_controls`, from the correction."""
    diff_controls: tuple[float, ...] = ()
    level_weights: tuple[float, ...] = ()
    """If given, a sample is the sum of one path's terms up to `level`, each times its weight."""
    sobol_start: int | None = None
    """If given, the samples are those of the level's Sobol sequence from this one on."""

    def sample_cost(self, info: LevelInfo) -> float:
        return info.cost(self.level, self.coupled) * (1 + self.antithetic)


class Round(NamedTuple):
    requests: list[Request]
    planned_cost: float
    """The expected cost of the whole estimate, as far as is known."""


class Reply(NamedTuple):
    sums: list[LevelSums]
    halt: str | None = None
    """Why no more samples will come. The sums may then be short of what was asked."""


T = TypeVar("T")
Sampling = Generator[Round, Reply, T]


class Term(NamedTuple):
    """One term of the telescoping sum. The coarsest is the payoff itself, and the others are corrections."""

    level: int
    samples: int
    mean: float
    variance: float
    cost: float


@dataclass(frozen=True)
class Estimate:
    value: float
    std_error: float
    bias: float
    terms: list[Term]
    cost: float
    seconds: float
    failures: list[str] = field(default_factory=list)
    """Why the accuracy was not reached; empty if it was."""
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def none(cls, reason: str, cost: float = 0.0, seconds: float = 0.0) -> "Estimate":
        return cls(math.nan, math.inf, math.inf, [], cost, seconds, [reason])

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Estimate":
        return replace(cls(**plain), terms=[Term(*term) for term in plain["terms"]])


class Estimator(Component):
    def requires(self) -> Feature | None:
        """What the scheme must offer."""
        return None

    @property
    def needs_epsilon(self) -> bool:
        return True

    @property
    def label(self) -> str:
        """The name, and the options that differ from their defaults."""
        options = ", ".join(f"{key}={value}" for key, value in self.model_dump(exclude_defaults=True).items())
        return f"{self.name}({options})" if options else self.name

    @abstractmethod
    def estimate(self, info: LevelInfo, epsilon: float, random: np.random.Generator) -> Sampling[Estimate]:
        """`random` is for an estimator's own choices, such as random levels."""
