"""The contract between an estimator and the engine.

An estimator is a generator. It yields a round of requests for samples, is sent their moments, and at last returns an
estimate. It never sees a path, a thread or a clock.
"""

import math
from abc import abstractmethod
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field

from levyexp.bounds.level_info import LevelInfo
from levyexp.component import Component, Feature, label_of
from levyexp.estimators.moments import LevelSums
from levyexp.text.spelling import parse_integer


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
    other_controls: tuple[tuple[tuple[float, ...], tuple[float, ...]], ...] = ()
    """The two multiples for each output after the first, if they have any."""

    def of_output(self, position: int) -> "Request":
        if not (position and self.other_controls):
            return self
        fine, diff = self.other_controls[position - 1]
        return self._replace(fine_controls=fine, diff_controls=diff)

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


class Derivative(NamedTuple):
    """An estimate of a Greek."""

    value: float
    std_error: float
    bias: float
    failure: str = ""
    """Why its target was not reached, if it has one."""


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
    greeks: list[Derivative] = field(default_factory=list)

    @classmethod
    def none(cls, reason: str, cost: float = 0.0, seconds: float = 0.0) -> "Estimate":
        return cls(math.nan, math.inf, math.inf, [], cost, seconds, [reason])

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Estimate":
        terms, greeks = [Term(*term) for term in plain["terms"]], [Derivative(*greek) for greek in plain["greeks"]]
        return replace(cls(**plain), terms=terms, greeks=greeks)


class GreekGoal(NamedTuple):
    """A Greek to estimate. It has two outputs: a finite difference, and the error of that difference's step."""

    info: LevelInfo
    target: float
    magnification: float
    """An error in each price can move the difference by this many times as much."""
    margin: float
    """The step's true error may be this many times what is measured."""
    residual: float
    """The step's error may exceed that by this share of the difference's mean magnitude."""


class Goal(NamedTuple):
    """A price to estimate. Where an ε or a target is infinite, that output takes the samples that the others draw."""

    info: LevelInfo
    epsilon: float
    greeks: tuple[GreekGoal, ...] = ()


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
    def estimate(self, goals: Sequence[Goal], random: np.random.Generator) -> Sampling[list[Estimate]]:
        """The goals are read off the same paths. `random` is for an estimator's own choices, such as random levels."""
