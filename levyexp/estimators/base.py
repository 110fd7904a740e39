"""The contract between an estimator and the engine.

An estimator is a generator. It yields a round of requests for samples, is sent their moments, and at last returns an
estimate. It never sees a path, a thread or a clock.
"""

import math
from abc import abstractmethod
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field

from levyexp.bounds.level_info import LevelInfo
from levyexp.component import Component, Feature, label_of
from levyexp.estimators.moments import Sums
from levyexp.text.spelling import parse_integer


class Multiples(NamedTuple):
    """The multiples of the control variates to subtract from a payoff, and from a correction."""

    fine: tuple[float, ...] = ()
    diff: tuple[float, ...] = ()


class Request(NamedTuple):
    """So many samples at one level. If they are `coupled`, each also has the coarser level's path."""

    level: int
    size: int
    coupled: bool
    antithetic: bool = False
    """Each sample is the mean of a path and its antithetic partner."""
    fit: bool = False
    """The joint moments of the payoffs and the control variates are wanted too."""
    controls: Mapping[str, Multiples] = {}
    """What to subtract from each mean, by its name."""
    level_weights: tuple[float, ...] = ()
    """If given, a sample is the sum of one path's terms up to `level`, each times its weight."""
    sobol_start: int | None = None
    """If given, the samples are those of the level's Sobol sequence from this one on."""
    prices_only: bool = False
    """The job's Greeks are not wanted."""

    def sample_cost(self, info: LevelInfo) -> float:
        return info.cost(self.level, self.coupled) * (2 if self.antithetic else 1)


class Round(NamedTuple):
    requests: list[Request]
    planned_cost: float
    """The expected cost of the whole estimate, as far as is known."""


class Reply(NamedTuple):
    sums: list[Sums]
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


@dataclass(frozen=True)
class Output:
    """A named number to estimate, such as a price. With an infinite target it takes the samples that others draw."""

    name: str
    info: LevelInfo
    target: float = math.inf

    @property
    def means(self) -> tuple[str, ...]:
        """The names of the sampled means that it is a function of."""
        return (self.name,)


@dataclass(frozen=True, kw_only=True)
class Derivative(Output):
    """A Greek. It is a function of two means: a finite difference, and the error of that difference's step."""

    price: Output
    magnification: float
    """An error in each price can move the difference by this many times as much."""
    margin: float
    """The step's true error may be this many times what is measured."""
    residual: float
    """The step's error may exceed that by this share of the difference's mean magnitude."""

    @property
    def means(self) -> tuple[str, ...]:
        return self.name, step_error_of(self.name)


def step_error_of(name: str) -> str:
    return f"{name}, its step"


Estimates = dict[str, Estimate]
"""By the names of the outputs."""


class Estimator(Component):
    pilot: Annotated[int, Field(ge=10, le=10**9), BeforeValidator(parse_integer)] | None = None
    """The fewest samples on a level. By default 512, and more where they are nearly free."""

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
        return label_of(self)

    @property
    def shares_samples(self) -> bool:
        """Whether it can serve several outputs at once."""
        return True

    @abstractmethod
    def estimate(self, outputs: Sequence[Output], random: np.random.Generator) -> Sampling[Estimates]:
        """The outputs are read off the same paths. `random` is for the estimator's own choices."""
