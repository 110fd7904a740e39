"""What an estimator asks for, and what it gets back.

An estimator is a generator. It yields a round of requests for samples, is sent their moments, and at last returns its
estimates. It never sees a path, a thread or a clock.
"""

from collections.abc import Generator, Mapping
from typing import NamedTuple, TypeVar

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.moments import Sums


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
    is_plan_known: bool = True
    """If not, no sample has varied yet, and `planned_cost` is only what has been asked for so far."""


class Reply(NamedTuple):
    sums: list[Sums]
    halt: str | None = None
    """Why no more samples will come. The sums may then be short of what was asked."""


T = TypeVar("T")
Sampling = Generator[Round, Reply, T]
