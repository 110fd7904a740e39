"""A sampler draws summaries of coupled fine and coarse paths, level by level. It prices nothing."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from copy import copy
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from levyexp.bounds.level_info import Advice, Doubts, LevelInfo
from levyexp.bounds.rare_paths import payoff_span
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.observables import Average
from levyexp.payoffs.summary import Array, PathSummary
from levyexp.schemes.problem import Problem
from levyexp.schemes.timings import NANOSECONDS, UNTIMED

if TYPE_CHECKING:
    from levyexp.kernels.streams import Source

_LEVELS = ("strike", "barrier", "lower", "upper", "extremum_so_far", "capital")
_FOR_UNBOUNDED = (
    "Check the volatility, the jumps and the maturity; or price a bounded payoff, such as the put, and use parity"
)


class Sampler(ABC):
    draws_by_inversion: ClassVar[bool] = False
    """Each path is a continuous function of the model's parameters, and its table serves any spot."""
    step_nanoseconds = UNTIMED
    """The benchmarked time of one unit of `cost`. It is fixed, so what follows from it is the same everywhere."""
    given_survival = False
    """Paths are drawn given that they survive a barrier, which changes the levels' variances and not their means."""
    study_depth = 6
    """The default convergence study goes so many levels beyond the first."""
    _info: LevelInfo | None = None

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def for_problem(self, problem: Problem) -> Self:
        """A copy, with the same approximations, for a problem that reads the same paths: see `Problem.paths_key`.

        If it draws by inversion, the spot may differ even under a barrier.
        """
        twin = copy(self)
        twin.problem = problem
        twin._info = None
        return twin

    def nearby(self, problem: Problem) -> Self | None:
        """A sampler of a slightly different problem whose paths move with these, lane by lane, if it can make one."""
        return None

    def moves_with(self, other: "Sampler") -> bool:
        """Whether the same random numbers give the two samplers paths that are close to each other, lane by lane.

        A Greek is a difference of such paths, and is noisy without this.
        """
        key = self.coupling_key
        return key is not None and type(self) is type(other) and key == other.coupling_key

    @property
    def coupling_key(self) -> Hashable:
        """Samplers of one class use their random numbers alike if their keys are equal. None promises nothing."""
        return None

    @property
    def payoff_has_step(self) -> bool:
        """Whether a small change in a path is known to make its payoff jump. A chance of survival does not jump."""
        return self.problem.bounds.is_discontinuous and not self.given_survival

    @property
    def draws_in_order(self) -> bool:
        """Whether a smaller `count` gives the first paths of a larger one, on the same randomness."""
        return False

    @abstractmethod
    def paths(self, level: int, count: int, source: "Source", coupled: bool) -> list[PathSummary]:
        """`count` fine paths and, if `coupled`, those of the coarser level on the same randomness."""

    @abstractmethod
    def cost(self, level: int, coupled: bool) -> float:
        """The expected number of steps or draws in one sample."""

    @property
    def info(self) -> LevelInfo:
        if self._info is None:
            self._info = self.describe_levels()
        return self._info

    def describe_levels(self) -> LevelInfo:
        """What follows from the problem alone. A subclass adds its rates and its limits to this."""
        problem = self.problem
        doubts = Doubts(
            is_deterministic=problem.model.is_deterministic,
            has_variance=problem.heavy_tail(moment=2) is None,
            is_rough=problem.bounds.is_rough,
            rarest_jumps=problem.rarest_jumps,
            rare_variance=problem.rare_variance(problem.widest_price, problem.discount),
            span=partial(payoff_span, problem.widest_price, problem.bounds, problem.discount),
        )
        rare_paths = _FOR_UNBOUNDED if any(map(any, problem.growth.values())) else "Raise epsilon above that"
        advice = Advice(rare_paths=rare_paths, no_variation=_what_to_check(problem.payoff))
        return LevelInfo(cost=self.cost, doubts=doubts, advice=advice)

    @property
    def choices(self) -> list[str]:
        """What the sampler chose for itself, for the run's notes."""
        return []

    def why_too_large(self, paths: list[PathSummary]) -> str:
        """If a sample is NaN or too large to square, and these paths are to blame: why, and what to do; or else ''."""
        return ""

    def prepare(self, level: int) -> None:  # noqa: B027 - most samplers have nothing to prepare
        """Builds, once, what sampling this level needs. It is called before the clock starts."""

    def controls(self, path: PathSummary) -> Array:
        """For `Feature.CONTROLS`: a row for each control variate, less its mean."""
        raise NotImplementedError(f"{type(self).__name__} has no control variates")

    def nested_paths(self, levels: range, count: int, source: "Source") -> Iterator[PathSummary]:
        """For `Feature.ALL_LEVELS`: the same paths at each of these levels."""
        raise NotImplementedError(f"{type(self).__name__} draws only two levels at once")

    def summary(self, weight: Array | None = None, **given: Array) -> PathSummary:
        return PathSummary(self.problem.spot, self.problem.observed.needs, weight, **given)

    def surviving_summary(self, survival: Array, free_terminal: Array, **given: Array) -> PathSummary:
        """The summary of paths drawn given survival, from the probability of that and X_T of their free twins."""
        if self.problem.observed.vanishes_on_hit:
            return self.summary(survival, survival=np.ones_like(survival), **given)
        given["log_surviving_terminal"] = given.pop("log_terminal")
        if self.problem.bounds.is_knock_in:
            given["log_terminal"] = free_terminal
        return self.summary(survival=survival, **given)

    def averaged_summary(self, log_terminal: Array, average: Array | None) -> PathSummary:
        """`average` is the time average of X for a geometric one, and of exp(X) for an arithmetic one."""
        if average is None or not self.problem.observed.find(Average):
            return self.summary(log_terminal=log_terminal)
        if Average("geometric") in self.problem.observed:
            return self.summary(log_terminal=log_terminal, log_average=average)
        return self.summary(log_terminal=log_terminal, average=self.problem.spot * average)


