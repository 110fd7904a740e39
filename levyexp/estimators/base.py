"""The contract between an estimator and the engine.

An estimator is a generator. It yields a round of requests for samples, is sent their moments, and at last returns an
estimate. It never sees a path, a thread or a clock.
"""

import math
from abc import abstractmethod
from collections.abc import Generator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from levyexp.component import Component, Feature
from levyexp.estimators.moments import LevelSums
from levyexp.level_info import LevelInfo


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
    def fixed_level(self) -> int | None:
        return None

    @property
    def label(self) -> str:
        """The name, and the options that differ from their defaults."""
        options = ", ".join(f"{key}={value}" for key, value in self.model_dump(exclude_defaults=True).items())
        return f"{self.name}({options})" if options else self.name

    @abstractmethod
    def estimate(self, info: LevelInfo, epsilon: float, random: np.random.Generator) -> Sampling[Estimate]:
        """`random` is for an estimator's own choices, such as random levels."""