def _what_to_check(payoff: Payoff) -> str:
    """The keys of this payoff that can put its event out of reach."""
    keys = [key for key in _LEVELS if key in type(payoff).model_fields and isinstance(getattr(payoff, key), Real)]
    return f"check the payoff's {' and '.join(keys) or 'parameters'} against the model"


def key_of_drawn_jumps(problem: Problem) -> Hashable:
    """The `coupling_key` of a sampler that draws jumps by rejection, from a pool, or for paths sorted by their jumps.

    Such jumps stay in their lanes only while their law, the maturity and the number of normals stay the same.
    """
    if problem.offers("levy"):
        levy = problem.levy
        return "no jumps" if levy.jumps.is_empty else (levy.jumps, problem.maturity, levy.sigma > 0)
    if problem.offers("equation"):
        return (problem.equation.sources, problem.maturity) if problem.equation.sources else "no jumps"
    return None


class SureSampler(Sampler):
    """It draws nothing, for a payoff that the spot has already decided, as at maturity 0 or past a barrier."""

    step_nanoseconds = NANOSECONDS["settled payoff"]

    @property
    def coupling_key(self) -> Hashable:
        return "nothing is drawn"

    def describe_levels(self) -> LevelInfo:
        return LevelInfo(cost=self.cost, last_level=200, exact_level=0, doubts=Doubts(is_deterministic=True))

    def cost(self, level: int, coupled: bool) -> float:
        return 1.0

    def paths(self, level: int, count: int, source: "Source", coupled: bool) -> list[PathSummary]:
        path = self.summary(terminal=np.full(count, self.problem.spot))
        return [path, path] if coupled else [path]

    def controls(self, path: PathSummary) -> Array:
        return np.zeros((1, len(path.terminal)))

    def nested_paths(self, levels: range, count: int, source: "Source") -> Iterator[PathSummary]:
        return (self.paths(level, count, source, coupled=False)[0] for level in levels)
